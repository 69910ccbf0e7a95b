"""Each number of each message has a range, and no value in that range crashes a live node."""

import random
from itertools import product

import msgpack
import pytest

from support.samples import SAMPLES
from support.soak import SOAK, SOAKING, sized
from support.tampering import Tamperer, hold_to, tampered_run
from support.wire_numbers import EDGES, KINDS, accepted, example, places_in, replaced

# Samples in which each kind of message is sent, with the turn to begin with if not the usual one.
SEARCH, REPAIR, MEDIATE = ("pydcop", "search"), ("pydcop", "repair"), ("pydcop", "mediate")
MESH, STAGES = ("movingai", None), ("movingai", "search")
SCHEDULE, PLAN, MEETINGS = ("fjsp", None), ("factored pddl", "search"), ("meeting list", None)
BLIND, BLIND_COSTS = ("dimacs", None), ("pydcop", None)
PRICES, DPOP = ("costs", "price"), ("pydcop", "eliminate")
RUNS = {
    **{kind: [BLIND] for kind in ("reopen", "call", "share", "shuffled", "pick", "chosen")},
    "query": [BLIND_COSTS, SCHEDULE],
    "reply": [BLIND_COSTS],
    "ok": [SEARCH, STAGES],
    "nogood": [SEARCH, ("dimacs", "search"), ("jobshop", "search")],
    "add-link": [("dimacs", "search")],
    "prune": [("jobshop", "propagate")],
    "ask": [REPAIR],
    "quote": [REPAIR],
    "move": [REPAIR],
    "baton": [SCHEDULE],
    "batch": [MESH, ("factored pddl", None)],
    "terms": [MEDIATE, ("jobshop", "mediate")],
    "proposal": [MEDIATE],
    **{kind: [PRICES] for kind in ("bid", "prices")},
    **{kind: [DPOP] for kind in ("util", "decision")},
    "trial": [("costs", "price improve")],
    "poll": [BLIND_COSTS, REPAIR, SEARCH, MEDIATE, PRICES],
    "assume": [("constraints", "list")],
    "hello": [SEARCH, MESH, MEETINGS],
    "grow": [STAGES, PLAN, ("blocks", "search")],
    "offer": [STAGES, PLAN],
    "start": [BLIND, REPAIR, SEARCH, MESH, SCHEDULE, DPOP],
    "report": [BLIND, REPAIR, MESH, SCHEDULE, MEETINGS],
    "stop": [MESH, SCHEDULE, MEETINGS],
    "bye": [MESH],
    "notice": [MESH],
    "standing": [MESH, SCHEDULE, MEETINGS],
}
WIDE = {
    "life",
    "process",
    "past_lives",
    "tag",
    "tags",
    "standing_tags",
    "refuted",
    "soft",
    "heat",
    "scales",
}


def is_wide(path):
    """Whether it may be larger than a count."""
    is_convener = path[-2:] == ("epoch", 1) or path in (
        ("ring", 0, 1),
        ("mesh", 0, 1),
        ("dual", 0, 1),
    )
    return is_convener or not WIDE.isdisjoint(path)


class Stretcher(Tamperer):
    """Puts the number at the path. A message that has nothing there borrows from the example."""

    def __init__(self, kind, public_view, path, number, rng):
        super().__init__(kind, public_view)
        self._path, self._number, self._rng, self._example = path, number, rng, example(kind)

    def passed_on(self, sender, message):
        is_unasked = self.kind in ("notice", "standing") and message.kind == "start"
        if not (is_unasked or message.kind == self.kind) or self._rng.random() < 0.3:
            return sender, message
        fields = self._example if is_unasked else msgpack.unpackb(message.payload)
        if replaced(fields, self._path, "probe") == fields:
            fields = fields | {self._path[0]: self._example[self._path[0]]}
        if not (changed := accepted(replaced(fields, self._path, self._number))):
            return sender, message
        self.count += 1
        return sender, changed


@pytest.mark.parametrize("kind", KINDS)
def test_every_number_has_a_range(kind):
    fields = example(kind)
    assert (kind in RUNS) == bool(places_in(kind))
    for path in places_in(kind):
        assert replaced(fields, path, "probe") != fields, path
        for number in (1.7e308, -1.7e308, float("inf"), float("nan"), "9" * 200):
            assert not accepted(replaced(fields, path, number)), (path, number)
        assert bool(accepted(replaced(fields, path, 2**64 - 1))) == is_wide(path), path


@pytest.mark.parametrize("kind", RUNS)
def test_no_number_in_range_crashes_anyone(kind, monkeypatch, tmp_path):
    """The largest is tried in every third place. A soak tries all edges in all places."""
    rng, fields = random.Random(kind), example(kind)
    scenarios = {name: SAMPLES[name].load(tmp_path) for name, _ in RUNS[kind]}
    for path in list(places_in(kind))[:: sized(3, soak=1)]:
        edges = sorted({n for n in EDGES if accepted(replaced(fields, path, n))}, reverse=True)
        trials = list(product(edges, RUNS[kind]))
        rng.shuffle(trials)
        trials.sort(key=lambda trial: trial[0] not in edges[:1] + edges[-1:] * SOAKING)
        hits = 0
        for seed, (number, (name, turn)) in enumerate(trials):
            with monkeypatch.context() as patch:
                hold_to(turn, patch, is_brief=True)
                stretcher = Stretcher(kind, scenarios[name].public_view(), path, number, rng)
                try:
                    hits += bool(tampered_run(scenarios[name], stretcher, seed))
                except Exception as error:
                    error.add_note(f"with {number} at {path}, in {name} from the turn {turn}")
                    raise
            if hits == SOAK:
                break
        assert hits, path
