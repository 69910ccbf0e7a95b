"""A planning problem as the commands see it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from accord.core.algorithms.strips.naming import Deed, deeds_in
from accord.core.primitives.atoms import Values
from accord.core.wording import quoted
from accord.scenarios.kinds.planning.agent_input import (
    FactorBrief,
    FilesBrief,
    PlannerBrief,
    public_side,
)
from accord.scenarios.kinds.planning.checker import Checker, InvalidPlanError
from accord.scenarios.kinds.planning.division import Division
from accord.scenarios.kinds.planning.factor import Commons, Factor
from accord.scenarios.kinds.planning.plan import Entry, ipc_text, timed, timetable
from accord.scenarios.kinds.planning.public_view import PlanOutline
from accord.scenarios.kinds.planning.team_goals import repeated_goals
from accord.scenarios.reading.pddl.model import Problem
from accord.scenarios.scenario import Answer, Scenario


@dataclass(frozen=True)
class PlanningScenario(Scenario):
    _briefs: Sequence[PlannerBrief]
    _checker: Checker

    @classmethod
    def whole(cls, problem: Problem, agent_types: Sequence[str]) -> PlanningScenario:
        factors = Division(problem, agent_types).factors()
        commons = Commons.of(list(factors.values()))
        briefs = [
            FactorBrief(agent=agent, agents=tuple(factors), commons=commons, factor=factor)
            for agent, factor in factors.items()
        ]
        return cls(briefs, Checker({None: problem}))

    @classmethod
    def factored(cls, problems: Mapping[str, Problem]) -> PlanningScenario:
        """Each agent is told where its own files are, and reads them itself."""
        repeated = repeated_goals({agent: Factor.of(each) for agent, each in problems.items()})
        problems = {agent: each.without_goals(repeated[agent]) for agent, each in problems.items()}
        factors = {agent: Factor.of(problem) for agent, problem in problems.items()}
        commons = Commons.of(list(factors.values()))
        briefs = [
            FilesBrief(
                agent=agent,
                agents=tuple(factors),
                commons=commons,
                files=(problem.domain.file, problem.file),
                public_side=public_side(factors[agent]),
                repeated=repeated[agent],
            )
            for agent, problem in problems.items()
        ]
        return cls(briefs, Checker(dict(problems.items())))

    def briefs(self) -> Sequence[PlannerBrief]:
        return self._briefs

    def outline(self) -> PlanOutline:
        return PlanOutline(agents=self._briefs[0].agents)

    def present(self, values: Values, conflict: Sequence[str]) -> Answer:
        if conflict:
            return self.outline().present(values, conflict)
        plan = timed(deeds := deeds_in(values))
        sketch = [{"time": t, "action": d.action, "agent": d.agent} for t, d in timetable(deeds)]
        return Answer({d.label: d.action for d in deeds}, plan, [], ipc_text(plan), sketch=sketch)

    def violations(self, assignment: Mapping[str, object], solution: object) -> list[str]:
        try:
            self._checker.cost(*_plan(assignment, solution))
        except InvalidPlanError as error:
            return [str(error)]
        return []

    def objective(self, assignment: Mapping[str, object], solution: object) -> object:
        if not self._briefs[0].commons.has_metric:
            return None
        return self._checker.cost(*_plan(assignment, solution))


def _plan(assignment: Mapping[str, object], solution: object) -> tuple[list[Entry], list[Deed]]:
    """A convener's result has no solution. The agents' own results then supply their actions."""
    deeds = []
    for name, value in assignment.items():
        if isinstance(value, str) and (deed := Deed.labelled(name, value)):
            deeds.append(deed)
        elif not (solution is None and isinstance(value, bool)):
            raise InvalidPlanError(f"the assignment has no action for {quoted(name)}")
    if solution is None:
        if assignment and not deeds:
            raise InvalidPlanError("it has no actions; give the agents' results as well")
        return timed(deeds), deeds
    if not isinstance(solution, list):
        raise InvalidPlanError(f"the solution is not a list but {quoted(solution)}")
    plan = list(map(_entry, solution))
    if any(first["time"] > second["time"] for first, second in pairwise(plan)):
        raise InvalidPlanError("the solution is not in order of time")
    if deeds and sorted(d.action for d in deeds) != sorted(entry["action"] for entry in plan):
        raise InvalidPlanError("the solution and the assignment have different actions")
    return plan, deeds


def _entry(data: object) -> Entry:
    match data:
        case {"time": int(time), "action": str(action)} if time >= 0 and type(time) is int:
            return Entry(time=time, action=action)
    raise InvalidPlanError(f"the solution has {quoted(data)}, which is no time with an action")
