"""One agent's view of a ground flexible planning problem.

A *fact* is a proposition with one of its truth degrees, and a set of facts is a bit mask.
Satisfaction degrees run from 0, which no plan may have, to `top`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import accumulate, pairwise
from operator import or_
from typing import NamedTuple

from accord.core.primitives.bits import bits


def union(masks: Iterable[int]) -> int:
    return reduce(or_, masks, 0)


def common(rows: Sequence[int], facts: int, within: int) -> int:
    """What the rows of all these facts have in common."""
    for fact in bits(facts):
        within &= rows[fact]
    return within


def transposed(rows: Sequence[int]) -> list[int]:
    """Transpose a square matrix of bits. Going through text is far faster than a loop."""
    columns = zip(*(f"{row:0{len(rows)}b}" for row in reversed(rows)), strict=True)
    return [int("".join(column), 2) for column in columns][::-1]


class Action(NamedTuple):
    label: str
    needs: int
    effects: int
    degree: int


class Clause(NamedTuple):
    """One way to meet a goal."""

    needs: int
    degree: int


@dataclass(frozen=True)
class Task:
    """Proposition `i` has the next `sizes[i]` facts, of which the first holds at the start.

    Only the first agent has `goals`.
    """

    top: int
    sizes: Sequence[int]
    actions: Sequence[Action]
    goals: Sequence[Sequence[Clause]]

    @cached_property
    def size(self) -> int:
        return sum(self.sizes)

    @cached_property
    def initial(self) -> int:
        return union(1 << first for first, _ in self._spans)

    def other_degrees(self, facts: int) -> int:
        """The facts that give the same propositions another truth degree."""
        return union(self._other_degrees[fact] for fact in bits(facts))

    def goal_degrees(self, state: int) -> list[int]:
        return [
            max((clause.degree for clause in goal if not clause.needs & ~state), default=0)
            for goal in self.goals
        ]

    @cached_property
    def _spans(self) -> list[tuple[int, int]]:
        return list(pairwise(accumulate(self.sizes, initial=0)))

    @cached_property
    def _other_degrees(self) -> list[int]:
        return [
            (1 << end) - (1 << first) - (1 << fact)
            for first, end in self._spans
            for fact in range(first, end)
        ]
