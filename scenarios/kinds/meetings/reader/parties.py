"""Reads the people and the rooms of a meetings file."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar, get_args
from zoneinfo import ZoneInfo

from accord.core.choices import SHARES, share_in
from accord.core.wording import quoted
from accord.scenarios.kinds.meetings.problem import (
    DAY_MINUTES,
    HEADCOUNT_LIMIT,
    WEEKDAYS,
    WHOLE_DAY,
    AllDay,
    Party,
    Person,
    Room,
    TravelTime,
)
from accord.scenarios.kinds.meetings.reader import notation
from accord.scenarios.kinds.meetings.reader.calendars import calendars
from accord.scenarios.reading.node import Node

ANY_ROOM = "any"

_SHARED_HABITS = (
    "timezone",
    "hours",
    "days",
    "breaks",
    "buffer",
    "tentative",
    "all_day",
    "privacy_cap",
)
HABITS = (*_SHARED_HABITS, "daily_limit", "prefer", "dislike", "travel")
"""Keys that the file sets for everyone, and a person may set again."""

_PERIODS = ("breaks", "prefer", "dislike")
_PERSON_KEYS = ("email", "busy", "calendar", *HABITS)
_ROOM_KEYS = ("capacity", "equipment", "place", "busy", "calendar", *_SHARED_HABITS)

P = TypeVar("P", bound=Party)


def usual_person(fields: Mapping[str, Node]) -> Person:
    default = Person(timezone="UTC", hours=("09:00", "17:00"), days=WEEKDAYS[:5])
    return _party(fields, default, notation.BusyReader())


def people(file: Mapping[str, Node], usual: Person) -> dict[str, Person]:
    found, busy = {}, notation.BusyReader()
    inheritors: dict[str, list[Party]] = {key: [] for key in _PERIODS if key in file}
    if isinstance(file["people"].content, list):
        raise file["people"].error("people are a mapping, not a list: write {design: , sales: }")
    for name, (key, own) in file["people"].entries("people").items():
        fields = own_fields(name, own, usual)
        found[key.name("a person's name")] = person = own_party(name, fields, usual, busy)
        for habit in inheritors.keys() - fields.keys():
            inheritors[habit].append(person)
    for habit, parties in inheritors.items():
        if parties:
            _refuse_idle_periods(file[habit], habit, parties, "everyone to whom it applies")
    return found


def rooms(
    node: Node | None, usual: Person, taken: Collection[str]
) -> tuple[dict[str, Room], dict[str, str | None]]:
    """The rooms, and the place of each, which those who meet there must know."""
    always = Room(
        timezone=usual.timezone,
        hours=WHOLE_DAY,
        days=WEEKDAYS,
        tentative=usual.tentative,
        all_day=usual.all_day,
        privacy_cap=usual.privacy_cap,
    )
    found, places, busy = {}, {}, notation.BusyReader()
    for name, (key, own) in node.entries("rooms").items() if node else ():
        if key.name("a room's name") in taken:
            raise key.error(f"{quoted(name)} names both a person and a room")
        if name.lower() == ANY_ROOM:
            raise key.error(f"a room cannot be called {quoted(name)}, which asks for any room")
        fields = own_fields(name, own, always)
        found[name] = own_party(name, fields, always, busy)
        places[name] = fields["place"].name("a place") if "place" in fields else None
    return found, places


def file_beside(node: Node, what: str) -> str:
    """The absolute path of a file that the document names. The file is not opened."""
    path = Path(node.file.name).absolute().parent / node.text(what).strip()
    if not os.path.isfile(path):  # noqa: PTH113, never raises
        raise node.error(f"{what} {quoted(node.content)} is not a file; paths start at this file")
    return str(path)


def own_keys(party: Party) -> tuple[str, ...]:
    return _PERSON_KEYS if isinstance(party, Person) else _ROOM_KEYS


def own_fields(name: str, entry: Node, usual: Party) -> dict[str, Node]:
    noun = "person" if isinstance(usual, Person) else "room"
    return entry.fields(f"{noun} {quoted(name)}", optional=own_keys(usual))


def own_party(
    name: str, fields: Mapping[str, Node], usual: P, busy: notation.BusyReader | None = None
) -> P:
    party = _party(fields, usual, busy or notation.BusyReader())
    for habit in _PERIODS:
        if habit in fields:
            _refuse_idle_periods(fields[habit], habit, [party], quoted(name))
    return party


def _refuse_idle_periods(node: Node, habit: str, parties: Collection[Party], who: str) -> None:
    """`breaks: 1-2` is at night, and would silently leave lunch unprotected."""

    def matters(begin: str, end: str) -> bool:
        return any(max(begin, each.hours[0]) < min(end, each.hours[1]) for each in parties)

    for item, period in zip(notation.several(node), notation.periods(node, habit), strict=True):
        if not matters(*period.hours):
            later = [notation.after_noon(clock) for clock in period.hours]
            hint = f" (did you mean {'-'.join(later)}?)"
            raise item.error(
                f"{quoted(item.content)} in '{habit}' is {'-'.join(period.hours)}, outside the"
                f" hours of {who}{hint if matters(*later) else '; remove it, or widen the hours'}"
            )


def _party(fields: Mapping[str, Node], usual: P, busy: notation.BusyReader) -> P:
    own = {field: read(fields[key]) for key, (field, read) in _READERS.items() if key in fields}
    if "busy" in fields:
        zone = ZoneInfo(own.get("timezone", usual.timezone))
        own["busy"] = tuple(busy.read(node, zone) for node in notation.several(fields["busy"]))
    if "calendar" in fields:
        own |= calendars(fields["calendar"])
    return usual.amended(**own)


def _one_of(node: Node, key: str, words: Sequence[str]) -> str:
    if (word := node.text(key).strip().lower()) not in words:
        choice = f"{', '.join(words[:-1])} or {words[-1]}"
        raise node.error(f"{key} is {quoted(node.content)}, but must be {choice}")
    return word


def _privacy_cap(node: Node) -> float:
    if (share := share_in(node.text("the privacy cap"))) is None:
        raise node.error(f"the privacy cap is {quoted(node.content)}, but must be {SHARES}")
    return share


def _daily_limit(node: Node) -> int | None:
    return None if node.is_null else notation.minutes(node, "the daily limit", DAY_MINUTES)


def _travel(node: Node) -> tuple[TravelTime, ...]:
    """`{office: {lab: 30m}}`."""
    times: dict[tuple[str, str], int] = {}
    for origin, (_, row) in node.entries("travel").items():
        for goal, (key, time) in row.entries(f"travel from {quoted(origin)}").items():
            what = f"travel between {quoted(origin)} and {quoted(goal)}"
            minutes = notation.minutes(time, what, DAY_MINUTES, least=0)
            if origin == goal:
                raise key.error(f"{what} goes nowhere; use 'buffer' for time between meetings")
            if times.setdefault((min(origin, goal), max(origin, goal)), minutes) != minutes:
                raise key.error(f"{what} is given twice, with different times")
    return tuple(TravelTime(between=ends, minutes=minutes) for ends, minutes in times.items())


_READERS: dict[str, tuple[str, Callable[[Node], Any]]] = {
    "timezone": ("timezone", notation.zone_name),
    "hours": ("hours", notation.hours),
    "days": ("days", notation.weekdays),
    "tentative": ("tentative", lambda node: _one_of(node, "tentative", ("busy", "free"))),
    "all_day": ("all_day", lambda node: _one_of(node, "all_day", get_args(AllDay))),
    "privacy_cap": ("privacy_cap", _privacy_cap),
    "breaks": ("breaks", lambda node: notation.periods(node, "a break")),
    "buffer": ("buffer_minutes", lambda node: notation.minutes(node, "the buffer", DAY_MINUTES, 0)),
    "daily_limit": ("daily_minutes", _daily_limit),
    "prefer": ("prefer", lambda node: notation.periods(node, "a preferred time")),
    "dislike": ("dislike", lambda node: notation.periods(node, "a disliked time")),
    "travel": ("travel", _travel),
    "capacity": ("capacity", lambda node: notation.bounded(node, "capacity", HEADCOUNT_LIMIT)),
    "equipment": ("equipment", lambda node: notation.labels(node, "equipment")),
}
