"""Lets a worker on the mesh be written as one generator, which yields to end each step."""

from __future__ import annotations

import struct
from collections import defaultdict
from collections.abc import Generator, Iterable, Sequence
from typing import TypeVar

from accord.core.solver.mesh import MeshEndpoint

T = TypeVar("T")
Steps = Generator[bool, None, T]
"""A piece of a worker's routine. It yields whether it can go on without a message."""

BUSY, WAITING = True, False

_PHASE = struct.Struct("!I")


def packed(numbers: Sequence[int]) -> bytes:
    return struct.pack(f"!{len(numbers)}Q", *numbers)


def unpacked(data: bytes) -> tuple[int, ...]:
    return struct.unpack(f"!{len(data) // 8}Q", data)


class Phases:
    """All agents begin the same phases in the same order, but one may run ahead of another.

    A message is received only in the phase in which it was sent.
    """

    def __init__(self, mesh: MeshEndpoint) -> None:
        self.place, self.size = mesh.place, mesh.size
        self.others = [place for place in range(mesh.size) if place != mesh.place]
        self._mesh = mesh
        self._phase, self._subject = 0, ""
        self._unread: defaultdict[int, list[tuple[int, bytes]]] = defaultdict(list)

    @property
    def backlog(self) -> int:
        """The most bytes that any one agent has yet to acknowledge."""
        return max(map(self._mesh.backlog, self.others), default=0)

    def deliver(self, place: int, data: bytes) -> None:
        (phase,) = _PHASE.unpack_from(data)
        if phase >= self._phase:
            self._unread[phase].append((place, data[_PHASE.size :]))

    def begin(self, subject: str) -> None:
        """Begin the next phase, and drop what is unread of this one. Watchers see the `subject`."""
        self._unread.pop(self._phase, None)
        self._phase, self._subject = self._phase + 1, subject

    def send(self, places: Iterable[int], data: bytes) -> None:
        for place in places:
            self._mesh.send(place, self._subject, _PHASE.pack(self._phase) + data)

    def receive(self) -> list[tuple[int, bytes]]:
        """What has come in this phase since the last call, each with its sender's place."""
        return self._unread.pop(self._phase, [])

    def next_message(self) -> Steps[tuple[int, bytes]]:
        while not self._unread[self._phase]:
            yield WAITING
        return self._unread[self._phase].pop(0)

    def all_gather(self, subject: str, data: bytes) -> Steps[dict[int, bytes]]:
        """Run a phase in which every agent tells all others once. Returns what they have told."""
        self.begin(subject)
        self.send(self.others, data)
        gathered: dict[int, bytes] = {}
        while len(gathered) < len(self.others):
            place, told = yield from self.next_message()
            gathered[place] = told
        return gathered
