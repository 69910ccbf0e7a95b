"""What the generators of random problems share. Each is in the package of its kind or format."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import inf, isqrt
from random import Random
from typing import NamedTuple, TypeVar

from accord.core.errors import InputError

T = TypeVar("T")


class Generator(NamedTuple):
    """One choice of `accord generate`."""

    name: str
    summary: str
    lines: Callable[..., Iterator[str]]
    """Yields a file's lines, given a `Sampler`. Each keyword-only parameter becomes an option."""
    comment: str | None = "#"
    """What starts a comment in the format, if anything does."""
    folder: Mapping[str, str | None] | None = None
    """If a problem has several files: the text of each, with None for the generated one."""
    position: float = inf
    """Its place in the help. By default it comes last."""

    @property
    def sizes(self) -> dict[str, int]:
        """The options, with their defaults."""
        return dict(self.lines.__kwdefaults__ or {})


class Sampler:
    """Random draws that are the same in every Python release.

    Python promises that only of `Random.random`, so we do not use its `randint` and `sample`.
    """

    def __init__(self, seed: int) -> None:
        self._random = Random(str(seed)).random  # As integers, 1 and -1 would be one seed.

    def between(self, low: int, high: int) -> int:
        """Both ends are included."""
        return low + int(self._random() * (high - low + 1))

    def sample(self, items: Sequence[T], count: int) -> list[T]:
        """Different items, or all if there are too few, in random order."""
        swapped: dict[int, int] = {}
        chosen = []
        for place in range(min(count, len(items))):
            other = self.between(place, len(items) - 1)
            chosen.append(items[swapped.get(other, other)])
            swapped[other] = swapped.get(place, place)
        return chosen

    def pairs(self, size: int, count: int, option: str) -> list[tuple[int, int]]:
        """Different pairs of numbers below `size`, in order."""
        require_at_most(option, count, possible := size * (size - 1) // 2)
        numbers = self.sample(range(possible), count)
        highs = ((1 + isqrt(1 + 8 * number)) // 2 for number in numbers)
        return sorted(
            (n - high * (high - 1) // 2, high) for n, high in zip(numbers, highs, strict=True)
        )


def require_at_most(option: str, size: int, most: int) -> None:
    if size > most:
        raise InputError(f"--{option} is {size:,}, but can be at most {most:,} here")


def names(stem: str, count: int) -> list[str]:
    return [f"{stem}{number}" for number in range(1, count + 1)]
