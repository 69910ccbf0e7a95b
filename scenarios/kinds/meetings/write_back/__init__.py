"""Writes parties' meetings to their own CalDAV calendars."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from accord.core.errors import InputError, RunError
from accord.core.wording import quoted
from accord.scenarios.kinds.meetings.export.bookings import Solution, bookings
from accord.scenarios.kinds.meetings.identity import Identity
from accord.scenarios.kinds.meetings.problem import Meeting, Party, Remote, Timing, Window


class Target(NamedTuple):
    """The account that a party's meetings go to."""

    party: str
    remote: Remote
    identity: Identity


def targets_among(parties: Iterable[tuple[str, Party, Identity]]) -> list[Target]:
    """Raises `InputError` if there is none, or if it is not clear what to write where."""
    targets: list[Target] = []
    for name, party, identity in parties:
        accounts = [each for each in party.remotes if each.caldav]
        chosen = [each for each in accounts if each.write_to] or accounts
        if len(chosen) > 1:
            raise InputError(f"{quoted(name)} has several CalDAV addresses; give one a 'write_to'")
        targets += (Target(name, each, identity) for each in chosen)
    if not targets:
        raise InputError("there is no calendar to write to, since none has a 'caldav' address")
    if not all(each.identity.schedule for each in targets):
        raise InputError(
            "writing to a calendar needs a 'title' or an 'id' in the meetings file,"
            " which tells its events from those of other files"
        )
    return targets


def read(targets: Sequence[Target], window: Window, meetings: Mapping[str, Meeting]) -> Solution:
    """The meetings that were written before, each where most of the calendars have it."""
    from accord.scenarios.kinds.meetings.sources.reading import blaming, source_name  # Slow.
    from accord.scenarios.kinds.meetings.write_back.events import WriteBack

    places: dict[str, dict[str, tuple[str, str | None]]] = defaultdict(dict)
    for party, remote, identity in targets:
        with blaming(source_name(party, remote)):
            for name, place in WriteBack(identity, window, (), ()).places(remote).items():
                places[name][party] = place
    solution: dict[str, dict[str, Any]] = {}
    readable = {each.party for each in targets}
    for name, meeting in meetings.items():
        if holders := places.get(name):
            [((start, room), _)] = Counter(holders.values()).most_common(1)
            chosen = (each for group in meeting.one_of for each in group if each in holders)
            came = (each for each in meeting.optional if each in holders or each not in readable)
            attendees = [*meeting.attendees, *chosen, *came]
            solution[name] = {"start": start, "room": room, "attendees": attendees}
    return solution


def write(
    solutions: Iterable[tuple[Target, Solution]], window: Window, timings: Mapping[str, Timing]
) -> Iterator[str]:
    """Each target gets its solution, and gives a line. A failure does not hold up the others."""
    from accord.scenarios.kinds.meetings.sources.reading import source_name  # Slow imports.
    from accord.scenarios.kinds.meetings.write_back.events import WriteBack

    monthly = {name for name, each in timings.items() if each.repeat and each.repeat.months}
    failures = []
    for (party, remote, identity), solution in solutions:
        try:
            changes = WriteBack(identity, window, bookings(solution), monthly).run(remote)
        except InputError as error:
            failures.append(f"cannot write to {source_name(party, remote)}: {error}")
        else:
            yield f"calendar of {quoted(party)}, {changes}"
    if failures:
        raise RunError("; ".join(failures))
