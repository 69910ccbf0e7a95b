"""A schedule for the terminal: a line for each operation, with a bar for its time."""

from collections.abc import Sequence
from typing import NamedTuple

from accord.core.wording import printable

_BAR_COLUMNS = 48


class Slot(NamedTuple):
    label: str
    start: int
    end: int
    resources: tuple[str, ...]
    job: str = ""


def timetable(slots: Sequence[Slot]) -> str:
    labels = [printable(slot.label) for slot in slots]
    resources = [printable(", ".join(slot.resources)) for slot in slots]
    last = max((slot.end for slot in slots), default=0)
    label_width, digits = max(map(len, labels), default=0), len(str(last))
    resource_width, columns = max(map(len, resources), default=0), min(last, _BAR_COLUMNS)
    return "\n".join(
        f"{label:<{label_width}}  {slot.start:>{digits}} - {slot.end:>{digits}}"
        f"  {used:<{resource_width}}  |{_bar(slot, last, columns):<{columns}}|"
        for slot, label, used in zip(slots, labels, resources, strict=True)
    )


def _bar(slot: Slot, last: int, columns: int) -> str:
    if slot.start == slot.end:
        return ""
    # A watcher's values come from the bus, and a start may lie anywhere.
    left, right = (min(max(time, 0), last) * columns // last for time in (slot.start, slot.end))
    return " " * left + "#" * max(1, right - left)
