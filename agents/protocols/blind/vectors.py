"""Vectors of prices, and the arithmetic on their shares.

A price is one integer. From the highest bits down, it holds the weight of what the value would
break, how many holders would rather keep an earlier value, the cost in each tier, and whether the
value has never been chosen before, which the leader alone says. So the least total is the best
value, in that order.

An impossible value has a random price, which makes the total random too. It then shows neither
how many holders have ruled the value out, nor what the others would have paid.

A vector is one long integer with a field for each value, so that one addition adds two vectors.
"""

from __future__ import annotations

import os
import struct
from collections.abc import Container, Iterable, Sequence
from functools import lru_cache

_TIER_BITS, _KEEPING_BITS, _WEIGHT_BITS = 56, 15, 32
_HEAVIEST = 2**20

# A random total passes for a possible one with a chance of 2 to the minus this. A holder would
# then just ask for another choice.
_IMPOSSIBLE_BITS = 39


class PriceFormat:
    """It depends on the number of tiers alone, and so is the same for all agents."""

    def __init__(self, tiers: int) -> None:
        self.scales = [1 << _TIER_BITS * tier for tier in reversed(range(tiers))]
        self._costs_end = 1 + _TIER_BITS * tiers
        self._keeping_end = self._costs_end + _KEEPING_BITS
        self._highest_cost = (1 << max(_TIER_BITS * tiers - 8, 0)) - 1
        self.impossible = 1 << self._keeping_end + _WEIGHT_BITS
        """The least total that is not possible."""
        # One more bit takes the carry, which would otherwise spill into the next field.
        self.width = (self._keeping_end + _WEIGHT_BITS + _IMPOSSIBLE_BITS + 1) // 8

    def prices(
        self,
        values: Sequence[int],
        weights: Sequence[int],
        costs: Sequence[float],
        kept: int | None,
        tried: Container[int],
    ) -> list[int]:
        """Only the differences between `costs` count. The holder would rather stay at `kept`."""
        prices = [
            (weight and min(weight, _HEAVIEST) << self._keeping_end) | (value not in tried)
            for value, weight in zip(values, weights, strict=True)
        ]
        if kept is not None:
            prices = [
                p | (v != kept) << self._costs_end for p, v in zip(prices, values, strict=True)
            ]
        if any(costs):
            least = min(costs)
            rises = (min(int(cost - least), self._highest_cost) for cost in costs)
            prices = [price | rise << 1 for price, rise in zip(prices, rises, strict=True)]
        return prices

    def split(self, total: int) -> tuple[int, int]:
        """What a total says of clashes and changes, and its cost."""
        return total >> self._costs_end, total % (1 << self._costs_end) >> 1

    def vector(self, size: int, prices: Iterable[tuple[int, int]], is_chooser: bool) -> bytes:
        """The `prices` by position. Every other position is impossible.

        A chooser would know its own random numbers again among the totals, and so learn at which
        values all others are free. Its impossible values therefore all have the same price.
        """
        width = self.width
        fill = self.impossible.to_bytes(width) * size if is_chooser else os.urandom(size * width)
        vector = bytearray(fill)
        for position, price in prices:
            vector[position * width : (position + 1) * width] = price.to_bytes(width)
        return bytes(vector)

    def sum(self, added: Sequence[bytes], subtracted: Sequence[bytes] = ()) -> bytes:
        """Field by field, modulo the range of a field. All vectors must be equally long."""
        length = len(added[0])
        carries, fields = _bit_masks(self.width, length)
        total = 0
        for vector in added:
            total = total + (int.from_bytes(vector) & fields) & fields
        for vector in subtracted:
            total = (total | carries) - (int.from_bytes(vector) & fields) & fields
        return total.to_bytes(length)

    def reordered(self, vector: bytes, order: Iterable[int]) -> bytes:
        fields = _fields(self.width, len(vector)).unpack(vector)
        return b"".join(map(fields.__getitem__, order))

    def possible(self, totals: bytes) -> list[tuple[int, int]]:
        """Each total that is possible, with its position."""
        limit, fields = self.impossible.to_bytes(self.width), _fields(self.width, len(totals))
        return [(int.from_bytes(f), at) for at, f in enumerate(fields.unpack(totals)) if f < limit]


@lru_cache(maxsize=8)
def _fields(width: int, length: int) -> struct.Struct:
    return struct.Struct(f"{width}s" * (length // width))


@lru_cache(maxsize=8)
def _bit_masks(width: int, length: int) -> tuple[int, int]:
    """The highest bit of each field, and all other bits."""
    carries = int.from_bytes(b"\x80".ljust(width, b"\0") * (length // width))
    return carries, (1 << 8 * length) - 1 - carries
