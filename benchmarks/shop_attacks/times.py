"""The times that a party has seen, by operation, and the structure that it is granted."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from accord.core.algorithms.scheduling.layout import NEVER, Integers
from shop_attacks.recording import View

Jobs = list[list[int]]
"""The numbers of each job's operations, in order. Every party is taken to know them."""


class Times(NamedTuple):
    """The ends of operations in many candidates. In a backward pass they are negated starts."""

    ends: dict[int, Integers]
    holders: dict[int, int]
    lengths: dict[int, int]
    """Durations that were in plain sight."""


def tables(view: View, subject: str, size: int) -> dict[tuple[int, int], Integers]:
    """For each lane and phase, the ends by candidate and operation, or `NEVER`."""
    found = {}
    for (lane, phase, _), bids in view.rows(subject, 4).items():
        table = np.full((bids[:, 0].max() // size + 1) * size, NEVER)
        table[bids[:, 0]] = bids[:, 2]
        found[lane, phase] = table.reshape(-1, size)
    return found


def times_seen(view: View, subject: str, size: int) -> Times:
    if not (passes := list(view.rows(subject, 4).values())):
        return Times({}, {}, {})
    bids = np.vstack(passes[:4])
    holders = dict(zip((bids[:, 0] % size).tolist(), bids[:, 4].tolist(), strict=True))
    plain = bids[bids[:, 2] > bids[:, 1]]
    lengths = dict(
        zip((plain[:, 0] % size).tolist(), (plain[:, 2] - plain[:, 1]).tolist(), strict=True)
    )
    table = np.vstack([each[:, list(holders)] for each in tables(view, subject, size).values()])
    table = table[(table < NEVER).all(axis=1)]
    return Times(dict(zip(holders, table.T, strict=True)), holders, lengths)


def first_paths(view: View) -> tuple[dict[int, int], dict[int, int]]:
    """The reaches and the rests over the precedences alone, as exact as they were told."""
    phases = view.rows("heads and tails", 5)
    reaches: dict[int, int] = defaultdict(int)
    rests: dict[int, int] = defaultdict(int)
    # The first lane starts with them. If its second pass has tails, those are not rounded.
    for count, phase in enumerate(sorted(phase for phase in phases if phase[0] == 0)[:2]):
        for number, _, reach, rest, _, _ in phases[phase].tolist():
            if reach > 0 and not count:
                reaches[number] = reach
            if rest > 0:
                rests[number] = rest
    return reaches, rests
