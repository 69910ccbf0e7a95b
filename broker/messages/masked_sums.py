"""How the convener learns what a candidate costs the swarm, and not what it costs any one agent."""

import struct
from collections.abc import Mapping, Sequence
from typing import Annotated, Literal

from msgspec import Meta

from accord.broker.messages.base import Message
from accord.broker.messages.fields import Count, Epoch, Name, PublicKey, Value
from accord.broker.messages.speller import Speller

LEAST = 0
"""The number of no candidate. It stands for the least that an agent could ever pay."""

MODULUS = 2**64

Thresholds = Annotated[bytes, Meta(max_length=1024)]
"""Signed numbers of four bytes each, the highest byte first."""


def packed_thresholds(thresholds: Sequence[int]) -> bytes:
    return struct.pack(f">{len(thresholds)}i", *thresholds)


def unpacked_thresholds(data: bytes) -> tuple[int, ...]:
    return struct.unpack_from(f">{len(data) // 4}i", data)


class Query(Message):
    """The convener asks about the `candidate` that the recipient has reported under this number.

    Without `partners` to mask with, it asks for the public values. With them, it asks for a list of
    numbers. The first is 0, so that the convener can see that the masks have cancelled. A tier that
    is a sum then adds the agent's cost. Any other tier adds a number for each of its `thresholds`,
    which is random if the agent's cost reaches the threshold, and otherwise 0.

    With `dual`, it asks instead for the share of the dual bound under the order with that serial.
    """

    kind: Literal["query"] = "query"
    epoch: Epoch
    serial: Count
    candidate: Value
    thresholds: tuple[Thresholds, ...] = ()
    partners: dict[Name, PublicKey] | None = None
    dual: Count = 0

    @property
    def introduced_keys(self) -> Mapping[str, bytes]:
        return self.partners or {}

    def describe(self, speller: Speller) -> str:
        if self.partners is None:
            return "asks for the values of the answer"
        if self.dual:
            return "asks for its masked share of the bound"
        return f"asks for its masked {'least ' * (self.candidate == LEAST)}costs"


class Reply(Message):
    """The `masked` numbers or the `values`, or neither if the candidate has been forgotten."""

    kind: Literal["reply"] = "reply"
    epoch: Epoch
    serial: Count
    masked: bytes | None = None
    values: dict[Name, Value] | None = None

    def describe(self, speller: Speller) -> str:
        if self.values is not None:
            return f"confirms {speller.values(self.values) or 'its local solution'}"
        return "has moved on" if self.masked is None else "sends its masked costs"
