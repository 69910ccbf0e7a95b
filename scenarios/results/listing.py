"""A list of solutions, how it ended, and its text and JSON."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from accord.core.errors import InputError
from accord.core.outcome import Outcome, Status
from accord.core.wording import abridged, printable
from accord.scenarios.results.outcomes import unanswered
from accord.scenarios.results.result import RESULT_VERSION, Result, answer_data, data_of
from accord.scenarios.results.verifying import identity_of
from accord.scenarios.results.writing import REPORTS, json_text, replace_file, require_room

_COMMON_KEYS = ("conflict", "conflict_is_minimal", "absent", "disclosed", "climbed", "audit")


class Listing:
    """It may be read at any time, as a run can fail or be broken off before its `end`."""

    def __init__(self, limit: int | None) -> None:
        self.found: list[Result] = []
        self.is_complete = False
        self.reason: str | None = "The search has not run to its end."
        """Why there may be more solutions."""
        self._limit = limit
        self._identities: set[str] = set()
        self._summary: Result | None = None

    @property
    def is_full(self) -> bool:
        return len(self.found) == self._limit

    @property
    def status(self) -> Status:
        if self.found:
            return Status.SOLVED
        return Status.INFEASIBLE if self.is_complete else Status.UNKNOWN

    @property
    def summary(self) -> Result:
        """What holds for the run as a whole: its statistics, its disclosure and any conflict."""
        if self._summary or self.found:
            return self._summary or self.found[-1]
        return unanswered(Outcome(Status.UNKNOWN), 0)

    def add(self, result: Result) -> bool:
        """Return whether it is new. The agents' variables may have two ways to say one thing."""
        identity = identity_of(result.assignment, result.solution)
        if identity in self._identities:
            return False
        self.found.append(result)
        self._identities.add(identity)
        return True

    def end(self, summary: Result, is_complete: bool, is_stopped: bool) -> None:
        self._summary, self.is_complete = summary, is_complete
        if is_complete:
            self.reason = None
        elif self.is_full:
            self.reason = "The limit was reached."
        elif is_stopped:
            self.reason = "The search was stopped."
        else:
            silent = f" Not answering: {abridged(summary.absent, 5)}." if summary.absent else ""
            self.reason = summary.reason or f"The time ran out.{silent}"

    def to_json(self) -> str:
        summary = data_of(self.summary)
        fields = {
            "version": RESULT_VERSION,
            "status": self.status.value,
            "complete": self.is_complete,
            **({"reason": self.reason} if self.reason else {}),
            "count": len(self.found),
            "solutions": [_own_data(each) for each in self.found],
            **_only(summary, (*_COMMON_KEYS, "stats")),
        }
        return json_text(fields)

    def write(self, path: Path) -> None:
        require_listable(path, self.summary._inputs)
        replace_file(path, f"{self.to_json() if path.suffix.lower() == '.json' else self}\n")

    @property
    def last_words(self) -> str:
        """What follows the solutions in the text."""
        if not self.found:
            return str(self.summary)
        count = f"{len(self.found):,} solution{'s' * (len(self.found) > 1)}"
        if self.is_complete:
            return f"The list is complete, with {count}."
        return printable(f"The list has {count}, and there may be more. {self.reason}")

    def __str__(self) -> str:
        entries = (entry(number, each) for number, each in enumerate(self.found, 1))
        return "".join([*entries, self.last_words])


def entry(number: int, result: Result) -> str:
    return f"== solution {number} ==\n{result}\n\n"


def require_listable(path: Path, inputs: Sequence[Path]) -> None:
    if path.suffix.lower() not in REPORTS:
        raise InputError(f"cannot write {path}: for a list, the name must end in .json or .txt")
    require_room(path, inputs)


def _own_data(result: Result) -> dict[str, Any]:
    """What one solution does not share with the rest of its list."""
    data = answer_data(result)
    if result.objective is not None:
        data["objective"] = result.objective
    if result.decisions is not None:
        data["decisions"] = result.decisions
    return data


def _only(fields: Mapping[str, Any], keys: Sequence[str]) -> dict[str, Any]:
    return {key: fields[key] for key in keys if key in fields}
