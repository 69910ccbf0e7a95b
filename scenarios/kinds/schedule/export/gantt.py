"""A Gantt chart as SVG: a band for each resource, with a lane for each operation run at once."""

from collections.abc import Mapping, Sequence

from accord.core.wording import printable
from accord.scenarios.kinds.schedule.export.timetable import Slot
from accord.scenarios.results import drawing
from accord.scenarios.results.drawing import LETTER, STRIPE, cut, rect, text

_LANE, _GAP, _MARGIN, _AXIS = 20, 8, 12, 22
_NARROWEST, _WIDEST, _USUAL_BAR = 760, 6000, 48
_NAME_LETTERS = 32


def gantt_chart(slots: Sequence[Slot], resources: Sequence[str]) -> str:
    """The bands are in the order of `resources`."""
    bands = {name: [s for s in slots if name in s.resources] for name in resources}
    bands = {name: band for name, band in bands.items() if band}
    if unplaced := [slot for slot in slots if not slot.resources and slot.start < slot.end]:
        bands[""] = unplaced
    last = max(1, *(slot.end for slot in slots))
    durations = sorted(slot.end - slot.start for slot in slots)
    usual = max(1, durations[len(durations) // 2])
    scale = min(max(_USUAL_BAR * last / usual, _NARROWEST), _WIDEST) / last
    names = {name: cut(name or "(no resource)", _NAME_LETTERS) for name in bands}
    left = 2 * _MARGIN + LETTER * max(map(len, names.values()), default=0)
    width, colours = left + last * scale + 3 * _MARGIN, _colours(slots)

    backs, bars, top = [], [], _MARGIN + _AXIS
    for number, (name, band) in enumerate(bands.items()):
        lanes = drawing.in_lanes(band, lambda slot: (slot.start, slot.end))
        height = len(lanes) * _LANE + _GAP
        backs.append(rect(0, top, width, height, "#fff" if number % 2 else STRIPE))
        backs.append(text(_MARGIN, top + height / 2 + 4, names[name]))
        for depth, lane in enumerate(lanes):
            y = top + _GAP / 2 + depth * _LANE
            bars += [_bar(slot, left, y, scale, colours[slot.label]) for slot in lane]
        top += height
    title = f"A schedule that ends at {max(slot.end for slot in slots)}"
    axis = drawing.time_axis(last, left, scale, _MARGIN + _AXIS, top)
    return drawing.picture(width, top + _AXIS + _MARGIN, title, [*backs, *axis, *bars])


def _colours(slots: Sequence[Slot]) -> Mapping[str, str]:
    """One for each job, or for each operation of a lone job."""
    has_jobs = len({slot.job for slot in slots}) > 1
    numbers: dict[str, int] = {}
    return {
        slot.label: drawing.pastel(
            numbers.setdefault(slot.job if has_jobs else slot.label, len(numbers))
        )
        for slot in slots
    }


def _bar(slot: Slot, left: float, y: float, scale: float, colour: str) -> str:
    x, width = left + slot.start * scale, max((slot.end - slot.start) * scale, 1)
    letters = int((width - 2) / LETTER)
    fitting = (name for name in map(printable, (slot.label, slot.job)) if 0 < len(name) <= letters)
    caption = next(fitting, cut(slot.label, letters) if letters > 4 else "")
    return drawing.with_tooltip(
        f"{slot.label}: {slot.start} to {slot.end}",
        drawing.box(x, y + 1, width, _LANE - 2, colour),
        text(x + width / 2, y + 14, caption, "middle") if caption else "",
    )
