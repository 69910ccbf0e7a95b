"""Preference-based search over placements, for activities with alternative resources.

A placement is preferred to those of the same activity that end later, and to those on the same
resource that start from its end on. Nothing orders an activity after a predecessor on another
resource. It may be placed first, and then only a search can tell whether the rest still fits.

The paper promises a shortest schedule among the preferred ones only if all activities rank the
resources alike by speed. Our random cases bear that out: otherwise the last improving schedule can
be longer than the optimum.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from math import inf

from accord.core.algorithms.preferences.activities import (
    FlexibleActivity,
    Placement,
    by_precedence,
    horizon,
)
from accord.core.algorithms.preferences.effort import Effort
from accord.core.algorithms.preferences.order import Order
from accord.core.algorithms.preferences.search import Theory, pausing
from accord.core.algorithms.preferences.theory import ConstraintTheory
from accord.core.primitives.atoms import Unary
from accord.core.primitives.constraints import Linear, NoOverlap, Primitive, Task
from accord.core.primitives.domain import Domain


def preferred_placements(
    activities: Mapping[str, FlexibleActivity],
    *,
    counterarguments: bool = True,
    improving: bool = False,
    effort: Effort | None = None,
) -> Iterator[frozenset[Placement]]:
    """Each preferred schedule that meets the deadlines, once.

    If `improving`, only those shorter than all before.
    """
    found = placement_search(activities, counterarguments, improving, effort)
    return (each for each in found if each is not None)


def placement_search(
    activities: Mapping[str, FlexibleActivity],
    counterarguments: bool,
    improving: bool,
    effort: Effort | None,
) -> Iterator[frozenset[Placement] | None]:
    """The same, with None at each state, so that the caller can do other work."""
    shop = _Shop(activities)
    order = Order(shop.placements, _preferences(shop.placements))
    for schedule in pausing(shop, order, counterarguments, effort):
        if improving and schedule is not None:
            shop.longest = max((each.end for each in schedule), default=0) - 1
        yield schedule


def _preferences(placements: Sequence[Placement]) -> Iterator[tuple[Placement, Placement]]:
    """Enough pairs to give the rest by transitivity, as each activity has every later end too."""
    ending: defaultdict[tuple[str, int], list[Placement]] = defaultdict(list)
    starting: defaultdict[tuple[str, int], list[Placement]] = defaultdict(list)
    for each in placements:
        ending[each.activity, each.end].append(each)
        starting[each.resource, each.start].append(each)
    for each in placements:
        for worse in (*ending[each.activity, each.end + 1], *starting[each.resource, each.end]):
            yield each, worse


class _Shop(Theory[Placement]):
    def __init__(self, activities: Mapping[str, FlexibleActivity]) -> None:
        self._activities = {name: activities[name] for name in by_precedence(activities)}
        self._horizon = horizon(activities.values())
        self.longest = self._horizon
        self.placements = [
            Placement(name, resource, start, start + duration)
            for name, activity in activities.items()
            for resource, duration in activity.durations.items()
            for start in range(self._horizon - duration + 1)
        ]

    def consistent(self, decisions: Sequence[Placement]) -> bool:
        if not decisions:
            return True
        *made, last = decisions
        if any(_clash(last, other) for other in made):
            return False
        ends = self._earliest_ends(decisions)
        if any(each.start < self._ready(each.activity, ends) for each in decisions):
            return False
        # What no placed activity waits for can run after everything else.
        if all(self._follows_placed(each, decisions) for each in decisions):
            return True
        return self._exact.consistent(decisions)

    def may_refute(
        self, decision: Placement, made: Sequence[Placement], others: Iterable[Placement]
    ) -> bool:
        """With its predecessors placed, only a placement that clashes with it can displace it."""
        if not self._follows_placed(decision, made):
            return True
        return any(_clash(decision, other) and self.consistent([*made, other]) for other in others)

    def worthwhile(self, made: Sequence[Placement]) -> bool:
        ends = self._earliest_ends(made)
        return all(
            ends[name] <= min(self.longest, inf if each.deadline is None else each.deadline)
            for name, each in self._activities.items()
        )

    def _follows_placed(self, placement: Placement, made: Sequence[Placement]) -> bool:
        return {each.activity for each in made} >= set(self._activities[placement.activity].after)

    def _ready(self, name: str, ends: Mapping[str, int]) -> int:
        activity = self._activities[name]
        return max([activity.release, *(ends[other] for other in activity.after)])

    def _earliest_ends(self, made: Sequence[Placement]) -> dict[str, int]:
        """The ends if those not yet placed were never in each other's way."""
        ends = {each.activity: each.end for each in made}
        in_time_order = sorted(made, key=lambda each: each.start)
        for name, activity in self._activities.items():
            if name not in ends:
                ready = self._ready(name, ends)
                ends[name] = min(
                    _first_gap(resource, ready, duration, in_time_order) + duration
                    for resource, duration in activity.durations.items()
                )
        return ends

    @cached_property
    def _exact(self) -> ConstraintTheory[Placement]:
        domains: dict[str, Domain] = {}
        rules: list[Primitive] = []
        tasks: defaultdict[str, list[Task]] = defaultdict(list)
        uses: dict[tuple[str, str], Unary] = {}
        for name, activity in self._activities.items():
            start, mode = f"start of {name}", f"resource of {name}"
            # Past any placement there is room for all the rest, as if time had no end.
            domains[start] = Domain.between(activity.release, 2 * self._horizon)
            domains[mode] = Domain.between(0, len(activity.durations) - 1)
            for number, (resource, duration) in enumerate(activity.durations.items()):
                uses[name, resource] = Unary(mode, "==", number)
                tasks[resource].append(Task(start, duration, uses[name, resource]))
            for other in activity.after:
                terms = (1, f"start of {other}"), (-1, start)
                for resource, duration in self._activities[other].durations.items():
                    rules.append(Linear(terms, "<=", -duration, uses[other, resource]))
        rules += [NoOverlap(tuple(each)) for each in tasks.values()]
        meanings = {
            each: (
                Unary(f"start of {each.activity}", "==", each.start),
                uses[each.activity, each.resource],
            )
            for each in self.placements
        }
        return ConstraintTheory(domains, rules, meanings)


def _clash(one: Placement, other: Placement) -> bool:
    overlap = one.resource == other.resource and one.start < other.end and other.start < one.end
    return overlap or one.activity == other.activity


def _first_gap(resource: str, start: int, duration: int, in_time_order: list[Placement]) -> int:
    for each in in_time_order:
        if each.resource == resource and each.start < start + duration:
            start = max(start, each.end)
    return start
