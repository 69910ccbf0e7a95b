"""What every kind of problem implements. The commands and the Python API know nothing else of it.

A `Scenario` is the whole problem. It divides itself into one `AgentInput` for each party, from
which that party's agent builds its subproblem, and one `PublicView` for the convener. Each of the
three can present what it knows of an outcome as an `Answer`. `examples/rota` is a small model.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from copy import copy
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from accord.core.choices import Disclosure, ScenarioAlgorithm
from accord.core.errors import InputError
from accord.core.frozen import Frozen
from accord.core.outcome import Outcome, Status
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Subproblem
from accord.core.wording import printable
from accord.scenarios.exporter import Exporter
from accord.scenarios.record import Record as Record

if TYPE_CHECKING:
    from accord.core.algorithms.preferences.order import Order
    from accord.core.expressions.parse import Vocabulary
    from accord.core.solver.central import CentralList

_NO_CALENDARS = "only a problem of kind 'meetings' can be written to calendars"
_PREFERENCES = "a schedule, or a constraint problem that states an order over decisions"
_NEEDS: dict[ScenarioAlgorithm, str] = {
    "dyndfs": "a problem with timelines: PDDL with --model timelines, or a constraint problem"
    " that declares a length",
    "pbs1": _PREFERENCES,
    "pbs2": _PREFERENCES,
    "flc": "a flexible plan; agents repair a fuzzy problem by Flexible Local Changes without it",
}


class Options(Frozen):
    """What the user says about the input that the files leave open."""

    format: str | None = None
    instance: int | None = None
    colors: int | None = None
    agents: int | None = None
    encoding: str | None = None
    agent_types: str | None = None
    model: str | None = None


class Answer(Frozen):
    """A solution or a conflict in the user's terms. `solution` is JSON data, None if absent."""

    assignment: dict[str, Any]
    solution: object
    conflict: list[str]
    text: str
    left_out: Mapping[str, str] | None = None
    """If the answer may be partial: what it leaves out, and why."""
    progress_lines: Sequence[str] = ()
    """Lines to show during the run, each once, in place of the scores of better answers."""
    picture_data: object = None
    """What to draw in place of the `solution`, where that is private or says too little."""
    actions: Sequence[Mapping[str, Any]] | None = None
    """In a party's share of a plan: its actions in order, with what each must wait for."""
    decisions: tuple[str, ...] | None = None
    """If the problem has decisions: those that were made, which counts once it is preferred."""

    @classmethod
    def listing(cls, assignment: Mapping[str, object]) -> Answer:
        lines = (printable(f"{name} = {value}") for name, value in assignment.items())
        return cls(dict(assignment), None, [], "\n".join(lines))

    @classmethod
    def unsolved(cls, conflict: Sequence[str], heading: str, lines: Sequence[str]) -> Answer:
        """No solution. The `lines` describe the `conflict`, if one is known."""
        text = "\n".join([heading, *(f"  {line}" for line in lines)]) if conflict else ""
        return cls({}, None, list(conflict), text)


class Solved(NamedTuple):
    """The values of an answer, and the scenario's view of them."""

    assignment: Mapping[str, object]
    solution: object


class Move(NamedTuple):
    """A difference between two answers, and the people on whose agendas it belongs."""

    name: str
    old: object
    new: object
    people: Collection[str] = ()


class AgentInput(Record, ABC):
    """What one party hands to its agent: that party's data and nobody else's."""

    agent: str

    @property
    def preloads(self) -> tuple[str, ...]:
        """The modules that its agent will import. A launcher loads them once for all agents."""
        return (type(self).__module__,)

    unlisted: ClassVar[str] = "its share of each candidate, or what values would cost it"
    """What its prices, tables, tokens and stages show, which an audit does not itemise."""

    @abstractmethod
    def build(self) -> Subproblem:
        """Runs in the agent's own process. It may read `own_files`, and raise `InputError`."""

    def declared_domains(self) -> Mapping[str, Domain]:
        """The subproblem's domains. Override it if `build` is slow or opens private files."""
        return self.build().domains

    def present(self, values: Values) -> Answer:
        """The party's own side of an answer, given the values of its subproblem's variables."""
        return Answer.listing(values)

    def spell(self, name: str, value: int) -> str:
        """How the party's audit shows one value of a public variable."""
        return str(value)

    def qualified(self, status: Status) -> Status:
        """What a verdict proves of the user's problem, as `PublicView.qualified` has it."""
        return status

    @property
    def own_files(self) -> tuple[str, ...]:
        """The paths of the party's own files, which `build` reads."""
        return ()

    def with_own_files(self, paths: tuple[str, ...]) -> Self:
        """The same agent input, for when those files are elsewhere."""
        return self

    @property
    def copy_names(self) -> tuple[str, ...]:
        """What a swarm folder calls its copies of `own_files`."""
        return tuple(f"calendar-{number}.ics" for number, _ in enumerate(self.own_files, 1))

    @property
    def remote_access(self) -> tuple[str, ...] | None:
        """If `build` fetches data from a server, the environment variables that it reads."""
        return None

    def refreshed(self, as_of: float) -> Self:
        """A copy that fetches such data anew, once for each `as_of`."""
        return self

    def identity_data(self) -> dict[str, Any]:
        """The field `identity`, if there is one. It is no part of `to_data`."""
        return {}

    def calendar_writer(self) -> Callable[[Values], Iterator[str]]:
        """What writes the party's share of an answer to its calendar, and says what it changed.

        Without values, it removes all. Raises `InputError` if there is no such calendar.
        """
        raise InputError(_NO_CALENDARS)

    def unbiased(self) -> Self:
        """A copy without symmetry-breaking rules, which would lose answers under pins."""
        return self

    def encode(self, assignment: Mapping[str, object]) -> dict[str, int]:
        """The subproblem's values that an assignment in the user's terms stands for.

        It skips names that the subproblem does not hold, and values that mean nothing to it.
        """
        held = self.declared_domains()
        return {name: v for name, v in assignment.items() if name in held and type(v) is int}


class PublicView(Record, ABC):
    """What a convener may know: the roster, and how to present the public answer."""

    agents: tuple[str, ...]

    patience: ClassVar[float | None] = None
    """The default of `--patience`: after so many seconds without a better answer, a run ends."""

    columns: ClassVar[tuple[str, str]] = ("Agent", "Values")
    """The headings for a solution's keys and values, on a page that has no picture of it."""

    @abstractmethod
    def present(self, values: Values, conflict: Sequence[str]) -> Answer:
        """Given all public variables' `values`, or none and the subjects of any `conflict`."""

    def exporter(self) -> Exporter:
        return Exporter()

    def moves(self, earlier: Solved, now: Solved) -> Iterator[Move]:
        """What those who rely on the earlier answer must be told."""
        for name, old in earlier.assignment.items():
            if (new := now.assignment.get(name, old)) != old:
                yield Move(name, old, new)

    def start_values(self, solution: object) -> dict[str, int]:
        """The values from which a convener repairs an earlier result's `solution`."""
        raise InputError("a convener can start from an earlier result only for meetings")

    def order(self) -> Order[str] | None:
        """If the agents hold decisions: the order over the variables that switch them on."""
        return None

    def default_patience(self) -> float | None:
        return self.patience

    def score(self, costs: Sequence[int]) -> object:
        """The tiers' costs, or their bounds, as the JSON of a result's `objective` or `bound`."""
        return costs[0] if len(costs) == 1 else list(costs)

    def qualified(self, outcome: Outcome) -> Outcome:
        """What the outcome proves of the user's problem, if the subproblems approximate that."""
        return outcome

    def spell(self, name: str, value: int) -> str:
        """How a watcher shows one value of a public variable."""
        return str(value)

    def spell_distance(self, distance: int) -> str:
        """How a watcher shows the difference of two values."""
        return str(distance)


class Event(Frozen):
    """A scripted change: the problem after it, and all the pins that are then in force.

    A pin's value is in the user's terms, as for `AgentInput.encode`. None stands for the last
    value.
    """

    name: str
    scenario: Scenario
    pins: Mapping[str, object | None]


class Scenario(ABC):
    """A whole problem, as only the one who holds all the input knows it."""

    events: Sequence[Event] = ()
    files: Sequence[Path] = ()
    """The input and the files that it names, which no output may replace."""
    least_disclosure: ClassVar[Disclosure] = "answer"
    optional_goals: ClassVar[tuple[str, ...]] = ()
    """Keys that an `objective` may have or lack if they are 0, as a convener's view can differ."""

    def with_events(self, events: Sequence[Event]) -> Scenario:
        scripted = copy(self)
        object.__setattr__(scripted, "events", events)  # Most scenarios are frozen.
        return scripted

    def with_files(self, files: Sequence[Path]) -> Self:
        loaded = copy(self)
        object.__setattr__(loaded, "files", files)
        return loaded

    @abstractmethod
    def agent_inputs(self) -> Sequence[AgentInput]:
        """One per agent, with that party's data and nobody else's."""

    @abstractmethod
    def public_view(self) -> PublicView: ...

    @abstractmethod
    def violations(self, assignment: Mapping[str, object], solution: object) -> list[str]:
        """What is wrong with an answer, which may be any JSON. It uses no subproblem or solver."""

    def objective(self, assignment: Mapping[str, object], solution: object) -> object:
        """The `objective` of a valid answer, worked out as `violations` are, or None."""
        return None

    def present(self, values: Values, conflict: Sequence[str]) -> Answer:
        """Like `PublicView.present`, but `values` include the private variables."""
        return self.public_view().present(values, conflict)

    @property
    def vocabulary(self) -> Vocabulary | None:
        """Its arrays and symbols, if it is stated in the language of expressions."""
        return None

    def misstated_decisions(self, assignment: Mapping[str, object], stated: object) -> list[str]:
        """What is wrong with the `decisions` of a valid answer. They must be all that hold."""
        return ["the problem has no decisions"]

    def with_private_files(self) -> Scenario:
        """A copy that has also read the parties' own files, so that a check can be complete."""
        return self

    def start_values(self, assignment: Mapping[str, object], solution: object) -> dict[str, int]:
        """The subproblems' values from which to repair an earlier answer."""
        return {
            name: v for each in self.agent_inputs() for name, v in each.encode(assignment).items()
        }

    def own_start_values(
        self, agent_inputs: Sequence[AgentInput], earlier: Solved
    ) -> dict[str, dict[str, int]]:
        """Those from which each agent starts, its private values too."""
        return {each.agent: each.encode(earlier.assignment) for each in agent_inputs}

    @property
    def is_under_way(self) -> bool:
        """Whether some of the last answer has happened, so that the next must be `near` it."""
        return False

    def near(self, solution: object) -> Scenario:
        """The problem of changing an earlier `solution` least, or itself if it has no such goal."""
        return self

    def following(self, solution: object, sent: object) -> Scenario:
        """The problem once people have that answer in their calendars, as `Exporter` has it."""
        return self

    def calendar_writer(self, people: Collection[str] = ()) -> Callable[[Any], Iterator[str]]:
        """As that of `AgentInput`, but it takes a `solution`. By default, it is for everyone."""
        raise InputError(_NO_CALENDARS)

    def written_answer(self) -> Solved:
        """What those calendars have of an earlier answer. It fails where writing would."""
        raise InputError(_NO_CALENDARS)

    def for_algorithm(self, algorithm: ScenarioAlgorithm, ceiling: Disclosure) -> Scenario:
        """The problem as that algorithm takes it. If it is central, one agent holds all of it."""
        raise InputError(f"--algorithm {algorithm} needs {_NEEDS[algorithm]}")

    @property
    def pooled(self) -> Sequence[str]:
        """The parties, if several have given all their data to one agent, for a central search."""
        return ()

    def for_listing(self) -> Scenario:
        """The problem whose `unbiased` agent inputs have exactly its answers as their solutions."""
        raise InputError(
            "this kind of problem has no finite set of solutions to list; only constraints,"
            " meetings, colourings, and CSPLib, XCSP and DCOP files have one, as have schedules"
            " under --algorithm pbs1 or pbs2"
        )

    def central_list(self) -> CentralList | None:
        """A search that lists the answers in place of the agents, if the algorithm is central."""
        return None

    def partial(self) -> Scenario:
        """The problem of leaving out as little as is needed."""
        raise InputError("only a problem of kind 'meetings' can have a partial answer")

    def left_out(self, assignment: Collection[str]) -> Sequence[str]:
        """What a partial answer with these names lacks. It is empty unless `partial` was used."""
        return ()

    def follow_up(self, names: Collection[str]) -> Scenario:
        """The problem, for the same agents, that requires just these and has no objective."""
        raise NotImplementedError

    def why_left_out(self, name: str, conflict: Sequence[str]) -> str:
        """One line on the conflict that adding `name` to a partial answer ended in."""
        raise NotImplementedError
