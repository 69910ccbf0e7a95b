"""Reads an inviter's file, and divides it into the terms of each person and room."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from accord.core.primitives.domain import INTEGER_LIMIT
from accord.scenarios.kinds.meetings.agent_input import PersonInput, RoomInput
from accord.scenarios.kinds.meetings.model.costs import minutes_held, most_awkward_minutes
from accord.scenarios.kinds.meetings.reader import document
from accord.scenarios.kinds.meetings.scenario import MeetingsScenario
from accord.scenarios.kinds.meetings.terms.party import Invitees, MeetingsTerms
from accord.scenarios.reading.entries import by_name, refuse_private
from accord.scenarios.reading.node import Entry, Node
from accord.scenarios.scenario import Options
from accord.scenarios.terms import PublicTerms

_PARTIES = ("people", "rooms")
_PRIVATE = ("busy", "calendar")


def read_terms(root: Node, options: Options) -> PublicTerms:
    entries = root.keyed("the file", _PARTIES)
    for word in (each for each in _PARTIES if each in entries):
        key, parties = entries[word]
        entries[word] = Entry(key, by_name(parties, word))
        refuse_private(entries[word].value, word, _PRIVATE)
    whole = document.read(replace(root, content=entries), options)
    week = replace(whole, is_invited=True).with_files([Path(root.file.name)])
    usual = week.agent_inputs()
    limits = _awkward_limits([each for each in usual if isinstance(each, PersonInput)])
    rooms = entries["rooms"].value.entries("rooms") if "rooms" in entries else {}
    return PublicTerms(
        week.public_view(),
        [
            _person_terms(week, each, limits[each.agent])
            if isinstance(each, PersonInput)
            else _room_terms(week, each, rooms)
            for each in usual
        ],
        week.least_disclosure,
    )


def _person_terms(week: MeetingsScenario, usual: PersonInput, awkward_limit: int) -> MeetingsTerms:
    meetings = {name: week.meetings[name] for name in usual.meeting_minutes}
    return MeetingsTerms(
        agent=usual.agent,
        title=week.directory.title,
        usual=usual,
        identity=usual.identity,
        invitees={
            name: Invitees(attendees=each.attendees, optional=each.optional, one_of=each.one_of)
            for name, each in meetings.items()
        },
        email=week.directory.contacts[usual.agent].email,
        awkward_limit=awkward_limit,
    )


def _room_terms(
    week: MeetingsScenario, usual: RoomInput, rooms: Mapping[str, Entry]
) -> MeetingsTerms:
    place = rooms[usual.agent].value.keyed("a room", ["place"]).get("place")
    return MeetingsTerms(
        agent=usual.agent,
        title=week.directory.title,
        usual=usual,
        identity=usual.identity,
        place=place.value.name("a place") if place else None,
    )


def _awkward_limits(people: list[PersonInput]) -> dict[str, int]:
    """Each gets what the wishes in the terms need, and a share of the rest by time in meetings.

    Nobody gets more than any wishes could need, so a limit seldom says anything of the others.
    """
    held, stated = {}, {}
    for each in people:
        lengths = [(minutes, role.timing) for _, minutes, role in each.meetings()]
        held[each.agent] = minutes_held(lengths, each.window)
        stated[each.agent] = most_awkward_minutes(each.person, lengths, each.window)
    spare, total = INTEGER_LIMIT - sum(stated.values()), sum(held.values()) or 1
    return {name: min(stated[name] + spare * own // total, 2 * own) for name, own in held.items()}
