"""A meeting as one party sees it when it builds its subproblem."""

from collections.abc import Iterator
from typing import NamedTuple

from accord.core.primitives.atoms import Unary
from accord.core.primitives.constraints import Member, Table
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Rule
from accord.scenarios.kinds.meetings.model.roles import Role
from accord.scenarios.kinds.meetings.model.starts import Starts


class Attendance(NamedTuple):
    """`fits` are the starts at which the party could take part, were this its only meeting."""

    name: str
    minutes: int
    role: Role
    starts: Starts
    fits: Domain

    @property
    def present(self) -> Unary | None:
        return self.role.seat.is_taken if self.role.seat else None

    def availability(self) -> Iterator[Rule]:
        """Each rule mentions the start, so that it goes when a conflict drops the meeting."""
        seat = self.role.seat
        allowed = self.starts.possible if seat else self.fits
        yield Rule(Member(self.name, or_left_out(allowed, self.role.left_out)))
        if seat and (ruled_out := allowed - self.fits):
            rows = frozenset((seat.index, start) for start in ruled_out)
            yield Rule(Table((seat.variable, self.name), rows, allowed=False))


def or_left_out(starts: Domain, left_out: int | None) -> Domain:
    return starts if left_out is None else starts | Domain.of([left_out])
