"""Seals and masks for the blind choices of one epoch."""

from __future__ import annotations

from accord.broker.messages import Epoch, MalformedMessageError
from accord.broker.sealing.keyring import Keyring
from accord.core.primitives.domain import INTEGER_LIMIT

_NUMBER_BYTES = 8
_NO_NUMBER = INTEGER_LIMIT + 1


class Channel:
    """Each seal and mask is bound to the epoch and to a `label`, so none fits in another place."""

    def __init__(self, keyring: Keyring, epoch: Epoch) -> None:
        self._keyring, self.epoch = keyring, epoch

    def seal(self, peer: str, data: bytes, *label: object) -> bytes:
        return self._keyring.seal(peer, (*self.epoch, *label), data)

    def open(self, peer: str, sealed: bytes, *label: object) -> bytes:
        return self._keyring.open(peer, (*self.epoch, *label), sealed)

    def seal_number(self, peer: str, number: int | None, *label: object) -> bytes:
        """All numbers take the same room, so the length of a message shows nothing."""
        coded = _NO_NUMBER if number is None else number
        return self.seal(peer, coded.to_bytes(_NUMBER_BYTES, signed=True), *label)

    def open_number(self, peer: str, sealed: bytes, *label: object) -> int | None:
        number = int.from_bytes(self.open(peer, sealed, *label), signed=True)
        if not -INTEGER_LIMIT <= number <= _NO_NUMBER:
            raise MalformedMessageError("its number is out of range")
        return None if number == _NO_NUMBER else number

    def mask(self, peer: str, size: int, variable: str, serial: int) -> bytes:
        """The mask that this agent and the peer use in one choice of a variable."""
        return self._keyring.mask(peer, (*self.epoch, "choice", variable, serial), size)
