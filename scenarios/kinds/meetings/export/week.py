"""A calendar as SVG: each week that has meetings, with a column for each day."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from textwrap import wrap
from typing import NamedTuple
from zoneinfo import ZoneInfo

from accord.core.wording import printable
from accord.scenarios.kinds.meetings.export.bookings import Booking, Solution, bookings
from accord.scenarios.kinds.meetings.model.grid import days
from accord.scenarios.kinds.meetings.problem import DAY_MINUTES, Window
from accord.scenarios.results import drawing
from accord.scenarios.results.drawing import FAINT, LETTER, RULE, STRIPE, cut, rect, text

_LEFT, _MARGIN, _HEADING, _HOUR, _LINE = 52, 12, 30, 48, 13
_WEEK, _NARROWEST_DAY, _WIDEST_DAY, _NARROWEST_LANE = 860, 120, 320, 84
_FEWEST_HOURS = 4
_GREY = f' fill="{FAINT}"'


class _Block(NamedTuple):
    """The part of a meeting that lies in one day, in minutes on that day's clock."""

    start: int
    end: int
    booking: Booking
    times: str
    colour: str


def week_calendar(solution: Solution, window: Window, timezone: str) -> str:
    blocks: defaultdict[date, list[_Block]] = defaultdict(list)
    for day, block in _blocks(solution, window, ZoneInfo(timezone)):
        blocks[day].append(block)
    if not blocks:
        return drawing.picture(240, 44, "No meetings", [text(_MARGIN, 26, "No meetings.")])
    everything = [block for own in blocks.values() for block in own]
    first = min(min(block.start for block in everything) // 60, 24 - _FEWEST_HOURS)
    last = max(-(-max(block.end for block in everything) // 60), first + _FEWEST_HOURS)
    shapes: list[str] = []
    top, width = _MARGIN, 0.0
    for monday in sorted({day - timedelta(days=day.weekday()) for day in blocks}):
        week = {
            day: _clusters(blocks.get(day, []))
            for day in days(monday, monday + timedelta(days=6))
            if day in blocks or (day.weekday() < 5 and window.first_day <= day <= window.last_day)
        }
        right, drawn = _week(week, range(first, last + 1), top + _HEADING)
        shapes += drawn
        top, width = top + _HEADING + (last - first) * _HOUR + _MARGIN, max(width, right)
    shapes.append(text(_LEFT, top + 8, f"Times are in {timezone}.", more=_GREY))
    return drawing.picture(width + _MARGIN, top + 20, "The meetings, week by week", shapes)


def _blocks(solution: Solution, window: Window, zone: ZoneInfo) -> Iterator[tuple[date, _Block]]:
    latest = window.last_day + timedelta(days=2)  # in any zone
    for number, booking in enumerate(bookings(solution)):
        for occurrence in booking.occurrences:
            start, end = (moment.astimezone(zone) for moment in occurrence)
            times = f"{start:%H:%M}-{end:%H:%M}"
            for day in days(start.date(), min(end.date(), latest)):
                opens = start.hour * 60 + start.minute if day == start.date() else 0
                closes = end.hour * 60 + end.minute if day == end.date() else DAY_MINUTES
                if closes or day == start.date():
                    # Where the clocks go back, a meeting may seem to end before it starts.
                    closes = max(closes, opens + 1)
                    yield day, _Block(opens, closes, booking, times, drawing.pastel(number))


def _clusters(blocks: Sequence[_Block]) -> list[list[list[_Block]]]:
    """The lanes of each run of meetings that overlap."""
    clusters: list[list[_Block]] = []
    reach = 0
    for block in sorted(blocks, key=lambda block: block.start):
        if block.start >= reach:
            clusters.append([])
        clusters[-1].append(block)
        reach = max(reach, block.end)
    return [drawing.in_lanes(each, lambda block: (block.start, block.end)) for each in clusters]


def _week(
    week: Mapping[date, list[list[list[_Block]]]], hours: range, top: float
) -> tuple[float, list[str]]:
    """Where the week ends on the right, and its shapes."""
    usual = min(max(_WEEK / len(week), _NARROWEST_DAY), _WIDEST_DAY)
    backs, boxes, x = [], [], float(_LEFT)
    for number, (day, clusters) in enumerate(week.items()):
        width = max(usual, _NARROWEST_LANE * max(map(len, clusters), default=0))
        heading = f"{day:%a} {day.day} {day:%b}"
        backs.append(
            rect(x, top, width, (len(hours) - 1) * _HOUR, "#fff" if number % 2 else STRIPE)
        )
        backs.append(text(x + width / 2, top - 10, heading, "middle", ' font-weight="bold"'))
        for lanes in clusters:
            share = (width - 4) / len(lanes)
            boxes += [
                _box(block, x + 3 + depth * share, top - hours[0] * _HOUR, share - 2)
                for depth, lane in enumerate(lanes)
                for block in lane
            ]
        x += width
    for row, hour in enumerate(hours):
        y = top + row * _HOUR
        backs.append(f'<path d="M{_LEFT - 4} {y}H{x:.0f}" stroke="{RULE}"/>')
        backs.append(text(_LEFT - 8, y + 4, f"{hour:02}:00", "end", _GREY))
    return x, [*backs, *boxes]


def _box(block: _Block, x: float, midnight: float, width: float) -> str:
    booking = block.booking
    y = midnight + block.start * _HOUR / 60
    height = max((block.end - block.start) * _HOUR / 60 - 2, 2)
    letters, room = int((width - 8) / LETTER), max(int(height - 2) // _LINE, height >= 9)
    where = f" in {booking.room}" if booking.room else ""
    company = f"{', '.join(booking.attendees)}{where}".strip()
    name = wrap(printable(booking.name), letters) or [""]
    if len(name) > room:
        name = [cut(booking.name, letters)]
    details = [cut(block.times, letters), *wrap(printable(company), letters)]
    lines = [(line, ' font-weight="bold"') for line in name]
    lines += [(line, ' fill="#333"') for line in details]
    if len(lines) > room > len(name) + 1:
        lines[room - 1] = cut(f"{lines[room - 1][0]}\u2026", letters), lines[room - 1][1]
    baseline = y + min(_LINE, height / 2 + 4)
    return drawing.with_tooltip(
        f"{booking.name}: {block.times}, {company}",
        drawing.box(x, y + 1, width, height, block.colour),
        *(
            text(x + 4, baseline + row * _LINE + 1, line, more=style)
            for row, (line, style) in enumerate(lines[:room])
        ),
    )
