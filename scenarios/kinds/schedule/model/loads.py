"""What operations take of one resource, and the rules that this must keep."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from accord.core.algorithms.scheduling.resource import Pausing
from accord.core.expressions.formula import Formula
from accord.core.expressions.tree import Expression, Operation
from accord.core.primitives.atoms import Difference, Unary
from accord.core.primitives.constraints import (
    Clause,
    Constraint,
    Cumulative,
    Linear,
    Member,
    NoOverlap,
    Task,
)
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Rule
from accord.scenarios.kinds.schedule.downtime import barred_starts, stretches
from accord.scenarios.kinds.schedule.model.conditions import Conditions, clause
from accord.scenarios.kinds.schedule.model.resource import LocalOperation, variable


class Load(NamedTuple):
    """One way in which an operation may occupy the resource. If it pauses, it outlasts `task`."""

    task: Task
    end: str
    demand: int
    family: str
    pausing: Pausing


def apart(loads: Sequence[Load], gaps: Sequence[Sequence[int]] = ()) -> Iterator[Constraint]:
    """No two run at once, and `gaps[i][j]` pass from load `i` to any later load `j`."""
    yield NoOverlap(tuple(load.task for load in loads), tuple(map(tuple, gaps)) or None)
    if not any(load.pausing for load in loads):
        return
    for (i, one), (j, other) in combinations(enumerate(loads), 2):
        if (one.pausing or other.pausing) and one.end != other.end:
            there, back = (gaps[i][j], gaps[j][i]) if gaps else (0, 0)
            yield clause(
                (one.task.present, other.task.present),
                Difference(one.end, other.task.start, -there),
                Difference(other.end, one.task.start, -back),
            )


class Loads:
    """One load for each duration, demand and way of pausing that an operation may have here."""

    def __init__(
        self,
        operations: Sequence[LocalOperation],
        conditions: Conditions,
        idle: Domain,
        horizon: int,
    ) -> None:
        self._conditions, self._idle, self._horizon = conditions, idle, horizon
        self.loads: list[Load] = []
        for work in operations:
            alike = defaultdict(list)
            for number, mode in enumerate(work.modes):
                if mode.duration and mode.demand:
                    pausing = work.pauses(number, bool(idle))
                    alike[mode.duration, mode.demand, pausing].append(number)
            start, end = variable(work.label, "start"), variable(work.label, "end")
            for (duration, demand, pausing), numbers in alike.items():
                task = Task(start, duration, conditions.in_modes(work, numbers))
                self.loads.append(Load(task, end, demand, work.setup_family, pausing))

    def avoiding_downtime(self) -> Iterator[Constraint]:
        for load in self.loads if self._idle else ():
            if load.pausing == "here":
                yield from self._pausing(load)
                continue
            start, duration, present = load.task
            yield from self._barring(load.task, barred_starts(self._idle, duration))
            for first, last in self._idle.spans if load.pausing else ():
                yield clause([present], Unary(load.end, "<=", first), Unary(start, ">=", last + 1))

    def within(self, capacity: int) -> Iterator[Constraint]:
        loads = self.loads
        if sum(load.demand for load in loads) <= capacity:
            return
        if capacity == 1:
            yield from apart(loads)
            return
        starts, parking = [], self._horizon
        for task in (load.task for load in loads):
            starts.append(self._parked(task.start, task.present, parking))
            parking += task.duration if task.present else 0
        durations = tuple(load.task.duration for load in loads)
        yield Cumulative(tuple(starts), durations, tuple(load.demand for load in loads), capacity)
        if any(load.pausing for load in loads):
            yield from (self._fitting_at_start(load, capacity) for load in loads)

    def _barring(self, task: Task, barred: Domain) -> Iterator[Constraint]:
        start, _, present = task
        if present is None:
            yield Member(start, Domain.between(0, self._horizon) - barred)
            return
        for low, high in barred.spans:
            yield clause([present], Unary(start, "<=", low - 1), Unary(start, ">=", high + 1))

    def _pausing(self, load: Load) -> Iterator[Constraint]:
        start, duration, present = load.task
        pieces = list(stretches(self._idle, duration, self._horizon))
        allowed = Domain.covering((first, last) for first, last, _ in pieces)
        yield from self._barring(load.task, Domain.between(0, self._horizon) - allowed)
        for first, last, length in pieces:
            before, after = Unary(start, "<=", first - 1), Unary(start, ">=", last + 1)
            yield clause([present], before, after, Difference(load.end, start, length))
            yield clause([present], before, after, Difference(start, load.end, -length))
            # This follows, as a later start never ends earlier. It narrows times that are open.
            yield clause([present], before, Unary(load.end, ">=", first + length))

    def _fitting_at_start(self, load: Load, capacity: int) -> Formula:
        """`Cumulative` takes fixed durations. The total demand rises only when a load starts."""
        time, demands = load.task.start, list[Expression]()
        for other in (other for other in self.loads if other.end != load.end):
            is_running = Operation("<= <", (other.task.start, time, other.end))
            demands.append(_if_present(other, Operation("if", (is_running, other.demand, 0))))
        total = _if_present(load, Operation("+", (load.demand, *demands)))
        return Formula(Operation("<=", (total, capacity)))

    def _parked(self, start: str, present: Unary | None, parking: int) -> str:
        """`Cumulative` has no optional tasks, so an absent one runs alone beyond the horizon."""
        if present is None:
            return start
        own = self._conditions.fresh(parking)
        self._conditions.definitions += [
            Rule(Linear(((1, own), (-1, start)), "==", 0, present)),
            Rule(Clause((present, Unary(own, ">=", parking)))),
        ]
        return own


def _if_present(load: Load, amount: Expression) -> Expression:
    if (atom := load.task.present) is None:
        return amount
    return Operation("if", (Operation(atom.relation, (atom.variable, atom.value)), amount, 0))
