"""The answer before the one that is sought, and how a result differs from it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field, replace
from functools import cached_property
from pathlib import Path

from accord.core.frozen import Frozen
from accord.scenarios.exporter import Invitations
from accord.scenarios.results.result import Result
from accord.scenarios.results.verifying import read_results
from accord.scenarios.scenario import PublicView, Solved


class PreviousAnswer(Frozen):
    """An answer to start from, and any `invitations` that were sent for it, or their data."""

    assignment: Mapping[str, object] = field(default_factory=dict)
    solution: object = None
    invitations: object = None

    @cached_property
    def sent(self) -> object:
        """The data of the invitations. It is worked out only if another answer follows."""
        sent = self.invitations
        return sent.to_data() if isinstance(sent, Invitations) else sent

    @classmethod
    def of(cls, result: Result) -> PreviousAnswer:
        return cls(result.assignment, result.solution, result._invitations)

    @classmethod
    def read(cls, path: Path) -> PreviousAnswer:
        fields = read_results([path])
        return cls(fields["assignment"], fields.get("solution"), fields.get("invitations"))

    def changed_to(self, result: Result, public_view: PublicView) -> Result:
        """The result, with what has moved and what must be sent since this answer."""
        result = self.updated_by(result)
        if not (self.assignment and result.status.has_answer):
            return result
        before, now = (Solved(each.assignment, each.solution) for each in (self, result))
        moves = list(public_view.moves(before, now))
        return replace(
            result,
            moved={move.name: (move.old, move.new) for move in moves},
            _concerned={move.name: move.people for move in moves},
        )

    def updated_by(self, result: Result) -> Result:
        """The result, with the invitations that bring people from this answer to it."""
        if not result.status.has_answer:
            return result
        invitations = result._exporter.invitations(result.solution, self.solution, self.sent)
        return replace(result, _invitations=invitations)
