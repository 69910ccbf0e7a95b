"""A party's busy time as its agent's ledger sees it, in seconds."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Subproblem
from accord.scenarios.kinds.meetings.model.availability import free_seconds
from accord.scenarios.kinds.meetings.model.grid import grid_of
from accord.scenarios.kinds.meetings.model.starts import Starts
from accord.scenarios.kinds.meetings.problem import Party, Window


@dataclass(frozen=True)
class BusyTime:
    """A `Calendar`. Only working hours count, and breaks do not.

    `subproblem_for` builds the party's subproblem for any free seconds.
    """

    party: Party
    window: Window
    free: Domain
    starts: Mapping[str, Starts] = field(compare=False)
    subproblem_for: Callable[[Domain], Subproblem] = field(compare=False)

    @property
    def cap(self) -> float | None:
        return self.party.privacy_cap

    @cached_property
    def busy(self) -> Domain:
        return self._working - self.free

    @cached_property
    def longest(self) -> int:
        firsts = [
            (name, starts.possible) for name, starts in self.starts.items() if starts.possible
        ]
        return max(
            (len(self._taken(n, Domain.of([values.min]))) for n, values in firsts), default=0
        )

    def under(self, name: str, values: Domain) -> Domain:
        return self._taken(name, values) & self.busy if name in self.starts else Domain()

    def with_only(self, busy: Domain) -> Subproblem:
        return self.subproblem_for(self._working - (busy & self.busy))

    @cached_property
    def _working(self) -> Domain:
        return free_seconds(self.party.amended(busy=()), self.window)

    def _taken(self, name: str, values: Domain) -> Domain:
        """A meeting takes each slot that it touches, as a busy time does."""
        starts, slot = self.starts[name], self.window.slot_minutes * 60
        times = (
            each
            for value in values & grid_of(self.window).domain
            for each in starts.occurrences(value)
        )
        return Domain.covering((start, end + (start - end) % slot - 1) for start, end in times)
