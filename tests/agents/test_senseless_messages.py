"""Messages of every kind are damaged on their way. A swarm may go astray, but nobody crashes."""

import random
from contextlib import suppress
from itertools import islice

import msgpack
import pytest

from accord.broker.messages import (
    CONVENER,
    MESSAGES,
    Failed,
    MalformedMessageError,
    Notice,
    Standing,
    decode,
)

from support.damage import garbled, words_in
from support.samples import SAMPLES
from support.soak import SOAK
from support.tampering import Tamperer, hold_to, tampered_run

# A sample, the turn that it begins with if not its usual one, and the kinds of message to damage.
RUNS = [
    ("dimacs", "search", "ok nogood add-link hello start poll report stop bye"),
    ("csplib046", None, "failed notice standing report"),
    ("constraints", "list", "assume start report"),
    ("decisions", "list", "assume start report nogood hello"),
    ("pydcop", "repair", "ask quote move start poll report"),
    ("pydcop", "search", "hello start nogood"),
    ("pydcop", "mediate", "proposal poll"),
    ("costs", "price", "bid prices poll start query report"),
    ("costs", "price improve", "trial poll"),
    ("pydcop", "eliminate", "util decision start hello"),
    ("jobshop", "propagate", "prune"),
    ("jobshop", "mediate", "terms"),
    ("meeting list", None, "hello report stop"),
    ("dimacs", None, "call share shuffled pick chosen reopen start report"),
    ("pydcop", None, "query reply poll stop"),
    ("fjsp", None, "baton start report"),
    ("movingai", None, "batch hello start report stop"),
    ("factored pddl", None, "batch report stop"),
    ("factored pddl", "search", "grow offer start"),
    ("blocks", None, "report stop"),
    ("flexible-plan", None, "baton report"),
]
CASES = [(name, turn, kind) for name, turn, kinds in RUNS for kind in kinds.split()]
UNASKED = {
    "failed": Failed(cause="it crashed"),
    "notice": Notice(public_view="{}"),
    "standing": Standing(status="solved", is_verdict=True, values={"v1": 1}, costs=(1,)),
}


class Garbler(Tamperer):
    """Damages some messages in ways that the decoder lets pass."""

    def __init__(self, seed, kind, public_view):
        super().__init__(kind, public_view)
        self.rng = random.Random(f"{kind} {seed}")
        self._addresses = [CONVENER, "stranger", *public_view.agents]
        self._words = dict.fromkeys(self._addresses)

    def passed_on(self, sender, message):
        fields = msgpack.unpackb(UNASKED.get(self.kind, message).payload)
        self._words |= dict.fromkeys(words_in(list(fields.values())))
        if fields["kind"] != self.kind or self.rng.random() > (0.3 if self.count else 0.7):
            return sender, message
        self.count += 1
        if self.rng.random() < 0.1:
            return self.rng.choice(self._addresses), message
        while True:
            with suppress(MalformedMessageError):
                return sender, decode(msgpack.packb(garbled(self.rng, fields, list(self._words))))


@pytest.mark.parametrize(("name", "turn", "kind"), CASES)
def test_a_senseless_message_crashes_nobody(name, turn, kind, monkeypatch, tmp_path):
    hold_to(turn, monkeypatch, is_brief=True)
    scenario = SAMPLES[name].load(tmp_path)
    seeds, public_view = range(20 * SOAK), scenario.public_view()
    runs = (tampered_run(scenario, Garbler(seed, kind, public_view), seed) for seed in seeds)
    assert len(list(islice(filter(None, runs), SOAK))) == SOAK


def test_every_kind_of_message_is_tried():
    kinds = set(MESSAGES)
    assert {kind for *_, kind in CASES} == kinds
