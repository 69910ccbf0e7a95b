"""Writes parties' meetings to their own CalDAV calendars."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from accord.core.errors import InputError, RunError
from accord.core.wording import quoted
from accord.scenarios.kinds.meetings.export.bookings import Solution, bookings
from accord.scenarios.kinds.meetings.identity import Identity
from accord.scenarios.kinds.meetings.problem import Party, Remote, Timing, Window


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
