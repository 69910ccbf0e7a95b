"""The greetings of sealed nodes, in the simulator."""

from accord.broker.messages import CONVENER, Failed, Poll
from accord.broker.sealing.identity import SwarmKeys
from accord.broker.simulator import Simulator

from support.talkers import Talker, sealed

KEYS = SwarmKeys("run")


def play(nodes, seconds):
    simulator = Simulator(nodes)
    while simulator.now < seconds and simulator.advance():
        pass


def test_an_agent_that_fails_at_its_start_is_heard():
    failed, convener = Failed(cause="its input is wrong"), Talker(CONVENER)
    play(
        [
            agent := sealed(KEYS, Talker("mill", CONVENER, failed, once=True)),
            sealed(KEYS, convener),
        ],
        0.1,
    )
    assert (convener.heard, agent.finished) == ([failed], True)


def test_it_does_not_wait_for_ever_for_a_convener():
    play([agent := sealed(KEYS, Talker("mill", CONVENER, Failed(cause="none"), once=True))], 5)
    assert agent.finished


def test_both_sides_of_a_refused_key_are_told_once(caplog):
    mill, convener = Talker("mill"), Talker(CONVENER, "mill", Poll(epoch=(0, 0)))
    play(
        [sealed(KEYS, mill), sealed(KEYS, convener, {"mill": KEYS.identity("other").fingerprint})],
        20,
    )
    assert mill.heard == []
    assert caplog.text.count("is pinned") == 1
    assert caplog.text.count("the convener seems to have pinned another key for this party") == 1
