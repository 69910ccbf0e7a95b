"""The three agents that compute for a sealed ring, and the arrays that pass between agents.

`FIRST` and `SECOND` each hold one additive share of every secret, modulo 2**64. The `CHOOSER`
compares for them. They follow each other on the ring, so that a step takes one round. No two of
them may collude.

Every mask is expanded from a new seed, which travels in a sealed post. So none is used twice,
whatever is resent or restarted.
"""

from __future__ import annotations

import math

import numpy as np

from accord.core.algorithms.scheduling.layout import Integers
from accord.core.solver.ring import RingEndpoint, Rounds

COMMITTEE = FIRST, SECOND, CHOOSER = 0, 1, 2


def to_bytes(array: Integers) -> bytes:
    return array.astype("<i8", copy=False).tobytes()


def from_bytes(data: bytes, *shape: int) -> Integers:
    return np.frombuffer(data, "<i8").reshape(shape or -1)


def new_seed(ring: RingEndpoint) -> bytes:
    assert ring.masks
    return ring.masks.seed()


def expanded(ring: RingEndpoint, seed: bytes, *shape: int) -> Integers:
    """Uniform 64-bit numbers that follow from the seed."""
    assert ring.masks
    return from_bytes(ring.masks.expand(seed, 8 * math.prod(shape)), *shape)


def common_seed(ring: RingEndpoint) -> Rounds[bytes]:
    """A seed that only `FIRST` and `SECOND` know. Only they call this."""
    if ring.place == SECOND:
        return (yield from ring.collect([FIRST]))[0]
    seed = new_seed(ring)
    yield from ring.send(SECOND, seed)
    return seed


def deal(ring: RingEndpoint, secrets: Integers) -> Rounds[None]:
    """Send one share to each of the two. The first is random, so its seed stands for it."""
    seed = new_seed(ring)
    yield from ring.send(FIRST, seed)
    yield from ring.send(SECOND, to_bytes(secrets - expanded(ring, seed, *secrets.shape)))


def dealt(ring: RingEndpoint, data: bytes, *shape: int) -> Integers:
    """This agent's share, from what `deal` sent it."""
    return expanded(ring, data, *shape) if ring.place == FIRST else from_bytes(data, *shape)
