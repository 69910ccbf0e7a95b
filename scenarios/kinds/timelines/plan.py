"""A plan with times: as the values that agents hand in, and as a `solution`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from accord.core.model.amounts import shown
from accord.core.primitives.atoms import Values

_SEPARATION = Fraction(1, 1000)


class TimedAction(NamedTuple):
    """Its times are in ticks."""

    start: int
    action: str
    duration: int = 1


def as_values(timed_actions: Iterable[TimedAction]) -> Values:
    return {f"{each.action} from {each.start}": each.duration for each in timed_actions}


def timed_actions_in(values: Mapping[str, int]) -> list[TimedAction]:
    matches = (re.fullmatch(r"(\(.*\)) from ([0-9]{1,18})", name) for name in values)
    return sorted(
        TimedAction(int(match[2]), match[1], values[match[0]]) for match in matches if match
    )


def entries(timed_actions: Sequence[TimedAction], scale: int | None) -> list[dict[str, Any]]:
    """PDDL 2.1 lets no action use an effect at the instant that it comes about. So each moment is
    put off a little more than the one before, and all of that together is less than a tick."""
    if scale is None:
        return [{"time": each.start, "action": each.action} for each in timed_actions]
    ranks = {
        start: rank for rank, start in enumerate(sorted({each.start for each in timed_actions}))
    }
    separation = _SEPARATION
    while separation * len(ranks) * scale >= 1:
        separation /= 10
    return [
        {
            "time": shown(Fraction(start, scale) + ranks[start] * separation),
            "action": action,
            "duration": shown(Fraction(duration, scale)),
        }
        for start, action, duration in timed_actions
    ]
