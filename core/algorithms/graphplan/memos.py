"""Memoised failures: demands that no plan above the degree to beat can meet in a given step.

A memo holds in all earlier steps too, and goes on holding as that degree rises. One that has only
needs is the paper's memoset for the level before.
"""

from collections import defaultdict

from accord.core.primitives.bits import bits


class Memos:
    """The indexes hold sets of memos as bit masks, by their order of arrival."""

    def __init__(self) -> None:
        self.levels: dict[int, int] = {}
        """The last step in which each is known to fail."""
        self._memos: list[int] = []
        self._numbers: dict[int, int] = {}
        self._having: defaultdict[int, int] = defaultdict(int)
        self._failing_in: defaultdict[int, int] = defaultdict(int)

    def add(self, memo: int, level: int) -> bool:
        """Record that the memo fails at this level. Returns whether that is new."""
        if (known := self.levels.get(memo, 0)) >= level:
            return False
        own = 1 << self._numbers.setdefault(memo, len(self._memos))
        if not known:
            self._memos.append(memo)
            for bit in bits(memo):
                self._having[bit] |= own
        for step in range(known + 1, level + 1):
            self._failing_in[step] |= own
        self.levels[memo] = level
        return True

    def within(self, demand: int, level: int) -> int:
        """A memo that refutes the demand, or 0. Each miss rules out all that miss the same bit."""
        outside, left = ~demand, self._failing_in[level]
        while left:
            memo = self._memos[left.bit_length() - 1]
            if not (missing := memo & outside):
                return memo
            left ^= left & self._having[missing.bit_length() - 1]
        return 0
