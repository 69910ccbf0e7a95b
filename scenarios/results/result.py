"""A run's result in the user's terms, and its JSON form."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from accord.core.errors import InputError
from accord.core.outcome import Account, Audit, Status
from accord.core.wording import printable
from accord.scenarios.exporter import Exporter, Invitations
from accord.scenarios.results.audit import audit_data
from accord.scenarios.results.values import valuation_of
from accord.scenarios.results.writing import (
    REPORTS,
    chosen_people,
    invitation_files,
    json_text,
    replace_file,
    replace_files,
    require_writable,
)
from accord.scenarios.scenario import PublicView, Scenario

if TYPE_CHECKING:
    from accord.core.model.valuation import Valuation

RESULT_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class Result:
    """What `solve` found. `str(result)` is the readable answer."""

    status: Status
    assignment: Mapping[str, Any]
    """Variable name to value. Empty without an answer."""
    solution: Any
    """The scenario's own view of the answer, as JSON data. None without an answer."""
    objective: Any
    """If optimising: how good the answer is."""
    bound: Any
    """If optimising: no answer is better than this."""
    history: Sequence[Mapping[str, Any]] = field(default=(), repr=False, compare=False)
    """If optimising: the `seconds`, `objective` and `bound` each time that either got better."""
    conflict: tuple[str, ...]
    """If infeasible: meetings or constraints that cannot hold together."""
    conflict_is_minimal: bool
    """Whether it is proved that the conflict needs each of its members."""
    absent: tuple[str, ...]
    """If unknown: the agents that were not answering when the run ended."""
    reason: str | None = None
    """If solved or unknown: why it got no further, unless the search simply ran out of time."""
    unconfirmed: tuple[str, ...] = ()
    """The agents that did not confirm the verdict, and so may not have it."""
    moved: Mapping[str, tuple[Any, Any]] | None = None
    """If there was an earlier answer: each thing that has changed, from what and to what."""
    left_out: Mapping[str, str] | None = None
    """If a partial answer was asked for: each meeting that it leaves out, and the reason."""
    steps: Sequence[tuple[str, Result]] = ()
    """If the problem has scripted events: the name and result of the start and of each event."""
    decisions: tuple[str, ...] | None = None
    """If the answer is a preferred solution: the names of the decisions that it makes."""
    disclosed: str
    """The highest level of disclosure that the run used."""
    climbed: Mapping[str, str] = field(default_factory=dict)
    """The agents that worked above the level `answer`, each with the highest level it reached."""
    stats: Mapping[str, float]
    _text: str = field(repr=False)
    _progress_lines: Sequence[str] = field(default=(), repr=False)
    _accounts: Mapping[str, Account] = field(default_factory=dict, repr=False, compare=False)
    _audits: Mapping[str, Audit] = field(default_factory=dict, repr=False, compare=False)
    _public_view: PublicView | None = field(default=None, repr=False, compare=False)
    _picture_data: object = field(default=None, repr=False)
    _previous: object = field(default=None, repr=False)
    _exporter: Exporter = field(default=Exporter(), repr=False, compare=False)
    _inputs: Sequence[Path] = field(default=(), repr=False, compare=False)
    _people: Sequence[str] = field(default=(), repr=False)
    _concerned: Mapping[str, Collection[str]] = field(default_factory=dict, repr=False)
    _invitations: Invitations | None = field(default=None, repr=False, compare=False)
    _scenario: Scenario | None = field(default=None, repr=False, compare=False)

    @property
    def cancelled(self) -> tuple[str, ...]:
        """If there was an earlier answer: its meetings that the problem no longer has."""
        return self._invitations.cancelled if self._invitations else ()

    @property
    def gap(self) -> float | None:
        """How far the bound is from the objective, as a share of that, if it is a number."""
        if not (is_number(self.objective) and is_number(self.bound)):
            return None
        distance: float = abs(self.objective - self.bound)
        return distance / abs(self.objective) if self.objective else None if distance else 0.0

    @property
    def audit(self) -> Mapping[str, Any]:
        """What each party has given away, as JSON data. A convener's result has none."""
        if not (view := self._public_view):
            return {}
        parties = self._people or view.agents
        return {
            each: audit_data(self._audits[each], view.spell)
            for each in parties
            if each in self._audits
        }

    def value(self, expression: object) -> Any:
        """The value of a variable, an array or an expression, which may also be given as text.

        An array's is nested lists. A list or a mapping of such things gives one of their values.
        """
        return self._valuation.of(expression)

    @cached_property
    def _valuation(self) -> Valuation:
        return valuation_of(self.status, self.assignment, self._scenario)

    def _repr_html_(self) -> str:
        """How a notebook shows it."""
        from accord.scenarios.results.notebook import headed, table_of

        if self.steps:
            return "".join(headed(name, step._repr_html_()) for name, step in self.steps)
        answer = picture_of(self) or table_of(self.solution, self.assignment, columns_of(self))
        notes = replace(self, _text="") if answer else self
        return headed(self.status, answer, str(notes).strip())

    def to_json(self) -> str:
        """The object that `accord solve --json` prints and `accord check` reads."""
        return json_text(data_of(self))

    def agenda(self, *names: str) -> Result:
        """The result with only these people's meetings, which prints as their own agendas."""
        people = chosen_people(names, self._exporter)
        if not (people and self.status.has_answer):
            return self
        solution, text = self._exporter.agendas(self.solution, people)
        chosen = set(people)
        own = {name for name, whom in self._concerned.items() if not chosen.isdisjoint(whom)}
        return replace(
            self,
            assignment={name: v for name, v in self.assignment.items() if name in solution},
            solution=solution,
            moved=self.moved and {name: v for name, v in self.moved.items() if name in own},
            steps=(),
            _text=text,
            _people=people,
            _invitations=self._invitations and self._invitations.concerning(people),
        )

    def write(self, path: str | PathLike[str]) -> None:
        """Save it as the name's suffix says: .json, .txt or what its kind exports, like .ics."""
        path = Path(path)
        require_writable(path, self._exporter, self._inputs)
        if (suffix := path.suffix.lower()) in REPORTS:
            text = f"{self.to_json() if suffix == '.json' else self}\n"
        elif suffix == ".svg" and (picture := picture_of(self)):
            text = picture
        elif suffix == ".ics" and self._invitations:
            text = self._invitations.calendar()
        elif self.status.has_answer:
            text = self._exporter.export(suffix, self.solution, self._people)
        else:
            raise InputError(f"cannot write {path}: the result holds no answer")
        replace_file(path, text)

    def write_invitations(self, folder: str | PathLike[str]) -> list[Path]:
        """Save each invitation as .ics, and as .eml if it must be sent. Returns the files."""
        if not self.status.has_answer:
            raise InputError(f"cannot write {folder}: the result holds no answer")
        invitations = self._invitations or self._exporter.invitations(self.solution, None, None)
        return replace_files(Path(folder), invitation_files(invitations), self._inputs)

    def write_calendars(self) -> list[str]:
        """Write each party's meetings to its own CalDAV calendar. A line each says what changed."""
        return list(calendars_written(self))

    def __str__(self) -> str:
        if self.steps:
            return "\n\n".join(f"== {printable(name)} ==\n{result}" for name, result in self.steps)
        sections = [self._text]
        if self.left_out:
            reasons = (f"\n  {printable(f'{name}: {why}')}" for name, why in self.left_out.items())
            sections.append(f"Left out:{''.join(reasons)}")
        if self.decisions is not None:
            made = "".join(f"\n  {printable(name)}" for name in self.decisions)
            sections.append(f"Decisions:{made}" if made else "No decision can be made.")
        if self.objective is not None and self.bound is None:
            sections.append(f"Objective: {spelled(self.objective)}")
        elif self.objective is not None:
            proof = (
                "optimal"
                if self.status == Status.OPTIMAL
                else f"bound: {spelled(self.bound)}{spelled_gap(self)}"
            )
            sections.append(f"Objective: {spelled(self.objective)} ({proof})")
        if self.reason:
            sections.append(printable(self.reason))
        if self.moved is not None:
            moves = (
                f"\n  {printable(f'{name}: {_side(old)} -> {_side(new)}')}"
                for name, (old, new) in self.moved.items()
            )
            if cancelled := [f"\n  {printable(name)}" for name in self.cancelled]:
                sections.append(f"Cancelled:{''.join(cancelled)}")
            nothing = "Nothing else moved." if cancelled else "Nothing moved."
            sections.append(f"Moved:{''.join(moves)}" if self.moved else nothing)
        return "\n\n".join(sections)


def _side(value: object) -> str:
    """The old or the new side of a move."""
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return "none" if value is None else str(value)


def spelled(score: object) -> str:
    """An objective or a bound on one line."""
    if isinstance(score, Mapping):
        return printable(", ".join(f"{key}: {spelled(value)}" for key, value in score.items()))
    return f"{score:.10g}" if isinstance(score, float) else printable(str(score))


def spelled_gap(result: Result) -> str:
    """What follows the bound. It is rounded up, so that it never claims too much."""
    gap = result.gap
    return "" if gap is None else f", gap {math.ceil(round(gap * 10_000, 6)) / 100:g}%"


def is_number(score: object) -> bool:
    return isinstance(score, int | float)


def progress_lines_of(result: Result) -> Sequence[str]:
    return result._progress_lines


def text_of(result: Result) -> str:
    """The answer or the conflict alone, without the objective and what has moved."""
    return result._text


def accounts_of(result: Result) -> Mapping[str, Account | None]:
    """Each agent's account of what it disclosed, or None if it has given none."""
    agents = result._public_view.agents if result._public_view else ()
    return {agent: result._accounts.get(agent) for agent in agents}


def columns_of(result: Result) -> tuple[str, str]:
    return (result._public_view or PublicView).columns


def picture_of(result: Result) -> str | None:
    """The answer as SVG, if its kind can draw it."""
    subject = result.solution if result._picture_data is None else result._picture_data
    if not result.status.has_answer or subject is None or ".svg" not in result._exporter.suffixes:
        return None
    return result._exporter.export(".svg", subject, result._people)


def sent_of(result: Result) -> dict[str, Any] | None:
    """The data of its invitations, which the next answer follows."""
    return result._invitations.to_data() if result._invitations else None


def unmailed(result: Result) -> Result:
    return replace(result, _invitations=result._invitations and result._invitations.unmailed())


def calendars_written(result: Result) -> Iterator[str]:
    if not (result.status.has_answer and result._scenario):
        raise InputError("cannot write to calendars: the result holds no checked answer")
    scenario = result._scenario.following(None, sent_of(result))
    return scenario.calendar_writer(result._people)(result.solution)


def answer_data(result: Result) -> dict[str, Any]:
    return {
        "status": result.status.value,
        "assignment": dict(result.assignment),
        "solution": result.solution,
    }


def data_of(result: Result) -> dict[str, Any]:
    fields = {"version": RESULT_VERSION, **answer_data(result)}
    if result.objective is not None:
        fields |= {"objective": result.objective, "bound": result.bound, "gap": result.gap}
        fields["history"] = list(result.history)
    if result.status == Status.INFEASIBLE:
        fields |= {"conflict": result.conflict, "conflict_is_minimal": result.conflict_is_minimal}
    steps = [{"name": name, **data_of(step)} for name, step in result.steps]
    for step in steps:
        step.pop("invitations", None)  # Only those of the last answer are sent.
    optional = {
        "absent": result.absent or None,
        "reason": result.reason or None,
        "unconfirmed": result.unconfirmed or None,
        "left_out": None if result.left_out is None else dict(result.left_out),
        "decisions": result.decisions,
        "previous": result._previous,
        "moved": result.moved,
        "cancelled": result.cancelled or None,
        "agenda": result._people or None,
        "steps": steps or None,
        "invitations": sent_of(result),
        "disclosed": result.disclosed,
        "climbed": dict(result.climbed) or None,
        "audit": result.audit or None,
    }
    fields |= {key: value for key, value in optional.items() if value is not None}
    return fields | {"stats": result.stats}
