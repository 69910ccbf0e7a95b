"""The assignments that a listing of solutions has yet to look at, as a stack of disjoint regions.

A region is stated in assumptions alone, so no engine is ever given a constraint that is true only
because of what has been listed. All that an engine or an agent learns stays valid.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from accord.core.primitives.atoms import Unary, Values

# Each value that is left out is one more assumption. Past this many, they become bounds.
_MOST_HOLES = 16


class _Region(NamedTuple):
    """The variables before `depth` are as in the last solution, and those after it are free.

    The one at `depth` lies strictly between `above` and `below`, and is none of the `holes`.
    """

    depth: int
    above: int | None = None
    below: int | None = None
    holes: tuple[int, ...] = ()

    def without(self, value: int) -> Iterator["_Region"]:
        holes = (*self.holes, value)
        if len(holes) <= _MOST_HOLES:
            parts = [self._replace(holes=holes)]
        else:
            ends = pairwise([self.above, *sorted(holes), self.below])
            parts = [_Region(self.depth, above, below) for above, below in ends]
        return (part for part in parts if not part._is_empty)

    @property
    def _is_empty(self) -> bool:
        if self.above is None or self.below is None:
            return False
        return self.below - self.above - 1 == len(self.holes)


class Unexplored:
    """At first it is every assignment of the `names`. Solutions come out depth first."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._stack = [_Region(0)]
        self._last: list[Unary] = []

    def __bool__(self) -> bool:
        return bool(self._stack)

    @property
    def region(self) -> list[Unary]:
        """The assumptions under which to look for the next solution."""
        depth, above, below, holes = self._stack[-1]
        atoms = self._last[:depth]
        if above is not None:
            atoms.append(Unary(self._names[depth], ">=", above + 1))
        if below is not None:
            atoms.append(Unary(self._names[depth], "<=", below - 1))
        return atoms + [Unary(self._names[depth], "!=", hole) for hole in holes]

    def on_refuted(self) -> None:
        """The `region` has no solution."""
        self._stack.pop()

    def on_solution(self, values: Values) -> None:
        """The `region` has this solution. The rest of it is left to explore."""
        region = self._stack.pop()
        for depth in range(region.depth, len(self._names)):
            name = self._names[depth]
            self._last[depth:] = [Unary(name, "==", values[name])]
            self._stack += (region if depth == region.depth else _Region(depth)).without(
                values[name]
            )
