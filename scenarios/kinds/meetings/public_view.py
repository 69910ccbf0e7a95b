"""What the convener knows of the meetings, and the answer that it gives."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import ClassVar, Literal

from accord.core.outcome import Outcome, Status
from accord.core.primitives.atoms import Values
from accord.core.wording import printable
from accord.scenarios.kinds.meetings.conflicts.wording import demands, summary
from accord.scenarios.kinds.meetings.export.agenda import Held, agenda
from accord.scenarios.kinds.meetings.export.directory import Directory
from accord.scenarios.kinds.meetings.export.exporter import ScheduleExporter
from accord.scenarios.kinds.meetings.model.choices import choices_of, possible_meetings_of
from accord.scenarios.kinds.meetings.model.grid import grid_of
from accord.scenarios.kinds.meetings.model.starts import starts_of
from accord.scenarios.kinds.meetings.previous import choices_in, placements_in
from accord.scenarios.kinds.meetings.problem import AWKWARD_GOALS, Goal, Meeting, Window
from accord.scenarios.scenario import Answer, Move, PublicView, Solved

_MEETINGS_PER_SECOND = 40


class AgendaView(PublicView):
    """With `has_spare_goals`, the terms of an invitation state no wishes. The goals then have the
    awkward minutes only in case a party brings some.
    """

    kind: Literal["meetings"] = "meetings"
    patience: ClassVar[float | None] = 5.0

    window: Window
    meetings: dict[str, Meeting]
    directory: Directory | None = None
    goals: tuple[Goal, ...] = ()
    has_spare_goals: bool = False

    stored_only_if_set = ("has_spare_goals",)

    def default_patience(self) -> float:
        """A large week needs as long as a few sweeps over its meetings take."""
        return max(self.patience or 0, len(self.meetings) / _MEETINGS_PER_SECOND)

    def present(self, values: Values, conflict: Sequence[str]) -> Answer:
        if not values:
            return self.refusal(conflict, demands({name: self.meetings[name] for name in conflict}))
        held = {name: self._held(name, values) for name in self.meetings if values[name] >= 0}
        answer = agenda(held, self.window.timezone, self.window.timezone)
        if "priority left out" not in self.goals:
            return answer
        reason = "No place was found for it."
        return replace(answer, left_out={n: reason for n in self.meetings if n not in held})

    def refusal(self, conflict: Sequence[str], causes: Sequence[str]) -> Answer:
        """The meetings of a conflict, followed by sentences on why they conflict."""
        heading = (
            "This meeting fits nowhere:"
            if len(conflict) == 1
            else "These meetings cannot all be held:"
        )
        lines = [printable(summary(name, self.meetings[name])) for name in conflict]
        answer = Answer.unsolved(conflict, heading, lines)
        return replace(answer, text="\n".join([answer.text, *map(printable, causes)]))

    def exporter(self) -> ScheduleExporter:
        directory = self.directory or Directory.assumed(self.agents, self.window.timezone)
        return ScheduleExporter(self.window, directory, self.meetings)

    def moves(self, earlier: Solved, now: Solved) -> Iterator[Move]:
        """A meeting that is no longer in the file has not moved. It is cancelled."""
        if not (known := earlier.assignment.keys() & self.meetings.keys()):
            return
        held = placements_in(now.solution, known)
        for name, old in placements_in(earlier.solution or {}, known).items():
            if (new := held.get(name)) is None:
                yield Move(name, earlier.assignment[name], None, old.attendees)
                continue
            people = {*old.attendees, *new.attendees}
            if old.start != new.start:
                yield Move(name, earlier.assignment[name], now.assignment[name], people)
            if old.room != new.room:
                yield Move(f"{name}: room", old.room, new.room, people)
            if set(old.attendees) != set(new.attendees):
                yield Move(f"{name}: attendees", list(old.attendees), list(new.attendees), people)

    def start_values(self, solution: object) -> dict[str, int]:
        grid, values = grid_of(self.window), {}
        for name, was in placements_in(solution, self.meetings).items():
            if (start := grid.value(was.start)) is not None and start in grid.domain:
                values[name] = start
            values |= choices_in(name, self.meetings[name], was)
        return values

    def score(self, costs: Sequence[int]) -> object:
        is_trimmed = self.has_spare_goals and len(costs) < len(self.goals)
        return dict(zip(self._stated_goals if is_trimmed else self.goals, costs, strict=True))

    def qualified(self, outcome: Outcome) -> Outcome:
        """Spare goals that cost nothing are dropped, as a week without wishes has none."""
        kept = len(self._stated_goals)
        if not self.has_spare_goals or outcome.costs[kept:] != (0, 0):
            return outcome
        status = outcome.status if kept else Status.SOLVED
        return replace(
            outcome, status=status, costs=outcome.costs[:kept], bounds=outcome.bounds[:kept]
        )

    @property
    def _stated_goals(self) -> tuple[Goal, ...]:
        return tuple(goal for goal in self.goals if goal not in AWKWARD_GOALS)

    def spell(self, name: str, value: int) -> str:
        if name not in self.meetings:
            return self._spell_choice(name, value)
        if value < 0 and "priority left out" in self.goals:
            return "left out"
        return grid_of(self.window).spell(value)

    def spell_distance(self, distance: int) -> str:
        grid = grid_of(self.window)
        return f"{(grid.start(distance) - grid.start(0)) // 60} min"

    def _spell_choice(self, variable: str, value: int) -> str:
        for name in possible_meetings_of(variable):
            for choice in choices_of(name, self.meetings[name]) if name in self.meetings else ():
                if choice.variable == variable and 0 <= value < len(choice.candidates):
                    if choice.kind == "optional":
                        return "yes" if value else "no"
                    return str(choice.candidates[value])
        return str(value)

    def _held(self, name: str, values: Values) -> Held:
        meeting, room = self.meetings[name], None
        attendees = list(meeting.attendees)
        for variable, kind, candidates in choices_of(name, meeting):
            chosen = candidates[values[variable]]
            if kind == "room":
                room = chosen
            elif chosen is not None:
                attendees.append(chosen)
        times = starts_of(self.window, meeting.timing, meeting.minutes).occurrences(values[name])
        return Held(times, room, attendees, bool(meeting.timing.repeat))
