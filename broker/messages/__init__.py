"""The wire format: every message, and its encoding as one msgpack map.

A message names neither its sender nor its recipient. The topic does, and a broker's ACL can
vouch for topics. Every message may be lost, repeated or overtaken without harm.
"""

from __future__ import annotations

from typing import Annotated, NamedTuple

import msgpack
from pydantic import Field, TypeAdapter, ValidationError

from accord.broker.messages.between_agents import (
    AddLink,
    Ask,
    Backtrack,
    Mention,
    Move,
    Ok,
    Proposal,
    Prune,
    Quote,
    Setting,
    Terms,
    Token,
)
from accord.broker.messages.fields import (
    CONVENER,
    COST_BOUND,
    MAX_MESSAGE_BYTES,
    NO_EPOCH,
    ORIGIN_LIMIT,
    PRICE_LIMIT,
    PROTOCOL_VERSION,
    SCALE_LIMIT,
    WATCHER,
    Epoch,
    MalformedMessageError,
    Peer,
    Turn,
    saturated,
)
from accord.broker.messages.overflow import NumberTooLargeError, within_ranges
from accord.broker.messages.with_convener import (
    Budget,
    Bye,
    Confirmation,
    CostGaps,
    CostRange,
    Failed,
    Grow,
    Hello,
    Notice,
    Offer,
    Poll,
    Report,
    Ring,
    Standing,
    Start,
    Stop,
    Tally,
)

__all__ = [
    "CONVENER",
    "COST_BOUND",
    "MAX_MESSAGE_BYTES",
    "NO_EPOCH",
    "ORIGIN_LIMIT",
    "PRICE_LIMIT",
    "PROTOCOL_VERSION",
    "SCALE_LIMIT",
    "WATCHER",
    "AddLink",
    "Ask",
    "Backtrack",
    "Budget",
    "Bye",
    "Confirmation",
    "CostGaps",
    "CostRange",
    "Envelope",
    "Epoch",
    "Failed",
    "Grow",
    "Hello",
    "MalformedMessageError",
    "Mention",
    "Message",
    "Move",
    "Notice",
    "NumberTooLargeError",
    "Offer",
    "Ok",
    "Peer",
    "PeerMessage",
    "Poll",
    "Proposal",
    "Prune",
    "Quote",
    "Report",
    "Ring",
    "Setting",
    "Standing",
    "Start",
    "Stop",
    "Tally",
    "Terms",
    "Token",
    "Turn",
    "decode",
    "saturated",
    "within_ranges",
]

PeerMessage = Prune | Ok | Backtrack | AddLink | Ask | Quote | Move | Token | Terms | Proposal
Message = (
    PeerMessage
    | Poll
    | Hello
    | Grow
    | Offer
    | Start
    | Report
    | Failed
    | Stop
    | Bye
    | Notice
    | Standing
)

_MESSAGE: TypeAdapter[Message] = TypeAdapter(Annotated[Message, Field(discriminator="kind")])


class Envelope(NamedTuple):
    sender: str
    recipient: str
    message: Message


def decode(payload: bytes) -> Message:
    if len(payload) > MAX_MESSAGE_BYTES:
        raise MalformedMessageError(f"larger than {MAX_MESSAGE_BYTES:,} bytes")
    try:
        fields = msgpack.unpackb(payload, use_list=False)
    except (ValueError, TypeError, msgpack.UnpackException) as error:
        raise MalformedMessageError("not msgpack") from error
    version = fields.get("version") if isinstance(fields, dict) else None
    if version != PROTOCOL_VERSION:
        stated = version if isinstance(version, int) else "missing"
        raise MalformedMessageError(f"protocol version {stated}, expected {PROTOCOL_VERSION}")
    try:
        return _MESSAGE.validate_python(fields, by_name=False)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise MalformedMessageError(ascii(f"{place}: {first['msg']}"[:200])) from error
