import math

from accord.broker.messages import Envelope, Epoch, Ok
from accord.broker.simulator import FaultModel, Simulator


class Talker:
    """Sends a thousand numbered messages to itself."""

    name, wake_at, finished = "talker", math.inf, False

    def __init__(self):
        self.unsent, self.heard = range(1000), []

    def receive(self, sender, message):
        self.heard.append(message.serial)

    def step(self, now):
        serials, self.unsent = self.unsent, ()
        oks = (Ok(epoch=Epoch(1, 1), serial=serial, values={}) for serial in serials)
        return [Envelope(self.name, self.name, ok) for ok in oks]


def heard(seed=0, **fault_model):
    talker = Talker()
    simulator = Simulator([talker], seed, FaultModel(**fault_model))
    while simulator.advance():
        pass
    return talker.heard


def test_the_default_fault_model_reorders_but_delivers_each_message_once():
    assert heard() != sorted(heard()) == list(range(1000))


def test_loss_and_duplication_happen_at_their_rates():
    assert 650 < len(heard(loss=0.3)) < 750
    assert 1250 < len(heard(duplication=0.3)) < 1350


def test_a_seed_decides_everything():
    assert heard(1, loss=0.1) == heard(1, loss=0.1) != heard(2, loss=0.1)
