"""What a meetings file states, in dates and times. The model and the checker start from this."""

from collections.abc import Iterable
from dataclasses import field
from datetime import date, time
from typing import Annotated, Literal, Self, get_args

from accord.scenarios.record import AwareDatetime, CompactRecord, Limits, PositiveInt, Record

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)

Clock = Annotated[str, Limits(pattern=r"^(([01][0-9]|2[0-3]):[0-5][0-9]|24:00)$")]
"""A wall-clock time as `HH:MM`, which unlike `time` can say 24:00."""

WHOLE_DAY = ("00:00", "24:00")

YEARS = range(1980, 3000)
"""Since 1980 every zone has been a whole number of minutes from UTC."""

DAY_MINUTES = 24 * 60
DAY_LIMIT = 1_000
SLOT_LIMIT = 50_000
MINUTE_LIMIT = DAY_LIMIT * DAY_MINUTES
PRIORITY_LIMIT = 1_000
HEADCOUNT_LIMIT = 1_000_000
FETCH_SECONDS_LIMIT = 3_600

Length = Annotated[int, Limits(ge=1, le=MINUTE_LIMIT)]
"""Of a meeting, in minutes."""
Headcount = Annotated[int, Limits(ge=1, le=HEADCOUNT_LIMIT)]

VARIABLE = "[A-Za-z_][A-Za-z0-9_]*"
Variable = Annotated[str, Limits(pattern=f"^{VARIABLE}$")]
"""The name of an environment variable."""

AllDay = Literal["shown", "busy", "free"]
"""What all-day events count as. With `shown`, each is what its calendar marks it."""

Pause = Annotated[int, Limits(ge=0, le=DAY_MINUTES)]
"""Minutes between two meetings. The values of meetings that are left out rely on the limit."""


class Window(Record):
    """The days to schedule, both included. Each day, starts lie whole slots from `anchor`."""

    timezone: str
    first_day: date
    last_day: date
    slot_minutes: PositiveInt
    anchor: time

    def __hash__(self) -> int:
        """Quicker than any record's, since a window is the key of most caches."""
        return hash((self.first_day, self.last_day, self.slot_minutes))


class Busy(Record):
    """The times carry fixed offsets: two times in one zone would compare by the wall clock."""

    start: AwareDatetime
    end: AwareDatetime


class Period(Record):
    """The same hours on some days of each week."""

    days: tuple[Weekday, ...] = WEEKDAYS
    hours: tuple[Clock, Clock] = WHOLE_DAY


class TravelTime(Record):
    """It takes as long in either direction."""

    between: tuple[str, str]
    minutes: Pause


class Remote(CompactRecord):
    """A calendar on a server: one of `link`, `link_env` and `link_file`, or else `caldav`.

    A link is a secret, since whoever has it can read the calendar. A password is never stored here.
    """

    link: str | None = field(default=None, repr=False)
    link_env: Variable | None = None
    link_file: str | None = None
    caldav: str | None = None
    username: str | None = None
    password_env: Variable | None = None
    password_file: str | None = None
    ca_file: str | None = None
    write_to: str | None = None
    timeout: Annotated[int, Limits(ge=1, le=FETCH_SECONDS_LIMIT)] = 30

    @property
    def files(self) -> dict[str, str]:
        keys = ("link_file", "password_file", "ca_file")
        return {key: path for key in keys if (path := getattr(self, key))}


class Party(Record):
    """When a person or a room is free, which its own agent alone may know."""

    timezone: str
    hours: tuple[Clock, Clock]
    days: tuple[Weekday, ...]
    busy: tuple[Busy, ...] = ()
    calendars: tuple[str, ...] = ()
    tentative: Literal["busy", "free"] = "busy"
    breaks: tuple[Period, ...] = ()
    buffer_minutes: Pause = 0
    privacy_cap: Annotated[float, Limits(ge=0, le=1)] | None = None
    remotes: tuple[Remote, ...] = ()
    all_day: AllDay = "shown"

    stored_only_if_set = ("privacy_cap", "remotes", "all_day")

    @property
    def has_calendars(self) -> bool:
        return bool(self.calendars or self.remotes)

    @property
    def files(self) -> tuple[str, ...]:
        return (*self.calendars, *(path for each in self.remotes for path in each.files.values()))

    def with_files(self, paths: Iterable[str]) -> Self:
        """The same party, for when its `files` are elsewhere."""
        left = iter(paths)
        calendars = tuple(next(left) for _ in self.calendars)
        remotes = tuple(
            each.amended(**{key: next(left) for key in each.files}) for each in self.remotes
        )
        return self.amended(calendars=calendars, remotes=remotes)


class Person(Party):
    daily_minutes: Annotated[int, Limits(ge=1, le=DAY_MINUTES)] | None = None
    prefer: tuple[Period, ...] = ()
    dislike: tuple[Period, ...] = ()
    travel: tuple[TravelTime, ...] = ()

    @property
    def has_wishes(self) -> bool:
        return bool(self.prefer or self.dislike)


class Room(Party):
    capacity: Headcount | None = None
    equipment: tuple[str, ...] = ()

    def suits(self, headcount: int, equipment: Iterable[str]) -> bool:
        is_large = self.capacity is None or self.capacity >= headcount
        return is_large and set(equipment) <= set(self.equipment)


class OwnWindow(Period):
    """A part of the file's window, in the file's zone."""

    first_day: date
    last_day: date


class Repeat(Record):
    """Every so many `days` or `months`, or else `weeks`, at one clock time of the file's zone.

    A daily series skips the days that it is not `on`. A monthly one keeps its weekday and that
    day's number in the month, where the fifth means the last. `by` date, it keeps the date, or
    takes the last day of a month that is too short. Without `times`, a series fills its window:
    there is room for no occurrence before its first or after its last.
    """

    weeks: Annotated[int, Limits(ge=1, le=DAY_LIMIT)] = 1
    times: Annotated[int, Limits(ge=1, le=DAY_LIMIT)] | None = None
    days: Annotated[int, Limits(ge=1, le=DAY_LIMIT)] | None = None
    on: tuple[Weekday, ...] = WEEKDAYS
    months: Annotated[int, Limits(ge=1, le=DAY_LIMIT)] | None = None
    by: Literal["weekday", "date"] = "weekday"

    stored_only_if_set = ("days", "on", "months", "by")


class Timing(CompactRecord):
    """What a meeting itself says about its time. `start` pins it, and has a fixed offset."""

    window: OwnWindow | None = None
    repeat: Repeat | None = None
    start: AwareDatetime | None = None

    def __hash__(self) -> int:
        """Quicker than any record's, since each meeting's starts are looked up by it."""
        return hash((self.window, self.repeat, self.start))


class Gap(Record):
    """Minutes from the end of one meeting to the start of another."""

    least: Annotated[int, Limits(ge=0, le=MINUTE_LIMIT)] = 0
    most: Annotated[int, Limits(ge=0, le=MINUTE_LIMIT)] | None = None


class Meeting(CompactRecord):
    """It needs all `attendees`, one person of each group in `one_of`, and one of any `rooms`.

    `places` has one entry for each room or, without rooms, at most one.
    """

    minutes: Length
    attendees: tuple[str, ...]
    optional: tuple[str, ...] = ()
    one_of: tuple[tuple[str, ...], ...] = ()
    rooms: tuple[str, ...] = ()
    equipment: tuple[str, ...] = ()
    places: tuple[str | None, ...] = ()
    timing: Timing = Timing()
    after: tuple[tuple[str, Gap], ...] = ()
    priority: Annotated[int, Limits(ge=1, le=PRIORITY_LIMIT)] = 1

    @property
    def headcount(self) -> int:
        """A room must seat the optional attendees too, whether they come or not."""
        return len(self.attendees) + len(self.one_of) + len(self.optional)


class Placement(Record):
    """A meeting in an earlier schedule."""

    start: AwareDatetime
    room: str | None = None
    attendees: tuple[str, ...] = ()


Goal = Literal[
    "priority left out",
    "meetings moved",
    "rooms or people swapped",
    "optional attendees missed",
    "most awkward minutes for one person",
    "awkward minutes",
]
"""What a schedule keeps low, the weightiest first. These are the keys of `objective`."""

AWKWARD_GOALS: tuple[Goal, ...] = get_args(Goal)[-2:]
"""The goals that come from `prefer` and `dislike`."""
