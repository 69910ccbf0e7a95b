"""An all-to-all exchange of rows of natural numbers, which may be too large for one token."""

from collections.abc import Iterable, Sequence

from accord.core.solver.ring import TOKEN_BYTES, RingEndpoint, Rounds


def packed(*numbers: int) -> bytes:
    return b" ".join(b"%x" % number for number in numbers)


def unpacked(data: bytes) -> list[int]:
    return [int(word, 16) for word in data.split()]


def exchange(
    ring: RingEndpoint, subject: str, rows: Iterable[Sequence[int]]
) -> Rounds[list[list[list[int]]]]:
    """Every agent's rows, by place. It takes as many rounds as the token needs to carry them."""
    unsent = b"".join(packed(*row) + b"\n" for row in rows)
    # An agent may send the end of one exchange and the start of the next in the same turn.
    room = TOKEN_BYTES // ring.size // 2
    heard = [b""] * ring.size
    while True:
        pieces = yield from ring.all_gather(subject, unsent[:room])
        heard = [text + piece for text, piece in zip(heard, pieces, strict=True)]
        if all(len(piece) < room for piece in pieces):
            return [list(map(unpacked, text.splitlines())) for text in heard]
        unsent = unsent[room:]
