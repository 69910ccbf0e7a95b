"""Divides the meetings into the roles of their people and rooms."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any

from accord.core.errors import InputError
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.wording import quoted
from accord.scenarios.kinds.meetings.model.choices import choices_of
from accord.scenarios.kinds.meetings.model.grid import grid_of
from accord.scenarios.kinds.meetings.model.roles import PLAIN, Predecessor, Role, Seat
from accord.scenarios.kinds.meetings.problem import DAY_MINUTES, Meeting, Placement, Window


def parties_of(meeting: Meeting) -> Iterator[str]:
    """All who may take part, the required first."""
    yield from meeting.attendees
    for group in meeting.one_of:
        yield from group
    yield from meeting.optional
    yield from meeting.rooms


def roles_by_party(
    window: Window,
    meetings: Mapping[str, Meeting],
    is_partial: bool,
    earlier: Mapping[str, Placement],
) -> dict[str, dict[str, Role]]:
    """For each party that may take part in anything, its meetings and its role in each."""
    left_out = _left_out_values(window, meetings) if is_partial else {}
    roles: dict[str, dict[str, Role]] = defaultdict(dict)
    for name, meeting in meetings.items():
        was = earlier.get(name)
        terms: dict[str, dict[str, Any]] = {party: {} for party in parties_of(meeting)}
        payer = next(iter(terms))
        if is_partial:
            terms[payer]["priority"] = meeting.priority
        if was:
            terms[payer]["earlier_start"] = was.start
        for party, seat in _seats(name, meeting, was):
            terms[party]["seat"] = seat
        for room in meeting.rooms:
            terms[room] |= {"headcount": meeting.headcount, "equipment": meeting.equipment}
        for other, gap in meeting.after:
            first = meetings[other]
            # Someone who is invited to both learns nothing new by keeping them in order.
            own = terms[next((party for party in parties_of(first) if party in terms), payer)]
            own["after"] = (
                *own.get("after", ()),
                Predecessor(
                    name=other, minutes=first.minutes, gap=gap, left_out=left_out.get(other)
                ),
            )
        shared = _shared_terms(meeting, left_out.get(name))
        for party, own in terms.items():
            roles[party][name] = Role(**shared, **own) if shared or own else PLAIN
    return roles


def _shared_terms(meeting: Meeting, left_out: int | None) -> dict[str, Any]:
    terms = {
        "timing": meeting.timing,
        "rooms": meeting.rooms,
        "places": meeting.places,
        "left_out": left_out,
    }
    return {
        key: value
        for key, value in terms.items()
        if value is not (usual := getattr(PLAIN, key)) and value != usual
    }


def _seats(name: str, meeting: Meeting, was: Placement | None) -> Iterator[tuple[str, Seat]]:
    took_part = (was.room, *was.attendees) if was else ()
    for variable, kind, candidates in choices_of(name, meeting):
        kept = next((party for party in candidates if party and party in took_part), None)
        for index, party in enumerate(candidates):
            if party is not None:
                seat = Seat(
                    variable=variable,
                    size=len(candidates),
                    index=index,
                    is_optional=kind == "optional",
                    had_it_earlier=kind != "optional" and party == kept,
                )
                yield party, seat


def _left_out_values(window: Window, meetings: Mapping[str, Meeting]) -> dict[str, int]:
    """Starts before the window, so far apart that no party's meetings clash there.

    So one move drops or restores a meeting. Meetings without a common party may share a value,
    which keeps the domains narrow.
    """
    longest, culprit = max((meeting.minutes, name) for name, meeting in meetings.items())
    spacing = grid_of(window).length(longest * 60) + grid_of(window).length(DAY_MINUTES * 60)
    used: dict[str, set[int]] = defaultdict(set)
    values = {}
    for name, meeting in meetings.items():
        taken = set().union(*(used[party] for party in parties_of(meeting)))
        values[name] = next(v for v in count(-spacing, -spacing) if v not in taken)
        for party in parties_of(meeting):
            used[party].add(values[name])
    if min(values.values()) < -INTEGER_LIMIT:
        raise InputError(
            f"meeting {quoted(culprit)} is too long for a partial schedule of so many meetings;"
            " shorten it, or lengthen the slot"
        )
    return values
