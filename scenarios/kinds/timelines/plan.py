"""A plan with times: as the values that agents hand in, and as a `solution`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from accord.core.model.amounts import shown
from accord.core.primitives.atoms import Values

_SEPARATION = Fraction(1, 1000)


class Deed(NamedTuple):
    """Its times are in ticks."""

    start: int
    action: str
    duration: int = 1


def as_values(deeds: Iterable[Deed]) -> Values:
    return {f"{deed.action} from {deed.start}": deed.duration for deed in deeds}


def deeds_in(values: Mapping[str, int]) -> list[Deed]:
    matches = (re.fullmatch(r"(\(.*\)) from ([0-9]{1,18})", name) for name in values)
    return sorted(Deed(int(match[2]), match[1], values[match[0]]) for match in matches if match)


def entries(deeds: Sequence[Deed], scale: int | None) -> list[dict[str, Any]]:
    """PDDL 2.1 lets no action use an effect at the instant that it comes about. So each moment is
    put off a little more than the one before, and all of that together is less than a tick."""
    if scale is None:
        return [{"time": deed.start, "action": deed.action} for deed in deeds]
    ranks = {start: rank for rank, start in enumerate(sorted({deed.start for deed in deeds}))}
    separation = _SEPARATION
    while separation * len(ranks) * scale >= 1:
        separation /= 10
    return [
        {
            "time": shown(Fraction(start, scale) + ranks[start] * separation),
            "action": action,
            "duration": shown(Fraction(duration, scale)),
        }
        for start, action, duration in deeds
    ]
