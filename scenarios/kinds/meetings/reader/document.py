"""Reads a `kind: meetings` document."""

from collections.abc import Mapping
from datetime import time

from accord.core.primitives.domain import INTEGER_LIMIT
from accord.scenarios.kinds.meetings.export.directory import FILE_KEYS, read_directory
from accord.scenarios.kinds.meetings.model.costs import most_awkward_minutes
from accord.scenarios.kinds.meetings.model.division import parties_of
from accord.scenarios.kinds.meetings.problem import (
    DAY_LIMIT,
    DAY_MINUTES,
    SLOT_LIMIT,
    Meeting,
    Person,
    Window,
)
from accord.scenarios.kinds.meetings.reader import notation, parties
from accord.scenarios.kinds.meetings.reader.meetings import MeetingReader
from accord.scenarios.kinds.meetings.scenario import MeetingsScenario
from accord.scenarios.reading.node import HEADER, Node
from accord.scenarios.scenario import Options

DEFAULT_SLOT_MINUTES = 30


def read(root: Node, options: Options) -> MeetingsScenario:
    fields = root.fields(
        "the file",
        ("window", "people", "meetings"),
        ("slot", *parties.HABITS, "rooms", "partial", *FILE_KEYS, *HEADER),
    )
    usual = parties.usual_person(fields)
    window = _window(fields, usual)
    people = parties.people(fields, usual)
    rooms, places = parties.rooms(fields.get("rooms"), usual, people)
    listed = fields["meetings"]
    meetings = MeetingReader(window, people, places, usual.days).read(listed)
    if not meetings:
        raise listed.error("there are no meetings to schedule")
    if _most_awkward_minutes(window, people, meetings) > INTEGER_LIMIT:
        raise listed.error(
            f"the awkward minutes could add up to more than the limit of {INTEGER_LIMIT:,};"
            " shorten the meetings, or drop some of 'prefer' and 'dislike'"
        )
    is_partial = "partial" in fields and fields["partial"].boolean("partial")
    directory = read_directory(fields, {name: each.timezone for name, each in people.items()})
    return MeetingsScenario(window, people, meetings, rooms, is_partial, directory)


def _most_awkward_minutes(
    window: Window, people: Mapping[str, Person], meetings: Mapping[str, Meeting]
) -> int:
    if not any(person.has_wishes for person in people.values()):
        return 0
    return sum(
        most_awkward_minutes(people[name], [(meeting.minutes, meeting.timing)], window)
        for meeting in meetings.values()
        for name in parties_of(meeting)
        if name in people and people[name].has_wishes
    )


def _window(fields: Mapping[str, Node], usual: Person) -> Window:
    node = fields["window"]
    ends = node.fields("the window", ("from", "to"))
    first, last = notation.day(ends["from"], "from"), notation.day(ends["to"], "to")
    if last < first:
        raise ends["to"].error(f"the window ends on {last}, before it starts on {first}")
    slot = DEFAULT_SLOT_MINUTES
    if "slot" in fields:
        slot = notation.minutes(fields["slot"], "the slot", DAY_MINUTES)
    days = (last - first).days + 1
    if days > DAY_LIMIT:
        raise node.error(f"the window has {days:,} days, and the limit is {DAY_LIMIT:,}")
    if (slots := days * DAY_MINUTES // slot) > SLOT_LIMIT:
        raise node.error(
            f"the window has {slots:,} slots, and the limit is {SLOT_LIMIT:,};"
            " shorten the window or lengthen the slot"
        )
    return Window(
        timezone=usual.timezone,
        first_day=first,
        last_day=last,
        slot_minutes=slot,
        anchor=time.fromisoformat(usual.hours[0]),
    )
