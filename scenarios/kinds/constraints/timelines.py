"""The agent inputs of a model that has timelines. Only the Python API can make such a model."""

from collections.abc import Mapping, Sequence

from pydantic import InstanceOf

from accord.core.algorithms.timelines.dyndfs import DynDfs
from accord.core.algorithms.timelines.network import TimelineNetwork
from accord.core.algorithms.timelines.stages import TimelineStages
from accord.core.errors import InputError
from accord.core.expressions.costs import Tier
from accord.core.model.goals import FuzzyGoal
from accord.core.model.model import Model
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Subproblem
from accord.scenarios.scenario import AgentInput


class TimelinesInput(AgentInput):
    network: InstanceOf[TimelineNetwork]
    owned: tuple[str, ...]
    is_alone: bool
    is_for_dyndfs: bool = False

    def build(self) -> Subproblem:
        stages = TimelineStages(self.network, self.owned).with_longer_lengths()
        if self.is_for_dyndfs:
            return stages.for_dyndfs(lambda: DynDfs(self.network, stages.omitted_cost))
        return stages.root(heuristic_factory=stages if self.is_alone else None)

    def declared_domains(self) -> Mapping[str, Domain]:
        return {}


def agent_inputs_of(model: Model, is_for_dyndfs: bool) -> Sequence[AgentInput]:
    if (goal := model.goal) and (isinstance(goal, FuzzyGoal) or goal.aggregate != "sum"):
        raise InputError("a problem with timelines can optimise only a sum, without a scale")
    if is_for_dyndfs:
        whole = TimelineNetwork.of(_pooled(model.subproblems()), model.timelines, model.lengths)
        return [
            TimelinesInput(
                agent=whole.template.agent,
                network=whole,
                owned=whole.lengths,
                is_alone=True,
                is_for_dyndfs=True,
            )
        ]
    return [
        TimelinesInput(
            agent=subproblem.agent,
            network=TimelineNetwork.of(subproblem, model.timelines, model.lengths),
            owned=tuple(name for name in model.lengths if model.owners[name] == subproblem.agent),
            is_alone=len(model.agents) == 1,
        )
        for subproblem in model.subproblems()
    ]


def _pooled(parts: Sequence[Subproblem]) -> Subproblem:
    """All of them as the first agent's. What was public is still all that the convener learns."""
    return Subproblem(
        parts[0].agent,
        {name: domain for part in parts for name, domain in part.domains.items()},
        frozenset(name for part in parts for name in part.public),
        tuple(rule for part in parts for rule in part.rules),
        tuple(subject for part in parts for subject in part.subjects),
        tuple(
            Tier("sum", tuple(cost for tier in tiers for cost in tier.costs))
            for tiers in zip(*(part.tiers for part in parts), strict=True)
        ),
    )
