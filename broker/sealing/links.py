"""Seals and opens whole messages between this process's session and those of other parties.

A message is sealed with the keys of both sessions, and is bound to the run, the sender, the
recipient, its kind and its number on the link. A link takes each number once. A restart makes a
new session, so nothing that was recorded earlier opens afterwards, and no counter need be stored.

A message that names other parties' session keys, as a start does, has their certificates in its
seal. So the convener can hand out no key but those that the parties' own identities have signed.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import msgpack

from accord.broker.messages import (
    GREETING,
    MalformedMessageError,
    Message,
    Sealed,
    decode,
    party_in_words,
)
from accord.broker.sealing.identity import Identity, KnownKeys
from accord.broker.sealing.keyring import Keyring, Label

_SESSION_BYTES = 8

# A message that so many later ones have overtaken counts as lost.
_REPLAY_WINDOW = 4096
_WINDOW_BITS = (1 << _REPLAY_WINDOW) - 1


@dataclass(slots=True, eq=False)
class Link:
    """One session of a peer. Bit i of `_taken` says whether `highest - i` has been opened."""

    peer: str
    session_key: bytes
    certificate: bytes = b""
    sent: int = 0
    highest: int = 0
    answered_at: float = -math.inf
    _taken: int = 1

    def take(self, number: int) -> None:
        if (ahead := number - self.highest) > 0:
            self._taken = (self._taken << min(ahead, _REPLAY_WINDOW) | 1) & _WINDOW_BITS
            self.highest = number
        elif -ahead >= _REPLAY_WINDOW or self._taken >> -ahead & 1:
            raise MalformedMessageError("it is replayed")
        else:
            self._taken |= 1 << -ahead


class Links:
    """`current` has, for each peer, the session that was last heard from or introduced."""

    def __init__(self, identity: Identity, known: KnownKeys, keyring: Keyring) -> None:
        self._identity, self._known, self._keyring = identity, known, keyring
        self._certificate = identity.certify(keyring.public_key)
        self._session = keyring.public_key[:_SESSION_BYTES]
        # No link is ever dropped, or its messages could be replayed.
        self._by_key: dict[tuple[str, bytes], Link] = {}
        self._by_certificate: dict[tuple[str, bytes], Link] = {}
        self.current: dict[str, Link] = {}

    def of(self, peer: str, certificate: bytes) -> Link:
        if peer == self._identity.name:
            raise MalformedMessageError("it has another session of this very party")
        if (link := self._by_certificate.get((peer, certificate))) is None:
            fingerprint, key = self._identity.verify(peer, certificate)
            self._known.admit(peer, fingerprint)
            self._keyring.shared_with(key)  # so that a key which is not valid fails here
            link = self._by_key.setdefault((peer, key), Link(peer, key, certificate))
            self._by_certificate[peer, certificate] = link
        return link

    def greeting(self) -> Sealed:
        """For a peer of whom no session is known. It holds nothing but this party's certificate."""
        return Sealed(kind=GREETING, certificate=self._certificate, session=b"", number=0, box=b"")

    def seal(self, link: Link, message: Message | None) -> Sealed:
        """Without a message, it is the answer to a greeting."""
        link.sent += 1
        kind, content = GREETING, b""
        if message is not None:
            named = filter(None, map(self._by_key.get, message.introduced_keys.items()))
            certificates = {each.peer: each.certificate for each in named}
            kind, content = message.kind, msgpack.packb((message.payload, certificates))
        label = self._label(self._identity.name, link.peer, kind, link.sent)
        return Sealed(
            kind=kind,
            certificate=self._certificate,
            session=link.session_key[:_SESSION_BYTES],
            number=link.sent,
            box=self._keyring.shared_with(link.session_key).seal(label, content),
        )

    def is_for_this_session(self, sealed: Sealed) -> bool:
        return sealed.session == self._session

    def open(self, link: Link, sealed: Sealed) -> Message | None:
        """None for the answer to a greeting."""
        label = self._label(link.peer, self._identity.name, sealed.kind, sealed.number)
        content = self._keyring.shared_with(link.session_key).open(label, sealed.box)
        link.take(sealed.number)
        self.current[link.peer] = link
        if sealed.kind == GREETING:
            return None
        payload, certificates = _unpacked(content)
        if isinstance(message := decode(payload), Sealed) or message.kind != sealed.kind:
            raise MalformedMessageError("its seal holds another kind of message")
        for peer, key in message.introduced_keys.items():
            if (peer, key) != (self._identity.name, self._keyring.public_key):
                self._introduce(peer, key, certificates.get(peer))
        return message

    def _introduce(self, peer: str, key: bytes, certificate: object) -> None:
        link = self.of(peer, certificate) if isinstance(certificate, bytes) else None
        if link is None or link.session_key != key:
            raise MalformedMessageError(f"it has a key that {party_in_words(peer)} has not signed")
        self.current[peer] = link

    def _label(self, sender: str, recipient: str, kind: str, number: int) -> Label:
        return "message", self._identity.run, sender, recipient, kind, number


def _unpacked(content: bytes) -> tuple[bytes, Mapping[object, object]]:
    try:
        match msgpack.unpackb(content):
            case [bytes(payload), dict(certificates)]:
                return payload, certificates
    except (ValueError, TypeError, msgpack.UnpackException):
        pass
    raise MalformedMessageError("its seal holds no message")
