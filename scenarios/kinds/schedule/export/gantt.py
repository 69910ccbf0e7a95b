"""A Gantt chart as SVG: a band for each resource, with a lane for each operation run at once.

Lags, due dates and what is left out belong to jobs, so a chart with any gives each job a band.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence

from accord.scenarios.kinds.schedule.export.chart import Chart
from accord.scenarios.kinds.schedule.export.marks import LANE, RED, Marks
from accord.scenarios.kinds.schedule.export.timetable import Slot
from accord.scenarios.kinds.schedule.problem import Lag
from accord.scenarios.results import drawing
from accord.scenarios.results.drawing import FAINT, LETTER, STRIPE, cut, rect, text, with_tooltip

_GAP, _MARGIN, _AXIS, _LAG_ROOM, _SAMPLE = 8, 12, 22, 7, 24
_NARROWEST, _WIDEST, _USUAL_BAR = 760, 6000, 48
_NAME_LETTERS, _REMARK_LETTERS = 32, 60


def gantt_chart(chart: Chart, resources: Sequence[str]) -> str:
    """The bands are in the order of `resources`."""
    slots = [slot for slot in chart.slots if not slot.is_left_out]
    bands = {name: [s for s in slots if name in s.resources] for name in resources}
    bands = {name: band for name, band in bands.items() if band}
    if unplaced := [slot for slot in slots if not slot.resources and slot.start < slot.end]:
        bands[""] = unplaced
    jobs: dict[str, list[Slot]] = {}
    if chart.lags or any(slot.is_left_out or slot.due is not None for slot in chart.slots):
        for slot in chart.slots:
            jobs.setdefault(slot.job, []).append(slot)

    drawn = _Drawing(
        chart,
        [*map(_name, bands), *map(_name, jobs)],
        max(map(len, map(_remark, jobs.values())), default=0),
    )
    for name, band in bands.items():
        drawn.add_resource(name, band)
    if jobs:
        drawn.add_heading("Jobs")
    for name, band in jobs.items():
        drawn.add_job(name, band)
    return drawn.picture()


class _Drawing:
    """Takes the bands from the top down. Their `names` go left of them, and remarks right."""

    def __init__(self, chart: Chart, names: Sequence[str], remark_letters: int) -> None:
        self._chart, self._colours = chart, _colours(chart.slots)
        self._end = max(slot.end for slot in chart.slots)
        durations = sorted(slot.end - slot.start for slot in chart.slots if not slot.is_left_out)
        last, usual = max(1, self._end), max(1, durations[len(durations) // 2] if durations else 0)
        scale = min(max(_USUAL_BAR * last / usual, _NARROWEST), _WIDEST) / last
        self._marks = Marks(2 * _MARGIN + LETTER * max(map(len, names), default=0), scale, last)
        self._width = self._marks.x(last) + 3 * _MARGIN + LETTER * remark_letters
        self._backs: list[str] = []
        self._shapes: list[str] = []
        self._top, self._count = _MARGIN + _AXIS, 0

    def add_resource(self, name: str, band: Sequence[Slot]) -> None:
        lanes, marks = drawing.in_lanes(band, lambda slot: (slot.start, slot.end)), self._marks
        top, height = self._band(name, len(lanes) * LANE)
        for start, end in self._chart.downtime.get(name, ()):
            shape = marks.downtime(start, end, top, height)
            self._backs.append(with_tooltip(f"{name} is down from {start} to {end}", shape))
        for depth, lane in enumerate(lanes):
            y = top + _GAP / 2 + depth * LANE
            for slot in lane:
                if time := slot.setups.get(name):
                    shape = marks.setup(slot.start - time, slot.start, y)
                    self._shapes.append(with_tooltip(f"Set-up of {time} for {slot.label}", shape))
                self._shapes.append(
                    marks.bar(slot, y, self._colours[slot.label], slot.label, slot.job)
                )

    def add_heading(self, words: str) -> None:
        self._top += LANE + _GAP
        self._backs.append(text(_MARGIN, self._top - 6, words, more=' font-weight="bold"'))
        self._count = 0

    def add_job(self, name: str, band: Sequence[Slot]) -> None:
        done, marks = {slot.label: slot for slot in band if not slot.is_left_out}, self._marks
        lanes = drawing.in_lanes(done.values(), lambda slot: (slot.start, slot.end))
        lags = [
            (done[pair[0]], pair[1], lag)
            for pair, lag in self._chart.lags.items()
            if pair[0] in done
        ]
        lag_lanes = drawing.in_lanes(
            lags, lambda each: (each[0].end, each[0].end + (each[2].most or each[2].least))
        )
        top, height = self._band(name, max(len(lanes), 1) * LANE + len(lag_lanes) * _LAG_ROOM)
        y = top + _GAP / 2
        for depth, lane in enumerate(lanes):
            for slot in lane:
                own = slot.label.removeprefix(f"{name}.")
                self._shapes.append(
                    marks.bar(slot, y + depth * LANE, self._colours[slot.label], own)
                )
        for depth, row in enumerate(lag_lanes):
            for earlier, later, lag in row:
                shapes = marks.lag(
                    earlier.end, lag, y + (len(lanes) - 1) * LANE + depth * _LAG_ROOM
                )
                self._shapes.append(
                    with_tooltip(f"{later} starts {lag.limits} after {earlier.label}", *shapes)
                )
        for slot in band:
            if slot.due is not None and slot.due <= marks.last:
                delay = marks.late(slot.due, slot.end, top + 1) if slot.late else ""
                self._shapes.append(
                    with_tooltip(
                        f"{name} is due at {slot.due}", delay, marks.due(slot.due, top, height)
                    )
                )
        colour = RED if any(slot.late for slot in band) else FAINT
        x, middle = marks.x(marks.last) + _MARGIN, top + height / 2 + 4
        self._shapes.append(text(x, middle, _remark(band), more=f' fill="{colour}"'))

    def picture(self) -> str:
        marks, bottom = self._marks, self._top + _AXIS
        axis = drawing.time_axis(marks.last, marks.left, marks.scale, _MARGIN + _AXIS, self._top)
        legend = list(_legend(self._chart, marks.left, bottom + _GAP))
        height = bottom + _MARGIN + (LANE + _GAP if legend else 0)
        shapes = [*self._backs, *axis, *self._shapes, *legend]
        return drawing.picture(self._width, height, f"A schedule that ends at {self._end}", shapes)

    def _band(self, name: str, room: int) -> tuple[int, int]:
        """Its top and its height."""
        top, height = self._top, room + _GAP
        self._backs.append(rect(0, top, self._width, height, "#fff" if self._count % 2 else STRIPE))
        self._backs.append(text(_MARGIN, top + height / 2 + 4, _name(name)))
        self._top, self._count = top + height, self._count + 1
        return top, height


def _name(name: str) -> str:
    return cut(name or "(no resource)", _NAME_LETTERS)


def _remark(job: Sequence[Slot]) -> str:
    if all(slot.is_left_out for slot in job):
        return "left out"
    parts = [f"due {s.due}" + f", {s.late} late" * (s.late > 0) for s in job if s.due is not None]
    if missing := [slot.label.removeprefix(f"{slot.job}.") for slot in job if slot.is_left_out]:
        parts.append(f"left out: {', '.join(missing)}")
    return cut("; ".join(parts), _REMARK_LETTERS)


def _legend(chart: Chart, x: float, y: float) -> Iterator[str]:
    slots, lags, below = chart.slots, chart.lags.values(), y - LANE / 2 - 3
    samples: dict[str, tuple[bool, Callable[[Marks], str]]] = {
        "set-up": (any(slot.setups for slot in slots), lambda m: m.setup(0, 1, y)),
        "downtime": (any(chart.downtime.values()), lambda m: m.downtime(0, 1, y + 2, LANE - 4)),
        "pause": (any(slot.pauses for slot in slots), lambda m: m.pause(0, 1, y)),
        "least lag": (any(lag.least for lag in lags), lambda m: "".join(m.lag(0, Lag(1), below))),
        "greatest lag": (
            any(lag.most is not None for lag in lags),
            lambda m: "".join(m.lag(0, Lag(0, 1), below)),
        ),
        "due": (any(slot.due is not None for slot in slots), lambda m: m.due(0.8, y + 2, LANE - 4)),
        "late": (any(slot.late for slot in slots), lambda m: m.late(0, 1, y + 9)),
    }
    for words, (is_shown, sample) in samples.items():
        if is_shown:
            yield sample(Marks(x, _SAMPLE, 1)) + text(x + _SAMPLE + 6, y + 14, words)
            x += _SAMPLE + LETTER * len(words) + 2 * _MARGIN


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
