"""What one resource knows: its own limits, and the operations that it may serve."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, Self

from accord.core.errors import InputError
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Subproblem
from accord.core.wording import quoted
from accord.scenarios.kinds.schedule.export.timetable import Slot, timetable
from accord.scenarios.kinds.schedule.model.resource import LocalOperation, ResourceData, variable
from accord.scenarios.kinds.schedule.model.subproblem import declared_domains, resource_subproblem
from accord.scenarios.kinds.schedule.runs import down_between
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
        return self.amended(has_pins=True)

    def encode(self, assignment: Mapping[str, object]) -> dict[str, int]:
        values = super().encode(assignment)
        values = {name: value for name, value in values.items() if value <= self.horizon}
        # Only an operation that is done has times, so a pin on one keeps the operation in.
        for work in self.share.operations:
            if work.presence is None or values.keys().isdisjoint(_times(work)):
                continue
            if not values.setdefault(variable(work.presence, "present"), 1):
                raise InputError(f"{quoted(work.label)} has no times if it is left out")
        return values

    def present(self, values: Values) -> Answer:
        assignment = {name: values[name] for name in self.declared_domains()}
        slots, left_out, earlier = [], [], None
        for work in sorted(self.share.operations, key=lambda w: values[variable(w.label, "start")]):
            start, end, mode = (values.get(name, 0) for name in _times(work))
            if work.presence is not None and not values[variable(work.presence, "present")]:
                left_out.append(Slot(work.label, 0, 0, (), is_left_out=True))
                for name in _times(work):
                    assignment.pop(name, None)
            elif (demand := work.modes[mode].demand) is not None:
                slot = Slot(work.label, start, end, ())
                if work.pauses(mode, has_downtime=True) == "here":
                    slot = slot._replace(pauses=down_between(self.share.downtime, start, end))
                if demand and (setups := self.share.setups):
                    time, earlier = setups.between(earlier, work.setup_family), work.setup_family
                    slot = slot._replace(setups={self.agent: time} if time else {})
                slots.append(slot)
        return Answer(assignment, None, [], timetable(slots + left_out))


def _times(work: LocalOperation) -> list[str]:
    return [variable(work.label, aspect) for aspect in ("start", "end", "mode")]
