"""Converts NumPy's numbers to Python's, for the arguments that the model does not convert."""

from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

from accord.core.errors import InputError
from accord.core.wording import quoted


def plain(value: Any) -> Any:
    """Convert a number, or the values of a mapping. Return anything else as it is."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, bool) or not isinstance(value, Real):
        return value
    return int(value) if isinstance(value, Integral) else float(value)


def whole(option: str, value: object) -> int | None:
    """An optional count as Python's integer. A float such as `numpy.ceil` returns will do."""
    number = plain(value)
    if isinstance(number, int) or (isinstance(number, float) and number.is_integer()):
        return int(number)
    if number is not None:
        raise InputError(f"{option}: expected a whole number, not {quoted(number)}")
    return None
