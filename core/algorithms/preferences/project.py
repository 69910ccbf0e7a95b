"""A project on a constraint network, and where its activities fit among those already placed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from accord.core.algorithms.preferences.activities import Activity, by_precedence, horizon
from accord.core.errors import InputError
from accord.core.primitives import constraints
from accord.core.primitives.domain import Domain
from accord.core.solver.facts import Variable
from accord.core.solver.network import Network
from accord.core.solver.propagators.scheduling.no_overlap import NoOverlap, Task
from accord.core.solver.store import Propagator

UnaryPropagators = Sequence[Callable[[Sequence[Task]], Propagator]]

_MAKESPAN = "makespan"


@dataclass(eq=False)
class Step:
    """An activity with its start variable and its neighbours."""

    name: str
    activity: Activity
    start: Variable
    duration: int
    predecessors: list[Step]
    successors: list[Step] = field(default_factory=list)
    resources: list[Resource] = field(default_factory=list)


@dataclass(eq=False)
class Resource:
    capacity: int
    demands: dict[Step, int] = field(default_factory=dict)


class Partial(NamedTuple):
    """`placed` are the decisions made, and `offers` the next for each step that is free to start.

    An offer is the earliest start beside the placed steps. It ignores deadlines and bounds, since
    those are no reason to give a decision up: they only rule out the schedules that follow.
    """

    placed: Mapping[Step, int]
    offers: Mapping[Step, int]

    def placing(self, step: Step) -> Partial:
        placed = {**self.placed, step: self.offers[step]}
        offers = {other: start for other, start in self.offers.items() if other is not step}
        for other, start in offers.items():
            if any(other in resource.demands for resource in step.resources):
                offers[other] = _earliest_fit(other, start, placed)
        for other in step.successors:
            if all(each in placed for each in other.predecessors):
                ends = (placed[each] + each.duration for each in other.predecessors)
                offers[other] = _earliest_fit(other, max(other.activity.release, *ends), placed)
        return Partial(placed, offers)


class Project:
    """`unary` replaces what the network would add to pairwise reasoning on resources of size 1."""

    def __init__(
        self,
        activities: Mapping[str, Activity],
        capacities: Mapping[str, int],
        unary: UnaryPropagators | None,
    ) -> None:
        self.network = Network()
        names = by_precedence(activities)
        self.horizon = horizon(activities.values())
        self.makespan = self._variable(_MAKESPAN, 0)
        self.steps: dict[str, Step] = {}
        for name in names:
            self._add_step(name, activities[name])
        for resource in self._resources(capacities):
            self._post_resource(resource, unary)
        for step in self.steps.values():
            for later in [each.start for each in step.successors] or [self.makespan]:
                terms = (1, step.start.name), (-1, later.name)
                self.network.add(constraints.Linear(terms, "<=", -step.duration))

    def nothing_placed(self) -> Partial:
        first = (step for step in self.steps.values() if not step.predecessors)
        return Partial({}, {step: step.activity.release for step in first})

    def _variable(self, name: str, earliest: int) -> Variable:
        self.network.add_variable(name, Domain.between(earliest, self.horizon))
        return self.network.variables[name]

    def _add_step(self, name: str, activity: Activity) -> None:
        start = self._variable(f"start of {name}", activity.release)
        if activity.deadline is not None:
            in_time = Domain.between(0, activity.deadline - activity.duration)
            self.network.restrict(start.name, in_time)
        predecessors = [self.steps[other] for other in activity.after]
        self.steps[name] = Step(name, activity, start, activity.duration, predecessors)
        for other in predecessors:
            other.successors.append(self.steps[name])

    def _resources(self, capacities: Mapping[str, int]) -> Iterable[Resource]:
        resources: dict[str, Resource] = {}
        for step in self.steps.values():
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

    def _post_resource(self, resource: Resource, unary: UnaryPropagators | None) -> None:
        steps, store = resource.demands, self.network.store
        starts = tuple(step.start.name for step in steps)
        durations = tuple(step.duration for step in steps)
        if resource.capacity != 1:
            demands = tuple(steps.values())
            self.network.add(constraints.Cumulative(starts, durations, demands, resource.capacity))
        elif unary is None:
            self.network.add(constraints.NoOverlap(tuple(map(constraints.Task, starts, durations))))
        else:
            tasks = [Task(step.start, step.duration, store.always) for step in steps]
            for propagator in (NoOverlap(tasks, None), *(build(tasks) for build in unary)):
                store.attach(propagator)


def _earliest_fit(step: Step, start: int, placed: Mapping[Step, int]) -> int:
    while (later := _end_of_clash(step, start, placed)) is not None:
        start = later
    return start


def _end_of_clash(step: Step, start: int, placed: Mapping[Step, int]) -> int | None:
    """If the step would overload a resource, the first end among the steps that are in its way."""
    for resource in step.resources:
        beside = [
            (placed[other], placed[other] + other.duration, demand)
            for other, demand in resource.demands.items()
            if other in placed and start - other.duration < placed[other] < start + step.duration
        ]
        for time, _, _ in beside:
            time = max(time, start)
            running = [(end, demand) for begin, end, demand in beside if begin <= time < end]
            if sum(demand for _, demand in running) + resource.demands[step] > resource.capacity:
                return min(running)[0]
    return None
