"""Checks a stored agent input or public view against the limits that the reader enforces."""

import contextlib
from zoneinfo import ZoneInfo

from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.kinds.meetings.agent_input import PersonInput, RoomInput
from accord.scenarios.kinds.meetings.model.roles import Role
from accord.scenarios.kinds.meetings.problem import (
    DAY_LIMIT,
    DAY_MINUTES,
    SLOT_LIMIT,
    YEARS,
    Party,
    Timing,
    Window,
)
from accord.scenarios.kinds.meetings.public_view import AgendaView

_YEARS = f"from {YEARS[0]} to {YEARS[-1]}"


def require_bounds(record: PersonInput | RoomInput | AgendaView) -> None:
    _window(record.window)
    if isinstance(record, AgendaView) and record.directory:
        for contact in record.directory.contacts.values():
            _zone("directory.contacts", contact.timezone)
    if isinstance(record, AgendaView):
        for name, meeting in record.meetings.items():
            _timing(f"meetings.{name}.timing", meeting.timing, record.window)
    else:
        for name, role in record.roles.items():
            _role(f"roles.{name}", role, record.window)
    if isinstance(record, PersonInput):
        _party("person", record.person)
    elif isinstance(record, RoomInput):
        _party("room", record.room)


def _window(window: Window) -> None:
    _zone("window.timezone", window.timezone)
    if window.first_day.year not in YEARS or window.last_day.year not in YEARS:
        raise InputError(f"window: years must be {_YEARS}")
    days = (window.last_day - window.first_day).days + 1
    if not 1 <= days <= DAY_LIMIT:
        raise InputError(f"window: must have from 1 to {DAY_LIMIT:,} days")
    if window.slot_minutes > DAY_MINUTES or days * DAY_MINUTES // window.slot_minutes > SLOT_LIMIT:
        raise InputError(f"window.slot_minutes: must give from one a day to {SLOT_LIMIT:,} slots")


def _role(place: str, role: Role, window: Window) -> None:
    _timing(f"{place}.timing", role.timing, window)
    if role.seat and role.seat.index >= role.seat.size:
        raise InputError(f"{quoted(place)}: the seat's index must be less than its size")


def _timing(place: str, timing: Timing, window: Window) -> None:
    own = timing.window
    if own and not window.first_day <= own.first_day <= own.last_day <= window.last_day:
        raise InputError(f"{quoted(place)}: its window must lie inside the file's")


def _party(key: str, party: Party) -> None:
    _zone(f"{key}.timezone", party.timezone)
    if party.hours[1] <= party.hours[0]:
        raise InputError(f"{key}.hours: must end after they start")
    for field in ("breaks", "prefer", "dislike"):
        for number, period in enumerate(getattr(party, field, ())):
            if period.hours[1] <= period.hours[0]:
                raise InputError(f"{key}.{field}.{number}: must end after it starts")
    for number, remote in enumerate(party.remotes):
        if sum(map(bool, (remote.link, remote.link_env, remote.link_file, remote.caldav))) != 1:
            raise InputError(f"{key}.remotes.{number}: needs exactly one address")
    for number, busy in enumerate(party.busy):
        # The last day's end is the next year's start.
        if busy.start.year not in YEARS or busy.end.year > YEARS.stop:
            raise InputError(f"{key}.busy.{number}: years must be {_YEARS}")
        if busy.end < busy.start:
            raise InputError(f"{key}.busy.{number}: ends before it starts")


def _zone(place: str, name: str) -> None:
    # `localtime` would differ from agent to agent.
    if name.lower() != "localtime":
        with contextlib.suppress(KeyError, ValueError, OSError, TypeError):
            ZoneInfo(name)
            return
    raise InputError(f"{place}: unknown time zone {quoted(name)}")
