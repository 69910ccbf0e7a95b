"""An agent's keys. With them it seals data to one peer, and draws masks that only the two know.

The ciphers are libsodium's, through PyNaCl: X25519 for the key exchange, XChaCha20-Poly1305 for
sealing, and ChaCha20 for masks, each seeded by the keyed BLAKE2b of its label. A key pair comes
from the system's randomness, and lives only in the memory of its agent's process.
"""

from __future__ import annotations

import hashlib
import os
from collections.abc import Mapping
from typing import NamedTuple

import msgpack

from accord.broker.messages import MalformedMessageError

_NONCE_BYTES = 24

Label = tuple[object, ...]
"""Says what some bytes are for. It holds text, numbers and tuples of those."""


class _PairKeys(NamedTuple):
    receiving: bytes
    sending: bytes
    masking: bytes


class Keyring:
    def __init__(self) -> None:
        from nacl import bindings  # a convener or a watcher needs none of this

        self._sodium = bindings
        self.public_key, self._secret_key = bindings.crypto_kx_keypair()
        self._public_keys: dict[str, bytes] = {}
        self._pairs: dict[str, _PairKeys] = {}

    def learn(self, public_keys: Mapping[str, bytes]) -> None:
        """Take these peers' keys, in place of any that they had before a restart."""
        for peer, key in public_keys.items():
            if self._public_keys.get(peer) != key:
                self._public_keys[peer] = key
                self._pairs.pop(peer, None)

    def seal(self, peer: str, label: Label, data: bytes) -> bytes:
        """Only this peer can open the result, and only with the same label."""
        nonce, encrypt = (
            os.urandom(_NONCE_BYTES),
            self._sodium.crypto_aead_xchacha20poly1305_ietf_encrypt,
        )
        return nonce + encrypt(data, msgpack.packb(label), nonce, self._keys_with(peer).sending)

    def open(self, peer: str, label: Label, sealed: bytes) -> bytes:
        key = self._keys_with(peer).receiving
        try:
            return self._sodium.crypto_aead_xchacha20poly1305_ietf_decrypt(
                sealed[_NONCE_BYTES:], msgpack.packb(label), sealed[:_NONCE_BYTES], key
            )
        except Exception as error:  # PyNaCl raises several kinds, depending on the length
            raise MalformedMessageError("its seal is broken") from error

    def mask(self, peer: str, label: Label, size: int) -> bytes:
        """Random bytes that this peer can draw too. One label must never mask two things."""
        seed = self._derive(self._keys_with(peer).masking, msgpack.packb(label))
        return self.expand(seed, size)

    def expand(self, seed: bytes, size: int) -> bytes:
        """Random bytes that follow from a seed of 32 bytes."""
        return self._sodium.randombytes_buf_deterministic(size, seed)

    def _derive(self, key: bytes, purpose: bytes) -> bytes:
        return hashlib.blake2b(purpose, digest_size=32, key=key).digest()

    def _keys_with(self, peer: str) -> _PairKeys:
        if peer not in self._pairs:
            self._pairs[peer] = self._exchange(peer)
        return self._pairs[peer]

    def _exchange(self, peer: str) -> _PairKeys:
        from nacl.exceptions import CryptoError

        sodium, own, theirs = self._sodium, self.public_key, self._public_keys.get(peer)
        if theirs is None or theirs == own:
            raise MalformedMessageError(f"there is no key for {peer!r}")
        is_client = own < theirs
        exchange = (
            sodium.crypto_kx_client_session_keys
            if is_client
            else sodium.crypto_kx_server_session_keys
        )
        try:
            receiving, sending = exchange(own, self._secret_key, theirs)
        except CryptoError as error:
            raise MalformedMessageError(f"the key of {peer!r} is not valid") from error
        return _PairKeys(
            receiving, sending, self._derive(sending if is_client else receiving, b"masks")
        )
