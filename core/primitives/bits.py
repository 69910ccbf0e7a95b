"""Sets of small numbers as integers, with a bit for each member."""

from collections.abc import Iterator


def bits(mask: int) -> Iterator[int]:
    """The members, highest first."""
    while mask:
        yield (top := mask.bit_length() - 1)
        mask ^= 1 << top
