"""A problem as its file states it. Both the model and the check of an answer start from here."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple, Protocol

from accord.core.errors import InputError
from accord.core.primitives.domain import Domain
from accord.core.wording import quoted

Sense = Literal["min", "max"]
Value = bool | int | float | str
Row = tuple[int, ...]
"""One code for each variable of a scope."""
Cost = int | Fraction | None
"""None forbids the values."""

DECIMALS = 6
_DENOMINATOR_LIMIT = 1000
_NOISE = 1e-13


class Place(Protocol):
    def error(self, cause: str) -> InputError: ...


@dataclass(frozen=True)
class Range:
    """The values of a variable. Integers are their own codes, and other values count from 0.

    An answer shows a value as `written`, and a function sees what is `meant`: YAML's `on` is true.
    """

    codes: Domain
    written: tuple[Value, ...] = ()
    meant: tuple[Value, ...] = ()

    @property
    def is_text(self) -> bool:
        return bool(self.meant) and all(isinstance(value, str) for value in self.meant)

    @cached_property
    def by_text(self) -> dict[str, int]:
        """The codes of listed values, by how they print."""
        return {str(v): i for own in (self.meant, self.written) for i, v in enumerate(own)}

    def meaning(self, code: int) -> Value:
        return self.meant[code] if self.meant else code

    def code(self, value: object) -> int | None:
        if not self.written:
            return value if type(value) is int and value in self.codes else None
        return next((i for i, own in enumerate(self.written) if same(own, value)), None)


class Variable(NamedTuple):
    values: Range
    place: Place


class Table(NamedTuple):
    costs: Mapping[Row, Cost]
    default: Cost

    def cost(self, row: Row) -> Cost:
        return self.costs.get(row, self.default)


class Algebra(NamedTuple):
    """A function in Accord's expressions: what must hold, and the cost before its factor."""

    condition: str | None
    cost: str | None = None
    factor: int | Fraction = 1


class Function(NamedTuple):
    """`algebra` is given the model's name for each variable. Either may raise `InputError`."""

    cost: Callable[[Row], Cost]
    algebra: Callable[[Mapping[str, str]], Algebra]


class Constraint(NamedTuple):
    """`agent` is set if the file says who knows it."""

    name: str
    scope: tuple[str, ...]
    body: Table | Function
    place: Place
    agent: str | None = None


@dataclass(frozen=True)
class Dcop:
    """Without a `sense` there is nothing to optimise."""

    sense: Sense | None
    variables: Mapping[str, Variable]
    constraints: Sequence[Constraint]


def same(one: object, other: object) -> bool:
    """Equality as JSON has it: 1 is 1.0, but not true."""
    return isinstance(one, bool) == isinstance(other, bool) and one == other


def cost_of(number: object, sense: Sense) -> Cost:
    """The exact number that a float stands for, without the noise of its arithmetic."""
    if isinstance(number, int):
        return int(number)
    if not isinstance(number, float) or math.isnan(number):
        raise InputError(f"a cost must be a number, not {quoted(number)}")
    if math.isinf(number):
        if (number > 0) != (sense == "min"):
            raise InputError(f"a cost of {number} leaves nothing to {sense}imise")
        return None
    return _meant(number)


def rounded(cost: Cost, decimals: int) -> Cost:
    """If there is room for all `DECIMALS`, a simple fraction is kept."""
    if isinstance(cost, Fraction) and (
        cost.denominator > _DENOMINATOR_LIMIT or decimals < DECIMALS
    ):
        return round(cost, decimals)
    return cost


@lru_cache(maxsize=4096)
def _meant(number: float) -> int | Fraction:
    exact = Fraction(number)
    if float(decimal := Fraction(f"{number:.12g}")) == number:
        exact = decimal
    elif not number.is_integer():
        simple = exact.limit_denominator(_DENOMINATOR_LIMIT)
        # A difference keeps the noise of its operands, but a small cost must not pass for zero.
        near = (
            *(n for n in (simple, Fraction(f"{number:.9g}")) if abs(n / exact - 1) <= _NOISE),
            *(n for n in (simple, round(exact, DECIMALS)) if abs(n - exact) <= _NOISE),
        )
        exact = near[0] if near else exact
    return int(exact) if exact.denominator == 1 else exact
