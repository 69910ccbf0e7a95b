"""A clear error for a party whose own number does not fit the message that it must send."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from pydantic import ValidationError

from accord.broker.messages.base import MESSAGES
from accord.core.errors import RunError


class NumberTooLargeError(RunError):
    """The text has the number, which may be private."""


@contextmanager
def within_ranges(party: str) -> Iterator[None]:
    """For code that makes messages. Any other fault in one is a bug, and is left as it is."""
    try:
        yield
    except ValidationError as error:
        first, kind = error.errors()[0], error.title
        limit = next(iter(first.get("ctx", {}).values()), None)
        is_message = any(message.__name__ == kind for message in MESSAGES.values())
        if not (is_message and first["type"].startswith(("less_than", "greater_than"))):
            raise
        raise NumberTooLargeError(
            f"{party} cannot go on: a cost or count of {first['input']:,} is beyond the limit of"
            f" {limit:,} (in {first['loc'][0]!r} of its {kind.lower()} message)"
        ) from error
