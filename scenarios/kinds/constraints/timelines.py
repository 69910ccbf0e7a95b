"""The agent inputs of a model that has timelines."""

from collections.abc import Collection, Mapping, Sequence
from typing import ClassVar, Literal

from accord.core.algorithms.timelines.dyndfs import DynDfs
from accord.core.algorithms.timelines.network import TimelineNetwork
from accord.core.algorithms.timelines.stages import TimelineStages
from accord.core.algorithms.timelines.stored import check_stored
from accord.core.algorithms.timelines.timeline import OPERATORS, Timeline
from accord.core.errors import InputError
from accord.core.expressions.costs import Tier
from accord.core.model.goals import FuzzyGoal
from accord.core.model.model import Model
from accord.core.model.variables import decoded
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Subproblem
from accord.scenarios.kinds.constraints.agent_input import SubproblemInput
from accord.scenarios.scenario import AgentInput, Answer


class TimelinesInput(SubproblemInput):
    """Its `domains` have each timeline as one variable, with the domain of its steps."""

    kind: Literal["constraints-on-timelines"] = "constraints-on-timelines"  # type: ignore[assignment]
    timelines: dict[str, Timeline] = {}
    lengths: tuple[str, ...] = ()
    owned: tuple[str, ...] = ()
    is_alone: bool = False
    is_for_dyndfs: bool = False

    further_operators: ClassVar[Collection[str]] = OPERATORS

    def build(self) -> Subproblem:
        network = TimelineNetwork(super().build(), self.timelines, self.lengths)
        check_stored(network, self.owned)
        stages = TimelineStages(network, self.owned).with_longer_lengths()
        if self.is_for_dyndfs:
            return stages.for_dyndfs(lambda: DynDfs(network, stages.omitted_cost))
        return stages.root(heuristic_factory=stages if self.is_alone else None)

    def declared_domains(self) -> Mapping[str, Domain]:
        return {}

    def encode(self, assignment: Mapping[str, object]) -> dict[str, int]:
        return {}

    def present(self, values: Values) -> Answer:
        lengths = {name: timeline.length for name, timeline in self.timelines.items()}
        return Answer.listing(decoded(self.domains, self.symbols, lengths, values))

    def spell(self, name: str, value: int) -> str:
        timeline = name.partition("[")[0]
        return super().spell(timeline if timeline in self.timelines else name, value)


def agent_inputs_of(model: Model, is_for_dyndfs: bool) -> Sequence[AgentInput]:
    if (goal := model.goal) and (isinstance(goal, FuzzyGoal) or goal.aggregate != "sum"):
        raise InputError("a problem with timelines can optimise only a sum, without a scale")
    parts = model.subproblems()
    parts = [_pooled(parts)] if is_for_dyndfs else parts
    return [_input(model, part, len(parts) == 1, is_for_dyndfs) for part in parts]


def _input(model: Model, part: Subproblem, is_alone: bool, is_for_dyndfs: bool) -> AgentInput:
    network = TimelineNetwork.of(part, model.timelines, model.lengths)
    owned = (name for name in network.lengths if is_alone or model.owners[name] == part.agent)
    own = {
        "timelines": network.timelines,
        "lengths": network.lengths,
        "owned": tuple(owned),
        "is_alone": is_alone,
        "is_for_dyndfs": is_for_dyndfs,
    }
    return TimelinesInput.of(part, model).amended(**own)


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
