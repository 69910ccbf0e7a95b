"""A schedule for the terminal: a line for each operation, with a bar for its time."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from accord.core.wording import printable

_BAR_COLUMNS = 48


class Slot(NamedTuple):
    """The fields after `is_left_out` are a row's details, which a convener does not know."""

    label: str
    start: int
    end: int
    resources: tuple[str, ...]
    job: str = ""
    is_left_out: bool = False
    setups: Mapping[str, int] = {}
    pauses: Sequence[Sequence[int]] = ()
    lags: Mapping[str, int] = {}
    due: int | None = None
    late: int = 0

    def remarks(self) -> Iterator[str]:
        for machine, time in self.setups.items():
            yield f"set-up {time}" + f" on {machine}" * (len(self.resources) > 1)
        yield from (f"{lag} after {name}" for name, lag in self.lags.items())
        if self.pauses:
            yield "paused " + ", ".join(f"{start} - {end}" for start, end in self.pauses)
        if self.due is not None:
            yield f"due {self.due}" + f", {self.late} late" * (self.late > 0)


def timetable(slots: Sequence[Slot]) -> str:
    labels = [printable(slot.label) for slot in slots]
    resources = [printable(", ".join(slot.resources)) for slot in slots]
    last = max((slot.end for slot in slots), default=0)
    label_width, digits = max(map(len, labels), default=0), len(str(last))
    resource_width, columns = max(map(len, resources), default=0), min(last, _BAR_COLUMNS)
    return "\n".join(
        f"{label:<{label_width}}  left out"
        if slot.is_left_out
        else f"{label:<{label_width}}  {slot.start:>{digits}} - {slot.end:>{digits}}"
        f"  {used:<{resource_width}}  |{_bar(slot, last, columns):<{columns}}|"
        f"  {printable('; '.join(slot.remarks()))}".rstrip()
        for slot, label, used in zip(slots, labels, resources, strict=True)
    )


def _bar(slot: Slot, last: int, columns: int) -> str:
    """`#` is work, `+` a set-up and `.` a pause."""
    if slot.start == slot.end:
        return ""

    def column(time: int) -> int:
        # A watcher's values come from the bus, and a start may lie anywhere.
        return min(max(time, 0), last) * columns // last

    left, right = column(slot.start), column(slot.end)
    first = column(slot.start - max(slot.setups.values(), default=0))
    paused = {each for start, end in slot.pauses for each in range(column(start), column(end))}
    rest = "".join("." if each in paused else "#" for each in range(left + 1, right))
    return " " * first + "+" * (left - first) + "#" + rest
