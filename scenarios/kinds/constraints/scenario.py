"""A model as a scenario, whether it came from a file or from the Python API."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby
from typing import Any, Literal, TypeVar

from accord.core.algorithms.preferences.order import Order
from accord.core.choices import Disclosure, ScenarioAlgorithm, pbs_in, require_pooling
from accord.core.errors import InputError
from accord.core.expressions.arrays import row_name
from accord.core.expressions.parse import Vocabulary
from accord.core.model import checker
from accord.core.model.amounts import shown
from accord.core.model.goals import FuzzyGoal
from accord.core.model.model import Model
from accord.core.model.snapshot import snapshot
from accord.core.model.variables import decoded
from accord.core.outcome import Outcome
from accord.core.primitives.atoms import Values
from accord.core.wording import printable, quoted
from accord.scenarios.kinds.constraints.agent_input import SubproblemInput
from accord.scenarios.kinds.constraints.decisions import switches_of
from accord.scenarios.kinds.rounding import with_slack
from accord.scenarios.record import NonNegativeInt, PositiveInt, Record
from accord.scenarios.results.checking import disagreements
from accord.scenarios.scenario import AgentInput, Answer, PublicView, Scenario

Value = TypeVar("Value")


class _Unit(Record):
    """What a cost of 1 adds to the objective. It is negative if that is maximised."""

    numerator: int
    denominator: PositiveInt

    def score(self, costs: Sequence[int]) -> object:
        return shown(Fraction(costs[0] * self.numerator, self.denominator))


class _Scale(Record):
    degrees: tuple[str, ...]
    leximin: bool

    def score(self, costs: Sequence[int]) -> object:
        if self.leximin:
            return dict(zip(self.degrees[1:-1], costs, strict=False))
        top = len(self.degrees) - 1
        return self.degrees[top - min(max(costs[0], 0), top)]


class ModelView(PublicView):
    """The public variables' owners and symbols. A conflict's subjects stay opaque.

    If costs were rounded to the unit, no total is more units than `slack` from the true one.
    """

    kind: Literal["constraints"] = "constraints"
    owners: dict[str, str]
    symbols: dict[str, dict[int, str]]
    measure: _Unit | _Scale | None = None
    lengths: dict[str, str] = {}
    """The length variable of each public timeline."""
    slack: NonNegativeInt = 0
    switches: tuple[str, ...] = ()
    preferences: tuple[tuple[str, str], ...] = ()
    """Pairs of a better and a worse decision, each by its switch."""

    stored_only_if_set = ("lengths", "slack", "switches", "preferences")

    def order(self) -> Order[str] | None:
        return Order(self.switches, self.preferences) if self.switches else None

    def qualified(self, outcome: Outcome) -> Outcome:
        decimals = len(str(self.measure.denominator)) - 1 if isinstance(self.measure, _Unit) else 0
        return with_slack(outcome, self.slack, decimals)

    def present(self, values: Mapping[str, Any], conflict: Sequence[str]) -> Answer:
        assignment = decoded(self.owners, self.symbols, self.lengths, values)
        answer = _answer(assignment, self.owners, list(map(_anonymous, conflict)), is_whole=False)
        return _with_decisions(answer, {switch: switch for switch in self.switches}, values)

    def score(self, costs: Sequence[int]) -> object:
        return self.measure.score(costs) if self.measure and costs else None

    def spell(self, name: str, value: int) -> str:
        return self.symbols.get(name, {}).get(value, str(value))


@dataclass(frozen=True)
class ConstraintsScenario(Scenario):
    model: Model
    is_for_dyndfs: bool = False

    def for_algorithm(self, algorithm: ScenarioAlgorithm, ceiling: Disclosure) -> Scenario:
        if pbs_in(algorithm) and self.model.ranking.betters:
            return self
        if algorithm != "dyndfs" or not self.model.lengths:
            return super().for_algorithm(algorithm, ceiling)
        require_pooling(
            algorithm, ceiling, len(self.model.agents), "state the problem with one agent"
        )
        return replace(self, is_for_dyndfs=True)

    def for_listing(self) -> Scenario:
        if self.model.lengths:
            raise InputError("cannot list the solutions of a problem with timelines")
        return replace(self, model=snapshot(self.model))  # a script may go on changing its own

    @property
    def pooled(self) -> Sequence[str]:
        agents = tuple(self.model.agents)
        return agents if self.is_for_dyndfs and len(agents) > 1 else ()

    @property
    def vocabulary(self) -> Vocabulary:
        return self.model.vocabulary

    def agent_inputs(self) -> Sequence[AgentInput]:
        if not self.model.lengths:
            return self.model_inputs()
        # This loads the propagators, which other models need only in their agents.
        from accord.scenarios.kinds.constraints.timelines import agent_inputs_of

        return agent_inputs_of(self.model, self.is_for_dyndfs)

    def model_inputs(self) -> Sequence[SubproblemInput]:
        switches = switches_of(self.model)
        return [SubproblemInput.of(each, self.model, switches) for each in self.model.subproblems()]

    def public_view(self) -> ModelView:
        public, switches = self.model.public, switches_of(self.model)
        owners = {name: owner for name, owner in self.model.owners.items() if name in public}
        return ModelView(
            agents=tuple(self.pooled[:1] or self.model.agents),
            owners=owners,
            symbols={name: dict(known) for name in owners if (known := self.model.symbols(name))},
            measure=_measure(self.model),
            slack=self.model.slack,
            lengths={name: t.length for name, t in self.model.timelines.items() if name in public},
            switches=tuple(switches.values()),
            preferences=tuple((switches[a], switches[b]) for a, b in self.model.ranking.pairs()),
        )

    def violations(self, assignment: Mapping[str, object], solution: object) -> list[str]:
        if not isinstance(assignment, Mapping):
            return ["the assignment is not a mapping"]
        found = checker.violations(self.model, assignment)
        # A convener's solution has the public variables alone, and an invitation may add to those.
        listed = self.model.public.union(_names_in(solution))
        public = {name: assignment.get(name) for name in self.model.owners if name in listed}
        return [printable(fault) for fault in found] or min(
            disagreements(solution, _by_owner(assignment, self.model.owners)),
            disagreements(solution, _by_owner(public, self.model.owners)),
            key=len,
        )

    def objective(self, assignment: Mapping[str, object], solution: object) -> object:
        return checker.objective(self.model, assignment)

    def misstated_decisions(self, assignment: Mapping[str, object], stated: object) -> list[str]:
        made, switches = checker.decisions_made(self.model, assignment), switches_of(self.model)
        spellings = sorted(made), sorted(switches[name] for name in made)
        if isinstance(stated, list) and sorted(stated, key=str) in spellings:
            return []
        return [f"the decisions that hold are {quoted(made)}, not {quoted(stated)}"]

    def present(self, values: Values, conflict: Sequence[str]) -> Answer:
        labels = [self.model.label(subject) for subject in conflict]
        answer = _answer(self.model.decode(values), self.model.owners, labels, is_whole=True)
        return _with_decisions(answer, switches_of(self.model), values)


def _with_decisions(answer: Answer, switches: Mapping[str, str], values: Values) -> Answer:
    made = tuple(name for name, switch in switches.items() if values.get(switch) == 1)
    return replace(answer, decisions=made) if switches else answer


def _measure(model: Model) -> _Unit | _Scale | None:
    if (goal := model.goal) is None:
        return None
    if isinstance(goal, FuzzyGoal):
        return _Scale(degrees=goal.scale, leximin=goal.leximin)
    unit = model.unit if goal.sense == "min" else -model.unit
    return _Unit(numerator=unit.numerator, denominator=unit.denominator)


def _names_in(solution: object) -> list[str]:
    groups = solution.values() if isinstance(solution, Mapping) else ()
    return [name for group in groups if isinstance(group, Mapping) for name in group]


def _anonymous(subject: str) -> str:
    agent, _, number = subject.rpartition("#")
    return f"constraint {number} of {agent}"


def _answer(
    assignment: dict[str, int | str],
    owners: Mapping[str, str],
    conflict: Sequence[str],
    is_whole: bool,
) -> Answer:
    if conflict:
        heading = (
            "This constraint cannot hold:"
            if len(conflict) == 1
            else "These constraints cannot all hold:"
        )
        return Answer.unsolved(conflict, heading, [printable(name) for name in conflict])
    solution = _by_owner(assignment, owners)
    lines = []
    for agent, own in solution.items():
        lines += [agent, *(f"  {line}" for line in _lines(own, is_whole))]
    return Answer(assignment, solution, [], "\n".join(map(printable, lines)))


def _lines(own: Mapping[str, object], is_whole: bool) -> Iterator[str]:
    """If the arrays have all their values, each row of one takes one line."""
    for row, names in groupby(own, key=row_name if is_whole else str):
        values = ", ".join(str(own[name]) for name in names)
        yield f"{row} = {values}" if row in own else f"{row} = [{values}]"


def _by_owner(
    assignment: Mapping[str, Value], owners: Mapping[str, str]
) -> dict[str, dict[str, Value]]:
    groups: dict[str, dict[str, Value]] = {}
    for name, value in assignment.items():
        groups.setdefault(owners[name], {})[name] = value
    return groups
