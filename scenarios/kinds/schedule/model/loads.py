"""What operations take of one resource, and the rules that this must keep."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from accord.core.primitives.atoms import Unary
from accord.core.primitives.constraints import (
    Clause,
    Cumulative,
    Linear,
    Member,
    NoOverlap,
    Table,
    Task,
)
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Rule
from accord.scenarios.kinds.schedule.downtime import barred_starts
from accord.scenarios.kinds.schedule.model.resource import LocalOperation, variable


class Loads:
    """One task for each duration and demand that an operation may have here.

    `domains` and `definitions` gather the private variables that the rules need.
    """

    def __init__(self, agent: str, operations: Sequence[LocalOperation], horizon: int) -> None:
        self.domains: dict[str, Domain] = {}
        self.definitions: list[Rule] = []
        self._agent, self._horizon = agent, horizon
        self._tasks: list[Task] = []
        self._demands: list[int] = []
        for work in operations:
            alike = defaultdict(list)
            for number, mode in enumerate(work.modes):
                if mode.duration and mode.demand:
                    alike[mode.duration, mode.demand].append(number)
            for (duration, demand), numbers in alike.items():
                start = variable(work.label, "start")
                self._tasks.append(Task(start, duration, self._presence(work, numbers)))
                self._demands.append(demand)

    def avoiding(self, idle: Domain, subject: str) -> Iterator[Rule]:
        for start, duration, present in self._tasks if idle else ():
            barred = barred_starts(idle, duration)
            if present is None:
                yield Rule(Member(start, Domain.between(0, self._horizon) - barred), subject)
                continue
            for low, high in barred.spans:
                sides = Unary(start, "<=", low - 1), Unary(start, ">=", high + 1)
                yield Rule(Clause((present.negated(), *sides)), subject)

    def within(self, capacity: int, subject: str) -> Iterator[Rule]:
        if sum(self._demands) <= capacity:
            return
        if capacity == 1:
            yield Rule(NoOverlap(tuple(self._tasks)), subject)
            return
        starts, parking = [], self._horizon
        for task in self._tasks:
            starts.append(self._parked(task.start, task.present, parking))
            parking += task.duration if task.present else 0
        durations = tuple(task.duration for task in self._tasks)
        yield Rule(Cumulative(tuple(starts), durations, tuple(self._demands), capacity), subject)

    def _presence(self, work: LocalOperation, numbers: Sequence[int]) -> Unary | None:
        mode = variable(work.label, "mode")
        if len(numbers) == len(work.modes):
            return None
        if len(numbers) == 1:
            return Unary(mode, "==", numbers[0])
        flag = self._fresh(1)
        rows = frozenset((number, int(number in numbers)) for number in range(len(work.modes)))
        self.definitions.append(Rule(Table((mode, flag), rows)))
        return Unary(flag, "==", 1)

    def _parked(self, start: str, present: Unary | None, parking: int) -> str:
        """`Cumulative` has no optional tasks, so an absent one runs alone beyond the horizon."""
        if present is None:
            return start
        own = self._fresh(parking)
        self.definitions += [
            Rule(Linear(((1, own), (-1, start)), "==", 0, present)),
            Rule(Clause((present, Unary(own, ">=", parking)))),
        ]
        return own

    def _fresh(self, largest: int) -> str:
        name = f"{self._agent}.load{len(self.domains)}"
        self.domains[name] = Domain.between(0, largest)
        return name
