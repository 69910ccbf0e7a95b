"""What a party is told of one meeting besides its length, in a form that can be stored."""

from typing import Annotated

from accord.core.primitives.atoms import Unary
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.scenarios.kinds.meetings.problem import (
    HEADCOUNT_LIMIT,
    PRIORITY_LIMIT,
    Gap,
    Headcount,
    Length,
    Timing,
)
from accord.scenarios.record import AwareDatetime, CompactRecord, Limits, NonNegativeInt

LeftOut = Annotated[int, Limits(ge=-INTEGER_LIMIT, lt=0)]


class Seat(CompactRecord):
    """The party takes part when the choice `variable`, of `size` values, is `index`."""

    variable: str
    size: Headcount
    index: NonNegativeInt
    is_optional: bool = False
    had_it_earlier: bool = False

    @property
    def is_taken(self) -> Unary:
        return Unary(self.variable, "==", self.index)


class Predecessor(CompactRecord):
    """A meeting that comes first, which the party need not attend."""

    name: str
    minutes: Length
    gap: Gap
    left_out: LeftOut | None = None


class Role(CompactRecord):
    """`left_out` is the value of the start that stands for not holding the meeting.

    Only rooms are told `headcount` and `equipment`. Only one party of each meeting is told
    `priority`, `earlier_start` and each predecessor, so that nothing is counted twice.
    """

    timing: Timing = Timing()
    seat: Seat | None = None
    left_out: LeftOut | None = None
    rooms: tuple[str, ...] = ()
    places: tuple[str | None, ...] = ()
    headcount: Annotated[int, Limits(ge=0, le=HEADCOUNT_LIMIT)] = 0
    equipment: tuple[str, ...] = ()
    priority: Annotated[int, Limits(ge=0, le=PRIORITY_LIMIT)] = 0
    earlier_start: AwareDatetime | None = None
    after: tuple[Predecessor, ...] = ()


PLAIN = Role()
"""The role of a required attendee in a meeting with nothing but a length."""
