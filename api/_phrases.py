"""Writes expressions as text, with the brackets that they need and no others.

Expression objects reach the model only as text, so they mean exactly what that string would.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import lru_cache, partial, reduce
from numbers import Rational, Real
from typing import Literal, NamedTuple, TypeAlias, cast

from accord.core.errors import InputError
from accord.core.expressions.source import LENGTH_LIMIT
from accord.core.model.amounts import exact, spelled
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.wording import quoted

# Python's precedences, from the loosest to the tightest.
CHOICE, OR, AND, NOT, COMPARISON, SUM, PRODUCT, SIGN, POWER, ATOM = range(10)

_ARITHMETIC = {"+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT, "//": PRODUCT, "%": PRODUCT}

Sort = Literal["number", "condition", "symbol", "string"]
"""A condition is 0 or 1. A string is the user's: a symbol beside symbols, or else an expression."""

Pieces: TypeAlias = "str | tuple[Pieces, ...]"


class Phrase(NamedTuple):
    """Its pieces are joined only at the end, so that a long sum takes linear time to build."""

    pieces: Pieces
    precedence: int
    sort: Sort
    is_variable: bool = False

    def text(self) -> str:
        words, length, pending = list[str](), 0, [self.pieces]
        while pending:
            if isinstance(piece := pending.pop(), tuple):
                pending += reversed(piece)
            elif (length := length + len(piece)) > LENGTH_LIMIT:
                raise InputError(f"the expression is longer than {LENGTH_LIMIT:,} characters")
            else:
                words.append(piece)
        return "".join(words)

    def within(self, precedence: int) -> Pieces:
        """As an operand of something that binds so tightly."""
        return self.pieces if self.precedence >= precedence else ("(", self.pieces, ")")


ZERO = Phrase("0", ATOM, "number")


def constant(value: object) -> Phrase:
    """A value of Python's or NumPy's. A float loses its noise, so `0.1 + 0.2` is written 0.3."""
    if isinstance(value, str):
        return Phrase(str(value), CHOICE, "string")
    if is_truth_value(value):
        return Phrase(str(value), ATOM, "condition")
    if not isinstance(value, int | float | Real | Decimal):
        raise InputError(f"an expression takes variables, numbers and strings, not {quoted(value)}")
    return _number(cast(object, value))


@lru_cache(maxsize=4096, typed=True)
def _number(value: object) -> Phrase:
    # NumPy's narrow floats print as they were typed, and would gain digits as Python's.
    meant = value if isinstance(value, float | Rational) else float(str(value))
    number = exact(meant, "a number in an expression")
    if number.denominator > 1 and max(abs(number.numerator), number.denominator) > INTEGER_LIMIT:
        raise InputError(
            f"numbers in an expression are exact, and {value} has too many digits for that; round"
            " it, as with `np.round(prices, 4)`"
        )
    text = spelled(number)
    return Phrase(text, PRODUCT if "/" in text else SIGN if text[0] == "-" else ATOM, "number")


def is_truth_value(value: object) -> bool:
    return type(value).__name__ in ("bool", "bool_")  # NumPy's need not be imported for this.


def arithmetic(sign: str, left: Phrase, right: Phrase) -> Phrase:
    """A variable with a coefficient of 0 is left out, since to mention it could make it public."""
    if ZERO in (left, right):
        other = right if left == ZERO else left
        if other.sort in ("number", "condition"):
            if sign == "+":
                return other._replace(sort="number")
            if sign == "*" and other.is_variable:
                return ZERO
    level = _ARITHMETIC[sign]
    return Phrase((_operand(left, level), f" {sign} ", _operand(right, level + 1)), level, "number")


def total(terms: Iterable[Phrase]) -> Phrase:
    return reduce(partial(arithmetic, "+"), terms, ZERO)


def power(base: Phrase, exponent: Phrase) -> Phrase:
    return Phrase((_operand(base, ATOM), " ** ", _operand(exponent, ATOM)), POWER, "number")


def negative(operand: Phrase) -> Phrase:
    return Phrase(("-", _operand(operand, POWER)), SIGN, "number")


def comparison(relation: str, *sides: Phrase) -> Phrase:
    left, right = (_operand(side, SUM) for side in alike(sides))
    return Phrase((left, f" {relation} ", right), COMPARISON, "condition")


def logic(word: Literal["and", "or"], *operands: Phrase) -> Phrase:
    level = AND if word == "and" else OR
    left, right = (_operand(_condition(each), level) for each in operands)
    return Phrase((left, f" {word} ", right), level, "condition")


def exclusive_or(*operands: Phrase) -> Phrase:
    return comparison("!=", *map(negation, operands))


def negation(operand: Phrase) -> Phrase:
    return Phrase(("not ", _operand(_condition(operand), NOT)), NOT, "condition")


def choice(condition: Phrase, *branches: Phrase) -> Phrase:
    first, second = both = options(branches)
    pieces = _operand(first, OR), " if ", _operand(condition, OR), " else ", _operand(second, OR)
    return Phrase(pieces, CHOICE, common_sort(both))


def element(items: Sequence[Phrase], index: Phrase) -> Phrase:
    items = options(items)
    pieces = listing(items).pieces, "[", _operand(index, OR), "]"
    return Phrase(pieces, ATOM, common_sort(items))


def call(function: str, arguments: Iterable[Phrase], sort: Sort = "condition") -> Phrase:
    return Phrase((function, "(", _separated(arguments), ")"), ATOM, sort)


def aggregate(function: str, arguments: Sequence[Phrase]) -> Phrase:
    """`min`, `max`, `all` or `any`."""
    sort = "condition" if function in ("all", "any") else common_sort(arguments)
    return call(function, arguments, sort)


def listing(items: Iterable[Phrase]) -> Phrase:
    return Phrase(("[", _separated(items), "]"), ATOM, "number")


def alike(phrases: Sequence[Phrase]) -> Sequence[Phrase]:
    """Values that are compared, among which strings are symbols if any other is one."""
    return _as_symbols(phrases) if any(each.sort == "symbol" for each in phrases) else phrases


def options(phrases: Sequence[Phrase]) -> Sequence[Phrase]:
    """Values to choose among, where strings are symbols unless any other is a number."""
    has_number = any(each.sort in ("number", "condition") for each in phrases)
    return phrases if has_number else _as_symbols(phrases)


def common_sort(phrases: Iterable[Phrase]) -> Sort:
    sorts = {each.sort for each in phrases}
    return sorts.pop() if sorts in ({"symbol"}, {"condition"}) else "number"


def _as_symbols(phrases: Sequence[Phrase]) -> list[Phrase]:
    return [
        Phrase(repr(each.pieces), ATOM, "symbol") if each.sort == "string" else each
        for each in phrases
    ]


def _separated(phrases: Iterable[Phrase]) -> Pieces:
    return tuple(piece for each in phrases for piece in (", ", _operand(each, OR)))[1:]


def _operand(phrase: Phrase, precedence: int) -> Pieces:
    if phrase.sort != "string":
        return phrase.within(precedence)
    text = phrase.text()
    # A comment in it must not swallow the bracket.
    return text if text.isidentifier() else ("(", text, "\n)" if "#" in text else ")")


def _condition(phrase: Phrase) -> Phrase:
    """Python reads `x == 1 | b` as `x == (1 | b)`, which must not pass unnoticed."""
    if phrase.sort in ("number", "symbol"):
        raise InputError(
            f"`&`, `|` and `~` take conditions and 0-1 variables, not {quoted(phrase.text())};"
            " put each comparison in brackets, as in `(x == 1) | (y > 2)`"
        )
    return phrase
