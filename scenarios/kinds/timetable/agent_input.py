"""What one participant knows: its own meetings and the distances among them."""

from typing import Annotated, Literal, Self

from accord.core.primitives.atoms import Difference
from accord.core.primitives.constraints import Clause, NoOverlap, Task
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Rule, Subproblem
from accord.scenarios.record import Limits
from accord.scenarios.scenario import AgentInput

NUMBER_LIMIT = 1_000_000


class ParticipantInput(AgentInput):
    """A timetable read backwards is as good. So one agent keeps two meetings `in_order`.

    For a list of all timetables, that agent also places the meetings that are `unattended`.
    """

    kind: Literal["csplib046"] = "csplib046"
    slots: Annotated[int, Limits(ge=1, le=NUMBER_LIMIT)]
    meetings: tuple[str, ...]
    distances: tuple[tuple[Annotated[int, Limits(ge=0, le=NUMBER_LIMIT)], ...], ...]
    in_order: tuple[str, str] | None = None
    unattended: tuple[str, ...] = ()

    stored_only_if_set = ("unattended",)
    has_brief_steps = True

    def unbiased(self) -> Self:
        return self.amended(in_order=None)

    def build(self) -> Subproblem:
        tasks = tuple(Task(meeting, 1) for meeting in self.meetings)
        # On hard timetables, it did not help to post short gaps as inequations.
        rules = [Rule(NoOverlap(tasks, self.distances))]
        if self.in_order:
            rules.append(Rule(Clause((Difference(*self.in_order, 0),))))
        return Subproblem(
            self.agent,
            dict.fromkeys((*self.meetings, *self.unattended), Domain.between(0, self.slots - 1)),
            public=frozenset(self.meetings),
            rules=tuple(rules),
            subjects=self.meetings,
        )
