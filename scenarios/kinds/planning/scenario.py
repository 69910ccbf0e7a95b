"""A planning problem as the commands see it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from accord.core.algorithms.strips.naming import TimedAction, timed_actions_in
from accord.core.primitives.atoms import Values
from accord.core.wording import quoted
from accord.scenarios.kinds.planning.agent_input import (
    FactorInput,
    FilesInput,
    PlannerInput,
    public_side,
)
from accord.scenarios.kinds.planning.checker import Checker, InvalidPlanError
from accord.scenarios.kinds.planning.division import Division
from accord.scenarios.kinds.planning.factor import Factor, PublicFacts, atoms_of, spelled
from accord.scenarios.kinds.planning.plan import Entry, ipc_text, timed, timetable
from accord.scenarios.kinds.planning.public_view import PlanView
from accord.scenarios.kinds.planning.team_goals import repeated_goals
from accord.scenarios.reading.pddl.model import Problem
from accord.scenarios.reading.text import TextFile
from accord.scenarios.scenario import Answer, Scenario


@dataclass(frozen=True)
class PlanningScenario(Scenario):
    _agent_inputs: Sequence[PlannerInput]
    _checker: Checker

    @classmethod
    def whole(cls, problem: Problem, agent_types: Sequence[str]) -> PlanningScenario:
        factors = Division(problem, agent_types).factors()
        public = PublicFacts.of(list(factors.values()))
        for factor in factors.values():
            factor.refuse_mixed_goals(public, problem.file)
        agent_inputs = [
            FactorInput(agent=agent, agents=tuple(factors), commons=public, factor=factor)
            for agent, factor in factors.items()
        ]
        return cls(agent_inputs, Checker({None: problem}))

    @classmethod
    def factored(cls, problems: Mapping[str, Problem]) -> PlanningScenario:
        """Each agent is told where its own files are, and reads them itself."""
        stated = {agent: Factor.of(problem) for agent, problem in problems.items()}
        repeated = repeated_goals(stated, {agent: each.file for agent, each in problems.items()})
        problems = {agent: each.without_goals(repeated[agent]) for agent, each in problems.items()}
        factors = {agent: Factor.of(problem) for agent, problem in problems.items()}
        public = PublicFacts.of(list(factors.values()))
        for agent, problem in problems.items():
            _refuse_foreign_goals(factors[agent], problem)
            factors[agent].refuse_mixed_goals(public, problem.file)
        agent_inputs = [
            FilesInput(
                agent=agent,
                agents=tuple(factors),
                commons=public,
                files=(problem.domain.file, problem.file),
                public_side=public_side(factors[agent]),
                repeated=repeated[agent],
            )
            for agent, problem in problems.items()
        ]
        return cls(agent_inputs, Checker(dict(problems.items())))

    def agent_inputs(self) -> Sequence[PlannerInput]:
        return self._agent_inputs

    def public_view(self) -> PlanView:
        return PlanView(agents=self._agent_inputs[0].agents)

    def present(self, values: Values, conflict: Sequence[str]) -> Answer:
        if conflict:
            return self.public_view().present(values, conflict)
        plan = timed(timed_actions := timed_actions_in(values))
        picture_data = [
            {"time": t, "action": each.action, "agent": each.agent}
            for t, each in timetable(timed_actions)
        ]
        return Answer(
            {each.label: each.action for each in timed_actions},
            plan,
            [],
            ipc_text(plan),
            picture_data=picture_data,
        )

    def violations(self, assignment: Mapping[str, object], solution: object) -> list[str]:
        try:
            self._checker.cost(*_plan(assignment, solution))
        except InvalidPlanError as error:
            return [str(error)]
        return []

    def objective(self, assignment: Mapping[str, object], solution: object) -> object:
        if not self._agent_inputs[0].commons.has_metric:
            return None
        return self._checker.cost(*_plan(assignment, solution))


def _refuse_foreign_goals(factor: Factor, problem: Problem) -> None:
    for goal in factor.goals:
        if any(atom[0] not in ("=", *problem.domain.predicates) for atom in atoms_of(goal)):
            cause = f"the goal {spelled(goal)} is private to another agent, whose file lacks it"
            raise TextFile(problem.file, "").error(cause)


def _plan(
    assignment: Mapping[str, object], solution: object
) -> tuple[list[Entry], list[TimedAction]]:
    """A convener's result has no solution. The agents' own results then supply their actions."""
    timed_actions = []
    for name, value in assignment.items():
        if isinstance(value, str) and (timed_action := TimedAction.labelled(name, value)):
            timed_actions.append(timed_action)
        elif not (solution is None and isinstance(value, bool)):
            raise InvalidPlanError(f"the assignment has no action for {quoted(name)}")
    if solution is None:
        if assignment and not timed_actions:
            raise InvalidPlanError("it has no actions; give the agents' results as well")
        return timed(timed_actions), timed_actions
    if not isinstance(solution, list):
        raise InvalidPlanError(f"the solution is not a list but {quoted(solution)}")
    plan = list(map(_entry, solution))
    if any(first["time"] > second["time"] for first, second in pairwise(plan)):
        raise InvalidPlanError("the solution is not in order of time")
    if timed_actions and sorted(each.action for each in timed_actions) != sorted(
        entry["action"] for entry in plan
    ):
        raise InvalidPlanError("the solution and the assignment have different actions")
    return plan, timed_actions


def _entry(data: object) -> Entry:
    match data:
        case {"time": int(time), "action": str(action)} if time >= 0 and type(time) is int:
            return Entry(time=time, action=action)
    raise InvalidPlanError(f"the solution has {quoted(data)}, which is no time with an action")
