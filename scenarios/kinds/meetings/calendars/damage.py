"""Finds the damage that reading has not needed to touch, so that it can be reported."""

from accord.scenarios.kinds.meetings.calendars.components import CalendarError, Component
from accord.scenarios.kinds.meetings.calendars.series import Expansion
from accord.scenarios.kinds.meetings.calendars.values import items_of, stamp_of


def first_fault(event: Component, expansion: Expansion) -> CalendarError | None:
    try:
        expansion.stated(event)
        for name in ("RRULE", "EXRULE"):
            expansion.rules(event, name)
        for name in ("RECURRENCE-ID", "RDATE", "EXDATE"):
            for source in event.all(name):
                for item in items_of(source):
                    expansion.zones.moment(stamp_of(source, item.partition("/")[0]))
        for source in event.all("ATTENDEE"):
            if source.text.count('"') % 2:
                return source.error("has a quote that is not closed")
    except CalendarError as error:
        return error
    except OverflowError:
        return CalendarError(event.line, "this event reaches beyond the years 1 to 9999")
    return None
