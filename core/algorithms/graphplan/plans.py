"""Flexible plans, and their coding as the public values and the cost of a joint candidate."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from accord.core.primitives.atoms import Values

STEP_LIMIT = 1_000_000
"""One degree outweighs this many steps, so every plan and every bound must have fewer."""


class TimedAction(NamedTuple):
    time: int
    place: int
    action: str
    degree: int


class Plan(NamedTuple):
    """An agent's copy has only its own actions, and the goals' degrees if it holds the goals."""

    degree: int
    steps: int
    timed_actions: Sequence[TimedAction]
    goal_degrees: Sequence[int]


def cost_of(plan: Plan, top: int) -> int:
    return (top - plan.degree) * STEP_LIMIT + plan.steps


def degree_and_steps(cost: int, top: int) -> tuple[int, int]:
    return top - cost // STEP_LIMIT, cost % STEP_LIMIT


def values_of(plans: Iterable[Plan]) -> dict[str, int]:
    values = {}
    for degree, steps, timed_actions, goal_degrees in plans:
        values[f"plan {degree} steps"] = steps
        values |= {f"plan {degree} goal {n}": own for n, own in enumerate(goal_degrees)}
        values |= {
            f"plan {degree} at {d.time} by {d.place} {d.action}": d.degree for d in timed_actions
        }
    return values


def plans_in(values: Values) -> list[Plan]:
    """The plans that `values_of` has coded, shortest first."""
    steps: dict[int, int] = {}
    timed_actions: list[tuple[int, TimedAction]] = []
    goals: list[tuple[int, int, int]] = []
    for name, value in values.items():
        match name.split(" ", 6):
            case ["plan", degree, "steps"]:
                steps[int(degree)] = value
            case ["plan", degree, "goal", number]:
                goals.append((int(degree), int(number), value))
            case ["plan", degree, "at", time, "by", place, action]:
                timed_actions.append(
                    (int(degree), TimedAction(int(time), int(place), action, value))
                )
    return [
        Plan(
            level,
            steps[level],
            sorted(each for owner, each in timed_actions if owner == level),
            [value for owner, _, value in sorted(goals) if owner == level],
        )
        for level in sorted(steps)
    ]
