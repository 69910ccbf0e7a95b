"""What each meeting's invitation says, and how that differs from the one that was sent before.

A calendar program that has seen a UID keeps the event with the higher SEQUENCE. A result holds
these records, so that the next one can raise the number of just those meetings that change.
"""

from collections.abc import Collection, Mapping
from datetime import UTC, datetime, time
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo

from accord.core.errors import InputError
from accord.scenarios.kinds.meetings.export.bookings import Solution, bookings
from accord.scenarios.kinds.meetings.export.directory import Address, Directory
from accord.scenarios.kinds.meetings.export.uids import Uids, monday_of
from accord.scenarios.kinds.meetings.identity import Uid
from accord.scenarios.kinds.meetings.previous import placements_in
from accord.scenarios.kinds.meetings.problem import YEARS, Window
from accord.scenarios.record import AwareDatetime, CompactRecord, Limits, checked

# A run that knows of no earlier one must still outrank it, so numbers count seconds from this
# moment. Users' calendars hold such numbers, so it may never change.
_EPOCH = datetime(2025, 1, 1, tzinfo=UTC)

Moment = Annotated[
    AwareDatetime,
    Limits(
        gt=datetime(YEARS.start - 1, 1, 1, tzinfo=UTC),
        lt=datetime(YEARS.stop + 9, 1, 1, tzinfo=UTC),
    ),
]
People = dict[str, Address | None]


class Invitation(CompactRecord):
    """It is `changed` since the earlier result. The `uninvited` have yet to hear that they are.

    It is `unsent` if it needs a mail, and in a stored result, if its run wrote no mails.
    A result of the first release has no such records, so the `sequence` of its meetings is unknown.
    """

    uid: Uid
    sequence: Annotated[int, Limits(ge=0, lt=2**31)] | None = None
    times: Annotated[tuple[tuple[Moment, Moment], ...], Limits(min_length=1)]
    room: str | None = None
    organizer: Address | None = None
    attendees: People = {}
    uninvited: People = {}
    changed: bool = False
    unsent: bool = False
    cancelled: bool = False

    def to_data(self) -> dict[str, Any]:
        """What any record gives, but without pydantic: every result has these, and many."""
        fields, defaults = vars(self), self.defaults
        data = {
            name: dict(value) if isinstance(value, dict) else value
            for name in self.field_names
            if (value := fields[name]) != defaults.get(name)
        }
        data["times"] = [[_stamp(start), _stamp(end)] for start, end in self.times]
        return data

    def says_the_same(self, other: Self) -> bool:
        keys = ("times", "room", "organizer", "attendees", "cancelled")
        return all(getattr(self, key) == getattr(other, key) for key in keys)

    def for_the_uninvited(self) -> Self:
        return self.amended(attendees=self.uninvited, uninvited={}, cancelled=True)


Records = Mapping[str, Invitation]
"""By meeting."""


def earlier_records(
    solution: object, records: object, window: Window, directory: Directory
) -> Records:
    """Those of an earlier result that belong to this schedule, and not to another week."""
    uids = Uids(window, directory)
    if records is not None:
        try:
            found = checked(dict[str, Invitation], records)
        except InputError:
            raise InputError("the earlier result's 'invitations' are damaged") from None
    else:
        names = solution if isinstance(solution, Mapping) else ()
        found = {
            name: Invitation(
                uid=uids.of(name),
                times=((was.start, was.start),),
                room=was.room,
                organizer=directory.organizer,
                attendees=_people(was.attendees, directory),
            )
            for name, was in placements_in(solution or {}, names).items()
        }
    weeks = monday_of(window.first_day), monday_of(window.last_day)

    def belongs(name: str, each: Invitation) -> bool:
        if each.uid == uids.of(name) and (records is not None or directory.id):
            return True
        days = (start.astimezone(ZoneInfo(window.timezone)).date() for start, _ in each.times)
        return any(weeks[0] <= monday_of(day) <= weeks[1] for day in days)

    return {name: each for name, each in found.items() if belongs(name, each)}


def is_over(invitation: Invitation, window: Window, now: datetime) -> bool:
    """A meeting that has taken place is not cancelled when the window moves past it."""
    opens = datetime.combine(window.first_day, time(), ZoneInfo(window.timezone))
    return invitation.times[-1][1] <= min(opens, now)


def invitations_for(
    solution: Solution, earlier: Records, window: Window, directory: Directory, now: datetime
) -> Records:
    """One for each meeting that is held, and for each earlier one that is not."""
    uids, clock = Uids(window, directory), max(int((now - _EPOCH).total_seconds()), 0)
    wanted = {
        each.name: Invitation(
            uid=earlier[each.name].uid if each.name in earlier else uids.of(each.name),
            sequence=clock,
            times=tuple(each.occurrences),
            room=each.room,
            organizer=directory.organizer,
            attendees=_people(each.attendees, directory),
            changed=True,
            unsent=True,
        )
        for each in bookings(solution)
    }
    for name, old in earlier.items():
        if name not in wanted and not is_over(old, window, now):
            wanted[name] = old.amended(cancelled=True, uninvited={})
    return wanted | {
        name: _revised(wanted[name], old, clock) for name, old in earlier.items() if name in wanted
    }


def concerning(invitations: Records, people: Collection[str]) -> Records:
    """To one who is no longer invited, a meeting is off."""
    found, chosen = {}, set(people)
    for name, each in invitations.items():
        if not chosen.isdisjoint(each.attendees):
            found[name] = each
        elif not chosen.isdisjoint(each.uninvited):
            found[name] = each.for_the_uninvited()
    return found


def _revised(new: Invitation, old: Invitation, clock: int) -> Invitation:
    owed = old.uninvited if old.unsent else {}
    if old.sequence is not None and old.says_the_same(new):
        return old.amended(changed=False, uninvited=owed)
    invited = owed | ({} if old.cancelled else old.attendees)
    addresses = {each.casefold() for each in new.attendees.values() if each}
    uninvited = {
        name: address
        for name, address in invited.items()
        if (address.casefold() not in addresses if address else name not in new.attendees)
    }
    sequence = max(clock, (old.sequence or 0) + 1)
    return new.amended(sequence=sequence, changed=True, unsent=True, uninvited=uninvited)


def _stamp(moment: datetime) -> str:
    return moment.isoformat().replace("+00:00", "Z")


def _people(names: Collection[str], directory: Directory) -> People:
    contacts = directory.contacts
    return {name: contacts[name].email if name in contacts else None for name in names}
