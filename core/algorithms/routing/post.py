"""What the robots' workers say to each other: a subject, and some fields in msgpack."""

from __future__ import annotations

from collections import deque
from typing import Any, Literal

import msgpack

from accord.core.solver.mesh import MeshEndpoint

Subject = Literal[
    "starts",
    "step",
    "signals",
    "claims",
    "counts",
    "moves",
    "stall",
    "goals",
    "paths",
    "bid",
    "commit",
    "mark",
]
COORDINATOR = 0
"""The place of the worker that calls the steps, and later puts the changes of paths in order."""


class Post:
    """What a worker sends to itself goes straight to its `inbox`."""

    def __init__(self, mesh: MeshEndpoint) -> None:
        self.mesh = mesh
        self.inbox: deque[tuple[int, Subject, list[Any]]] = deque()

    def send(self, place: int, subject: Subject, *fields: object) -> None:
        if place == self.mesh.place:
            self.inbox.append((place, subject, list(fields)))
        else:
            self.mesh.send(place, subject, msgpack.packb([subject, *fields]))

    def tell_others(self, subject: Subject, *fields: object) -> None:
        data = msgpack.packb([subject, *fields])
        for place in range(self.mesh.size):
            if place != self.mesh.place:
                self.mesh.send(place, subject, data)

    def receive(self, place: int, data: bytes) -> None:
        subject, *fields = msgpack.unpackb(data)
        self.inbox.append((place, subject, fields))
