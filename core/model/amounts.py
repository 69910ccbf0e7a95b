"""Users' costs and weights as exact numbers, and the unit in which they are all whole."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import NamedTuple

from accord.core.errors import InputError
from accord.core.primitives.domain import INTEGER_LIMIT

Number = int | float | Fraction
Exact = int | Fraction

_DENOMINATOR_LIMIT = 10**6
_NOISE_ULPS = 4
_MAGNITUDE_LIMIT = 10**100

# To how many amounts may be rounded, the best first. Cents never are.
_DECIMALS = range(15, 1, -1)


def exact(number: object, what: str) -> Exact:
    """The number that was meant: 0.1 is a tenth, and 0.3333333333333333 a third."""
    if isinstance(number, bool) or not isinstance(number, int | Real | Decimal):
        raise InputError(f"{what} must be a number, not {reprlib.repr(number)}")
    if not isinstance(number, int | Rational) and not math.isfinite(number):
        raise InputError(f"{what} must be finite, not {number}; a constraint can forbid values")
    if isinstance(number, int | Rational):
        above, below = int(number.numerator), int(number.denominator)
        meant = above if below == 1 else Fraction(above, below)
    else:
        meant = _fraction(float(number))
    if not -_MAGNITUDE_LIMIT <= meant <= _MAGNITUDE_LIMIT:
        raise InputError(f"{what} must be within ±1e100")
    return meant


def shown(amount: Exact) -> int | float:
    """The amount as a result gives it: an integer if it is whole."""
    return int(amount) if amount.denominator == 1 else float(amount)


def spelled(amount: Exact) -> str:
    """The amount as a file would state it exactly: 2, 0.25 or 1/3."""
    decimal = repr(shown(amount))
    return decimal if Fraction(decimal) == amount and len(decimal) <= 12 else str(amount)


class Extent(NamedTuple):
    """Some amounts are all multiples of `step`, and no sum of them is further from 0 than `reach`.

    Adding an extent never lowers `reach / step`, so a refusal does not depend on the order.
    """

    step: Exact = 0
    reach: Exact = 0

    @classmethod
    def of(cls, alternatives: Collection[Exact]) -> Extent:
        return cls(_common_step(alternatives), max(max(alternatives), -min(alternatives)))

    @property
    def is_exact(self) -> bool:
        return self.reach <= INTEGER_LIMIT * (self.step or 1)

    @property
    def decimals(self) -> int | None:
        """The most that leave room for the amounts, which rounding can at most double."""
        fitting = (each for each in _DECIMALS if 2 * self.reach * 10**each <= INTEGER_LIMIT)
        return next(fitting, None)

    @property
    def unit(self) -> Fraction:
        """The step, unless there would be too many. Then the amounts are rounded to this."""
        return (
            Fraction(self.step or 1) if self.is_exact else Fraction(1, 10 ** (self.decimals or 0))
        )

    def in_steps_of(self, unit: Exact) -> Extent:
        """The same extent, if the amounts are multiples of `unit`. A unit of 0 allows any."""
        if unit and self.step % unit:
            needed = _common_step((self.step, unit))
            raise InputError(
                f"amounts must be multiples of the unit, which is {spelled(unit)}, and none is"
                f" rounded; for this one the problem or its terms need 'unit: {spelled(needed)}'"
            )
        return self

    def plus(self, other: Extent, may_round: bool = False) -> Extent:
        total = Extent(_common_step((self.step, other.step)), self.reach + other.reach)
        if not (total.is_exact or (may_round and total.decimals)):
            raise InputError(
                f"the costs can add up to {float(total.reach):.6g} in steps of "
                f"{float(total.step):.6g}, which is more than {INTEGER_LIMIT:,} steps; "
                "round them to fewer digits, or make the largest a constraint"
            )
        return total


def power_of_ten(least: Exact) -> int:
    """One that is no smaller, or 0. It stands for an error whose exact size would show too much."""
    steps = math.ceil(least)
    return steps if steps <= 1 else int(10 ** len(str(steps - 1)))


def _fraction(number: float) -> Fraction:
    if float(f"{number:.12g}") != number:
        simple = Fraction(number).limit_denominator(_DENOMINATOR_LIMIT)
        if abs(simple - Fraction(number)) <= _NOISE_ULPS * math.ulp(number):
            return simple
    return Fraction(repr(number))


def _common_step(amounts: Collection[Exact]) -> Fraction:
    return Fraction(
        math.gcd(*(amount.numerator for amount in amounts)),
        math.lcm(*(amount.denominator for amount in amounts)),
    )
