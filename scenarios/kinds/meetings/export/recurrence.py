"""The recurrence rule that gives a meeting's occurrences."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import pairwise
from math import gcd
from zoneinfo import ZoneInfo

from dateutil.rrule import rrulestr

RULE_DAYS = ("MO", "TU", "WE", "TH", "FR", "SA", "SU")


def rule_for(
    times: Sequence[tuple[datetime, datetime]], zone: ZoneInfo, is_monthly: bool
) -> str | None:
    """None if there is one occurrence, or if no rule gives exactly these.

    A rule keeps the clock, and cannot name the second of two equal clock times.
    """
    starts = [start.astimezone(zone) for start, _ in times]
    if len(starts) < 2 or times[0][1].astimezone(zone).fold:
        return None
    wanted = [start.timestamp() for start in starts]
    for parts in _monthly(starts) if is_monthly else _daily_or_weekly(starts):
        rule = f"{parts};COUNT={len(starts)}".replace(";INTERVAL=1;", ";")
        found = rrulestr(rule, dtstart=starts[0].replace(fold=0, tzinfo=None))
        if [each.replace(tzinfo=zone).timestamp() for each in found] == wanted:
            return rule
    return None


def _daily_or_weekly(starts: Sequence[datetime]) -> Iterator[str]:
    step = gcd(*((b.date() - a.date()).days for a, b in pairwise(starts))) or 1
    days = ",".join(RULE_DAYS[day] for day in sorted({each.weekday() for each in starts}))
    if step % 7 == 0:
        yield f"FREQ=WEEKLY;INTERVAL={step // 7}"
    yield f"FREQ=DAILY;INTERVAL={step}"
    yield f"FREQ=WEEKLY;BYDAY={days}"
    yield f"FREQ=DAILY;INTERVAL={step};BYDAY={days}"


def _monthly(starts: Sequence[datetime]) -> Iterator[str]:
    first, second = starts[:2]
    step = max((second.year - first.year) * 12 + second.month - first.month, 1)
    rule, week = f"FREQ=MONTHLY;INTERVAL={step}", (first.day + 6) // 7
    yield f"{rule};BYDAY={week if week < 5 else -1}{RULE_DAYS[first.weekday()]}"
    yield f"{rule};BYMONTHDAY={first.day}"
    if first.day > 28:
        yield f"{rule};BYMONTHDAY={','.join(map(str, range(28, first.day + 1)))};BYSETPOS=-1"
