"""Rids an expression of `/` and decimals, exactly, so that all that follows works on integers.

`0.5 * x <= y / 3` becomes `3 * x <= 2 * y`.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from math import gcd, lcm
from typing import NamedTuple

from accord.core.errors import InputError
from accord.core.expressions.tree import RELATIONS, Expression, Operation, items, levels
from accord.core.primitives.domain import INTEGER_LIMIT

# Multiplying all operands by a positive number multiplies the value of these alike.
_PROPORTIONAL = ("+", "neg", "abs", "min", "max", "%", "and", "or")
# It leaves the value of these as it is.
_UNMOVED = ("//", "all_different", *RELATIONS)
_LOGICAL = ("not", "all", "any")


class Ratio(NamedTuple):
    """The `divisor` is above 0 wherever the `numerator` is defined."""

    numerator: Expression
    divisor: Expression = 1


def as_ratio(expression: Expression) -> Ratio:
    """The expression may have the operator `/`, and the parts of the ratio do not."""
    nodes = (node for level in levels(expression) for node in level)
    has_division = any(isinstance(node, Operation) and node.operator == "/" for node in nodes)
    return _ratio(expression) if has_division else Ratio(expression)


def _ratio(expression: Expression) -> Ratio:
    if not isinstance(expression, Operation):
        return Ratio(expression)
    operator, operands = expression
    if operator in ("in", "cumulative"):
        return Ratio(_with_lists(operator, operands))
    parts = [_ratio(operand) for operand in operands]
    numerators, divisors = tuple(p.numerator for p in parts), tuple(p.divisor for p in parts)
    if operator == "/":
        return _quotient(*parts)
    if operator in _LOGICAL or all(divisor == 1 for divisor in divisors):
        return Ratio(Operation(operator, numerators))
    if operator == "*":
        return _reduced(_times(*numerators), _times(*divisors))
    if operator == "**":
        return Ratio(Operation(operator, numerators), _power(divisors[0], numerators[1]))
    if operator == "if" or (operator == "element" and divisors[0] == 1):
        return _choice(operator, numerators[0], parts[1:])
    if len(relations := operator.split(" ")) > 1:
        links = (Operation(r, pair) for r, pair in zip(relations, pairwise(operands), strict=True))
        return Ratio(Operation("and", tuple(_ratio(link).numerator for link in links)))
    if operator in ("and", "or") and not all(isinstance(each, int) for each in divisors):
        raise InputError(f"compare a quotient with something before you use it in `{operator}`")
    if operator not in (*_PROPORTIONAL, *_UNMOVED):
        raise InputError(
            "an index, a range, a time or what `for` goes through must be whole; write `//`"
        )
    scaled, divisor = _over_one_divisor(parts)
    return Ratio(Operation(operator, scaled), 1 if operator in _UNMOVED else divisor)


def _quotient(dividend: Ratio, by: Ratio) -> Ratio:
    size: Expression
    if isinstance(by.numerator, int):
        if by.numerator == 0:
            raise InputError("it divides by 0")
        size, sign = abs(by.numerator), 1 if by.numerator > 0 else -1
        return _reduced(
            _times(sign, dividend.numerator, by.divisor), _times(dividend.divisor, size)
        )
    size = Operation("abs", (by.numerator,))
    sign_if_defined = Operation("//", (by.numerator, size))
    numerator = _times(sign_if_defined, dividend.numerator, by.divisor)
    return Ratio(numerator, _times(dividend.divisor, size))


def _choice(operator: str, chooser: Expression, options: Sequence[Ratio]) -> Ratio:
    """An option that is not chosen may be undefined, so its divisor must stay with it."""
    if all(isinstance(option.divisor, int) for option in options):
        scaled, divisor = _over_one_divisor(options)
        return Ratio(Operation(operator, (chooser, *scaled)), divisor)
    return Ratio(*(Operation(operator, (chooser, *each)) for each in zip(*options, strict=True)))


def _with_lists(operator: str, operands: Sequence[Expression]) -> Expression:
    if operator == "cumulative":
        starts, durations, demands, capacity = operands
        (*loads, limit), _ = _over_one_divisor([_ratio(e) for e in (*items(demands), capacity)])
        times = _ratio(starts).numerator, _ratio(durations).numerator
        return Operation(operator, (*times, Operation("list", tuple(loads)), limit))
    columns = zip(*map(items, operands), strict=True)
    scaled = (_over_one_divisor([_ratio(cell) for cell in column])[0] for column in columns)
    return Operation(operator, tuple(Operation("list", row) for row in zip(*scaled, strict=True)))


def _over_one_divisor(parts: Sequence[Ratio]) -> tuple[tuple[Expression, ...], Expression]:
    common = lcm(*(part.divisor for part in parts if isinstance(part.divisor, int)))
    variable = list(dict.fromkeys(p.divisor for p in parts if not isinstance(p.divisor, int)))

    def scaled(numerator: Expression, divisor: Expression) -> Expression:
        factor = common // divisor if isinstance(divisor, int) else common
        return _times(factor, numerator, *(each for each in variable if each != divisor))

    return tuple(scaled(*part) for part in parts), _times(common, *variable)


def _reduced(numerator: Expression, divisor: Expression) -> Ratio:
    if isinstance(numerator, int) and isinstance(divisor, int):
        return Ratio(numerator // (common := gcd(numerator, divisor)), divisor // common)
    return Ratio(numerator, divisor)


def _power(base: Expression, exponent: Expression) -> Expression:
    if isinstance(base, int) and isinstance(exponent, int):
        return _times(base**exponent)
    return Operation("**", (base, exponent))


def _times(*factors: Expression) -> Expression:
    number, product = 1, None
    for factor in factors:
        if isinstance(factor, int):
            number *= factor
        else:
            product = factor if product is None else Operation("*", (product, factor))
    if abs(number) > INTEGER_LIMIT:
        raise InputError(
            f"its fractions are exact only with numbers beyond ±{INTEGER_LIMIT:,}; round them"
        )
    if product is None:
        return number
    return product if number == 1 else Operation("*", (number, product))
