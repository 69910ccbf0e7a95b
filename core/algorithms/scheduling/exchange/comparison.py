"""The larger of two secret-shared numbers, found so that nobody learns either, or which it is.

The sign of their difference is the sum of its shares' top bits and of the carry from the bits
below. The carry compares a number of `FIRST` with one of `SECOND`, and one number is greater just
if it has a 1 where the other has a 0 after the same prefix. Both send the chooser their prefixes,
each under a random affine map and from a random position on, so that it sees only whether a pair
matches. A coin that it does not know decides whether a match means greater or less.
"""

from __future__ import annotations

import numpy as np

from accord.core.algorithms.scheduling.exchange.committee import (
    CHOOSER,
    FIRST,
    SECOND,
    common_seed,
    deal,
    dealt,
    expanded,
    from_bytes,
    to_bytes,
)
from accord.core.algorithms.scheduling.layout import Integers, pack
from accord.core.solver.ring import RingEndpoint, Rounds

LARGEST = 2**25 - 1
"""The largest magnitude that can be compared. It exceeds every horizon and due date."""

_SIGN_BIT = 26
_PREFIXES = _SIGN_BIT + 1
_PRIME = 2**31 - 1
_NO_PREFIX = 1 << _PREFIXES


def larger(ring: RingEndpoint, left: Integers, right: Integers) -> Rounds[Integers]:
    """Shares of the maxima of two vectors. Only the arguments of the two holders count."""
    ring.begin("comparisons")
    count, gaps = len(left), left - right
    if ring.place == CHOOSER:
        answers = _answers((yield from ring.collect([FIRST, SECOND])), count)
        ring.begin("shares")
        yield from deal(ring, answers)
        return left
    if ring.place not in (FIRST, SECOND):
        ring.begin("shares")
        return left
    random = expanded(ring, (yield from common_seed(ring)), _PREFIXES + 4, count)
    masks, coins, turns, maps = random[:2], random[2], random[3], random[4:]
    is_mirrored = coins & 1
    top_bits = (gaps >> _SIGN_BIT ^ coins >> 1 + ring.place) & 1
    tags = _tags(ring.place, gaps, is_mirrored, turns, maps)
    masked = np.array([gaps + masks[ring.place], top_bits])
    yield from ring.send(CHOOSER, to_bytes(masked) + pack(tags))

    ring.begin("shares")
    bits, products = dealt(ring, (yield from ring.collect([CHOOSER]))[0], 2, count)
    products = products - bits * masks.sum(axis=0)
    is_inverted = (coins ^ coins >> 1 ^ coins >> 2) & 1
    maxima: Integers = left - np.where(is_inverted, gaps - products, products)
    return maxima


def _tags(
    place: int, gaps: Integers, is_mirrored: Integers, turns: Integers, maps: Integers
) -> Integers:
    """One pair of the two holders' tags is equal if there is a carry, or if mirrored, none."""
    low = (1 << _SIGN_BIT) - 1
    # The extra last bit keeps the two numbers from being equal.
    numbers = 2 * (gaps & low) if place == FIRST else 2 * (~gaps & low) + 1
    numbers ^= is_mirrored * (_NO_PREFIX - 1)
    shifts = np.arange(_PREFIXES)
    prefixes = numbers >> ((shifts[:, None] + shifts) % _PREFIXES).take(turns % _PREFIXES, axis=1)
    if place == SECOND:
        prefixes = np.where(prefixes & 1, _NO_PREFIX, prefixes | 1)
    slopes = np.clip(maps & _PRIME, 1, _PRIME - 1)
    tags: Integers = (slopes * prefixes + (maps >> 32 & _PRIME)) % _PRIME
    return tags


def _answers(questions: list[bytes], count: int) -> Integers:
    """The disguised sign of each gap, and its product with the masked gap."""
    gaps, top_bits = np.add(*(from_bytes(each[: 16 * count], 2, count) for each in questions))
    first, second = (np.frombuffer(each, "<i4", offset=16 * count) for each in questions)
    bits = (top_bits + (first == second).reshape(_PREFIXES, count).any(axis=0)) & 1
    return np.array([bits, bits * gaps])
