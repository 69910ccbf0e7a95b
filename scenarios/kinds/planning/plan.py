"""A plan as a result's `solution`, and as IPC text."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any, TypedDict

from accord.core.algorithms.strips.naming import TimedAction
from accord.core.errors import InputError
from accord.scenarios.exporter import Exporter
from accord.scenarios.kinds.planning.chart import plan_chart


class Entry(TypedDict):
    time: int
    action: str


def timetable(timed_actions: Iterable[TimedAction]) -> list[tuple[int, TimedAction]]:
    """The agents' actions of one step run side by side and end together, as public ones must."""
    times, end = [], 0
    for _, group in groupby(sorted(timed_actions), key=lambda each: each.step):
        step = list(group)
        counts = Counter(each.agent for each in step)
        end += max(counts.values())
        times += [(end - counts[each.agent] + each.position, each) for each in step]
    return sorted(times)


def timed(timed_actions: Iterable[TimedAction]) -> list[Entry]:
    return [Entry(time=time, action=each.action) for time, each in timetable(timed_actions)]


def ipc_text(plan: Sequence[Mapping[str, Any]]) -> str:
    """With times if the actions have durations, and otherwise as a sequence."""

    def number(value: float) -> str:
        return f"{value:.9f}".rstrip("0").rstrip(".")

    if any("duration" in entry for entry in plan):
        lines = (f"{number(e['time'])}: {e['action']} [{number(e['duration'])}]" for e in plan)
        return "\n".join(lines)
    total = f"; {len(plan)} action{'s' * (len(plan) != 1)}"
    return "\n".join([*(entry["action"] for entry in plan), total])


class PlanExporter(Exporter):
    suffixes = (".plan", ".svg")

    def export(self, suffix: str, solution: Any, people: Sequence[str]) -> str:
        if solution is None:
            raise InputError("a convener has no plan to write: the actions stay with their agents")
        return plan_chart(solution) if suffix == ".svg" else f"{ipc_text(solution)}\n"
