"""A project's activities and resources, and where an activity fits among those already placed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from accord.core.algorithms.preferences.activities import Activity, by_precedence, horizon
from accord.core.errors import InputError


@dataclass(eq=False, slots=True)
class Step:
    """An activity with its neighbours. Its `number` is above those of its predecessors."""

    name: str
    number: int
    activity: Activity
    duration: int
    predecessors: list[Step]
    successors: list[Step] = field(default_factory=list)
    resources: list[Resource] = field(default_factory=list)


@dataclass(eq=False)
class Resource:
    capacity: int
    demands: dict[Step, int] = field(default_factory=dict)


class Partial(NamedTuple):
    """`starts` are the decisions made, and `offers` the next for each step that is free to start.

    An offer is the earliest start beside the placed steps. It ignores deadlines and bounds, since
    those are no reason to give a decision up: they only rule out the schedules that follow.
    """

    starts: Sequence[int | None]
    offers: Mapping[Step, int]

    def placing(self, step: Step) -> Partial:
        starts, offers = list(self.starts), dict(self.offers)
        starts[step.number] = begin = offers.pop(step)
        for other, start in offers.items():
            overlaps = start - step.duration < begin < start + other.duration
            if overlaps and any(other in resource.demands for resource in step.resources):
                offers[other] = _earliest_fit(other, start, starts)
        for other in step.successors:
            ends = [
                placed + each.duration
                for each in other.predecessors
                if (placed := starts[each.number]) is not None
            ]
            if len(ends) == len(other.predecessors):
                offers[other] = _earliest_fit(other, max(other.activity.release, *ends), starts)
        return Partial(starts, offers)


class Project:
    """A capacity is 1 unless it is given."""

    def __init__(self, activities: Mapping[str, Activity], capacities: Mapping[str, int]) -> None:
        steps: dict[str, Step] = {}
        for number, name in enumerate(by_precedence(activities)):
            activity = activities[name]
            predecessors = [steps[other] for other in activity.after]
            steps[name] = Step(name, number, activity, activity.duration, predecessors)
            for other in predecessors:
                other.successors.append(steps[name])
        self.steps = list(steps.values())
        self.resources = list(self._resources(capacities))
        self.horizon = horizon(activities.values())

    def nothing_placed(self) -> Partial:
        first = (step for step in self.steps if not step.predecessors)
        return Partial([None] * len(self.steps), {step: step.activity.release for step in first})

    def _resources(self, capacities: Mapping[str, int]) -> Iterable[Resource]:
        resources: dict[str, Resource] = {}
        for step in self.steps:
            for name, demand in step.activity.demands.items():
                resource = resources.setdefault(name, Resource(capacities.get(name, 1)))
                if not 0 <= demand <= resource.capacity:
                    raise InputError(
                        f"activity {step.name!r} demands {demand} of {name!r}, "
                        f"whose capacity is {resource.capacity}"
                    )
                if demand:
                    resource.demands[step] = demand
                    step.resources.append(resource)
        return resources.values()


def _earliest_fit(step: Step, start: int, starts: Sequence[int | None]) -> int:
    while (later := _end_of_clash(step, start, starts)) is not None:
        start = later
    return start


def _end_of_clash(step: Step, start: int, starts: Sequence[int | None]) -> int | None:
    """If the step would overload a resource, the first end among the steps that are in its way."""
    for resource in step.resources:
        beside = [
            (begin, begin + other.duration, demand)
            for other, demand in resource.demands.items()
            if (begin := starts[other.number]) is not None
            and start - other.duration < begin < start + step.duration
        ]
        for time, _, _ in beside:
            time = max(time, start)
            running = [(end, demand) for begin, end, demand in beside if begin <= time < end]
            if sum(demand for _, demand in running) + resource.demands[step] > resource.capacity:
                return min(running)[0]
    return None
