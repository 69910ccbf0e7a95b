"""Finds out who needs the times of an agent's operations, without telling anyone the routes.

An agent knows its operations' neighbours by number, but not who holds them. So it turns what it
offers and what it wants into random tags, and a matchmaker that does not know the tags' seed pairs
them up. The matchmaker learns how many tags any agents have in common. It cannot take part itself,
so three agents have that role at once, and every pair meets at one of them.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from accord.core.algorithms.scheduling.exchange.committee import (
    COMMITTEE,
    expanded,
    from_bytes,
    new_seed,
    to_bytes,
)
from accord.core.algorithms.scheduling.layout import Integers, Layout, pack, unpack
from accord.core.solver.ring import RingEndpoint, Rounds

NEEDS = START, END, BOTH = 0, 1, 2
"""Of an operation, an agent needs the start if it holds a predecessor, and the end if it holds a
successor or pays for that end. It needs both only if it holds the operation too."""

Audience = NDArray[np.bool_]
"""By need, place and own column, whether the agent in that place has that need."""


def needed(layout: Layout, need: int) -> list[int]:
    """The numbers of the operations of which this agent has that need from others."""
    operations = layout.operations
    if need == BOTH:
        return [
            each.number
            for each in operations
            if any(mode.placers > 1 or mode.demand is None for mode in each.modes)
        ]
    if need == START:
        numbers = {number for each in operations for number in each.successors}
    else:
        numbers = {number for each in operations for number in each.predecessors}
        numbers |= {number for _, number in layout.resource.aspects.values()}
    return sorted(numbers - {each.number for each in operations})


def find_audience(ring: RingEndpoint, layout: Layout) -> Rounds[Audience]:
    size = layout.resource.size
    offers = np.concatenate([need * size + layout.numbers[: layout.own] for need in NEEDS])
    wants = np.array([need * size + n for need in NEEDS for n in needed(layout, need)], np.int64)
    is_wanted = np.zeros((ring.size, len(offers)), bool)
    if ring.size < len(COMMITTEE):
        # Whatever one of two agents wants, the other holds, so the list tells it nothing else.
        for place, data in enumerate((yield from ring.all_gather("needs", to_bytes(wants)))):
            is_wanted[place] = np.isin(offers, from_bytes(data))
    else:
        for places, matched in (yield from _match(ring, offers, wants, len(NEEDS) * size)):
            is_wanted[places, matched] = True
    is_wanted[ring.place] = False
    return is_wanted.reshape(ring.size, len(NEEDS), layout.own).swapaxes(0, 1)


def _match(
    ring: RingEndpoint, offers: Integers, wants: Integers, items: int
) -> Rounds[list[tuple[Integers, Integers]]]:
    """From each matchmaker, some places and the positions of the offers that they want."""
    matchmakers = [place for place in COMMITTEE if place != ring.place]
    ring.begin("seeds")
    if ring.place in COMMITTEE:
        # Each member draws the seed for the next, and keeps it from that one.
        seed = new_seed(ring)
        for place in range(ring.size):
            if place != COMMITTEE[(ring.place + 1) % len(COMMITTEE)]:
                yield from ring.send(place, seed)
    seeds = yield from ring.collect([COMMITTEE[place - 1] for place in matchmakers])

    ring.begin("tags")
    orders = []
    for matchmaker, seed in zip(matchmakers, seeds, strict=True):
        tags = expanded(ring, seed, items)
        orders.append(tags[offers].argsort())
        own = np.concatenate([[len(offers)], np.sort(tags[offers]), np.sort(tags[wants])])
        yield from ring.send(matchmaker, to_bytes(own))
    clients = [
        place for place in range(ring.size) if place != ring.place and ring.place in COMMITTEE
    ]
    lists = yield from ring.collect(clients)

    ring.begin("matches")
    for place, matches in _matches(dict(zip(clients, lists, strict=True))).items():
        yield from ring.send(place, matches)
    answers = [unpack(data, 2).T for data in (yield from ring.collect(matchmakers))]
    return [(places, order[at]) for (places, at), order in zip(answers, orders, strict=True)]


def _matches(lists: dict[int, bytes]) -> dict[int, bytes]:
    offers, wanted_by = {}, defaultdict(list)
    for place, data in lists.items():
        count, *tags = from_bytes(data).tolist()
        offers[place] = tags[:count]
        for tag in tags[count:]:
            wanted_by[tag].append(place)
    return {
        place: pack(np.array([(p, at) for at, tag in enumerate(tags) for p in wanted_by[tag]]))
        for place, tags in offers.items()
    }
