"""What there is to draw of a schedule."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from accord.scenarios.kinds.schedule.export.timetable import Slot
from accord.scenarios.kinds.schedule.problem import Lag, Problem
from accord.scenarios.kinds.schedule.runs import Runs, Span, details, down_between


class Chart(NamedTuple):
    """Only whoever holds the whole problem has more than the `slots`.

    `lags` go by the labels of the earlier and the later operation.
    """

    slots: Sequence[Slot]
    downtime: Mapping[str, Sequence[Span]] = {}
    lags: Mapping[tuple[str, str], Lag] = {}


def detailed_chart(problem: Problem, runs: Runs, slots: Sequence[Slot]) -> Chart:
    """There is a slot for each of the problem's operations."""
    found, last = details(problem, runs), max(slot.end for slot in slots)
    pairs = zip(slots, problem.operations, strict=True)
    return Chart(
        [slot._replace(**found.get(operation.key, {})) for slot, operation in pairs],
        {name: down_between(each.downtime, 0, last) for name, each in problem.resources.items()},
        {
            (runs[earlier].operation.label, run.operation.label): lag
            for run in runs.values()
            for earlier, lag in run.operation.lags.items()
            if earlier in runs
        },
    )
