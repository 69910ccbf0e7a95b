"""The words from which a message builds its description for watchers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from accord.core.primitives.domain import Domain, Span

_LONGEST_LIST = 8
_SPELLED_CHOICES = 3


class Speller:
    """Writes values as plain numbers. A watcher that knows the problem overrides that."""

    def value(self, name: str, value: int) -> str:
        return str(value)

    def distance(self, distance: int) -> str:
        """The difference of two values."""
        return str(distance)

    def command(self, turn: str) -> str:
        """What agents are told to do in this turn, as a verb."""
        return turn

    def values(self, values: Mapping[str, int]) -> str:
        return listed(f"{name} = {self.value(name, value)}" for name, value in values.items())

    def choices(self, name: str, spans: Iterable[Span]) -> str:
        left = Domain.covering(spans)
        if not 0 < len(left) <= _SPELLED_CHOICES:
            return counted(len(left), "choice")
        return " or ".join(self.value(name, value) for value in left)


def listed(items: Iterable[str]) -> str:
    items = list(items)
    hidden = len(items) - _LONGEST_LIST
    return ", ".join(items[:_LONGEST_LIST]) + (f" and {hidden} more" if hidden > 0 else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def between(low: str | None, high: str | None) -> str:
    if low and high:
        return low if low == high else f"from {low} to {high}"
    return f"at least {low}" if low else f"at most {high}" if high else ""
