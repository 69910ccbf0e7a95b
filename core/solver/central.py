"""A search that one agent runs alone, on the whole problem and with no protocol beside it.

Such a search is a `Heuristic` on a ring of one agent. Its subproblem is a root that offers no
stage, so that every answer and every proof comes from the search.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from time import monotonic
from typing import Protocol

from accord.core.outcome import Outcome
from accord.core.primitives.atoms import Values
from accord.core.solver.ring import Heuristic, Rounds
from accord.core.solver.stages import Stage
from accord.core.solver.subproblem import Subproblem

_SLICE_SECONDS = 0.05


@dataclass(frozen=True)
class Alone:
    """The `HeuristicFactory` of a lone agent, whose search sends nothing at any level."""

    search: Callable[[], Heuristic]
    is_sealed = True

    def heuristic(self, subproblem: Subproblem, previous: Values, seed: int) -> Heuristic:
        return self.search()


class NoStages:
    """The `Stages` of a problem that has none, and whose cost is never negative."""

    least_cost, first = 0, 1

    def is_affordable(self, number: int, has_heuristics: bool) -> bool:
        return False

    def at(self, number: int) -> Stage[Subproblem]:
        raise LookupError("there is no stage")


class CentralList(Protocol):
    """A search for all of some solutions. The launcher runs it, and starts no agent."""

    def solutions(self) -> Iterator[Values | None]:
        """Each once, with None very often in between."""

    def outcome(self) -> Outcome:
        """How far the search has come. It has no values."""


def in_slices(search: Iterable[None]) -> Rounds[None]:
    """Make a routine of a search that yields very often."""
    began = monotonic()
    for _ in search:
        if monotonic() > began + _SLICE_SECONDS:
            yield
            began = monotonic()
