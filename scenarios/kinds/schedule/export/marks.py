"""The shapes of a Gantt chart, on its axis of time."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from accord.core.wording import printable
from accord.scenarios.kinds.schedule.export.timetable import Slot
from accord.scenarios.kinds.schedule.problem import Lag
from accord.scenarios.results import drawing
from accord.scenarios.results.drawing import LETTER, cut, rect, text, with_tooltip

LANE = 20
RED = "#c62828"
_INK, _DOWN, _SETUP, _BLUE = "#333", "#b4b9c1", "#5b6470", "#1550b0"


class Marks(NamedTuple):
    """Time 0 is at `left`, and a unit of time is `scale` wide. Each `y` is the top of a lane."""

    left: float
    scale: float
    last: int

    def x(self, time: float) -> float:
        return self.left + min(time, self.last) * self.scale

    def bar(self, slot: Slot, y: float, colour: str, *names: str) -> str:
        """A box for each stretch of work. The longest has the first of the `names` that fits."""
        times = [slot.start, *(time for pause in slot.pauses for time in pause), slot.end]
        spans = [
            (self.x(start), max((end - start) * self.scale, 1)) for start, end in pairwise(times)
        ]
        x, width = max(spans[::2], key=lambda span: span[1])
        letters = int((width - 2) / LETTER)
        fitting = (name for name in map(printable, names) if 0 < len(name) <= letters)
        caption = next(fitting, cut(names[0], letters) if letters > 4 else "")
        return with_tooltip(
            "; ".join([f"{slot.label}: {slot.start} to {slot.end}", *slot.remarks()]),
            *(self.pause(start, end, y) for start, end in slot.pauses),
            *(drawing.box(at, y + 1, length, LANE - 2, colour) for at, length in spans[::2]),
            text(x + width / 2, y + 14, caption, "middle") if caption else "",
        )

    def pause(self, start: float, end: float, y: float) -> str:
        return self._line(start, end, y + LANE / 2, _INK, ' stroke-dasharray="3 3"')

    def setup(self, start: float, end: float, y: float) -> str:
        return rect(self.x(start), y + 5, (end - start) * self.scale, LANE - 10, _SETUP)

    def downtime(self, start: float, end: float, y: float, height: float) -> str:
        return rect(self.x(start), y, (end - start) * self.scale, height, _DOWN)

    def lag(self, end: float, lag: Lag, y: float) -> Iterator[str]:
        """Below the lane, from a predecessor's `end`: the least lag solid, the rest dotted."""
        y += LANE + 3
        yield self._line(end, end + lag.least, y, _BLUE)
        if lag.most is not None:
            yield self._line(end + lag.least, end + lag.most, y, _BLUE, ' stroke-dasharray="1 3"')
        for time in {
            end + each for each in (0, *lag) if each is not None and end + each <= self.last
        }:
            yield f'<path d="M{self.x(time):.1f} {y - 3:.0f}v6" stroke="{_BLUE}"/>'

    def due(self, time: float, y: float, height: float) -> str:
        path = f"M{self.x(time):.1f} {y + height:.0f}V{y + 5:.0f}l-4 -6h8l-4 6"
        return f'<path d="{path}" stroke="{_INK}" fill="{_INK}"/>'

    def late(self, due: float, end: float, y: float) -> str:
        return rect(self.x(due), y, (end - due) * self.scale, 3, RED)

    def _line(self, start: float, end: float, y: float, colour: str, more: str = "") -> str:
        path = f"M{self.x(start):.1f} {y:.0f}H{self.x(end):.1f}"
        return f'<path d="{path}" stroke="{colour}" stroke-width="1.5"{more}/>'
