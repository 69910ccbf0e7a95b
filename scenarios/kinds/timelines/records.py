"""What the three models' agent inputs have in common, and their public view."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Literal

from accord.core.algorithms.timelines.network import TimelineNetwork
from accord.core.algorithms.timelines.stages import TimelineStages
from accord.core.algorithms.timelines.timeline import Timeline
from accord.core.expressions.costs import Term, Tier
from accord.core.expressions.parse import parse
from accord.core.model.amounts import shown
from accord.core.model.model import Model
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Subproblem
from accord.core.wording import printable
from accord.scenarios.exporter import Exporter
from accord.scenarios.kinds.planning.plan import PlanExporter, ipc_text
from accord.scenarios.kinds.planning.public_view import differences
from accord.scenarios.kinds.timelines.plan import TimedAction, as_values, entries, timed_actions_in
from accord.scenarios.kinds.timelines.recognition import ActionTemplate
from accord.scenarios.record import PositiveInt
from accord.scenarios.scenario import AgentInput, Answer, Move, PublicView, Solved


class NetworkBuilder:
    """One agent's network as it is being written. Its cost is the latest of its `ends`."""

    def __init__(self, agent: str) -> None:
        self._agent, self._model = agent, Model()
        self._model.add_agent(agent)
        self.public: set[str] = set()
        self.ends: list[str] = []

    def variable(self, name: str, values: Iterable[int]) -> str:
        self._model.add_variable(self._agent, name, values)
        return name

    def length(self, name: str, least: int = 0, most: int | None = None) -> str:
        self._model.add_length(self._agent, name, least, most)
        return name

    def timeline(self, name: str, values: Iterable[int], length: str) -> str:
        self._model.add_timeline(self._agent, name, values, Timeline(length))
        return name

    def require(self, expression: str) -> None:
        self._model.require(self._agent, expression)

    def always(self, length: str, claim: str) -> None:
        """The claim holds at every step `i`."""
        self.require(f"all(({claim}) for i in range({length}))")

    def network(self, priority: int, subjects: tuple[str, ...]) -> TimelineNetwork:
        model = self._model
        tier = Tier("max", tuple(Term(parse(end, model.domains)) for end in self.ends))
        subproblem = replace(
            model.subproblems()[0], tiers=(tier,), priority=priority, subjects=subjects
        )
        subproblem = replace(subproblem, public=frozenset(self.public))
        return TimelineNetwork.of(subproblem, model.timelines, model.lengths)


def before(timeline: str, first: int, step: str = "i") -> str:
    """The timeline's value before that step, which is the `first` at the start."""
    return f"({timeline}[{step} - 1] if {step} else {first})"


class ModelInput(AgentInput):
    """`rank` is the agent's place in the order, and `goals` are what a conflict names."""

    rank: int
    goals: tuple[str, ...]
    verbs: dict[str, ActionTemplate]
    scale: PositiveInt | None

    @abstractmethod
    def write(self, model: NetworkBuilder) -> None: ...

    @abstractmethod
    def timed_actions(self, values: Values) -> Iterable[TimedAction]:
        """The agent's own actions in a solution of its network."""

    def stages(self) -> TimelineStages:
        self.write(model := NetworkBuilder(self.agent))
        network = model.network(self.rank, self.goals)
        return TimelineStages(
            network, network.lengths, False, lambda values: as_values(self.timed_actions(values))
        )

    def build(self) -> Subproblem:
        return self.stages().root(heuristic_factory=None)

    def declared_domains(self) -> Mapping[str, Domain]:
        return {}

    def present(self, values: Values) -> Answer:
        own = answer_of(values, self.scale)
        return Answer(own.assignment, None, [], own.text)


class TimelinesView(PublicView):
    """A convener learns the makespan. The actions stay with their agents."""

    kind: Literal["timelines"] = "timelines"
    scale: PositiveInt | None

    patience = 20.0

    def present(self, values: Values, conflict: Sequence[str]) -> Answer:
        return Answer.unsolved(conflict, "No plan reaches:", list(map(printable, conflict)))

    def exporter(self) -> Exporter:
        return PlanExporter()

    def moves(self, earlier: Solved, now: Solved) -> Iterator[Move]:
        return differences(earlier, now)

    def score(self, costs: Sequence[int]) -> object:
        return shown(Fraction(costs[0], self.scale or 1))


def answer_of(values: Values, scale: int | None) -> Answer:
    plan = entries(timed_actions := timed_actions_in(values), scale)
    return Answer(dict(as_values(timed_actions)), plan, [], ipc_text(plan))


def teams(members: Sequence[str], agents: int | None) -> dict[str, Sequence[str]]:
    """Runs of about equal size, by default of one. Each is named after its members."""
    count = min(agents or len(members), len(members))
    cuts = [n * len(members) // count for n in range(count + 1)]
    runs = (members[first:end] for first, end in pairwise(cuts))
    return {run[0] if len(run) == 1 else f"{run[0]} to {run[-1]}": run for run in runs}
