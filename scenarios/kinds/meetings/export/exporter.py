"""What `--out`, `--invitations` and `--agenda` do with a schedule."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any

from accord.core.errors import InputError
from accord.core.wording import printable
from accord.scenarios.exporter import Exporter, Invitations
from accord.scenarios.kinds.meetings.export.agenda import Held, agenda
from accord.scenarios.kinds.meetings.export.bookings import Solution, bookings
from accord.scenarios.kinds.meetings.export.directory import Directory
from accord.scenarios.kinds.meetings.export.invitations import (
    Records,
    concerning,
    earlier_records,
    invitations_for,
)
from accord.scenarios.kinds.meetings.export.spreadsheet import spreadsheet
from accord.scenarios.kinds.meetings.export.week import week_calendar
from accord.scenarios.kinds.meetings.problem import Meeting, Window

if TYPE_CHECKING:
    from accord.scenarios.kinds.meetings.export.ical import CalendarWriter


@dataclass(frozen=True)
class ScheduleExporter(Exporter):
    window: Window
    directory: Directory
    meetings: Mapping[str, Meeting]

    suffixes = (".ics", ".csv", ".svg")

    def export(self, suffix: str, solution: Solution, people: Sequence[str]) -> str:
        zones = {self.directory.contacts[name].timezone for name in people}
        zone = zones.pop() if len(zones) == 1 else self.window.timezone
        if suffix == ".csv":
            return spreadsheet(solution, zone)
        if suffix == ".svg":
            return week_calendar(solution, self.window, zone)
        return self.invitations(solution, None, None).calendar()

    def invitations(self, solution: Solution, earlier: object, sent: object) -> Invitations:
        return _Invitations(self, solution, earlier, sent)

    def people(self) -> Sequence[str]:
        return list(self.directory.contacts)

    def agendas(self, solution: Solution, people: Sequence[str]) -> tuple[Solution, str]:
        diaries: dict[str, dict[str, Held]] = {person: {} for person in people}
        own = {
            name: entry for name, entry in solution.items() if diaries.keys() & entry["attendees"]
        }
        for booking in bookings(own):
            times = [(int(a.timestamp()), int(b.timestamp())) for a, b in booking.occurrences]
            held = Held(times, booking.room, booking.attendees, len(times) > 1)
            for person in diaries.keys() & booking.attendees:
                diaries[person][booking.name] = held
        return own, "\n\n".join(self._agenda(person, diaries[person]) for person in people)

    def _agenda(self, person: str, held: Mapping[str, Held]) -> str:
        zone = self.directory.contacts[person].timezone
        return f"Agenda of {printable(person)}. {agenda(held, zone, zone).text}"


@dataclass(frozen=True)
class _Invitations(Invitations):
    """They are worked out only when asked for, since most answers are soon bettered."""

    exporter: ScheduleExporter
    solution: Solution
    earlier: object
    sent: object
    people: Collection[str] = ()
    is_mailed: bool = True
    now: datetime = field(default_factory=lambda: datetime.now(UTC))

    @property
    def cancelled(self) -> tuple[str, ...]:
        dropped = (name for name in self._records if name not in self.exporter.meetings)
        return tuple(name for name in dropped if self._records[name].changed)

    def concerning(self, people: Collection[str]) -> Invitations:
        return replace(self, people=people)

    def to_data(self) -> dict[str, Any]:
        data = {name: each.to_data() for name, each in self._records.items()}
        for each in data.values() if self.is_mailed else ():
            each.pop("unsent", None)
        return data

    def unmailed(self) -> Invitations:
        return replace(self, is_mailed=False)

    def calendar(self) -> str:
        return self._writer().whole(self._records)

    def files(self) -> Mapping[str, str]:
        if not self.exporter.directory.organizer:
            raise InputError(
                "an invitation needs a sender: give the file an 'organizer',"
                " which is a person with an 'email', or an address"
            )
        from accord.scenarios.kinds.meetings.export.mail import invitation_files  # A slow import.

        return invitation_files(self._records, self._writer())

    @cached_property
    def _records(self) -> Records:
        window, directory = self.exporter.window, self.exporter.directory
        earlier = earlier_records(self.earlier, self.sent, window, directory)
        records = invitations_for(self.solution, earlier, window, directory, self.now)
        return concerning(records, self.people) if self.people else records

    def _writer(self) -> CalendarWriter:
        from accord.scenarios.kinds.meetings.export.ical import CalendarWriter  # A slow import.

        exporter = self.exporter
        return CalendarWriter(exporter.window, exporter.directory, exporter.meetings, self.now)
