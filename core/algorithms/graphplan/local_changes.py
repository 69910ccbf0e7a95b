"""Plan extraction by Flexible Local Changes, as in the paper.

An agent supports all its facts in a step at once, by repairing its last solution at that level. It
repairs again whenever the agents after it, or the level below, refuse the result. Calls, replies
and memos are those of backjumping, so the other agents are told the same kinds of thing.

The paper traces a memoset through the reductions of arc consistency. Here variables are left out
one by one for as long as the rest have no solution, which gives a set with none to spare.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Generator

from accord.core.algorithms.graphplan.call_stack import Call, Reply, Search
from accord.core.algorithms.graphplan.extraction import Extraction
from accord.core.algorithms.graphplan.graph import Graph
from accord.core.algorithms.graphplan.memos import Memos
from accord.core.algorithms.graphplan.step_problem import StepProblem, TooHardError
from accord.core.algorithms.graphplan.task import union
from accord.core.primitives.atoms import Values
from accord.core.primitives.bits import bits
from accord.core.solver.ring import RingEndpoint

_WORK_PER_CALL = 20


class LocalChangesExtraction(Extraction):
    """A level at which repairs take too much work, or nest too deeply, is left to backjumping."""

    def __init__(
        self, ring: RingEndpoint, graph: Graph, memos: Memos, effort: Counter[str]
    ) -> None:
        super().__init__(ring, graph, memos, effort)
        self._hard_levels: set[int] = set()

    def _assign(self, call: Call, variables: int) -> Search:
        if call.level not in self._hard_levels:
            try:
                return (yield from self._repair(call, variables))
            except (TooHardError, RecursionError):
                self._hard_levels.add(call.level)
                self._effort["levels left to backjumping"] += 1
        return (yield from super()._assign(call, variables))

    def _repair(self, call: Call, variables: int) -> Search:
        level, demand = call.level, call.demand
        supports = {variable: self._domain(level, variable) for variable in bits(variables)}
        problem = StepProblem(supports, demand, self._task.top)
        values = self._start(problem, level)
        while found := (yield from self._solve(problem, problem.viable, values)):
            values, step = found, problem.step(found)
            for name, value in values.items():
                self._last_solution[level, int(name)] = problem.viable[name][value]
            extended = demand | union(each.adds for each in step.values())
            extended &= ~union(each.settles for each in step.values())
            if not (failure := self._memos.within(extended, level)):
                reply = yield call._replace(demand=extended)
                if reply.degree:
                    for support in step.values():
                        reply = self._take(support.action, level, reply)
                    return reply
                failure = reply.mask
            if not failure & ~demand:
                return Reply(0, failure)
            problem.forbid(step, failure)
        needed = list(problem.viable)
        for name in problem.viable:
            others = [each for each in needed if each != name]
            if (yield from self._solve(problem, others, values)) is None:
                needed = others
        return Reply(0, problem.fault(needed))

    def _start(self, problem: StepProblem, level: int) -> Values:
        """The last solution, except that a fact persists if it can, so nobody acts for nothing."""
        start = {}
        for name, own in problem.viable.items():
            last = self._last_solution.get((level, int(name)))
            for value, support in enumerate(own):
                if support is last or support.adds <= self._fields.mask:
                    start[name] = value
                    break
        return start

    def _solve(
        self, problem: StepProblem, names: Collection[str], start: Values
    ) -> Generator[int, Reply, Values | None]:
        before = problem.work
        optimum = problem.solve(names, start)
        self._effort.update(repairs=1, nodes=optimum.nodes)
        yield (problem.work - before) // _WORK_PER_CALL
        return optimum.values
