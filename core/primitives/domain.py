"""Sets of integers, kept as intervals so that a range is never expanded."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator

from msgspec import Struct

INTEGER_LIMIT = 1_000_000_000
"""The largest magnitude of any value. The difference of two values still fits in 32 bits."""

WIDE = 1_000
"""A domain of more values than this is never to be gone through value by value."""

Span = tuple[int, int]


class Domain(Struct, frozen=True):
    """An immutable set of integers. `spans` are inclusive, ascending, and never touch."""

    spans: tuple[Span, ...] = ()

    @classmethod
    def between(cls, low: int, high: int) -> Domain:
        """The values from `low` to `high`, both included."""
        return cls(((low, high),) if low <= high else ())

    @classmethod
    def of(cls, values: Iterable[int]) -> Domain:
        if isinstance(values, range) and values.step == 1:
            return cls.between(values.start, values.stop - 1)
        return cls.covering((value, value) for value in values)

    @classmethod
    def covering(cls, spans: Iterable[Span]) -> Domain:
        """The union of inclusive spans, which may overlap, be empty or come in any order."""
        merged: list[Span] = []
        for low, high in sorted(spans):
            if low > high:
                continue
            if merged and low <= merged[-1][1] + 1:
                merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
            else:
                merged.append((low, high))
        return cls(tuple(merged))

    @property
    def min(self) -> int:
        return self.spans[0][0]

    @property
    def max(self) -> int:
        return self.spans[-1][1]

    @property
    def is_fixed(self) -> bool:
        return len(self.spans) == 1 and self.spans[0][0] == self.spans[0][1]

    @property
    def is_wide(self) -> bool:
        return len(self) > WIDE

    def __bool__(self) -> bool:
        return bool(self.spans)

    def __len__(self) -> int:
        size = 0
        for low, high in self.spans:  # for the usual single span, `sum` takes thrice as long
            size += high - low + 1
        return size

    def __iter__(self) -> Iterator[int]:
        for low, high in self.spans:
            yield from range(low, high + 1)

    def __getitem__(self, position: int) -> int:
        """The value with `position` smaller ones."""
        for low, high in self.spans:
            if 0 <= position <= high - low:
                return low + position
            position -= high - low + 1
        raise IndexError("position outside the domain")

    def __contains__(self, value: int) -> bool:
        after = bisect_right(self.spans, (value + 1,))
        return after > 0 and value <= self.spans[after - 1][1]

    def __and__(self, other: Domain) -> Domain:
        # This is the hottest loop of joint propagation, hence no calls to `min` and `max`.
        ours, spans = self.spans, other.spans
        if ours == spans or (
            len(ours) == 1 and spans and ours[0][0] <= spans[0][0] and spans[-1][1] <= ours[0][1]
        ):
            return other
        common: list[Span] = []
        theirs = iter(spans)
        span = next(theirs, None)
        for low, high in ours:
            while span and span[0] <= high:
                first, last = span
                if last >= low:
                    common.append((first if first > low else low, last if last < high else high))
                if last > high:
                    break
                span = next(theirs, None)
        return Domain(tuple(common))

    def __or__(self, other: Domain) -> Domain:
        return Domain.covering(self.spans + other.spans)

    def __sub__(self, other: Domain) -> Domain:
        if not self or not other:
            return self
        lows = [self.min, *(high + 1 for _, high in other.spans)]
        highs = [*(low - 1 for low, _ in other.spans), self.max]
        return self & Domain(
            tuple(gap for gap in zip(lows, highs, strict=True) if gap[0] <= gap[1])
        )

    def clipped(self, low: int, high: int) -> Domain:
        """The values from `low` to `high`, both included."""
        if not self or (low <= self.min and self.max <= high):
            return self
        return self & Domain.between(low, high)

    def __str__(self) -> str:
        spans = (str(low) if low == high else f"{low}..{high}" for low, high in self.spans)
        return "{" + ", ".join(spans) + "}"
