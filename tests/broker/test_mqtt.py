"""The transport steps each node when it is due, and hands each message over once."""

import math

import pytest

from accord.broker.address import Address
from accord.broker.messages import NO_EPOCH, Envelope, Poll
from accord.broker.mqtt import MqttTransport

from support.brokers import listener, wait_until


class Scripted:
    """It sends its polls in its first step, and finishes after a step at each of the `alarms`."""

    def __init__(self, name, alarms, recipients=()):
        self.name, self._alarms, self._recipients = name, list(alarms), recipients
        self.heard, self.steps = [], []

    @property
    def wake_at(self):
        return self._alarms[0] if self._alarms else math.inf

    @property
    def finished(self):
        return not self._alarms

    def receive(self, sender, message):
        self.heard.append((sender, message.serial))

    def step(self, now):
        self.steps.append(now)
        if now >= self.wake_at:
            del self._alarms[0]
        recipients, self._recipients = self._recipients, ()
        polls = enumerate(recipients)
        return [Envelope(self.name, to, Poll(epoch=NO_EPOCH, serial=n)) for n, to in polls]


@pytest.mark.parametrize("shortcut", [False, True])
async def test_a_message_within_a_process_arrives_once_and_is_published_unless_cut_short(
    shortcut, mosquitto
):
    ann, bob = Scripted("ann", [0], ["bob", "bob", "far"]), Scripted("bob", [0.3])
    with listener(mosquitto, "accord/run/ann/+/poll") as watcher:
        address = Address("127.0.0.1", mosquitto.port)
        await MqttTransport([ann, bob], address, "run", shortcut).run()
        wait_until(lambda: any("/far/" in topic for topic, _ in watcher.heard))
    assert bob.heard == [("ann", 0), ("ann", 1)]
    assert len(watcher.heard) == (1 if shortcut else 3)


async def test_an_idle_node_is_stepped_at_its_alarms_and_at_no_other_time(mosquitto):
    alarms = {"ann": [0.2, 0.21], "bob": [0, 0.05, 0.05, 0.3], "cy": [0.1]}
    nodes = [Scripted(name, times) for name, times in alarms.items()]
    await MqttTransport(nodes, Address("127.0.0.1", mosquitto.port), "run").run()
    for node in nodes:
        assert all(at >= due for at, due in zip(node.steps, alarms[node.name], strict=True))
