"""Spares the holders to whom a variable does not matter now, such as the rooms of a meeting.

Only the room that a meeting has is asked about its start, and only a few are asked for its first
room. The others are just told the values, and still check them, so a wrong guard does no harm.
"""

from __future__ import annotations

import random

from accord.broker.messages import Committee
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import Domain

_FIRST_SAMPLE = 3


def first_candidates(
    name: str, committee: Committee, values: Domain, secret: random.Random
) -> Domain:
    """If these lead to a clash, the next choice is among all."""
    if committee.guard != name or len(values) <= _FIRST_SAMPLE:
        return values
    return Domain.of(secret.sample(list(values), _FIRST_SAMPLE))


def others_to_ask(name: str, committee: Committee, candidates: Domain, values: Values) -> list[str]:
    if (guard := committee.guard) and guard != name:
        candidates = Domain.of([values[guard]] if guard in values else [])
    cues = committee.guarded
    return [other for other in committee.others if other not in cues or cues[other] in candidates]
