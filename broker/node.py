"""What a network expects of whoever is attached to it."""

import logging
from typing import Protocol

from accord.broker.messages import Envelope, MalformedMessageError, Message, Speller, party_in_words

log = logging.getLogger(__name__)


class Reconnected(Message):
    """Tells a node that messages to or from it may be lost. It has no kind, so no wire has it."""

    def describe(self, speller: Speller) -> str:
        return "has reconnected"


class Node(Protocol):
    """A state machine without I/O. A network hands it all waiting messages, then steps it."""

    @property
    def name(self) -> str: ...

    @property
    def wake_at(self) -> float:
        """When it wants a step even if no message comes."""

    @property
    def finished(self) -> bool: ...

    def receive(self, sender: str, message: Message) -> None:
        """Take note of a message. This is quick: the work is done in `step`."""

    def step(self, now: float) -> list[Envelope]:
        """Work for a short while, and return the messages to send."""


def deliver(node: Node, envelope: Envelope) -> None:
    try:
        node.receive(envelope.sender, envelope.message)
    except MalformedMessageError as error:
        sender = party_in_words(envelope.sender)
        log.warning("dropped a %s from %s: %s", envelope.message.kind, sender, error)
