"""The types of messages' fields, with the range that each may have."""

import re
from typing import Annotated, NamedTuple

from msgspec import Meta

from accord.core.primitives.atoms import Relation
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.wording import quoted

COUNT_LIMIT, ORIGIN_LIMIT = 2**63 - 1, 2**62
RING_LIMIT = 100_000
_BEYOND = INTEGER_LIMIT + 1
SCALE_LIMIT = 1e99
PRICE_LIMIT = 1e150
"""Of soft prices and temperatures. It is above any scaled cost, and their sums stay finite."""

CONVENER = ""
WATCHER = "\0"
"""The addresses of the convener and of watchers, which no agent's name can be."""

COST_BOUND = "\0ceiling"
"""The one variable that the convener decides: the most that the open tier may cost."""

_WORD = "[a-z][a-z0-9-]{0,31}"
Word = Annotated[str, Meta(pattern=rf"^{_WORD}\Z")]
Name = Annotated[str, Meta(min_length=1)]
Value = Annotated[int, Meta(ge=-INTEGER_LIMIT, le=INTEGER_LIMIT)]
Count = Annotated[int, Meta(ge=0, le=COUNT_LIMIT)]
PositiveCount = Annotated[int, Meta(ge=1, le=COUNT_LIMIT)]
Assumption = tuple[Name, Relation, Annotated[int, Meta(ge=-_BEYOND, le=_BEYOND)]]
SignedCount = Annotated[int, Meta(ge=-COUNT_LIMIT, le=COUNT_LIMIT)]
Origin = Annotated[int, Meta(ge=0, le=ORIGIN_LIMIT)]
"""A count from which the recipient counts on, so it leaves room for that."""
PublicKey = Annotated[bytes, Meta(min_length=32, max_length=32)]
Identifier = Annotated[int, Meta(ge=0)]
"""It is only compared, so it may be any number that msgpack can carry."""


def is_word(text: object) -> bool:
    """Whether it can name a kind of message or a turn."""
    return isinstance(text, str) and re.fullmatch(_WORD, text) is not None


def party_in_words(name: str) -> str:
    return {CONVENER: "the convener", WATCHER: "the watcher"}.get(name) or quoted(name)


def saturated(count: int) -> int:
    """The nearest number that fits a message. No proof may rest on it."""
    return int(max(-COUNT_LIMIT, min(count, COUNT_LIMIT)))


class Epoch(NamedTuple):
    """A period with a fixed set and order of agents. No two conveners make the same epoch."""

    number: Count
    convener: Identifier


NO_EPOCH = Epoch(0, 0)


class Peer(NamedTuple):
    """An agent and its place in the order. Rank 0 has the highest priority."""

    agent: Name
    rank: Count
