"""A session key. With it a process seals data to one peer, and draws masks that only the two know.

It uses X25519 for the key exchange, XChaCha20-Poly1305 for sealing, and ChaCha20 for masks, each
seeded by the keyed BLAKE2b of its label. A session key comes from the system's randomness, and
lives only in the memory of its process.
"""

from __future__ import annotations

import hashlib
import os
from collections.abc import Mapping

import msgpack

from accord.broker.messages import MalformedMessageError

NONCE_BYTES = 24
BROKEN_SEAL = "its seal is broken: it is forged or altered"

Label = tuple[object, ...]
"""Says what some bytes are for. It holds text, numbers and tuples of those."""


class PairKeys:
    """The keys that two sessions share: one for each direction, and one for masks."""

    def __init__(self, own: bytes, secret: bytes, theirs: bytes) -> None:
        from nacl import bindings
        from nacl.exceptions import CryptoError

        self._sodium, self._is_client = bindings, own < theirs
        exchange = (
            bindings.crypto_kx_client_session_keys
            if self._is_client
            else bindings.crypto_kx_server_session_keys
        )
        if theirs == own:
            raise MalformedMessageError("a peer's key is this party's own")
        try:
            self._receiving, self._sending = exchange(own, secret, theirs)
        except CryptoError as error:
            raise MalformedMessageError("a peer's key is not valid") from error
        self._masking = derive(self._sending if self._is_client else self._receiving, b"masks")

    def seal(self, label: Label, data: bytes) -> bytes:
        nonce = os.urandom(NONCE_BYTES)
        return nonce + self._sodium.crypto_aead_xchacha20poly1305_ietf_encrypt(
            data, msgpack.packb(label), nonce, self._sending
        )

    def open(self, label: Label, sealed: bytes) -> bytes:
        try:
            return self._sodium.crypto_aead_xchacha20poly1305_ietf_decrypt(
                sealed[NONCE_BYTES:], msgpack.packb(label), sealed[:NONCE_BYTES], self._receiving
            )
        except Exception as error:  # PyNaCl raises several kinds, depending on the length
            raise MalformedMessageError(BROKEN_SEAL) from error

    def derived(self, sending: Label, receiving: Label) -> tuple[bytes, bytes]:
        """A key for each direction, for one purpose alone."""
        return (
            derive(self._sending, msgpack.packb(sending)),
            derive(self._receiving, msgpack.packb(receiving)),
        )

    def seed(self, label: Label) -> bytes:
        return derive(self._masking, msgpack.packb(label))


class Keyring:
    """Only a watcher gives a `seed`. It sends nothing, so the convener must know its key before."""

    def __init__(self, seed: bytes | None = None) -> None:
        from nacl import bindings

        self._sodium = bindings
        self.public_key, self._secret_key = (
            bindings.crypto_kx_seed_keypair(seed) if seed else bindings.crypto_kx_keypair()
        )
        self._public_keys: dict[str, bytes] = {}
        self._pairs: dict[bytes, PairKeys] = {}

    def learn(self, public_keys: Mapping[str, bytes]) -> None:
        """Take these peers' keys, in place of any that they had before a restart."""
        self._public_keys.update(public_keys)

    def shared_with(self, public_key: bytes) -> PairKeys:
        if public_key not in self._pairs:
            self._pairs[public_key] = PairKeys(self.public_key, self._secret_key, public_key)
        return self._pairs[public_key]

    def seal(self, peer: str, label: Label, data: bytes) -> bytes:
        """Only this peer can open the result, and only with the same label."""
        return self._keys_with(peer).seal(label, data)

    def open(self, peer: str, label: Label, sealed: bytes) -> bytes:
        return self._keys_with(peer).open(label, sealed)

    def mask(self, peer: str, label: Label, size: int) -> bytes:
        """Random bytes that this peer can draw too. One label must never mask two things."""
        return self.expand(self._keys_with(peer).seed(label), size)

    def expand(self, seed: bytes, size: int) -> bytes:
        """Random bytes that follow from a seed of 32 bytes."""
        return self._sodium.randombytes_buf_deterministic(size, seed)

    def _keys_with(self, peer: str) -> PairKeys:
        if peer not in self._public_keys:
            raise MalformedMessageError(f"there is no key for {peer!r}")
        return self.shared_with(self._public_keys[peer])


def derive(key: bytes, purpose: bytes) -> bytes:
    return hashlib.blake2b(purpose, digest_size=32, key=key).digest()
