"""Which time the files of one source of calendars make busy, and what their owner should know."""

from collections.abc import Iterable, Iterator
from datetime import UTC
from typing import NamedTuple

from accord.core.wording import printable
from accord.scenarios.kinds.meetings.calendars.availability import (
    Availability,
    availabilities_in,
    unavailable,
)
from accord.scenarios.kinds.meetings.calendars.components import CalendarError, Component
from accord.scenarios.kinds.meetings.calendars.events import Events, naming
from accord.scenarios.kinds.meetings.calendars.findings import Findings, Period, periods_in
from accord.scenarios.kinds.meetings.calendars.free_busy import read_reports
from accord.scenarios.kinds.meetings.calendars.parser import PARENTS, Calendar, calendars_in
from accord.scenarios.kinds.meetings.calendars.reach import Reach, extent_of
from accord.scenarios.kinds.meetings.calendars.rules import Allowance
from accord.scenarios.kinds.meetings.calendars.series import Expansion
from accord.scenarios.kinds.meetings.calendars.showing import Owner
from accord.scenarios.kinds.meetings.calendars.values import CLOCK_MARGIN, DAY
from accord.scenarios.kinds.meetings.calendars.zones import Zones
from accord.scenarios.reading.text import TextFile

_MOST_DAMAGE_NAMED = 3


class Reading(NamedTuple):
    """The `periods` are in order, in UTC and cut to the window. They may overlap."""

    periods: list[Period]
    warnings: list[str]


def read_busy_times(
    source: str,
    files: Iterable[TextFile],
    window: Period,
    owner: Owner,
    is_export: bool = True,
) -> Reading:
    """Raises `InputError` for damage that could affect the window.

    Only an export can be out of date. A server that is asked for the window may well have nothing.
    """
    opens, closes = (each.astimezone(UTC) for each in window)
    found: list[tuple[TextFile, Findings]] = []
    availabilities: list[Availability] = []
    allowance = Allowance()
    for file in files:
        findings = Findings(opens, closes)
        try:
            availabilities += _read_file(file.text, owner, allowance, findings)
        except CalendarError as error:
            raise file.error(error.cause, error.line) from None
        found.append((TextFile(file.name, ""), findings))
    warnings = [str(f.error(cause, line)) for f, each in found for line, cause in each.warnings]
    warnings += _damage(source, found)
    if is_export:
        warnings += _looking_free(source, found)
    closed = periods_in(unavailable(availabilities))
    if closed == [(opens, closes)]:
        warnings.append(printable(f"{source}: VAVAILABILITY leaves no time in the window"))
    return Reading(sorted(set(closed).union(*(each.periods for _, each in found))), warnings)


def _read_file(
    text: str, owner: Owner, allowance: Allowance, findings: Findings
) -> Iterator[Availability]:
    first = findings.opens.replace(tzinfo=None) - CLOCK_MARGIN
    last = findings.closes.replace(tzinfo=None) + CLOCK_MARGIN
    for calendar in calendars_in(text, first.date()):
        root = calendar.root
        if root.value("VERSION") == "1.0":
            raise root.required("VERSION").error("1.0 is vCalendar; export as iCalendar (.ics)")
        zones = Zones(root, owner.zone, findings.opens.year, allowance)
        expansion = Expansion(first, last, zones, allowance)
        Events(calendar, expansion, owner, findings).read()
        read_reports(calendar, expansion, owner, findings)
        yield from availabilities_in(root, expansion, owner, findings)
        for error in (
            *calendar.harmless,
            *zones.faults(),
            *_strangers(calendar, Reach(first, last)),
        ):
            findings.pass_over(error)
        _check_dates_of_export(root, findings)


def _strangers(calendar: Calendar, reach: Reach) -> Iterator[CalendarError]:
    """A component that is not known may be a misspelt event, if it has times."""
    for part in calendar.root.children:
        if part.name not in PARENTS and not part.name.startswith("X-"):
            cause = "BEGIN opens something other than an event, free/busy time, task or zone"
            has_times = any(map(part.all, ("DTSTART", "DTEND", "RRULE", "RDATE", "FREEBUSY")))
            if has_times and (part.all("FREEBUSY") or reach.touches(part)):
                with naming([Component("VEVENT", part.line, part.properties)]):
                    raise CalendarError(part.line, cause)
            yield CalendarError(part.line, cause)
    for scale in calendar.root.all("CALSCALE"):
        if scale.text.upper().strip(": ") not in ("", "GREGORIAN"):
            yield scale.error("is not GREGORIAN")


def _check_dates_of_export(calendar: Component, findings: Findings) -> None:
    """Outlook states which days it was asked to export."""
    for name in ("X-CLIPSTART", "X-CLIPEND"):
        for source in calendar.all(name):
            if day := extent_of(source.text):
                earliest, latest = (each.replace(tzinfo=UTC) for each in day)
                is_late = name == "X-CLIPSTART" and earliest > findings.opens + DAY / 2
                if is_late or (name == "X-CLIPEND" and latest < findings.closes - DAY / 2):
                    cause = f"the export {'begins' if is_late else 'ends'} on {earliest.date()}"
                    findings.warn(source.line, f"{cause}, so some of the window looks free")


def _damage(source: str, found: list[tuple[TextFile, Findings]]) -> Iterator[str]:
    places = [(file, *each) for file, own in found for each in sorted(own.harmless.items())]
    for file, line, cause in places[:_MOST_DAMAGE_NAMED]:
        yield str(file.error(f"{cause}; passed over, as it cannot affect the window", line))
    if more := len(places[_MOST_DAMAGE_NAMED:]):
        yield printable(
            f"{source}: passed over such damage in {more:,} more place{'s' * (more > 1)}"
        )


def _looking_free(source: str, found: list[tuple[TextFile, Findings]]) -> Iterator[str]:
    """Some programs keep each event in a file of its own. Such files are judged together."""
    singles = [each.reaches_window for _, each in found if each.entries == 1]
    judged = [(f.name, each.entries, each.reaches_window) for f, each in found if each.entries != 1]
    if singles and not any(each.reaches_window for _, each in found):
        judged.append((source, len(singles), False))
    for name, entries, reaches_window in judged:
        if not reaches_window:
            fault = "ends before the window" if entries else "is empty"
            yield printable(f"{name}: the export {fault}, so all its time looks free")
