"""The values that one choice is among. They follow from the declared domain, which is public."""

from __future__ import annotations

import random
import struct
from collections.abc import Container
from functools import lru_cache

from accord.broker.messages import MalformedMessageError
from accord.core.primitives.domain import Domain

MOST_CANDIDATES = 1024

_SAMPLE, _MOST_ATTEMPTS = 768, 16
_EFFORT_IF_WIDE = 8
_DROPPED_OF_256 = 5
_SPAN = struct.Struct(">ii")


def candidates_of(
    declared: Domain, present: int | None, attempt: int, secret: random.Random
) -> Domain:
    """A small domain whole. Of a large one, evenly spaced values and some near the present one.

    Successive attempts shift the spacing, so that together they cover the domain.
    """
    if (size := len(declared)) <= MOST_CANDIDATES:
        return declared
    stride = -(-size // _SAMPLE)
    offset = attempt % stride if stride <= attempts_for(declared) else secret.randrange(stride)
    sample = {declared[at] for at in range(offset, size, stride)} | {declared.min, declared.max}
    centre = declared.min if present is None else present
    steps = (sign * int(1.5**power) for power in range(52) for sign in (-1, 0, 1))
    sample.update(filter(declared.__contains__, (centre + step for step in steps)))
    return Domain.of(sample)


def attempts_for(declared: Domain) -> int:
    """How many choices it takes to offer all values, or as many as are worth trying."""
    return (
        1 if len(declared) <= MOST_CANDIDATES else min(-(-len(declared) // _SAMPLE), _MOST_ATTEMPTS)
    )


def effort_of(declared: Domain) -> int:
    """What a repeated choice counts for. Where samples cannot cover the domain, it seldom helps."""
    return _EFFORT_IF_WIDE if len(declared) > _SAMPLE * _MOST_ATTEMPTS else 1


def thinned(
    prices: list[tuple[int, int]],
    candidates: Domain,
    spared: Container[int | None],
    secret: random.Random,
) -> list[tuple[int, int]]:
    """The leader's prices by position, less a few at random.

    The chooser can count the possible totals. Were that count exact, whoever knew as many values
    to be possible would know that all others are not. If no value is left, the leader tries again.
    """
    draws = secret.randbytes(len(prices))
    return [
        (at, price)
        for (at, price), draw in zip(prices, draws, strict=True)
        if draw >= _DROPPED_OF_256 or candidates[at] in spared
    ]


def packed(candidates: Domain) -> bytes:
    return b"".join(_SPAN.pack(*span) for span in candidates.spans)


@lru_cache(maxsize=8)
def unpacked(data: bytes) -> Domain:
    if len(data) % _SPAN.size:
        raise MalformedMessageError("it does not list spans of values")
    candidates = Domain.covering(_SPAN.iter_unpack(data))
    if not 0 < len(candidates) <= MOST_CANDIDATES:
        raise MalformedMessageError("it asks about no values, or too many")
    return candidates
