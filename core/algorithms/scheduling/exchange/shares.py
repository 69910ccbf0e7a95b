"""Totals from additive secret shares, so that no agent sees the numbers of another.

The two holders add their shares up for a sum, and play a knockout tournament for a maximum. For a
decision they shuffle the rows, and the chooser alone sees the totals.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from accord.core.algorithms.scheduling.exchange.committee import (
    CHOOSER,
    FIRST,
    SECOND,
    common_seed,
    deal,
    dealt,
    expanded,
    from_bytes,
    to_bytes,
)
from accord.core.algorithms.scheduling.exchange.comparison import LARGEST, larger
from accord.core.algorithms.scheduling.exchange.totals import Column, Step
from accord.core.algorithms.scheduling.layout import NEVER, Integers
from accord.core.solver.ring import RingEndpoint, Rounds


class SharedTotals:
    """`Totals` for three or more agents. A number in a maximum counts for at most `LARGEST`."""

    def __init__(self, ring: RingEndpoint, secret: bytes) -> None:
        self._ring, self._secret = ring, secret
        self._is_holder = ring.place in (FIRST, SECOND)

    def largest(self, subject: str, own: Sequence[int]) -> Rounds[list[int]]:
        held = yield from self.combine(np.array([own], np.int64), [Column(False)] * len(own))
        maxima: list[int] = (yield from self.decide(held, 1, np.copy, np.ravel)).tolist()
        return maxima

    def leader(self, subject: str, own: int | None) -> Rounds[int | None]:
        # The place shares one number with a logarithm, in which very close values may tie.
        size = self._ring.size
        level = int(math.log1p(own or 0) / math.log1p(NEVER) * (LARGEST // size - 1))
        bid = -1 if own is None else level * size + size - 1 - self._ring.place
        (most,) = yield from self.largest(subject, [bid])
        return None if most < 0 else size - 1 - most % size

    def combine(self, own: Integers, columns: Sequence[Column]) -> Rounds[Integers]:
        ring, (is_sum, is_shifted) = self._ring, np.array(columns, bool).T
        ring.begin("shares")
        yield from deal(ring, np.where(is_sum, own, own.clip(-LARGEST, LARGEST)))
        held = np.zeros_like(own)
        rivals = np.zeros((ring.size, held[:, ~is_sum].size), np.int64)
        if self._is_holder:
            for place, data in enumerate((yield from ring.collect(range(ring.size)))):
                share = dealt(ring, data, *own.shape)
                held += share
                rivals[place] = share[:, ~is_sum].ravel()
        while pairs := len(rivals) // 2:
            left, right = rivals[:pairs].ravel(), rivals[pairs : 2 * pairs].ravel()
            winners = yield from larger(ring, left, right)
            rivals = np.vstack([winners.reshape(pairs, -1), rivals[2 * pairs :]])
        held[:, ~is_sum] = rivals.reshape(len(own), -1)
        # The shifts are far larger than any cost, but too small to make a total wrap round.
        shifted: Integers = held + is_shifted * (expanded(ring, self._secret, len(columns)) >> 4)
        return shifted

    def decide(self, held: Integers, groups: int, mark: Step, pick: Step) -> Rounds[Integers]:
        ring, marks = self._ring, b""
        ring.begin("shuffled shares")
        if self._is_holder:
            random = expanded(ring, (yield from common_seed(ring)), len(held), held.shape[1] + 1)
            order, masks = _shuffled(random[:, 0], groups), random[:, 1:]
            masked = held[order] + (masks if ring.place == FIRST else -masks)
            yield from ring.send(CHOOSER, to_bytes(masked))
        elif ring.place == CHOOSER:
            first, second = yield from ring.collect([FIRST, SECOND])
            marks = to_bytes(mark(from_bytes(first, *held.shape) + from_bytes(second, *held.shape)))

        ring.begin("choices")
        if ring.place == CHOOSER:
            yield from ring.send(FIRST, marks)
        if ring.place != FIRST:
            return from_bytes((yield from ring.collect([FIRST]))[0])
        (marks,) = yield from ring.collect([CHOOSER])
        decision = pick(from_bytes(marks, len(held), -1)[order.argsort()])
        for place in range(FIRST + 1, ring.size):
            yield from ring.send(place, to_bytes(decision))
        return decision


def _shuffled(random: Integers, groups: int) -> Integers:
    """An order of the rows that keeps each group together, and its last row last."""
    keys = random.reshape(-1, groups)
    within = np.vstack([keys[:-1].argsort(axis=0), np.full(groups, len(keys) - 1)])
    order: Integers = (within * groups + keys[-1].argsort()).ravel()
    return order
