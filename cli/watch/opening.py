"""Opens what the convener of a sealed swarm seals for its watchers."""

from __future__ import annotations

import logging
import os
from pathlib import Path

from accord.agents.runtime.folders.folder import KEYS_FILE
from accord.agents.runtime.folders.keys import Keys
from accord.broker import topics
from accord.broker.messages import CONVENER, WATCHER, MalformedMessageError, Sealed
from accord.broker.sealing.identity import KnownKeys
from accord.broker.sealing.keyring import Keyring
from accord.broker.sealing.links import Links

log = logging.getLogger(__name__)


class NoticeOpener:
    """All watchers of a swarm have one session, so a new one cannot tell that a notice is old."""

    def __init__(self, keys: Keys) -> None:
        identity, known = keys.identity, KnownKeys({CONVENER: keys.convener})
        self._links, self._run = Links(identity, known, Keyring(identity.secret_key)), keys.run

    @classmethod
    def of(cls, folder: Path) -> NoticeOpener | None:
        """None for the watcher of an open swarm."""
        return cls(Keys.read(path)) if os.path.lexists(path := folder / KEYS_FILE) else None

    def opened(self, topic: str, payload: bytes) -> bytes | None:
        """The payload, opened if it is for watchers. None if it is bad, or of another swarm."""
        if not topic.startswith(f"accord/{self._run}/") or topic.endswith("/probe"):
            return None
        try:
            sender, recipient, sealed = topics.parse(topic, payload)
            if not isinstance(sealed, Sealed):
                raise MalformedMessageError("it is not sealed")
            if (sender, recipient) != (CONVENER, WATCHER):
                return payload
            message = self._links.open(self._links.of(CONVENER, sealed.certificate), sealed)
        except MalformedMessageError as error:
            log.warning("dropped a message on %r: %s", topic[:200], error)
            return None
        return message.payload if message else None
