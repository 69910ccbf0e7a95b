"""The directed token of PIBT: the state of the step that the robots are deciding.

It names robots by their places in the ring.
"""

from __future__ import annotations

import struct
from collections.abc import Sequence
from dataclasses import dataclass, field

import msgpack

_ITEM = struct.Struct("<i")


class Integers(bytearray):
    """Integers that stay in the form in which they travel, as each holder looks at only a few."""

    @classmethod
    def of(cls, values: Sequence[int]) -> Integers:
        return cls(struct.pack(f"<{len(values)}i", *values))

    @property
    def size(self) -> int:
        return len(self) // _ITEM.size

    def values(self) -> tuple[int, ...]:
        return struct.unpack(f"<{self.size}i", self)

    def at(self, position: int) -> int:
        value: int = _ITEM.unpack_from(self, position * _ITEM.size)[0]
        return value

    def put(self, position: int, value: int) -> None:
        _ITEM.pack_into(self, position * _ITEM.size, value)

    def position(self, value: int) -> int | None:
        offset = self.find(item := _ITEM.pack(value))
        while offset > 0 and offset % _ITEM.size:
            offset = self.find(item, offset + 1)
        return None if offset < 0 else offset // _ITEM.size


@dataclass
class Token:
    cells: Integers
    claims: Integers
    """Each robot's next cell, or `NOWHERE` until it has chosen."""
    away: Integers
    """The robots that are not at their goals, in order of priority."""
    fewest_away: int
    progressed_at: int
    """The step at which `fewest_away` last fell, or before which it cannot reach 0."""
    step: int = 0
    turn: int = 0
    """So many of those that are away have had their turn in this step."""
    pushers: list[int] = field(default_factory=list)
    """The chain of robots that each wait for the next to make way."""
    invitations: list[list[int]] = field(default_factory=list)
    """Pairs of a robot and the cell into which it may follow one that backs out of a corridor."""

    @classmethod
    def unpacked(cls, data: bytes) -> Token:
        cells, claims, away, *rest = msgpack.unpackb(data)
        if not all(isinstance(each, bytes) for each in (cells, claims, away)):
            raise TypeError("expected packed integers")
        return cls(Integers(cells), Integers(claims), Integers(away), *rest)

    def packed(self) -> bytes:
        data: bytes = msgpack.packb(list(vars(self).values()))
        return data

    def has_chosen(self, robot: int) -> bool:
        return bool(self.claims.at(robot))

    def is_claimed(self, cell: int) -> bool:
        return self.claims.position(cell) is not None
