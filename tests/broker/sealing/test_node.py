"""The greetings of sealed nodes, in the simulator."""

import math

from accord.broker.messages import CONVENER, Envelope, Failed, Poll
from accord.broker.sealing.identity import KnownKeys, SwarmKeys
from accord.broker.sealing.keyring import Keyring
from accord.broker.sealing.node import SealedNode
from accord.broker.simulator import Simulator

KEYS = SwarmKeys("run")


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


def sealed(node, pinned=()):
    return SealedNode(node, KEYS.identity(node.name), KnownKeys(dict(pinned)), Keyring())


def play(nodes, seconds):
    simulator = Simulator(nodes)
    while simulator.now < seconds and simulator.advance():
        pass


def test_an_agent_that_fails_at_its_start_is_heard():
    failed, convener = Failed(cause="its input is wrong"), Talker(CONVENER)
    play([agent := sealed(Talker("mill", CONVENER, failed, once=True)), sealed(convener)], 0.1)
    assert (convener.heard, agent.finished) == ([failed], True)


def test_it_does_not_wait_for_ever_for_a_convener():
    play([agent := sealed(Talker("mill", CONVENER, Failed(cause="none"), once=True))], 5)
    assert agent.finished


def test_both_sides_of_a_refused_key_are_told_once(caplog):
    mill, convener = Talker("mill"), Talker(CONVENER, "mill", Poll(epoch=(0, 0)))
    play([sealed(mill), sealed(convener, {"mill": KEYS.identity("other").fingerprint})], 20)
    assert mill.heard == []
    assert caplog.text.count("is pinned") == 1
    assert caplog.text.count("the convener seems to have pinned another key for this party") == 1
