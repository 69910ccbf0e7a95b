"""Prices on shared variables. This module loads no library.

A *quantity*, such as a lot size, has one price, which is paid for each unit above its least
declared value. A *category*, such as who does a job, has a price for each declared value.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from accord.core.primitives.domain import Domain

SCALE = 2**16
"""Prices are whole numbers, of which this many make one unit of cost."""

MOST_PAID = 2**46
"""No value has a price further from 0. That is above any cost, and sums stay within 64 bits."""

MOST_CATEGORIES = 64
"""A variable with more values is a quantity."""

Prices = Mapping[str, Sequence[int]]


class Pull(NamedTuple):
    """A variable pays the `penalty` for leaving a value, which for a quantity is per unit."""

    value: int
    penalty: int


class Cheapest(NamedTuple):
    """Values of all the subproblem's variables, and their cost without any prices."""

    values: dict[str, int]
    cost: int


def width_of(declared: Domain, prices: Sequence[float]) -> int:
    """How many times one of the variable's prices can be paid."""
    return max(declared.max - declared.min, 1) if len(prices) == 1 else 1
