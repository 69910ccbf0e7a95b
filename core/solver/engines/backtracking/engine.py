"""Backtracking in a fixed order, which checks each value against the earlier variables alone.

*Backmarking* (Gaschnig) remembers, for each value, which check it failed and when. If none of that
check's other variables has been assigned since, the value fails again without a check. Otherwise
only the checks that reach a newly assigned variable are repeated. Each value meets the same fate as
without the marks, so the search visits the same nodes.

*Conflict sets* (Prosser) hold the earlier variables and the assumptions that a variable's values
have failed on. They give the core and, under `cbj`, the variable to jump back to.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from time import monotonic
from typing import NamedTuple

from accord.core.primitives.atoms import Atom, Unary, Values
from accord.core.primitives.constraints import Primitive, reject_unknown
from accord.core.primitives.domain import Domain
from accord.core.settings import Search
from accord.core.solver.engines.backtracking.checks import Check, Group, Steps, checks_of, is_hidden
from accord.core.solver.engines.interface import Core, Solution
from accord.core.solver.engines.search.min_width import min_width_order


class _Mark(NamedTuple):
    """At this `time`, a value passed so many of its variable's checks before one failed."""

    time: int
    passed: int


@dataclass
class _Level:
    """A variable, with the checks of which it is the last, by the depth of their last but one."""

    name: str
    checks: list[Check] = field(default_factory=list)
    depths: list[int] = field(default_factory=list)
    marks: dict[int, _Mark] = field(default_factory=dict)
    untried: Iterator[int] = field(default_factory=lambda: iter(()))
    conflicts: set[int | Atom] = field(default_factory=set)
    """Depths and assumptions."""


class BacktrackingEngine:
    """An `Engine` for every constraint. It learns nothing, so each question starts afresh.

    `nodes` counts the values that it tries, `dead_ends` the times that a variable has none left,
    and `checks` the constraints that it consults.
    """

    def __init__(self, search: Search) -> None:
        self.nodes = self.dead_ends = self.checks = 0
        self._search = search
        self._domains: dict[str, Domain] = {}
        self._constraints: list[Primitive] = []
        self._last: Values = {}
        self._question: tuple[list[Atom], Steps[Solution | Core]] | None = None

    def add_variable(self, name: str, domain: Domain) -> None:
        self._domains[name], self._question = domain, None

    def add(self, constraint: Primitive) -> None:
        if not isinstance(constraint, Primitive):
            reject_unknown(constraint)
        self._constraints.append(constraint)
        self._question = None

    def solve(self, assumptions: Sequence[Atom], seconds: float) -> Solution | Core | None:
        deadline, asked = monotonic() + seconds, list(dict.fromkeys(assumptions))
        # The question is put back only at a time-out, as an exception also ends its search.
        question, self._question = self._question, None
        steps = question[1] if question and question[0] == asked else self._answer(asked)
        try:
            next(steps)
            while monotonic() < deadline:
                next(steps)
        except StopIteration as end:
            answer: Solution | Core = end.value
            return answer
        self._question = asked, steps
        return None

    def _answer(self, assumptions: list[Atom]) -> Steps[Solution | Core]:
        checks = yield from checks_of(self._domains, self._constraints, assumptions)
        for check in checks:
            if not check.scope and not (yield from self._passes(check, {})):
                return Core(tuple(atom for atom in assumptions if atom in check.assumed))
        order = yield from self._order(checks, assumptions)
        values: dict[str, int] = {}
        if (blamed := (yield from self._assign(order, checks, values))) is not None:
            return Core(tuple(atom for atom in assumptions if atom in blamed))
        for check in checks:
            if isinstance(check.test, Group):
                hidden = yield from check.test.completion(values)
                assert hidden
                values |= hidden
        self._last = values
        return Solution(dict(values))

    def _order(self, checks: list[Check], assumptions: list[Atom]) -> Steps[list[str]]:
        """The variables that assumptions fix come first, as they do in the native engine."""
        names = [name for name, domain in self._domains.items() if not is_hidden(name, domain)]
        if self._search.variables[0] == "min-width":
            names = yield from min_width_order(names, (check.scope for check in checks))
        fixed = (a.variable for a in assumptions if isinstance(a, Unary) and a.relation == "==")
        return list(dict.fromkeys([*filter(set(names).__contains__, fixed), *names]))

    def _assign(
        self, order: list[str], checks: list[Check], values: dict[str, int]
    ) -> Steps[set[int | Atom] | None]:
        """Fill in `values`, or return the assumptions that prevent it."""
        depth_of = {name: depth for depth, name in enumerate(order)}
        levels = _levels(depth_of, checks)
        times: list[int] = []  # when each earlier variable took its value, so they ascend
        is_descending = True
        while len(times) < len(levels):
            level = levels[len(times)]
            if is_descending:
                level.untried, level.conflicts = self._values_of(level.name), set()
            for value in level.untried:
                values[level.name] = value
                self.nodes += 1
                if not (failed := (yield from self._first_failure(level, values, times))):
                    times.append(self.nodes)
                    is_descending = True
                    break
                earlier = (depth_of[name] for name in failed.scope if name != level.name)
                level.conflicts.update(earlier, failed.assumed)
            else:
                self.dead_ends += 1
                culprits = (each for each in level.conflicts if isinstance(each, int))
                is_jumping = self._search.backtracking == "cbj"
                back = max(culprits, default=-1) if is_jumping else len(times) - 1
                if back < 0:
                    return level.conflicts
                levels[back].conflicts |= level.conflicts - {back}
                del times[back:]
                is_descending = False
        return None

    def _values_of(self, name: str) -> Iterator[int]:
        last = self._last.get(name)
        return iter(sorted(self._domains[name], key=lambda value: value != last))

    def _first_failure(
        self, level: _Level, values: Values, times: list[int]
    ) -> Steps[Check | None]:
        yield
        passed, value = 0, values[level.name]
        if mark := level.marks.get(value):
            unchanged = bisect_right(times, mark.time)
            passed = bisect_left(level.depths, unchanged)
            if mark.passed < passed:
                return level.checks[mark.passed]
        while passed < len(level.checks):
            if not (yield from self._passes(level.checks[passed], values)):
                break
            passed += 1
        if self._search.consistency == "backmarking":
            level.marks[value] = _Mark(self.nodes, passed)
        return level.checks[passed] if passed < len(level.checks) else None

    def _passes(self, check: Check, values: Values) -> Steps[bool]:
        self.checks += 1
        if isinstance(check.test, Group):
            return (yield from check.test.completion(values)) is not None
        return check.test.holds(values)


def _levels(depth_of: dict[str, int], checks: list[Check]) -> list[_Level]:
    levels = [_Level(name) for name in depth_of]
    placed = [(sorted({-1, *map(depth_of.__getitem__, c.scope)}), c) for c in checks if c.scope]
    for depths, check in sorted(placed, key=lambda each: each[0][-2]):
        levels[depths[-1]].checks.append(check)
        levels[depths[-1]].depths.append(depths[-2])
    return levels
