"""Passes on the times of operations: to those who need them, or on an open ring to all.

A *bid* is a candidate's operation as one number, a start, an end, and the agents yet to agree. A
row of *paths* is an operation's number, its head, its reach, its rest and its tail. A backward pass
runs in mirrored time, so the ends in its bids are really starts.
"""

from __future__ import annotations

from typing import Protocol

import numpy as np

from accord.core.algorithms.scheduling.exchange.audience import BOTH, END, START, Audience, needed
from accord.core.algorithms.scheduling.layout import NEVER, Integers, Layout, pack
from accord.core.solver.ring import TOKEN_BYTES, RingEndpoint

BID_FIELDS = 4
_BID_BYTES = 4 * BID_FIELDS
_GRAINS_IN_DURATION = 4


class News(Protocol):
    def settled_in_pass(self, is_backward: bool) -> int:
        """How many operations of each candidate this agent settles or hears to be settled."""

    def allowance(self) -> int:
        """About how many bids this agent may make in this turn."""

    def tell_bids(self, bids: Integers, is_backward: bool) -> None: ...

    def tell_paths(self, rows: Integers, is_exact: bool) -> None:
        """Every agent receives something, and so knows that the paths are not final."""

    def tell_start(self, column: int, starts: Integers) -> None:
        """An operation's number and its exact start in each candidate, for its predecessors."""


class BroadcastNews:
    def __init__(self, ring: RingEndpoint, layout: Layout) -> None:
        self._ring, self._layout = ring, layout

    def settled_in_pass(self, is_backward: bool) -> int:
        return self._layout.resource.size

    def allowance(self) -> int:
        return TOKEN_BYTES // 2 // self._ring.size // _BID_BYTES

    def tell_bids(self, bids: Integers, is_backward: bool) -> None:
        self._ring.broadcast(pack(bids))

    def tell_paths(self, rows: Integers, is_exact: bool) -> None:
        self._ring.broadcast(pack(rows))

    def tell_start(self, column: int, starts: Integers) -> None:
        self._ring.broadcast(pack(np.append(self._layout.numbers[column], starts)))


class AddressedNews:
    """An agent that does not hold an operation hears only of its side that faces that agent.

    Exact times differ by exact durations. What travels backward mostly just sets priorities, so it
    is rounded, to between an eighth and a quarter of the sender's mean duration.
    """

    def __init__(self, ring: RingEndpoint, layout: Layout, audience: Audience) -> None:
        self._ring, self._layout, self._audience = ring, layout, audience
        self._heard = {need: len(needed(layout, need)) for need in (START, END)}
        self._copies = int(audience.any(axis=0).sum(axis=0).max(initial=1))
        self._has_partners = bool(audience[BOTH].any())
        durations = layout.durations.min(axis=1)
        finest = int(durations.sum()) // max(layout.own, 1) // _GRAINS_IN_DURATION
        # A power of two says little of the mean.
        self._grain = 1 << max(finest.bit_length() - 1, 0)

    def settled_in_pass(self, is_backward: bool) -> int:
        return self._layout.own + self._heard[START if is_backward else END]

    def allowance(self) -> int:
        return (self._ring.room - TOKEN_BYTES // 2) // self._copies // _BID_BYTES

    def tell_bids(self, bids: Integers, is_backward: bool) -> None:
        columns = self._layout.column_of.take(bids[:, 0] % self._layout.resource.size)
        is_told = self._audience[START if is_backward else END].take(columns, axis=1)
        if self._has_partners:
            self._post(bids, self._audience[BOTH].take(columns, axis=1))
            is_told &= bids[:, 3] == 0
        told = bids[:, [0, 2, 2, 3]]
        if is_backward:
            told[:, 1:3] = self._rounded_up(told[:, 1:3])
        self._post(told, is_told)

    def tell_paths(self, rows: Integers, is_exact: bool) -> None:
        self._ring.broadcast(b"")
        columns = self._layout.column_of[rows[:, 0]]
        self._post(rows, self._audience[BOTH][:, columns])
        for need, field in ((END, 2), (START, 3)):
            told = np.full_like(rows, -NEVER)
            told[:, 0] = rows[:, 0]
            lengths = rows[:, field]
            told[:, field] = lengths if is_exact or need == END else self._rounded_up(lengths)
            self._post(told, self._audience[need][:, columns] & (lengths > -NEVER))

    def tell_start(self, column: int, starts: Integers) -> None:
        row = np.append(self._layout.numbers[column], starts)
        self._post(row[None], self._audience[START][:, [column]])

    def _rounded_up(self, lengths: Integers) -> Integers:
        """Upward, so that every precedence still holds."""
        return -(-lengths // self._grain) * self._grain

    def _post(self, rows: Integers, is_told: Audience) -> None:
        """`is_told` says for each place and row whether the one gets the other."""
        packed = rows.astype("<i4", order="C")
        for place in np.flatnonzero(is_told.any(axis=1)).tolist():
            self._ring.post(place, packed.compress(is_told[place], axis=0).tobytes())
