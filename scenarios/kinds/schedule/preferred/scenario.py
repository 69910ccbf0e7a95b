"""A schedule whose data all goes to one agent. Its answers are checked like any other."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Self

from pydantic import InstanceOf

from accord.core.choices import Disclosure, ScenarioAlgorithm, permits, require_pooling
from accord.core.errors import InputError
from accord.core.expressions.costs import Tier
from accord.core.outcome import ENDED_WITHOUT_PROOF, Outcome
from accord.core.primitives.domain import Domain
from accord.core.solver.central import Alone, NoStages
from accord.core.solver.subproblem import Subproblem
from accord.scenarios.kinds.schedule.preferred.search import (
    UNPROVED,
    PreferredList,
    PreferredSearch,
)
from accord.scenarios.kinds.schedule.preferred.shop import Shop
from accord.scenarios.kinds.schedule.problem import Problem
from accord.scenarios.kinds.schedule.public_view import ScheduleView
from accord.scenarios.scenario import AgentInput, Scenario


class ShopInput(AgentInput):
    """It is never stored."""

    algorithm: ScenarioAlgorithm
    shop: InstanceOf[Shop]

    def build(self) -> Subproblem:
        return Subproblem(
            self.agent,
            domains={},
            public=frozenset(),
            rules=(),
            subjects=self.shop.deadlines,
            tiers=(Tier("max", ()),),
            heuristic_factory=Alone(partial(PreferredSearch, self.shop, self.algorithm == "pbs2")),
            stages=NoStages(),
        )

    def declared_domains(self) -> Mapping[str, Domain]:
        return {}

    def unbiased(self) -> Self:
        raise InputError(f"--algorithm {self.algorithm} takes no pins in a schedule")


class _PreferredView(ScheduleView):
    def qualified(self, outcome: Outcome) -> Outcome:
        is_exhausted = outcome.reason == ENDED_WITHOUT_PROOF
        return replace(outcome, reason=UNPROVED) if is_exhausted else outcome


class PreferredScenario(Scenario):
    """The first agent of the `whole` scenario takes the data of the others."""

    def __init__(
        self,
        whole: Scenario,
        problem: Problem,
        algorithm: ScenarioAlgorithm,
        ceiling: Disclosure,
    ) -> None:
        try:
            shop = Shop(problem)
        except InputError as error:
            raise InputError(f"--algorithm {algorithm} {error}") from None
        view = whole.public_view()
        require_pooling(algorithm, ceiling, len(view.agents), "leave out --algorithm")
        if not permits(ceiling, "nogoods"):
            raise InputError(f"--algorithm {algorithm} needs --disclose nogoods to show a schedule")
        self._whole, self._agents = whole, view.agents
        self._view = _PreferredView(**view.amended(agents=view.agents[:1]).to_fields())
        self._input = ShopInput(agent=view.agents[0], algorithm=algorithm, shop=shop)

    @property
    def pooled(self) -> Sequence[str]:
        return self._agents if len(self._agents) > 1 else ()

    def agent_inputs(self) -> Sequence[ShopInput]:
        return [self._input]

    def public_view(self) -> ScheduleView:
        return self._view

    def violations(self, assignment: Mapping[str, object], solution: object) -> list[str]:
        return self._whole.violations(assignment, solution)

    def objective(self, assignment: Mapping[str, object], solution: object) -> object:
        return self._whole.objective(assignment, solution)

    def for_listing(self) -> Scenario:
        return self

    def central_list(self) -> PreferredList:
        return PreferredList(self._input.shop, self._input.algorithm == "pbs2")

    def near(self, solution: object) -> Scenario:
        if solution is None:
            return self
        raise InputError(f"--algorithm {self._input.algorithm} cannot repair a previous schedule")
