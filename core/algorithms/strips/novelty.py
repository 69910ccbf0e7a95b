"""The width of a state (Lipovetzky and Geffner), among the earlier states of its partition.

It is 1 if the state has a fact that none of them had, 2 if it has such a pair of facts, and else 3.
"""

from __future__ import annotations

from collections import defaultdict

from accord.core.algorithms.strips.task import bits


class Partition:
    def __init__(self) -> None:
        self._seen = self._last = 0
        self._partners: defaultdict[int, int] = defaultdict(int)
        """For each fact, those that it was seen with."""

    def width(self, state: int) -> int:
        """Also notes the state as seen."""
        partners = self._partners
        # All pairs of the last state are known, so a new pair has a fact that it lacked.
        fresh, self._last = state & ~self._last, state
        while fresh and partners[fact := fresh.bit_length() - 1] & state == state:
            fresh ^= 1 << fact
        if not fresh:
            return 3
        for fact in bits(state):
            partners[fact] |= state
        seen, self._seen = self._seen, self._seen | state
        return 2 if seen == self._seen else 1
