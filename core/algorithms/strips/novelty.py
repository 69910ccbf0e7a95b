"""The width of a state (Lipovetzky and Geffner), among the earlier states of its partition.

It is 1 if the state has a fact that none of them had, 2 if it has such a pair of facts, and else 3.
"""

from __future__ import annotations

from collections import defaultdict

from accord.core.algorithms.strips.task import bits


class Partition:
    """Each of its two tests remembers the states that it has been given."""

    def __init__(self) -> None:
        self._seen = self._last = 0
        self._partners: defaultdict[int, int] = defaultdict(int)

    def has_new_fact(self, state: int) -> bool:
        seen, self._seen = self._seen, self._seen | state
        return seen != self._seen

    def has_new_pair(self, state: int) -> bool:
        partners = self._partners
        # All pairs of the last state are known, so a new pair has a fact that it lacked.
        fresh, self._last = state & ~self._last, state
        while fresh and partners[fact := fresh.bit_length() - 1] & state == state:
            fresh ^= 1 << fact
        for fact in bits(state) if fresh else ():
            partners[fact] |= state
        return bool(fresh)
