"""The scheduling problems of preference-based search. Time counts from 0.

Both kinds of activity last at least 1. As in the paper, a deadline only filters the preferred
schedules, and never refutes a decision.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from accord.core.algorithms.preferences.order import in_order
from accord.core.errors import InputError


@dataclass(frozen=True)
class Activity:
    """It takes its `demands` of resources while it runs, and starts once those `after` end."""

    duration: int
    demands: Mapping[str, int] = field(default_factory=dict)
    after: tuple[str, ...] = ()
    release: int = 0
    deadline: int | None = None


@dataclass(frozen=True)
class FlexibleActivity:
    """It runs on one of the resources in `durations`, and has that resource to itself."""

    durations: Mapping[str, int]
    after: tuple[str, ...] = ()
    release: int = 0
    deadline: int | None = None


class Placement(NamedTuple):
    """The decision to run an activity on a resource during `[start, end)`."""

    activity: str
    resource: str
    start: int
    end: int


def by_precedence(activities: Mapping[str, Activity | FlexibleActivity]) -> list[str]:
    """The names, each after its predecessors. Raises `InputError` for an unsound activity."""
    for name, activity in activities.items():
        durations = _durations(activity)
        if not durations:
            raise InputError(f"activity {name!r} has no resource to run on")
        if min(durations) < 1:  # or a decision would be preferred to itself
            raise InputError(f"activity {name!r} must last at least 1")
        if activity.release < 0:
            raise InputError(f"activity {name!r} is released before time 0")
        if unknown := [other for other in activity.after if other not in activities]:
            raise InputError(f"activity {name!r} follows {unknown[0]!r}, which is not an activity")
    return in_order({name: list(each.after) for name, each in activities.items()}, "precedences")


def horizon(activities: Iterable[Activity | FlexibleActivity]) -> int:
    """No preferred schedule ends later, since none stands idle after the last release."""
    latest = total = 0
    for activity in activities:
        latest = max(latest, activity.release)
        total += max(_durations(activity))
    return latest + total


def _durations(activity: Activity | FlexibleActivity) -> list[int]:
    if isinstance(activity, Activity):
        return [activity.duration]
    return list(activity.durations.values())
