"""A PDDL problem under `--model timelines`, as the commands see it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import cast

from accord.core.choices import Disclosure, ScenarioAlgorithm, permits, require_pooling
from accord.core.errors import InputError
from accord.core.primitives.atoms import Values
from accord.core.wording import printable
from accord.scenarios.kinds.planning.checker import InvalidPlanError
from accord.scenarios.kinds.timelines import blocks, satellite
from accord.scenarios.kinds.timelines.checker import end_of
from accord.scenarios.kinds.timelines.plan import entries, timed_actions_in
from accord.scenarios.kinds.timelines.recognition import Instance, Pattern, recognise
from accord.scenarios.kinds.timelines.records import ModelInput, TimelinesView, answer_of
from accord.scenarios.kinds.timelines.trucks import model as trucks
from accord.scenarios.kinds.timelines.trucks import problem as trucks_problem
from accord.scenarios.reading.pddl.model import Problem
from accord.scenarios.scenario import AgentInput, Answer, Scenario

_Builder = Callable[[Instance, int | None], Sequence[ModelInput]]
_MODELS: list[tuple[str, Pattern, Sequence[str], _Builder]] = [
    ("BlocksWorld", blocks.PATTERN, ("stack", "unstack"), blocks.agent_inputs),
    ("Satellite", satellite.PATTERN, ("turn",), satellite.agent_inputs),
    ("Trucks", trucks_problem.PATTERN_WITH_CLOCK, (), trucks.agent_inputs),
    ("Trucks", trucks_problem.PATTERN, (), trucks.agent_inputs),
]


@dataclass(frozen=True)
class TimelinesScenario(Scenario):
    _problem: Problem
    _agent_inputs: Sequence[ModelInput]
    _asked_agents: int | None = None
    _central: AgentInput | None = None
    """If dynDFS is chosen, the input that takes the place of the others."""

    @classmethod
    def of(cls, problem: Problem, agents: int | None) -> TimelinesScenario:
        if agents is not None and agents < 1:
            raise InputError(f"--agents must be at least 1, not {agents}")
        for title, pattern, spare, agent_inputs in _MODELS:
            if instance := recognise(problem, title, pattern, spare):
                return cls(problem, agent_inputs(instance, agents), agents)
        raise InputError(
            printable(f"{problem.domain.file}: its actions are not those of BlocksWorld,")
            + " Satellite or Trucks, the domains that have a timeline model; leave out --model"
        )

    def for_algorithm(self, algorithm: ScenarioAlgorithm, ceiling: Disclosure) -> Scenario:
        """A file names no parties, so it has one agent unless the options ask for privacy."""
        if algorithm != "dyndfs":
            return super().for_algorithm(algorithm, ceiling)
        from accord.scenarios.kinds.timelines.dyndfs.agent_input import DynDfsInput

        if self._asked_agents or not permits(ceiling, "domains"):
            require_pooling(algorithm, ceiling, len(self._agent_inputs), "give --agents 1")
        (whole,) = TimelinesScenario.of(self._problem, 1)._agent_inputs
        return replace(self, _central=DynDfsInput.of(whole, self._problem.file))

    @property
    def pooled(self) -> Sequence[str]:
        agents = [each.agent for each in self._agent_inputs]
        return agents if self._central and self._asked_agents and len(agents) > 1 else ()

    def agent_inputs(self) -> Sequence[AgentInput]:
        return [self._central] if self._central else self._agent_inputs

    def public_view(self) -> TimelinesView:
        return TimelinesView(
            agents=tuple(each.agent for each in self.agent_inputs()), scale=self._scale
        )

    def present(self, values: Values, conflict: Sequence[str]) -> Answer:
        if conflict:
            return self.public_view().present(values, conflict)
        return answer_of(values, self._scale)

    def violations(self, assignment: Mapping[str, object], solution: object) -> list[str]:
        try:
            end_of(self._plan(assignment, solution), self._problem)
        except InvalidPlanError as error:
            return [str(error)]
        return []

    def objective(self, assignment: Mapping[str, object], solution: object) -> object:
        """In whole ticks, which leaves out the separations."""
        end = end_of(self._plan(assignment, solution), self._problem)
        return self.public_view().score([math.floor(end * (self._scale or 1))])

    @property
    def _scale(self) -> int | None:
        return self._agent_inputs[0].scale

    def _plan(self, assignment: Mapping[str, object], solution: object) -> object:
        """A convener's result has no solution. The agents' own results then supply the actions."""
        values = {name: value for name, value in assignment.items() if type(value) is int}
        timed_actions = timed_actions_in(cast(Values, values))
        if len(timed_actions) < len(assignment):
            raise InvalidPlanError("the assignment has something that is no action with a start")
        if solution is None:
            initial = self._problem.initial
            if not timed_actions and any(
                (atom in initial) != wish for atom, wish in self._problem.goal
            ):
                raise InvalidPlanError("it has no actions; give the agents' results as well")
            return entries(timed_actions, self._scale)
        if timed_actions and solution != entries(timed_actions, self._scale):
            end_of(solution, self._problem)
            raise InvalidPlanError("the solution and the assignment are different plans")
        return solution
