"""A clear error for a party whose own number does not fit the message that it must send."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import repeat
from typing import Any

from msgspec import inspect

from accord.broker.messages.base import UnsendableMessageError
from accord.core.errors import RunError

_MOST_PACKED = 2**64 - 1


class NumberTooLargeError(RunError):
    """The text has the number, which may be private."""


@contextmanager
def within_ranges(party: str) -> Iterator[None]:
    """For code that makes messages. Any other fault in one is a bug, and is left as it is."""
    try:
        yield
    except UnsendableMessageError as error:
        kind = type(error.draft)
        for field, number, limit in _excesses_by_field(inspect.type_info(kind), error.draft):
            raise NumberTooLargeError(
                f"{party} cannot go on: a cost or count of {number:,} is beyond the limit of"
                f" {limit:,} (in {field!r} of its {kind.__name__.lower()} message)"
            ) from error
        raise


def _excesses_by_field(shape: Any, record: object) -> Iterator[tuple[str, float, float]]:
    for field in shape.fields:
        for number, limit in _excesses(field.type, getattr(record, field.name)):
            yield field.name, number, limit


def _excesses(shape: inspect.Type, value: object) -> Iterator[tuple[float, float]]:
    """Each number in the value that is out of its range, with the limit that it passes."""
    parts: Iterable[tuple[inspect.Type, object]] = ()
    match shape, value:
        case inspect.IntType() | inspect.FloatType() as numeric, int() | float() as number:
            if numeric.gt is not None and not number > numeric.gt:
                yield number, numeric.gt
            if numeric.ge is not None and not number >= numeric.ge:
                yield number, numeric.ge
            if not number <= (most := _MOST_PACKED if numeric.le is None else numeric.le):
                yield number, most
        case inspect.UnionType(types=options), _:
            parts = zip(options, repeat(value))
        case inspect.VarTupleType(item_type=item), tuple() | list() as items:
            parts = zip(repeat(item), items)
        case inspect.TupleType(item_types=types), tuple() | list() as items:
            parts = zip(types, items, strict=False)
        case inspect.NamedTupleType(fields=fields), tuple() | list() as items:
            parts = zip((field.type for field in fields), items, strict=False)
        case inspect.DictType(value_type=item), dict() as mapping:
            parts = zip(repeat(item), mapping.values())
    for part in parts:
        yield from _excesses(*part)
