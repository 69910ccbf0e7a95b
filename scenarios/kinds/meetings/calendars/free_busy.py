"""The busy times of a free/busy report, which is a VFREEBUSY."""

from datetime import UTC, datetime

from accord.scenarios.kinds.meetings.calendars.components import CalendarError, Component, Property
from accord.scenarios.kinds.meetings.calendars.events import naming, require_gregorian
from accord.scenarios.kinds.meetings.calendars.findings import Findings, periods_in, seconds_of
from accord.scenarios.kinds.meetings.calendars.parser import Calendar
from accord.scenarios.kinds.meetings.calendars.reach import Reach
from accord.scenarios.kinds.meetings.calendars.series import Expansion
from accord.scenarios.kinds.meetings.calendars.showing import Owner
from accord.scenarios.kinds.meetings.calendars.values import items_of, stamp_of


def read_reports(
    calendar: Calendar, expansion: Expansion, owner: Owner, findings: Findings
) -> None:
    if not (reports := calendar.root.parts("VFREEBUSY")):
        return
    require_gregorian(calendar.root)
    findings.entries += len(reports)
    for report in reports:
        with naming([report]):
            for source in report.all("FREEBUSY"):
                if owner.is_busy(source.parameter("FBTYPE").upper()):
                    _read_periods(source, expansion, findings)
    if not (calendar.root.parts("VEVENT") or calendar.history.places):
        _block_unreported(reports, expansion, findings)


def _read_periods(source: Property, expansion: Expansion, findings: Findings) -> None:
    for item in items_of(source):
        try:
            start, length = expansion.period(source, item)
        except CalendarError as error:
            if Reach(expansion.first, expansion.last).has_period(source, item):
                raise
            findings.pass_over(error)
        else:
            findings.add(start.astimezone(UTC), length.after(start))


def _block_unreported(reports: list[Component], expansion: Expansion, findings: Findings) -> None:
    """A free/busy file says nothing of the time outside its dates, so that time is not free."""
    if len(reports) > 1 and not any(report.all("FREEBUSY") for report in reports):
        cause = "no VFREEBUSY has a FREEBUSY line, so their times could be free or busy"
        raise CalendarError(reports[0].line, cause)

    def edge(report: Component, name: str, otherwise: datetime) -> datetime:
        source = report.one(name)
        return expansion.zones.moment(stamp_of(source)) if source else otherwise

    opens, closes = findings.opens, findings.closes
    known = seconds_of((edge(r, "DTSTART", opens), edge(r, "DTEND", closes)) for r in reports)
    unknown = seconds_of([(opens, closes)]) - known
    findings.periods.update(periods_in(unknown))
    if any(report.all("DTEND") for report in reports):
        findings.reaches_window = True
    if not known & seconds_of([(opens, closes)]):
        findings.warn(
            reports[0].line, "this report does not cover the window, so all of it is busy"
        )
