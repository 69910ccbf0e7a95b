"""A party's lasting key, and the fingerprints by which it knows those of others.

An identity is an Ed25519 key. It signs a *certificate* for each of the party's session keys: the
identity's public key, the session key and the signature. What it signs includes a secret that all
parties of a swarm hold, so that a broker cannot pose as a party, even before anyone has pinned it.
"""

from __future__ import annotations

import hashlib
import logging
import secrets
from collections.abc import Collection, Mapping
from dataclasses import field
from functools import cached_property, lru_cache

import msgpack

from accord.broker.messages import CONVENER, MalformedMessageError, party_in_words
from accord.broker.sealing.keyring import derive
from accord.core.frozen import Frozen

log = logging.getLogger(__name__)

KEY_BYTES = 32
_CERTIFICATE_BYTES = 4 * KEY_BYTES
_FINGERPRINT_BYTES = 16


class UnknownKeyError(MalformedMessageError):
    """A party is not invited, or has shown another key than the one that is pinned for it."""


def new_secret() -> bytes:
    return secrets.token_bytes(KEY_BYTES)


def fingerprint_of(public_key: bytes) -> str:
    return hashlib.blake2b(public_key, digest_size=_FINGERPRINT_BYTES).digest().hex("-", 2)


class Identity(Frozen):
    run: str
    name: str
    swarm_secret: bytes = field(repr=False)
    secret_key: bytes = field(repr=False)

    @property
    def fingerprint(self) -> str:
        return fingerprint_of(self._key_pair[0])

    def certify(self, session_key: bytes) -> bytes:
        from nacl import bindings

        public, secret = self._key_pair
        signed = bindings.crypto_sign(self._statement(self.name, session_key), secret)
        return public + session_key + signed[: bindings.crypto_sign_BYTES]

    def verify(self, name: str, certificate: bytes) -> tuple[str, bytes]:
        """The fingerprint and the session key in a certificate of the party `name`."""
        public, session_key = certificate[:KEY_BYTES], certificate[KEY_BYTES : 2 * KEY_BYTES]
        signed = certificate[2 * KEY_BYTES :] + self._statement(name, session_key)
        if len(certificate) != _CERTIFICATE_BYTES or not _is_signed_by(public, signed):
            raise MalformedMessageError(
                f"the certificate of {party_in_words(name)} is forged, or is of another swarm"
            )
        return fingerprint_of(public), session_key

    @cached_property
    def _key_pair(self) -> tuple[bytes, bytes]:
        from nacl import bindings

        return bindings.crypto_sign_seed_keypair(self.secret_key)

    def _statement(self, name: str, session_key: bytes) -> bytes:
        fields = "accord session key", self.swarm_secret, self.run, name, session_key
        packed: bytes = msgpack.packb(fields)
        return packed


@lru_cache(maxsize=16_384)  # the agents of one host meet the same certificates
def _is_signed_by(public_key: bytes, signed: bytes) -> bool:
    from nacl import bindings
    from nacl.exceptions import BadSignatureError

    try:
        bindings.crypto_sign_open(signed, public_key)
    except BadSignatureError:
        return False
    return True


class KnownKeys:
    """The fingerprints that a party has pinned, by name. This class keeps them in memory alone.

    If the swarm's `parties` are given, nobody else is admitted.
    """

    def __init__(self, fingerprints: Mapping[str, str], parties: Collection[str] = ()) -> None:
        self.fingerprints, self._parties = dict(fingerprints), set(parties)

    def admit(self, name: str, fingerprint: str) -> None:
        """Pin a party's key at first sight, and from then on refuse any other."""
        if name not in self.fingerprints:
            if self._parties and name != CONVENER and name not in self._parties:
                raise UnknownKeyError(f"{party_in_words(name)} is not among the invited parties")
            self.fingerprints[name] = fingerprint
            log.info("pinned the key of %s: %s", party_in_words(name), fingerprint)
        elif (pinned := self.fingerprints[name]) != fingerprint:
            raise UnknownKeyError(
                f"the key of {party_in_words(name)} is {fingerprint}, but {pinned} is pinned;"
                " if that party confirms its new key, pin it with `accord keys`"
            )

    def take_replaced(self) -> Collection[str]:
        """The parties for which the user has pinned another key since the last call."""
        return ()

    def save(self) -> None:
        """Called before any message leaves that may rest on a new pin."""


class SwarmKeys:
    """Derives identities from a `seed`, for whoever starts a swarm. Invitees make their own."""

    def __init__(self, run: str, seed: bytes | None = None) -> None:
        self._run, self.seed = run, seed or new_secret()

    def identity(self, name: str) -> Identity:
        secret_key = derive(self.seed, f"key of {name}".encode(errors="surrogatepass"))
        return Identity(self._run, name, derive(self.seed, b"swarm secret"), secret_key)
