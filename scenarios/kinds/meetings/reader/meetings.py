"""Reads the meetings of a meetings file."""

from collections.abc import Collection, Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any
from zoneinfo import ZoneInfo

from accord.core.wording import quoted, suggestion
from accord.scenarios.kinds.meetings.model.choices import choices_of
from accord.scenarios.kinds.meetings.model.grid import grid_of
from accord.scenarios.kinds.meetings.problem import (
    DAY_MINUTES,
    MINUTE_LIMIT,
    PRIORITY_LIMIT,
    WEEKDAYS,
    WHOLE_DAY,
    Gap,
    Meeting,
    OwnWindow,
    Person,
    Timing,
    Weekday,
    Window,
)
from accord.scenarios.kinds.meetings.reader import notation, repeats
from accord.scenarios.kinds.meetings.reader.parties import ANY_ROOM
from accord.scenarios.reading.node import Entry, Node
from accord.scenarios.reading.spelling import keyword

_KEYS = (
    *("attendees", "optional", "one_of", "room", "equipment", "place"),
    *("window", "start", "repeat", "after", "priority"),
)
_BRACKETS = "; put several names in brackets, like [design, sales]"

Fields = Mapping[str, Node]


class MeetingReader:
    """`room_places` has every room, with its place or None. `days` are the file's working days."""

    def __init__(
        self,
        window: Window,
        people: Mapping[str, Person],
        room_places: Mapping[str, str | None],
        days: tuple[Weekday, ...],
    ) -> None:
        self._window, self._days = window, days
        self._people = people
        self._room_places = room_places
        trips = (trip for person in people.values() for trip in person.travel)
        self._linked_places = {place for trip in trips for place in trip.between}

    def read(self, node: Node) -> dict[str, Meeting]:
        entries = node.entries("meetings")
        meetings = {
            key.name("a meeting's name"): self._meeting(own, f"meeting {quoted(name)}", entries)
            for name, (key, own) in entries.items()
        }
        if any(meeting.after for meeting in meetings.values()):
            _refuse_cycles(meetings, entries)
        _refuse_clashing_names(meetings, entries)
        return meetings

    def _meeting(self, node: Node, what: str, names: Collection[str]) -> Meeting:
        for name, (key, value) in node.entries(what).items():
            # Between braces, YAML takes the `b` of `attendees: a, b` for a key.
            if value.is_null and name in self._people and keyword(name) not in _KEYS:
                raise key.error(f"{quoted(name)} stands alone in {what}{_BRACKETS}")
        fields = node.fields(what, ("duration",), _KEYS)
        terms = self._invited(fields, what)
        if not (terms["attendees"] or terms["one_of"]):
            raise fields.get("attendees", node).error(f"{what} has no attendees")
        if fields.keys() & {"room", "equipment", "place"}:
            terms |= self._venue(fields, what)
        if fields.keys() & {"window", "start", "repeat"}:
            terms["timing"] = self._timing(fields, what)
        if "after" in fields:
            terms["after"] = _after(fields["after"], what, names)
        if "priority" in fields:
            about = f"the priority of {what}"
            terms["priority"] = notation.bounded(fields["priority"], about, PRIORITY_LIMIT)
        longest = DAY_MINUTES if "repeat" in fields else MINUTE_LIMIT
        minutes = notation.minutes(fields["duration"], f"the duration of {what}", longest)
        return Meeting(minutes=minutes, **terms)

    def _invited(self, fields: Fields, what: str) -> dict[str, Any]:
        seen: set[str] = set()

        def names(items: Iterable[Node]) -> tuple[str, ...]:
            return _names(items, "attendee", what, self._people, "people", seen)

        terms: dict[str, Any] = {
            key: names(notation.several(fields[key])) if key in fields else ()
            for key in ("attendees", "optional")
        }
        groups = notation.several(fields["one_of"]) if "one_of" in fields else []
        if groups and not any(isinstance(group.content, list) for group in groups):
            return terms | {"one_of": (names(groups),)}
        for group in groups:
            if not group.items(f"each group in 'one_of' of {what}"):
                raise group.error(f"a group in 'one_of' of {what} is empty")
        return terms | {"one_of": tuple(names(notation.several(group)) for group in groups)}

    def _venue(self, fields: Fields, what: str) -> dict[str, Any]:
        items = notation.several(fields["room"]) if "room" in fields else []
        equipment = (
            notation.labels(fields["equipment"], "equipment") if "equipment" in fields else ()
        )
        place = fields["place"].name("a place") if "place" in fields else None
        words = [item.text(f"a room of {what}").strip().lower() for item in items]
        if words == [ANY_ROOM] or (equipment and not items):
            rooms = tuple(room for room, at in self._room_places.items() if place in (None, at))
            if not rooms:
                where = f" at {quoted(place)}" if place else ""
                node = items[0] if items else fields["equipment"]
                raise node.error(f"{what} needs a room, but 'rooms' has none{where}")
        else:
            rooms = _names(items, "room", what, self._room_places, "rooms", set())
        for room in rooms:
            if place and self._room_places[room] not in (None, place):
                raise fields["place"].error(
                    f"{what} is at {quoted(place)}, but its room {quoted(room)} is not"
                )
        places = tuple(self._room_places[room] or place for room in rooms) or (place,)
        if self._linked_places and any(places):
            node = fields.get("place") or fields.get("room") or fields["equipment"]
            refuse_unknown_place(node, what, places, self._linked_places)
        return {"rooms": rooms, "equipment": equipment, "places": places if any(places) else ()}

    def _timing(self, fields: Fields, what: str) -> Timing:
        start = None
        if node := fields.get("start"):
            about, grid = f"the start of {what}", grid_of(self._window)
            start = notation.pinned_start(node, ZoneInfo(self._window.timezone), about)
            if not grid.opens <= start.timestamp() < grid.closes:
                raise node.error(f"{about} is outside the window")
            if (value := grid.value(start)) is None or value not in grid.domain:
                raise node.error(f"{about} is between two slots; move it, or shorten 'slot'")
        window = self._own_window(fields["window"], what) if "window" in fields else None
        repeat = None
        if node := fields.get("repeat"):
            has_days = window and "days" in fields["window"].keyed(what, ["days"])
            days = window.days if window and has_days else self._days
            repeat = repeats.repeat(node, f"the repeat of {what}", days)
        return Timing(window=window, repeat=repeat, start=start)

    def _own_window(self, node: Node, what: str) -> OwnWindow:
        own = node.fields(f"the window of {what}", optional=("from", "to", "days", "hours"))
        first, last = self._window.first_day, self._window.last_day
        first = max(first, notation.day(own["from"], "from")) if "from" in own else first
        last = min(last, notation.day(own["to"], "to")) if "to" in own else last
        if last < first:
            raise node.error(f"the window of {what} has no day inside the file's window")
        return OwnWindow(
            first_day=first,
            last_day=last,
            days=notation.weekdays(own["days"]) if "days" in own else WEEKDAYS,
            hours=notation.hours(own["hours"]) if "hours" in own else WHOLE_DAY,
        )


def refuse_unknown_place(
    node: Node, what: str, places: Iterable[str | None], linked: Collection[str]
) -> None:
    """A misspelt place would silently be no distance from all others."""
    for place in filter(None, places):
        if place not in linked:
            hint = suggestion(place, linked) or "; add it, with 0m if it is near"
            raise node.error(f"'travel' does not know the place {quoted(place)} of {what}{hint}")


def _names(
    items: Iterable[Node], noun: str, what: str, known: Collection[str], key: str, seen: set[str]
) -> tuple[str, ...]:
    names = []
    for item in items:
        name = item.text(f"each {noun} in {what}")
        if name not in known:
            hint = suggestion(name, known) or f"; add the name to '{key}'"
            if "," in name and any(part.strip() in known for part in name.split(",")):
                hint = _BRACKETS
            raise item.error(f"unknown {noun} {quoted(name)} in {what}{hint}")
        if name in seen:
            raise item.error(f"{quoted(name)} is listed twice in {what}")
        seen.add(name)
        names.append(name)
    return tuple(names)


def _after(node: Node, what: str, known: Collection[str]) -> tuple[tuple[str, Gap], ...]:
    """Names, or names that each have a `min_gap` and a `max_gap`."""
    if isinstance(node.content, dict):
        items = [entry.key for entry in node.content.values()]
        gaps = [_gap(entry.value, what) for entry in node.content.values()]
    else:
        items = notation.several(node)
        gaps = [Gap()] * len(items)
    return tuple(zip(_names(items, "meeting", what, known, "meetings", set()), gaps, strict=True))


def _gap(node: Node, what: str) -> Gap:
    fields = node.fields(f"the gap before {what}", optional=("min_gap", "max_gap"))
    given = {key: notation.minutes(own, key, MINUTE_LIMIT, least=0) for key, own in fields.items()}
    gap = Gap(least=given.get("min_gap", 0), most=given.get("max_gap"))
    if gap.most is not None and gap.most < gap.least:
        raise node.error(f"max_gap is less than min_gap in {what}")
    return gap


def _refuse_cycles(meetings: Mapping[str, Meeting], entries: Mapping[str, Entry]) -> None:
    try:
        TopologicalSorter({name: dict(each.after) for name, each in meetings.items()}).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        chain = " after ".join(map(quoted, circle))
        raise entries[circle[0]].key.error(f"the order runs in a circle: {chain}") from None


def _refuse_clashing_names(meetings: Mapping[str, Meeting], entries: Mapping[str, Entry]) -> None:
    taken = set(meetings)
    for name, meeting in meetings.items():
        for choice in choices_of(name, meeting):
            if choice.variable in taken:
                raise entries[name].key.error(
                    f"meeting {quoted(name)} needs the name {quoted(choice.variable)} for one of"
                    " its choices, and another meeting has it; rename either"
                )
            taken.add(choice.variable)
