"""What all messages are made of."""

from __future__ import annotations

from functools import cached_property
from typing import Annotated, Literal, NamedTuple

import msgpack
from pydantic import BaseModel, ConfigDict, Field

from accord.core.primitives.domain import INTEGER_LIMIT

PROTOCOL_VERSION = 1
MAX_MESSAGE_BYTES = 2_000_000

COUNT_LIMIT, ORIGIN_LIMIT = 2**63 - 1, 2**62
RING_LIMIT = 100_000
SCALE_LIMIT = 1e99
PRICE_LIMIT = 1e150
"""Of soft prices and temperatures. It is above any scaled cost, and their sums stay finite."""

CONVENER = ""
WATCHER = "\0"
"""The addresses of the convener and of watchers, which no agent's name can be."""

COST_BOUND = "\0ceiling"
"""The one variable that the convener decides: the most that the open tier may cost."""

# The fields that version 1 of the wire protocol spells differently.
_WIRE_KEYS = {
    "cost_bound": "ceiling",
    "cost_gaps": "leads",
    "has_heuristic": "has_specialist",
    "has_heuristics": "has_specialists",
    "incarnation": "life",
    "lower_bound": "floor",
    "mediation_group": "knot",
    "merged_variables": "levers",
    "past_incarnations": "past_lives",
    "public_view": "outline",
    "temperature": "heat",
    "violations": "unrest",
}

Turn = Literal["propagate", "repair", "mediate", "search"]

Name = Annotated[str, Field(min_length=1, strict=True)]
Value = Annotated[int, Field(ge=-INTEGER_LIMIT, le=INTEGER_LIMIT, strict=True)]
Count = Annotated[int, Field(ge=0, le=COUNT_LIMIT, strict=True)]
SignedCount = Annotated[int, Field(ge=-COUNT_LIMIT, le=COUNT_LIMIT)]
Origin = Annotated[int, Field(ge=0, le=ORIGIN_LIMIT, strict=True)]
"""A count from which the recipient counts on, so it leaves room for that."""
Identifier = Annotated[int, Field(ge=0, lt=2**64, strict=True)]
"""It is only compared, so it may be any number that msgpack can carry."""


class MalformedMessageError(Exception):
    """A payload, or what it asks for, breaks the protocol. It is logged and dropped."""


def saturated(count: int) -> int:
    """The nearest number that fits a message. No proof may rest on it."""
    return max(-COUNT_LIMIT, min(count, COUNT_LIMIT))


class Epoch(NamedTuple):
    """One attempt, with a fixed roster and order. Two conveners never make the same epoch."""

    number: Count
    convener: Identifier


NO_EPOCH = Epoch(0, 0)


class Peer(NamedTuple):
    """An agent and its place in the order. Rank 0 has the highest priority."""

    agent: Name
    rank: Count


class BaseMessage(BaseModel):
    # Unknown keys are ignored, so that a later release can add one within a protocol version.
    model_config = ConfigDict(
        frozen=True,
        extra="ignore",
        alias_generator=lambda field: _WIRE_KEYS.get(field, field),
        validate_by_name=True,
        serialize_by_alias=True,
    )

    @cached_property
    def payload(self) -> bytes:
        fields = {"version": PROTOCOL_VERSION, **self.model_dump()}
        packed: bytes = msgpack.packb(fields)
        return packed
