"""The input of the one agent that solves a PDDL problem by dynDFS. It is never stored."""

from __future__ import annotations

from collections.abc import Mapping

from pydantic import InstanceOf

from accord.core.algorithms.timelines.stages import TimelineStages
from accord.core.errors import InputError
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.solver.subproblem import Subproblem
from accord.core.wording import printable
from accord.scenarios.kinds.timelines.blocks import BlocksInput
from accord.scenarios.kinds.timelines.dyndfs import satellite, trucks
from accord.scenarios.kinds.timelines.dyndfs.blocks import Blocks
from accord.scenarios.kinds.timelines.dyndfs.formulation import Formulation
from accord.scenarios.kinds.timelines.dyndfs.trucks.fleet import Fleet
from accord.scenarios.kinds.timelines.satellite import SatellitesInput
from accord.scenarios.kinds.timelines.trucks.model import TrucksInput
from accord.scenarios.scenario import AgentInput

# The bounds add several times, and their sums must stay within the limit.
_MOST_TICKS = INTEGER_LIMIT // 2


class DynDfsInput(AgentInput):
    whole: InstanceOf[AgentInput]
    """What the agent would get under `--agents 1`."""

    @classmethod
    def of(cls, whole: AgentInput, file: str) -> DynDfsInput:
        if isinstance(whole, TrucksInput):
            ticks = Fleet(whole.problem, whole.trucks).horizon * len(whole.trucks)
            if ticks > _MOST_TICKS:
                raise InputError(
                    printable(f"{file}: dynDFS counts up to {_MOST_TICKS:,} ticks of")
                    + f" 1/{whole.scale}, and the trucks could need {ticks:,}; give the durations"
                    " fewer decimals or a larger unit, or leave out --algorithm"
                )
        return cls(agent=whole.agent, whole=whole)

    def formulation(self) -> Formulation:
        if isinstance(self.whole, BlocksInput):
            return Blocks(self.whole).formulation()
        if isinstance(self.whole, SatellitesInput):
            return satellite.formulation(self.whole)
        assert isinstance(self.whole, TrucksInput)
        return trucks.formulation(self.whole)

    def build(self) -> Subproblem:
        formulation = self.formulation()
        network, omitted_cost = formulation.network, formulation.omitted_cost
        stages = TimelineStages(network, network.lengths, extends=False, omitted_cost=omitted_cost)
        return stages.for_dyndfs(formulation.search)

    def declared_domains(self) -> Mapping[str, Domain]:
        return {}
