"""Python's operators, for single expressions and for arrays alike."""

from collections.abc import Callable
from functools import partial
from typing import Any, Generic, NoReturn, Self, TypeAlias, TypeVar

from accord._phrases import (
    Phrase,
    arithmetic,
    call,
    comparison,
    exclusive_or,
    logic,
    negation,
    negative,
    power,
)
from accord.core.errors import InputError
from accord.core.wording import quoted

Operand: TypeAlias = Any
"""An expression, a number, a string, or an array or list of these."""

Built = TypeVar("Built")


class NoValueError(InputError, TypeError):
    """Python asked an expression for a value, which only a result can give."""


class Operators(Generic[Built]):
    __slots__ = ()

    __array_ufunc__ = None  # NumPy then leaves `prices * x` to `__rmul__`.

    def _apply(self, write: Callable[..., Phrase], *operands: Operand) -> Built:
        raise NotImplementedError

    def __hash__(self) -> int:
        """By identity, so that a mapping with variables as keys never needs `==`."""
        return id(self)

    def __bool__(self) -> NoReturn:
        raise NoValueError(
            f"{quoted(str(self))} is neither true nor false before it is solved. Write `&`, `|`"
            " and `~` for `and`, `or` and `not`, with each comparison in brackets, as in"
            " `(0 < x) & (x < 5)`. For `in`, `if`, `min`, `max`, `all` and `any`, write"
            " `x.isin(...)` and accord's `if_then_else`, `minimum`, `maximum`, `all_of` and"
            " `any_of`. For its value in an answer, write `result.value(...)`"
        )

    def __add__(self, other: Operand) -> Built:
        return self._apply(partial(arithmetic, "+"), self, other)

    def __radd__(self, other: Operand) -> Built:
        return self._apply(partial(arithmetic, "+"), other, self)

    def __sub__(self, other: Operand) -> Built:
        return self._apply(partial(arithmetic, "-"), self, other)

    def __rsub__(self, other: Operand) -> Built:
        return self._apply(partial(arithmetic, "-"), other, self)

    def __mul__(self, other: Operand) -> Built:
        return self._apply(partial(arithmetic, "*"), self, other)

    def __rmul__(self, other: Operand) -> Built:
        return self._apply(partial(arithmetic, "*"), other, self)

    def __truediv__(self, other: Operand) -> Built:
        return self._apply(partial(arithmetic, "/"), self, other)

    def __rtruediv__(self, other: Operand) -> Built:
        return self._apply(partial(arithmetic, "/"), other, self)

    def __floordiv__(self, other: Operand) -> Built:
        return self._apply(partial(arithmetic, "//"), self, other)

    def __rfloordiv__(self, other: Operand) -> Built:
        return self._apply(partial(arithmetic, "//"), other, self)

    def __mod__(self, other: Operand) -> Built:
        return self._apply(partial(arithmetic, "%"), self, other)

    def __rmod__(self, other: Operand) -> Built:
        return self._apply(partial(arithmetic, "%"), other, self)

    def __and__(self, other: Operand) -> Built:
        return self._apply(partial(logic, "and"), self, other)

    def __rand__(self, other: Operand) -> Built:
        return self._apply(partial(logic, "and"), other, self)

    def __or__(self, other: Operand) -> Built:
        return self._apply(partial(logic, "or"), self, other)

    def __ror__(self, other: Operand) -> Built:
        return self._apply(partial(logic, "or"), other, self)

    def __xor__(self, other: Operand) -> Built:
        return self._apply(exclusive_or, self, other)

    def __rxor__(self, other: Operand) -> Built:
        return self._apply(exclusive_or, other, self)

    def __eq__(self, other: Operand) -> Built:  # type: ignore[override]
        return self._apply(partial(comparison, "=="), self, other)

    def __ne__(self, other: Operand) -> Built:  # type: ignore[override]
        return self._apply(partial(comparison, "!="), self, other)

    def __lt__(self, other: Operand) -> Built:
        return self._apply(partial(comparison, "<"), self, other)

    def __le__(self, other: Operand) -> Built:
        return self._apply(partial(comparison, "<="), self, other)

    def __gt__(self, other: Operand) -> Built:
        return self._apply(partial(comparison, ">"), self, other)

    def __ge__(self, other: Operand) -> Built:
        return self._apply(partial(comparison, ">="), self, other)

    def __pow__(self, exponent: Operand) -> Built:
        return self._apply(power, self, exponent)

    def __pos__(self) -> Self:
        return self

    def __neg__(self) -> Built:
        return self._apply(negative, self)

    def __abs__(self) -> Built:
        return self._apply(lambda operand: call("abs", [operand], "number"), self)

    def __invert__(self) -> Built:
        return self._apply(negation, self)
