"""A flexible planning problem as the commands see it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from accord.core.choices import Disclosure, ExtractionMethod, ScenarioAlgorithm
from accord.scenarios.kinds.flexible_plan.agent_input import OwnerInput
from accord.scenarios.kinds.flexible_plan.checker import best_score
from accord.scenarios.kinds.flexible_plan.model import Problem
from accord.scenarios.kinds.flexible_plan.public_view import FlexibleView
from accord.scenarios.kinds.planning.checker import InvalidPlanError
from accord.scenarios.scenario import Scenario


@dataclass(frozen=True)
class FlexibleScenario(Scenario):
    problem: Problem
    _agent_inputs: Sequence[OwnerInput]

    least_disclosure = "domains"

    def agent_inputs(self) -> Sequence[OwnerInput]:
        return self._agent_inputs

    def for_algorithm(self, algorithm: ScenarioAlgorithm, ceiling: Disclosure) -> Scenario:
        if algorithm != "flc":
            return super().for_algorithm(algorithm, ceiling)
        return self.extracting_by(algorithm)

    def extracting_by(self, method: ExtractionMethod) -> Self:
        inputs = [each.amended(extraction=method) for each in self._agent_inputs]
        return replace(self, _agent_inputs=inputs)

    def public_view(self) -> FlexibleView:
        return FlexibleView(
            agents=tuple(each.agent for each in self._agent_inputs),
            scale=self.problem.scale,
            goals=tuple(name for name, _ in self._agent_inputs[0].goals),
        )

    def violations(self, assignment: Mapping[str, object], solution: object) -> list[str]:
        try:
            best_score(self.problem, assignment, solution)
        except InvalidPlanError as error:
            return [str(error)]
        return []

    def objective(self, assignment: Mapping[str, object], solution: object) -> object:
        return best_score(self.problem, assignment, solution)
