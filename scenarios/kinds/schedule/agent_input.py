"""What one resource knows: its own limits, and the operations that it may serve."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, Self

from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Subproblem
from accord.scenarios.kinds.schedule.export.timetable import Slot, timetable
from accord.scenarios.kinds.schedule.model.resource import ResourceData, variable
from accord.scenarios.kinds.schedule.model.subproblem import declared_domains, resource_subproblem
from accord.scenarios.scenario import AgentInput, Answer


class ResourceInput(AgentInput):
    """Times may be pinned up to `horizon`, and the schedule may then need `pinned_horizon`."""

    kind: Literal["schedule"] = "schedule"
    share: ResourceData
    horizon: int
    pinned_horizon: int
    has_pins: bool = False

    unlisted = (
        "when its operations end in each candidate, from which some durations can be inferred"
    )

    @property
    def preloads(self) -> tuple[str, ...]:
        return (*super().preloads, "accord.core.algorithms.scheduling.scheduler", "numpy.random")

    def build(self) -> Subproblem:
        horizon = self.pinned_horizon if self.has_pins else self.horizon
        return resource_subproblem(self.agent, self.share, horizon)

    def declared_domains(self) -> Mapping[str, Domain]:
        return declared_domains(self.share, self.horizon)

    def unbiased(self) -> Self:
        return self.model_copy(update={"has_pins": True})

    def encode(self, assignment: Mapping[str, object]) -> dict[str, int]:
        values = super().encode(assignment)
        return {name: value for name, value in values.items() if value <= self.horizon}

    def present(self, values: Values) -> Answer:
        slots = []
        for work in self.share.operations:
            start, end = (values[variable(work.label, aspect)] for aspect in ("start", "end"))
            if work.modes[values.get(variable(work.label, "mode"), 0)].demand is not None:
                slots.append(Slot(work.label, start, end, ()))
        slots.sort(key=lambda slot: slot.start)
        assignment = {name: values[name] for name in self.declared_domains()}
        return Answer(assignment, None, [], timetable(slots))
