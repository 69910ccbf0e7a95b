"""The base of all messages, and their encoding as one msgpack map."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import msgpack
from pydantic import BaseModel, ConfigDict, StrictBytes, ValidationError

from accord.broker.messages.fields import Count, Epoch, Word, is_word
from accord.broker.messages.speller import Speller

PROTOCOL_VERSION = 1
SEALED_VERSION = 2
MAX_MESSAGE_BYTES = 2_000_000
MAX_SEALABLE_BYTES = MAX_MESSAGE_BYTES - 1_000

GREETING = "key"
"""The kind of a sealed message that only makes its sender's session key known."""

MESSAGES: dict[str, type[Message]] = {}
"""Every class of message by its kind. Defining a class enters it here."""

# The fields that version 1 of the wire protocol spells differently.
_WIRE_KEYS = {
    "broadcasts": "posts",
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


class MalformedMessageError(Exception):
    """A payload, or what it asks for, breaks the protocol. It is logged and dropped."""


class Message(BaseModel):
    """A subclass gives `kind` a default, which names it in payloads and topics.

    One that most runs never send sets `defer_build`, which saves milliseconds at every start.
    """

    # Unknown keys are ignored, so that a later release can add one within a protocol version.
    model_config = ConfigDict(
        frozen=True,
        extra="ignore",
        alias_generator=lambda field: _WIRE_KEYS.get(field, field),
        validate_by_name=True,
        serialize_by_alias=True,
    )

    kind: str

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        if not (field := cls.model_fields["kind"]).is_required():
            if not is_word(field.default):
                raise TypeError(f"the kind of {cls.__name__} must be a word in lower case")
            if MESSAGES.setdefault(field.default, cls) is not cls:
                raise TypeError(f"another message already has the kind {field.default!r}")

    @abstractmethod
    def describe(self, speller: Speller) -> str:
        """What the sender says, as the rest of a sentence, such as `proposes x = 3`."""

    @property
    def introduced_keys(self) -> Mapping[str, bytes]:
        """The session keys of other parties that it hands to its recipient."""
        return {}

    @cached_property
    def payload(self) -> bytes:
        packed: bytes = msgpack.packb({"version": PROTOCOL_VERSION, **self.model_dump()})
        return packed


class Sealed(Message, defer_build=True):
    """A message of any `kind` in a `box`, which only one `session` of its recipient can open."""

    kind: Word
    certificate: StrictBytes
    session: StrictBytes
    number: Count
    box: StrictBytes

    def describe(self, speller: Speller) -> str:
        if self.kind == GREETING:
            return "shows its key"
        return f"sends a sealed {self.kind} of {len(self.box):,} bytes"

    @property
    def payload(self) -> bytes:
        packed: bytes = msgpack.packb({"version": SEALED_VERSION, **vars(self)})
        return packed


class PeerMessage(Message):
    """From one agent to another. `checks` is the sender's count of non-concurrent checks."""

    epoch: Epoch
    checks: Count = 0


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
    try:
        return _class_of(fields if isinstance(fields, dict) else {}).model_validate(
            fields, by_name=False
        )
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, (fields.get("kind"), *first["loc"])))
        raise MalformedMessageError(ascii(f"{place}: {first['msg']}"[:200])) from error


def _class_of(fields: Mapping[object, object]) -> type[Message]:
    version, kind = fields.get("version"), fields.get("kind")
    if version == SEALED_VERSION and "box" in fields:
        return Sealed
    if version != PROTOCOL_VERSION:
        stated = version if isinstance(version, int) else "missing"
        raise MalformedMessageError(f"protocol version {stated}, expected {PROTOCOL_VERSION}")
    if not (isinstance(kind, str) and kind in MESSAGES):
        raise MalformedMessageError(f"unknown kind {kind!a}" if is_word(kind) else "no valid kind")
    return MESSAGES[kind]
