"""How often a meeting repeats, as people type it."""

import re

from accord.core.wording import quoted
from accord.scenarios.kinds.meetings.problem import WEEKDAYS, Repeat, Weekday
from accord.scenarios.kinds.meetings.reader import notation
from accord.scenarios.reading.node import Node
from accord.scenarios.reading.spelling import folded

_ADVERBS = {
    "daily": "day",
    "weekly": "week",
    "fortnightly": "2 weeks",
    "monthly": "month",
    "quarterly": "3 months",
}
_INTERVAL = re.compile(r"(?:every )?(?:(?:([1-9]\d?) ?)?(day|week|month)s?|weekdays?)")
_MOST_TIMES = 150


def repeat(node: Node, what: str, days: tuple[Weekday, ...]) -> Repeat:
    """`daily`, `every 2 weeks`, or `{every: month, by: date, times: 3}`.

    A daily meeting is held on those `days`.
    """
    fields = {"every": node}
    if isinstance(node.content, dict):
        fields = node.fields(what, optional=("every", "times", "by"))
    words = folded(fields["every"].text(what)) if "every" in fields else "weekly"
    if not (match := _INTERVAL.fullmatch(_ADVERBS.get(words, words))):
        hint = "write it like daily, weekly, every 2 weeks or monthly"
        raise node.error(f"{what} is {quoted(words)}; {hint}")
    count, unit = int(match[1] or 1), match[2]
    times = notation.bounded(fields["times"], "times", _MOST_TIMES) if "times" in fields else None
    by = folded(fields["by"].text("by")) if "by" in fields else "weekday"
    if "by" in fields and (unit != "month" or by not in ("weekday", "date")):
        raise fields["by"].error("'by' is for a monthly meeting, and must be weekday or date")
    if unit == "week":
        return Repeat(weeks=count, times=times)
    if unit == "month":
        return Repeat(months=count, by="date" if by == "date" else "weekday", times=times)
    on = days if unit else tuple(day for day in days if day in WEEKDAYS[:5])
    return Repeat(days=count, on=on, times=times)
