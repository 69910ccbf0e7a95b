"""Which of a calendar's time is busy."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from accord.core.primitives.domain import Domain
from accord.scenarios.kinds.meetings.calendars.components import (
    CalendarError,
    Component,
    calendars_in,
)
from accord.scenarios.kinds.meetings.calendars.rules import Allowance
from accord.scenarios.kinds.meetings.calendars.series import Expansion
from accord.scenarios.kinds.meetings.calendars.values import CLOCK_MARGIN, items_of, stamp_of
from accord.scenarios.kinds.meetings.calendars.zones import Zones
from accord.scenarios.reading.text import read_keywords

SIZE_LIMIT = 128 * 2**20

Period = tuple[datetime, datetime]


def busy_times(
    path: Path, opens: datetime, closes: datetime, zone: ZoneInfo, tentative_is_busy: bool = True
) -> list[Period]:
    """The busy periods in order, in UTC and cut to the window. They may overlap.

    `zone` is the owner's. Whatever cannot be understood raises `InputError`.
    """
    file = read_keywords(path, SIZE_LIMIT)
    opens, closes = opens.astimezone(UTC), closes.astimezone(UTC)
    first = opens.replace(tzinfo=None) - CLOCK_MARGIN
    last = closes.replace(tzinfo=None) + CLOCK_MARGIN
    busy = {"BUSY", "TENTATIVE"} if tentative_is_busy else {"BUSY"}
    allowance = Allowance()
    periods: list[Period] = []
    try:
        for calendar in calendars_in(file.text):
            _check_dialect(calendar)
            zones = Zones(calendar, zone, opens.year, allowance)
            expansion = Expansion(first, last, zones, allowance)
            periods += _events(calendar, expansion, busy)
            periods += _free_busy(calendar, expansion, busy)
            periods += _unreported(calendar, zones, opens, closes)
    except CalendarError as error:
        raise file.error(error.cause, error.line) from None
    inside = {(max(start, opens), min(end, closes)) for start, end in periods}
    return sorted((start, end) for start, end in inside if start < end)


def _check_dialect(calendar: Component) -> None:
    if calendar.value("VERSION") == "1.0":
        raise calendar.required("VERSION").error("1.0 is vCalendar; export as iCalendar (.ics)")
    if calendar.value("CALSCALE").upper() not in ("", "GREGORIAN"):
        raise calendar.required("CALSCALE").error("is not GREGORIAN")


def _events(calendar: Component, expansion: Expansion, busy: set[str]) -> Iterator[Period]:
    series: dict[str | int, list[Component]] = {}
    for event in calendar.parts("VEVENT"):
        series.setdefault(event.value("UID") or event.line, []).append(event)
    for events in series.values():
        with _within_history(events[0]):
            for instance in expansion.instances(events):
                if _showing(instance.event, calendar) in busy:
                    yield instance.start.astimezone(UTC), instance.length.after(instance.start)


def _showing(event: Component, calendar: Component) -> str:
    """FREE, TENTATIVE or BUSY. A word that is not known frees nothing."""
    status, answer = event.value("STATUS").upper(), _answer(event, calendar)
    outlook = event.value("X-MICROSOFT-CDO-BUSYSTATUS").upper()
    if (
        status == "CANCELLED"
        or answer == "DECLINED"
        or calendar.value("METHOD").upper() == "CANCEL"
    ):
        return "FREE"
    if outlook in ("FREE", "TENTATIVE"):
        return outlook
    if outlook in ("BUSY", "OOF"):
        return "BUSY"
    if event.value("TRANSP").upper() == "TRANSPARENT":
        return "FREE"
    return "TENTATIVE" if "TENTATIVE" in (status, answer) else "BUSY"


def _answer(event: Component, calendar: Component) -> str:
    """The owner's answer to an invitation. Only a calendar named by an address says who that is."""
    for name in calendar.all("X-WR-CALNAME")[:1]:
        if "@" in name.value:
            for attendee in event.all("ATTENDEE"):
                address = attendee.text.replace(" ", "").casefold()
                if address.endswith(f":mailto:{name.value.casefold()}"):
                    return attendee.parameter("PARTSTAT").upper()
    return ""


def _free_busy(calendar: Component, expansion: Expansion, busy: set[str]) -> Iterator[Period]:
    for report in calendar.parts("VFREEBUSY"):
        for source in report.all("FREEBUSY"):
            kind = source.parameter("FBTYPE").upper()
            showing = {"FREE": "FREE", "BUSY-TENTATIVE": "TENTATIVE"}.get(kind, "BUSY")
            with _within_history(report):
                for start, length in (expansion.period(source, item) for item in items_of(source)):
                    if showing in busy:
                        yield start.astimezone(UTC), length.after(start)


def _unreported(
    calendar: Component, zones: Zones, opens: datetime, closes: datetime
) -> Iterator[Period]:
    """A free/busy file says nothing of the time outside its dates, so that time is not free."""
    reports = calendar.parts("VFREEBUSY")
    if not reports or calendar.parts("VEVENT"):
        return
    if len(reports) > 1 and not any(report.all("FREEBUSY") for report in reports):
        cause = "no VFREEBUSY has a FREEBUSY line, so their times could be free or busy"
        raise CalendarError(reports[0].line, cause)
    known = []
    for report in reports:
        start, end = (
            zones.moment(stamp_of(source)) if (source := report.one(name)) else edge
            for name, edge in (("DTSTART", opens), ("DTEND", closes))
        )
        known.append((int(start.timestamp()), int(end.timestamp()) - 1))
    window = Domain.covering([(int(opens.timestamp()), int(closes.timestamp()) - 1)])
    for first, last in (window - Domain.covering(known)).spans:
        yield datetime.fromtimestamp(first, UTC), datetime.fromtimestamp(last + 1, UTC)


@contextmanager
def _within_history(component: Component) -> Iterator[None]:
    try:
        yield
    except OverflowError:
        cause = f"this {component.name} reaches beyond the years 1 to 9999"
        raise CalendarError(component.line, cause) from None
