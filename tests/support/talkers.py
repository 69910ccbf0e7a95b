"""The least of nodes, for testing what lies between them."""

import math

from accord.broker.messages import Envelope
from accord.broker.sealing.identity import KnownKeys
from accord.broker.sealing.keyring import Keyring
from accord.broker.sealing.node import SealedNode


class Talker:
    """Sends its message four times a second, or `once` and then finishes."""

    def __init__(self, name, peer=None, message=None, once=False):
        self.name, self.heard, self.finished, self.wake_at = name, [], False, 0.0
        self._envelope, self._once = message and Envelope(name, peer, message), once

    def receive(self, sender, message):
        self.heard.append(message)

    def step(self, now):
        if now < self.wake_at:
            return []
        self.finished, self.wake_at = self._once, now + 0.25 if self._envelope else math.inf
        return [self._envelope] if self._envelope else []


def sealed(keys, node, pinned=()):
    return SealedNode(node, keys.identity(node.name), KnownKeys(dict(pinned)), Keyring())
