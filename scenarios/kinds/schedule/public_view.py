"""What the convener of a schedule knows: names, but no durations, dates or precedences."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from accord.core.errors import InputError
from accord.core.primitives.atoms import Values
from accord.core.wording import printable
from accord.scenarios.exporter import Exporter
from accord.scenarios.kinds.schedule.export.chart import Chart
from accord.scenarios.kinds.schedule.export.gantt import gantt_chart
from accord.scenarios.kinds.schedule.export.spreadsheet import spreadsheet
from accord.scenarios.kinds.schedule.export.timetable import Slot, timetable
from accord.scenarios.kinds.schedule.model.resource import variable
from accord.scenarios.kinds.schedule.problem import Objective, goals
from accord.scenarios.kinds.schedule.rows import NOT_DONE, Key, Layout, Row, read_rows, written
from accord.scenarios.record import Record
from accord.scenarios.scenario import Answer, Move, PublicView, Solved


class OperationNames(Record):
    """An operation's names, and those of its resources in each mode.

    If it may be left out, `presence` is its own label or the name of its optional job.
    """

    label: str
    key: Key
    job: str
    modes: tuple[tuple[str, ...], ...]
    presence: str | None = None

    stored_only_if_set = ("presence",)


class ScheduleView(PublicView):
    kind: Literal["schedule"] = "schedule"
    layout: Layout
    objective: Objective
    operations: tuple[OperationNames, ...]

    def present(self, values: Values, conflict: Sequence[str]) -> Answer:
        if not values:
            lines = list(map(printable, conflict))
            return Answer.unsolved(conflict, "These cannot all be kept:", lines)
        assignment: dict[str, Any] = {}
        solution = []
        for title in self.operations:
            if title.presence is not None:
                present = variable(title.presence, "present")
                assignment[present] = values[present]
                if not values[present]:
                    solution.append(written(self.layout, title.key, NOT_DONE))
                    continue
            names = [variable(title.label, aspect) for aspect in ("start", "end", "mode")]
            assignment |= {name: values[name] for name in names if name in values}
            start, end, mode = values[names[0]], values[names[1]], values.get(names[2])
            row = Row(start, end, title.modes[mode or 0], mode)
            solution.append(written(self.layout, title.key, row))
        return Answer(assignment, solution, [], timetable(self.slots(solution)))

    def slots(self, solution: object) -> list[Slot]:
        """Of the operations that the solution has."""
        rows = read_rows(self.layout, solution)
        return [
            Slot(
                title.label,
                row.start,
                row.end,
                title.modes[0] if row.resources is None else row.resources,
                title.job,
                row.is_left_out,
            )
            for title in self.operations
            if (row := rows.get(title.key))
        ]

    def exporter(self) -> Exporter:
        return _ScheduleExporter(self)

    def moves(self, earlier: Solved, now: Solved) -> Iterator[Move]:
        before: Mapping[str, Slot] = {}
        with suppress(InputError):  # A session may go on from a problem of another kind.
            before = {slot.label: slot for slot in self.slots(earlier.solution)}
        for new in self.slots(now.solution):
            old = before.get(new.label, new)
            if old.is_left_out != new.is_left_out:
                was, has = ("left out" if each.is_left_out else each.start for each in (old, new))
                yield Move(new.label, was, has)
            elif set(old.resources) != set(new.resources):
                yield Move(new.label, [old.start, *old.resources], [new.start, *new.resources])
            elif old.start != new.start:
                yield Move(new.label, old.start, new.start)

    def score(self, costs: Sequence[int]) -> object:
        if len(costs) == 1:
            return costs[0]
        has_options = any(title.presence is not None for title in self.operations)
        names = goals(self.objective, is_repair=True, has_options=has_options)
        return dict(zip(names[-len(costs) :], costs, strict=True))


@dataclass(frozen=True)
class _ScheduleExporter(Exporter):
    public_view: ScheduleView

    suffixes: ClassVar[tuple[str, ...]] = (".svg", ".csv")

    def export(self, suffix: str, solution: Any, people: Sequence[str]) -> str:
        if suffix == ".csv":
            return spreadsheet(solution)
        chart = solution if isinstance(solution, Chart) else Chart(self.public_view.slots(solution))
        used = sorted({name for s in chart.slots for name in s.resources})  # if they are pooled
        return gantt_chart(chart, [*self.public_view.agents, *used])
