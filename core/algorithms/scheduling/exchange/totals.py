"""Sums and maxima over all agents, and decisions that rest on them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from accord.core.algorithms.scheduling.exchange.committee import from_bytes, to_bytes
from accord.core.algorithms.scheduling.layout import NEVER, Integers, pack, unpack
from accord.core.solver.ring import RingEndpoint, Rounds

Step = Callable[[Integers], Integers]


class Column(NamedTuple):
    """A sum or a maximum. One that `is_shifted` may be off by a constant that nobody knows."""

    is_sum: bool
    is_shifted: bool = False


class Totals(Protocol):
    """All agents must make the same calls in the same order."""

    def largest(self, subject: str, own: Sequence[int]) -> Rounds[list[int]]:
        """The maximum of each number, which all agents learn."""

    def leader(self, subject: str, own: int | None) -> Rounds[int | None]:
        """The first place with the largest number, if any has one. No number is negative."""

    def combine(self, own: Integers, columns: Sequence[Column]) -> Rounds[Integers]:
        """What this agent holds of a table of totals. Only `decide` can read its rows."""

    def decide(self, held: Integers, groups: int, mark: Step, pick: Step) -> Rounds[Integers]:
        """All agents learn `pick(mark(totals))`, though perhaps only one runs each step.

        Row `i` is in group `i % groups`. `mark` returns a row for each row. It may be given the
        groups in any order, and all but the last row of each group in any order.
        """


class GatheredTotals:
    """Every agent sees every other's numbers. Masks hide nothing unless there is a third agent."""

    def __init__(self, ring: RingEndpoint) -> None:
        self._ring = ring

    def largest(self, subject: str, own: Sequence[int]) -> Rounds[list[int]]:
        maxima: list[int] = (yield from self._gather(subject, own)).max(axis=0).tolist()
        return maxima

    def leader(self, subject: str, own: int | None) -> Rounds[int | None]:
        numbers = yield from self._gather(subject, [-NEVER if own is None else own])
        return None if numbers.max() == -NEVER else int(numbers.argmax())

    def combine(self, own: Integers, columns: Sequence[Column]) -> Rounds[Integers]:
        gathered = yield from self._ring.all_gather("costs", to_bytes(own.T))
        by_agent = from_bytes(b"".join(gathered), self._ring.size, *own.T.shape)
        is_sum = [column.is_sum for column in columns]
        totals: Integers = np.where(is_sum, by_agent.sum(axis=0).T, by_agent.max(axis=0).T)
        return totals

    def decide(self, held: Integers, groups: int, mark: Step, pick: Step) -> Rounds[Integers]:
        yield from ()
        return pick(mark(held))

    def _gather(self, subject: str, own: Sequence[int]) -> Rounds[Integers]:
        gathered = yield from self._ring.all_gather(subject, pack(np.array(own)))
        return unpack(b"".join(gathered), len(own))
