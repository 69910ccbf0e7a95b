"""Seals and opens whole messages between this process's session and those of other parties.

A message goes in libsodium's secret box, which is XSalsa20-Poly1305. The key follows from both
sessions' keys, the run, the sender and the recipient, and the nonce is the message's number on that
link. A link takes each number once. A restart makes a new session, so nothing that was recorded
earlier opens afterwards, and no counter need be stored.

A message that names other parties' session keys, as a start does, has their certificates in its
seal. So for a party that is pinned, the convener can hand out no key but one that it has signed.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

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
from accord.broker.sealing.keyring import BROKEN_SEAL, NONCE_BYTES, Keyring

_SESSION_BYTES = 8
_MSGPACK_PAIR = b"\x92"

# A message that so many later ones have overtaken counts as lost.
_REPLAY_WINDOW = 4096
_WINDOW_BITS = (1 << _REPLAY_WINDOW) - 1


@dataclass(slots=True, eq=False)
class Link:
    """One session of a peer. Bit i of `_taken` says whether `highest - i` has been opened."""

    peer: str
    session_key: bytes
    session: bytes
    certificate: bytes
    sending: bytes = field(repr=False)
    receiving: bytes = field(repr=False)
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
        from nacl import bindings

        self._encrypt, self._decrypt = bindings.crypto_secretbox, bindings.crypto_secretbox_open
        self._identity, self._known, self._keyring = identity, known, keyring
        self._certificate = identity.certify(keyring.public_key)
        self._session = keyring.public_key[:_SESSION_BYTES]
        # No link is ever dropped, or its messages could be replayed and its nonces used again.
        self._by_key: dict[tuple[str, bytes], Link] = {}
        self._by_certificate: dict[tuple[str, bytes], Link] = {}
        self.current: dict[str, Link] = {}

    def of(self, peer: str, certificate: bytes) -> Link:
        if (link := self._by_certificate.get((peer, certificate))) is None:
            if peer == self._identity.name:
                raise MalformedMessageError("it has another session of this very party")
            fingerprint, key = self._identity.verify(peer, certificate)
            self._known.admit(peer, fingerprint)
            link = self._by_certificate[peer, certificate] = self.to(peer, key, certificate)
        return link

    def to(self, peer: str, session_key: bytes, certificate: bytes = b"") -> Link:
        """The link to a session whose key is trusted."""
        if (peer, session_key) not in self._by_key:
            run, name = self._identity.run, self._identity.name
            keys = self._keyring.shared_with(session_key).derived(
                ("link", run, name, peer), ("link", run, peer, name)
            )
            session = session_key[:_SESSION_BYTES]
            self._by_key[peer, session_key] = Link(peer, session_key, session, certificate, *keys)
        return self._by_key[peer, session_key]

    def distrust(self, peer: str) -> None:
        """Its pin has changed, so each of its sessions must be verified again."""
        self.current.pop(peer, None)
        self._by_certificate = {k: v for k, v in self._by_certificate.items() if v.peer != peer}

    def greeting(self) -> Sealed:
        """For a peer of whom no session is known. It holds nothing but this party's certificate."""
        return Sealed(kind=GREETING, certificate=self._certificate, session=b"", number=0, box=b"")

    def seal(self, link: Link, message: Message | None) -> Sealed:
        """Without a message, it is the answer to a greeting."""
        link.sent += 1
        content = b"" if message is None else message.payload
        if message is not None and (keys := message.introduced_keys):
            named = filter(None, map(self._by_key.get, keys.items()))
            content = msgpack.packb((content, {each.peer: each.certificate for each in named}))
        return Sealed(
            kind=GREETING if message is None else message.kind,
            certificate=self._certificate,
            session=link.session,
            number=link.sent,
            box=self._encrypt(content, link.sent.to_bytes(NONCE_BYTES), link.sending),
        )

    def is_for_this_session(self, sealed: Sealed) -> bool:
        return sealed.session == self._session

    def open(self, link: Link, sealed: Sealed) -> Message | None:
        """None for the answer to a greeting."""
        try:
            content = self._decrypt(sealed.box, sealed.number.to_bytes(NONCE_BYTES), link.receiving)
        except Exception as error:  # PyNaCl raises several kinds, depending on the length
            raise MalformedMessageError(BROKEN_SEAL) from error
        payload, certificates = _unpacked(content)
        message = decode(payload) if content else None
        if isinstance(message, Sealed) or sealed.kind != (message.kind if message else GREETING):
            raise MalformedMessageError("its seal holds another kind of message: it is altered")
        link.take(sealed.number)
        self.current[link.peer] = link
        for peer, key in message.introduced_keys.items() if message else ():
            if (peer, key) != (self._identity.name, self._keyring.public_key):
                self._introduce(peer, key, certificates.get(peer))
        return message

    def _introduce(self, peer: str, key: bytes, certificate: object) -> None:
        link = self.of(peer, certificate) if isinstance(certificate, bytes) else None
        if link is None or link.session_key != key:
            raise MalformedMessageError(f"it has a key that {party_in_words(peer)} has not signed")
        self.current[peer] = link


def _unpacked(content: bytes) -> tuple[bytes, Mapping[object, object]]:
    """A seal holds a payload, or a pair of that and some certificates."""
    if content.startswith(_MSGPACK_PAIR):
        with suppress(ValueError, TypeError, msgpack.UnpackException):
            match msgpack.unpackb(content):
                case [bytes(payload), dict(certificates)]:
                    return payload, certificates
    return content, {}
