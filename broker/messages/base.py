"""The base of all messages, and their encoding as one msgpack map."""

from abc import ABCMeta, abstractmethod
from collections.abc import Callable, Mapping
from functools import cache
from numbers import Integral, Real
from typing import Any, NamedTuple, Self, dataclass_transform

import msgspec
from msgspec.structs import replace

from accord.broker.messages.fields import Count, Epoch, Word, is_word, saturated
from accord.broker.messages.speller import Speller

PROTOCOL_VERSION = 1
SEALED_VERSION = 2
MAX_MESSAGE_BYTES = 2_000_000
MAX_SEALABLE_BYTES = MAX_MESSAGE_BYTES - 1_000

GREETING = "key"
"""The kind of a sealed message that only makes its sender's session key known."""

MESSAGES: dict[str, type["Message"]] = {}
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


class UnsendableMessageError(ValueError):
    """A party has made a message that its recipient would refuse."""

    def __init__(self, draft: "Message", cause: Exception) -> None:
        super().__init__(f"{type(draft).__name__}: {cause}")
        self.draft = draft


class _MessageType(msgspec.StructMeta, ABCMeta):
    # No class is a message by registration, and ABCMeta's test for that is slow.
    __instancecheck__ = type.__instancecheck__

    def __new__(cls, name: str, bases: Any, namespace: dict[str, Any], **options: Any) -> Any:
        defined = super().__new__(cls, name, bases, namespace, kw_only=True, **options)
        inherited = next((kind for kind, each in MESSAGES.items() if each in bases), None)
        if (kind := namespace.get("kind", inherited)) is not None:
            if not is_word(kind):
                raise TypeError(f"the kind of {name} must be a word in lower case")
            if MESSAGES.setdefault(kind, defined) is not defined:  # type: ignore[arg-type]
                raise TypeError(f"another message already has the kind {kind!r}")
        return defined

    def __call__(cls, **fields: Any) -> Any:
        return _as_received(_construct(cls, **fields))


@dataclass_transform(kw_only_default=True, frozen_default=True)
class _Versioned(
    msgspec.Struct,
    metaclass=_MessageType,
    frozen=True,
    rename=_WIRE_KEYS,
    tag_field="version",
    tag=PROTOCOL_VERSION,
):
    """Unknown keys are ignored, so that a later release can add one within a protocol version."""


class Message(_Versioned):
    """A subclass gives `kind` a default, which names it in payloads and topics.

    A new message is checked as its recipient will check it, and holds copies of its fields.
    """

    kind: str

    @abstractmethod
    def describe(self, speller: Speller) -> str:
        """What the sender says, as the rest of a sentence, such as `proposes x = 3`."""

    def check(self) -> None:
        """Raises `ValueError` if fields that each have the right type make no sense together."""

    @property
    def introduced_keys(self) -> Mapping[str, bytes]:
        """The session keys of other parties that it hands to its recipient."""
        return {}

    @property
    def payload(self) -> bytes:
        return _encode(self)

    def to_data(self) -> dict[str, Any]:
        """Its fields under their keys on the wire."""
        data: dict[str, Any] = msgspec.to_builtins(self, builtin_types=(bytes,))
        del data["version"]
        return data

    def amended(self, **changes: object) -> Self:
        """A copy with other values in some fields."""
        copy: Self = _as_received(replace(self, **changes))
        return copy


class Sealed(Message, tag=SEALED_VERSION):
    """A message of any `kind` in a `box`, which only one `session` of its recipient can open."""

    kind: Word
    certificate: bytes
    session: bytes
    number: Count
    box: bytes

    def describe(self, speller: Speller) -> str:
        if self.kind == GREETING:
            return "shows its key"
        return f"sends a sealed {self.kind} of {len(self.box):,} bytes"


class PeerMessage(Message):
    """From one agent to another. `checks` is the sender's count of non-concurrent checks."""

    epoch: Epoch
    checks: Count = 0

    def stamped(self, checks: int) -> Self:
        """A copy with this count. It needs no check, and so is quicker than `amended`."""
        return replace(self, checks=saturated(checks))


class Envelope(NamedTuple):
    sender: str
    recipient: str
    message: Message


_ABSENT = msgspec.Raw()


class _Header(msgspec.Struct, gc=False):
    """The keys that say which class a payload has."""

    version: int | None = None
    kind: str | None = None
    box: msgspec.Raw = _ABSENT


def _plain(value: Any) -> object:
    """For the numbers and texts of other libraries, such as NumPy."""
    if isinstance(value, str):
        return "".join(value)
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    raise TypeError(f"a message cannot hold a {type(value).__name__}")


_construct = msgspec.StructMeta.__call__
_encode = msgspec.msgpack.Encoder(enc_hook=_plain).encode
_decode_header = msgspec.msgpack.Decoder(_Header).decode


def decode(payload: bytes) -> Message:
    if len(payload) > MAX_MESSAGE_BYTES:
        raise MalformedMessageError(f"larger than {MAX_MESSAGE_BYTES:,} bytes")
    header = _header_of(payload)
    try:
        message = _decoder(_class_of(header))(payload)
        message.check()
    except (ValueError, RecursionError) as error:
        raise MalformedMessageError(ascii(f"{header.kind!s:.40}: {error}"[:200])) from error
    return message


def _header_of(payload: bytes) -> _Header:
    """It passes over the whole payload, so that no length in it is trusted beyond its end."""
    try:
        try:
            return _decode_header(payload)
        except msgspec.ValidationError:  # It may be other msgpack than a message's map.
            msgspec.msgpack.decode(payload, type=msgspec.Raw)
    except (ValueError, RecursionError) as error:
        raise MalformedMessageError("not msgpack") from error
    return _Header()


def _class_of(header: _Header) -> type[Message]:
    version, kind = header.version, header.kind
    if version == SEALED_VERSION and header.box is not _ABSENT:
        return Sealed
    if version != PROTOCOL_VERSION:
        stated = "missing" if version is None else version
        raise MalformedMessageError(f"protocol version {stated}, expected {PROTOCOL_VERSION}")
    if kind is None or kind not in MESSAGES:
        raise MalformedMessageError(f"unknown kind {kind!a}" if is_word(kind) else "no valid kind")
    return MESSAGES[kind]


def prepare_decoders() -> None:
    """For a process that is about to fork, so that its children need not each make them."""
    for kind in MESSAGES.values():
        _decoder(kind)


@cache
def _decoder(kind: type[Message]) -> Callable[[bytes], Message]:
    return msgspec.msgpack.Decoder(kind).decode


def _as_received(draft: Message) -> Any:
    try:
        message = _decoder(type(draft))(_encode(draft))
        message.check()
    except (ValueError, OverflowError) as error:
        raise UnsendableMessageError(draft, error) from error
    return message
