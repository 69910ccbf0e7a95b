"""The agent inputs of a model that has timelines. Only the Python API can make such a model."""

from collections.abc import Mapping, Sequence

from pydantic import InstanceOf

from accord.core.algorithms.timelines.network import TimelineNetwork
from accord.core.algorithms.timelines.stages import TimelineStages
from accord.core.errors import InputError
from accord.core.model.goals import FuzzyGoal
from accord.core.model.model import Model
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Subproblem
from accord.scenarios.scenario import AgentInput


class TimelinesInput(AgentInput):
    network: InstanceOf[TimelineNetwork]
    owned: tuple[str, ...]
    is_alone: bool

    def build(self) -> Subproblem:
        stages = TimelineStages(self.network, self.owned).with_longer_lengths()
        return stages.root(heuristic_factory=stages if self.is_alone else None)

    def declared_domains(self) -> Mapping[str, Domain]:
        return {}


def agent_inputs_of(model: Model) -> Sequence[AgentInput]:
    if (goal := model.goal) and (isinstance(goal, FuzzyGoal) or goal.aggregate != "sum"):
        raise InputError("a problem with timelines can optimise only a sum, without a scale")
    return [
        TimelinesInput(
            agent=subproblem.agent,
            network=TimelineNetwork.of(subproblem, model.timelines, model.lengths),
            owned=tuple(name for name in model.lengths if model.owners[name] == subproblem.agent),
            is_alone=len(model.agents) == 1,
        )
        for subproblem in model.subproblems()
    ]
