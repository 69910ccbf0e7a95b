"""Turns what a script passes, which may be objects or strings, into the text that a model takes."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from accord._expressions import Array, Expression, flattened, is_array, phrase_of
from accord._operators import Operand
from accord._phrases import is_truth_value
from accord.core.errors import InputError
from accord.core.wording import quoted


@contextmanager
def as_text(expression: Operand) -> Iterator[str]:
    """An error gives a column, so it must show a text that the script's author has not seen."""
    text = text_of(expression)
    try:
        yield text
    except InputError as error:
        if isinstance(expression, str) or not str(error).startswith("column"):
            raise
        raise InputError(f"in {quoted(text)}: {error}") from None


def text_of(expression: Operand) -> str:
    if is_truth_value(expression):
        # To take it would turn a slip into a lost constraint, or into a wrong `infeasible`.
        raise InputError(
            f"an expression must be text or be made of variables, but Python has already made it"
            f" {expression}. Write `x.isin({{1, 2}})` for `x in {{1, 2}}`, `accord.total` for a"
            " `sum` that may be empty, and `agent.var` for `agent.variable`, which gives a name"
        )
    if is_array(expression):
        raise InputError(
            "expected one expression, found several; combine them with `accord.total`,"
            " `accord.all_of` or `accord.any_of`"
        )
    return phrase_of(expression).text()


def names_of(variables: Any) -> Any:
    """The names in a list or an array of variables. The model judges anything else."""
    if isinstance(variables, Expression):
        variables = [variables]
    return list(map(_name_of, flattened(variables))) if is_array(variables) else variables


def by_name(values: Mapping[Any, object]) -> dict[str, object]:
    """The mapping with names as its keys. An array takes one value, or a value for each item."""
    named: dict[str, object] = {}
    for key, value in values.items():
        names = names_of([key])
        is_listed = isinstance(key, Array) and is_array(value)
        given = list(flattened([value])) if is_listed else [value] * len(names)
        if len(given) != len(names):
            raise InputError(f"an array of {len(names)} variables cannot take {len(given)} values")
        named.update(zip(names, given, strict=True))
    return named


def _name_of(item: Any) -> Any:
    if isinstance(item, Expression) and not item._phrase.is_variable:
        raise InputError(f"expected a variable, not {quoted(str(item))}")
    return str(item) if isinstance(item, Expression) else item
