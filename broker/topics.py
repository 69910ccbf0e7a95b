"""Topics: `accord/RUN/SENDER/RECIPIENT/KIND`, so that a broker's log reads as the conversation."""

from functools import lru_cache
from urllib.parse import quote, unquote

from accord.broker.messages import (
    CONVENER,
    WATCHER,
    Envelope,
    MalformedMessageError,
    Message,
    decode,
)

_ROLE_LEVELS = {CONVENER: "convener", WATCHER: "watcher"}
_ROLES = {text: name for name, text in _ROLE_LEVELS.items()}
_REMEMBERED_NAMES = 1 << 17

EVERYTHING = "accord/#"
ANY_RUN = "any"
"""Stands for the run in the probe of a watcher, which belongs to no run."""


@lru_cache(maxsize=_REMEMBERED_NAMES)
def level(name: str) -> str:
    """A name as one topic level: only letters, digits, `_.-~` and percent escapes remain.

    This is also its user name at the broker.
    """
    if name in _ROLES:
        return f"%{ord(name[0]):02X}{name[1:]}"
    return _ROLE_LEVELS.get(name) or quote(name, safe="")


@lru_cache(maxsize=_REMEMBERED_NAMES)
def _name(text: str) -> str:
    name = _ROLES.get(text, unquote(text))
    if level(name) != text:
        raise MalformedMessageError("the topic spells a name in a way that Accord does not")
    return name


def topic(run: str, envelope: Envelope) -> str:
    sender, recipient, message = envelope
    return f"accord/{run}/{level(sender)}/{level(recipient)}/{message.kind}"


def inbox(run: str, name: str) -> str:
    """The filter for all that is sent to `name`."""
    return f"accord/{run}/+/{level(name)}/+"


def outbox(run: str, name: str) -> str:
    """The filter for all that `name` sends."""
    return f"accord/{run}/{level(name)}/+/+"


def whole_run(run: str) -> str:
    return f"accord/{run}/#"


def run_of(topic: str) -> str:
    return topic.split("/")[1]


def probe(run: str, name: str) -> str:
    """Where `name` writes to itself, to learn whether the broker lets it publish and subscribe."""
    return f"accord/{run}/{level(name)}/{level(name)}/probe"


def parse(topic: str, payload: bytes) -> Envelope:
    """The envelope that was published as this topic and payload."""
    sender, recipient, kind = split(topic)
    return Envelope(sender, recipient, message_of(kind, payload))


def split(topic: str) -> tuple[str, str, str]:
    """The sender, the recipient and the kind."""
    levels = topic.split("/")
    if len(levels) != 5:
        raise MalformedMessageError("the topic does not have five levels")
    return _name(levels[2]), _name(levels[3]), levels[4]


def message_of(kind: str, payload: bytes) -> Message:
    message = decode(payload)
    if message.kind != kind:
        raise MalformedMessageError(f"the topic names another kind than {message.kind}")
    return message
