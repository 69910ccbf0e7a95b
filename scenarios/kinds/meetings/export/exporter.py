"""What `--out` and `--agenda` do with a schedule."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from accord.core.wording import printable
from accord.scenarios.kinds.meetings.export.agenda import Held, agenda
from accord.scenarios.kinds.meetings.export.bookings import Solution, bookings
from accord.scenarios.kinds.meetings.export.directory import Directory
from accord.scenarios.kinds.meetings.export.spreadsheet import spreadsheet
from accord.scenarios.kinds.meetings.export.week import week_calendar
from accord.scenarios.kinds.meetings.problem import Window
from accord.scenarios.scenario import Exporter


@dataclass(frozen=True)
class ScheduleExporter(Exporter):
    window: Window
    directory: Directory

    suffixes = (".ics", ".csv", ".svg")

    def export(self, suffix: str, solution: Solution, people: Sequence[str]) -> str:
        zones = {self.directory.contacts[name].timezone for name in people}
        zone = zones.pop() if len(zones) == 1 else self.window.timezone
        if suffix == ".csv":
            return spreadsheet(solution, zone)
        if suffix == ".svg":
            return week_calendar(solution, self.window, zone)
        from accord.scenarios.kinds.meetings.export.invitations import invitations  # A slow import.

        return invitations(solution, self.window, self.directory, datetime.now(UTC))

    def people(self) -> Sequence[str]:
        return list(self.directory.contacts)

    def agendas(self, solution: Solution, people: Sequence[str]) -> tuple[Solution, str]:
        own = {
            name: entry
            for name, entry in solution.items()
            if any(person in entry["attendees"] for person in people)
        }
        return own, "\n\n".join(self._agenda(person, own) for person in people)

    def _agenda(self, person: str, solution: Solution) -> str:
        held = {}
        for booking in bookings(solution):
            if person in booking.attendees:
                times = [(int(a.timestamp()), int(b.timestamp())) for a, b in booking.occurrences]
                held[booking.name] = Held(times, booking.room, booking.attendees, len(times) > 1)
        zone = self.directory.contacts[person].timezone
        return f"Agenda of {printable(person)}. {agenda(held, zone, zone).text}"
