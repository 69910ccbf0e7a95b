"""The keys in the folder of a sealed swarm's party, convener or watcher.

`keys.json` is written once. It has the holder's `secret_key`, the `swarm_secret`, the fingerprint
of the `convener` and, in an invited swarm, the `parties`. `known_keys.json` has the fingerprints
that the holder has pinned. Neither holds a counter, so any copy of a folder can take its place.
"""

from __future__ import annotations

import contextlib
import fcntl
import logging
import os
from collections.abc import Iterator
from dataclasses import field
from pathlib import Path
from typing import Annotated, Self

from accord.agents.runtime.folders.folder import (
    AGENT_FILE,
    CONVENER_FILE,
    KEYS_FILE,
    KNOWN_KEYS_FILE,
    RunName,
)
from accord.agents.runtime.folders.writing import write_private
from accord.agents.runtime.pins import stamps_of
from accord.broker.messages import CONVENER, WATCHER, party_in_words
from accord.broker.messages.fields import Name
from accord.broker.node import Node
from accord.broker.sealing.identity import Identity, KnownKeys, SwarmKeys
from accord.broker.sealing.keyring import Keyring
from accord.broker.sealing.node import SealedNode
from accord.core.errors import AccordError, InputError
from accord.scenarios.record import Limits
from accord.scenarios.stored import StoredFile

log = logging.getLogger(__name__)

FINGERPRINT = "[0-9a-f]{4}(-[0-9a-f]{4}){7}"
Fingerprint = Annotated[str, Limits(pattern=f"^{FINGERPRINT}$")]
Key = Annotated[str, Limits(pattern="^[0-9a-f]{64}$")]


class Keys(StoredFile):
    """The content of `keys.json`. Only the convener has the watcher's public key."""

    run: RunName
    holder: str
    secret_key: Key = field(repr=False)
    swarm_secret: Key = field(repr=False)
    convener: Fingerprint
    parties: tuple[Name, ...] = ()
    watcher_key: Key | None = None

    @classmethod
    def issued(cls, swarm: SwarmKeys, holder: str, parties: tuple[str, ...] = ()) -> Self:
        identity, watcher = swarm.identity(holder), swarm.identity(WATCHER)
        return cls(
            run=identity.run,
            holder=holder,
            secret_key=identity.secret_key.hex(),
            swarm_secret=identity.swarm_secret.hex(),
            convener=swarm.identity(CONVENER).fingerprint,
            parties=parties,
            watcher_key=Keyring(watcher.secret_key).public_key.hex()
            if holder == CONVENER
            else None,
        )

    @classmethod
    def of(cls, folder: Path, run: str, holder: str) -> Self:
        """Those of a sealed folder, which must not run without them."""
        if not os.path.lexists(path := folder / KEYS_FILE):
            marked = folder / (CONVENER_FILE if holder == CONVENER else AGENT_FILE)
            raise InputError(
                f"{marked}: has version 2, and so is sealed, but its folder has no {KEYS_FILE}"
            )
        keys = cls.read(path)
        if (keys.run, keys.holder) != (run, holder):
            raise InputError(f"{path}: is not that of {party_in_words(holder)} in this swarm")
        return keys

    @property
    def identity(self) -> Identity:
        secrets = bytes.fromhex(self.swarm_secret), bytes.fromhex(self.secret_key)
        return Identity(self.run, self.holder, *secrets)


class PinnedKeys(StoredFile):
    """The content of `known_keys.json`."""

    fingerprints: dict[Name, Fingerprint] = {}

    @classmethod
    def of(cls, folder: Path) -> Self:
        return cls.read(path) if os.path.lexists(path := folder / KNOWN_KEYS_FILE) else cls()

    @classmethod
    def add(cls, folder: Path, fingerprints: dict[str, str], replaces: bool) -> None:
        with _locked(folder):
            stored = cls.of(folder).fingerprints
            merged = stored | fingerprints if replaces else fingerprints | stored
            write_private(folder, {KNOWN_KEYS_FILE: cls(fingerprints=merged).to_json()})


class FolderKnownKeys(KnownKeys):
    """Stores its pins in a folder, and takes up those that `accord keys` puts there meanwhile."""

    def __init__(self, folder: Path, keys: Keys) -> None:
        self._folder, self._paths = folder, [folder / KNOWN_KEYS_FILE]
        self._stamps = stamps_of(self._paths)
        stored = PinnedKeys.of(folder).fingerprints
        super().__init__({**stored, CONVENER: keys.convener}, keys.parties)
        self._replaced: set[str] = set()
        self._unsaved: dict[str, str] = {}
        self._has_news = self._has_warned = False

    def admit(self, name: str, fingerprint: str) -> None:
        self._reload()
        is_new = name not in self.fingerprints
        super().admit(name, fingerprint)
        if is_new:
            self._unsaved[name], self._has_news = fingerprint, True

    def take_replaced(self) -> set[str]:
        self._reload()
        replaced, self._replaced = self._replaced, set()
        return replaced

    def save(self) -> None:
        """What cannot be written now is tried again with the next new pin."""
        if self._has_news:
            self._has_news = False
            try:
                PinnedKeys.add(self._folder, self._unsaved, replaces=False)
                self._unsaved = {}
            except AccordError as error:
                if not self._has_warned:
                    log.warning("%s; new keys stay pinned only until this process ends", error)
                self._has_warned = True

    def _reload(self) -> None:
        stamps, self._stamps = self._stamps, stamps_of(self._paths)
        try:
            stored = {} if stamps == self._stamps else PinnedKeys.of(self._folder).fingerprints
        except InputError as error:
            log.warning("%s; keeping the earlier pins", error)
            return
        self._replaced |= {n for n, new in stored.items() if self.fingerprints.get(n, new) != new}
        self.fingerprints |= stored


def sealed(node: Node, folder: Path, run: str, keyring: Keyring) -> SealedNode:
    """The node, sealed with the keys in its folder."""
    keys = Keys.of(folder, run, node.name)
    watcher_key = bytes.fromhex(keys.watcher_key) if keys.watcher_key else None
    return SealedNode(node, keys.identity, FolderKnownKeys(folder, keys), keyring, watcher_key)


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """A running party and `accord keys` may write at once. Some file systems have no locks."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            stack.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
