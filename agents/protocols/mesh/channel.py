"""A reliable channel between two workers, over a network that may lose, repeat or reorder.

Each direction is a stream of bytes, cut into numbered batches. A batch is kept until the peer has
acknowledged it, and is sent again at growing intervals. Acknowledgements ride on batches that go
the other way, or else leave alone after a short delay.
"""

from __future__ import annotations

import math
import struct
from collections.abc import Iterator
from dataclasses import dataclass

from accord.broker.messages import Batch, Epoch, MalformedMessageError

_LENGTH = struct.Struct("!I")
_BATCH_BYTES = 500_000
_WINDOW = 256
"""The most batches that are on their way at once."""

_ACKNOWLEDGE_SECONDS = 0.02
_FIRST_RESEND_SECONDS, _LAST_RESEND_SECONDS = 0.2, 3.2


@dataclass
class _Sent:
    subjects: tuple[str, ...]
    data: bytes
    due_at: float = 0.0
    patience: float = _FIRST_RESEND_SECONDS


class Channel:
    def __init__(self) -> None:
        self.wake_at = math.inf
        self._unsent, self._unread = bytearray(), bytearray()
        self._subjects: dict[str, None] = {}
        self._unacknowledged: dict[int, _Sent] = {}
        self._early: dict[int, bytes] = {}
        self._sent = self._received = 0
        self._owes_since: float | None = None
        self._owes = False

    @property
    def backlog(self) -> int:
        return len(self._unsent) + sum(len(each.data) for each in self._unacknowledged.values())

    def write(self, subject: str, data: bytes) -> None:
        self._unsent += _LENGTH.pack(len(data)) + data
        self._subjects[subject] = None
        self.wake_at = 0.0

    def take(self, batch: Batch) -> None:
        if batch.acknowledged > self._sent or batch.number > self._received + _WINDOW:
            raise MalformedMessageError("its numbers are ahead of the channel")
        for number in [n for n in self._unacknowledged if n <= batch.acknowledged]:
            del self._unacknowledged[number]
        if batch.number > self._received:
            self._early[batch.number] = batch.data
        while self._received + 1 in self._early:
            self._received += 1
            self._unread += self._early.pop(self._received)
        self._owes |= batch.number > 0
        self.wake_at = 0.0

    def read(self) -> Iterator[bytes]:
        """What the peer has written, in order, as far as it has arrived whole."""
        while len(self._unread) >= _LENGTH.size:
            end = _LENGTH.size + _LENGTH.unpack_from(self._unread)[0]
            if len(self._unread) < end:
                return
            data = bytes(self._unread[_LENGTH.size : end])
            del self._unread[:end]
            yield data

    def hurry(self) -> None:
        """Send again at once all that is not acknowledged."""
        for each in self._unacknowledged.values():
            each.due_at = self.wake_at = 0.0

    def batches(self, epoch: Epoch, now: float) -> Iterator[Batch]:
        """Those that are due."""
        while self._unsent and len(self._unacknowledged) < _WINDOW:
            self._sent += 1
            data = bytes(self._unsent[:_BATCH_BYTES])
            self._unacknowledged[self._sent] = _Sent(tuple(self._subjects), data)
            del self._unsent[:_BATCH_BYTES]
        if not self._unsent:
            self._subjects = {}
        for number, each in self._unacknowledged.items():
            if each.due_at <= now:
                each.due_at = now + each.patience
                each.patience = min(2 * each.patience, _LAST_RESEND_SECONDS)
                yield self._batch(epoch, number, each)
        if self._owes and self._owes_since is None:
            self._owes_since = now
        owed_at = math.inf if self._owes_since is None else self._owes_since + _ACKNOWLEDGE_SECONDS
        if owed_at <= now:
            owed_at = math.inf
            yield self._batch(epoch, 0, _Sent((), b""))
        self.wake_at = min([owed_at, *(each.due_at for each in self._unacknowledged.values())])

    def _batch(self, epoch: Epoch, number: int, sent: _Sent) -> Batch:
        self._owes, self._owes_since = False, None
        return Batch(
            epoch=epoch,
            number=number,
            acknowledged=self._received,
            subjects=sent.subjects,
            data=sent.data,
        )
