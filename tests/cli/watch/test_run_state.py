"""The state of a run that the live page gets."""

import json
import random
from collections import Counter
from xml.etree import ElementTree

import pytest

from accord.broker.messages import (
    CONVENER,
    WATCHER,
    Bye,
    Envelope,
    Epoch,
    Failed,
    Notice,
    Ok,
    PeerMessage,
    Poll,
    Report,
    Standing,
    Stop,
    Tally,
)
from accord.cli.watch.run_state import RunState
from accord.cli.watch.sources import Live

from support.commands import EXAMPLES, ROOT
from support.watching import SCRIPT, published, simulated_traffic

SMALL = ROOT / "tests" / "swarm" / "version1"
EPOCH = Epoch(1, 1)
PROBLEMS = {
    "meetings": (SMALL / "meetings.yaml", ">Mon 1 Mar</text>"),
    "schedule": (EXAMPLES / "three-jobs.txt", "<title>A schedule that ends at"),
    "robots": (EXAMPLES / "corridor.yaml", "<animateTransform"),
    "planning": (EXAMPLES / "bakery", ">(on-sale loaves)</text>"),
    "flexible": (EXAMPLES / "valuable-package.yaml", "<title>A plan that ends at"),
    "dimacs": (SMALL / "dimacs.col", ">Colour</th>"),
    "dcop": (SMALL / "dcop.yaml", '<th scope="row">east</th>'),
    "conflict": (EXAMPLES / "overbooked.yaml", '<span class="chip">pitch review</span>'),
}


@pytest.fixture(scope="module", params=PROBLEMS)
def run(request):
    path, sign = PROBLEMS[request.param]
    return *simulated_traffic(path), sign


def followed(traffic):
    live = Live()
    for envelope, time in traffic:
        live.receive(published(envelope, time))
    return live


def test_the_verdict_is_shown_as_its_scenario_draws_it(run):
    traffic, outcome, sign = run
    live = followed(traffic)
    state = live.state({})
    assert (state["activity"], state["trouble"]) == (outcome.status, "")
    assert sign in state["answer"]["html"]
    assert "html" not in live.state({"digest": state["answer"]["digest"]})["answer"]
    assert {agent["state"] for agent in state["agents"]} == {"done"}
    assert sum(link[2] for link in state["links"]) == outcome.effort["messages"]
    assert sum(agent["nogoods"] for agent in state["agents"]) == outcome.effort["nogoods"]
    assert bool(state["curves"]) == bool(outcome.costs)


def test_each_agents_account_is_what_crossed_the_network(run):
    traffic, outcome, _ = run
    assert len(outcome.accounts) == outcome.effort["agents"]
    for agent, account in outcome.accounts.items():
        sent = [envelope for envelope, _ in traffic if envelope.sender == agent]
        to_peers = [envelope for envelope in sent if isinstance(envelope.message, PeerMessage)]
        assert account.sent == Counter(e.message.kind for e in sent if e.message.kind != "bye")
        assert account.audience == len({envelope.recipient for envelope in to_peers})
        assert account.bytes == sum(len(envelope.message.payload) for envelope in to_peers)


def damaged(data, chance):
    """With one leaf or branch replaced."""
    if isinstance(data, dict | list) and data and chance.random() < 0.85:
        key = chance.choice(list(data) if isinstance(data, dict) else range(len(data)))
        data = data.copy()
        data[key] = damaged(data[key], chance)
        return data
    return chance.choice([SCRIPT, SCRIPT, "\ud800", "", 0, -1, 10**9, 10**30, [], {}, None])


def test_no_public_view_or_value_from_the_bus_brings_markup_or_stops_the_page(run):
    traffic, _, _ = run
    chance, drawn = random.Random(0), 0
    last = {type(envelope.message): envelope.message for envelope, _ in traffic}
    public_view, standing = json.loads(last[Notice].public_view), last[Standing]
    for _ in range(40):
        text = json.dumps(damaged(public_view, chance) if chance.random() < 0.7 else public_view)
        numbers = [chance.choice([v] * 30 + [-1, 10**9]) for v in standing.values.values()]
        odd = {"values": dict(zip(standing.values, numbers, strict=True))}
        odd["costs"] = chance.choice([standing.costs, (-5,), (1, 2, 10**18)])
        messages = Notice(public_view=text), standing.amended(**odd)
        state = followed((Envelope(CONVENER, WATCHER, m), 0) for m in messages).state({})
        json.dumps(state, allow_nan=False)
        tags = {e.tag for e in ElementTree.fromstring(f"<a>{state['answer']['html']}</a>").iter()}
        assert not any("script" in tag for tag in tags)
        drawn += tags != {"a", "p"}
    assert 0 < drawn < 40


def test_the_curve_falls_to_the_optimum_and_the_bound_rises_to_it():
    run_state = RunState("run", 0)
    for time, (cost, bound) in enumerate([(9, 1), (9, 1), (5, 1), (5, 5)]):
        standing = Standing(status="solved", is_verdict=False, costs=(cost,), bounds=(bound,))
        run_state.receive(Envelope(CONVENER, WATCHER, standing), 0, time)
    assert run_state.frame(4).data["curves"] == [("objective", [[0, 9, 1], [2, 5, 1], [3, 5, 5]])]


def report(serial=1, busy=False, **values):
    unknown = {"refuted": None, "refused": None, "violations": 0, "obeying": 1, "tally": Tally()}
    confirmed = (values, ()) if values else None
    return Report(epoch=EPOCH, serial=serial, confirmed=confirmed, busy=busy, **unknown)


POLL = Envelope(CONVENER, "a", Poll(epoch=EPOCH))
STOP = Envelope(CONVENER, "a", Stop(epoch=EPOCH, status="solved"))


def says(message, sender="a", recipient=CONVENER):
    return Envelope(sender, recipient, message)


@pytest.mark.parametrize(
    ("traffic", "now", "state"),
    [
        ([(POLL, 0)], 2, "expected"),
        ([(POLL, 0), (POLL, 3)], 4, "missing"),
        ([(says(report(x=1)), 0)], 99, "agreeing"),
        ([(says(report(x=1)), 0), (says(report(x=2), "b"), 0)], 1, "disputing"),
        ([(says(report(2, x=1)), 0), (says(report(1, busy=True)), 0)], 1, "agreeing"),
        ([(says(report(x=1)), 0), (POLL, 1)], 5, "gone"),
        ([(POLL, 0), (says(report(x=1)), 9)], 9, "agreeing"),
        ([(says(report(busy=True)), 0), (says(report(2, busy=True)), 5)], 6, "stuck"),
        (
            [
                (says(report(busy=True)), 0),
                (says(Ok(epoch=EPOCH, serial=1, values={}), "a", "b"), 5),
            ],
            6,
            "thinking",
        ),
        ([(says(Bye(epoch=EPOCH, final=True, tally=Tally())), 0), (STOP, 0)], 99, "done"),
        ([(says(Failed(cause="no memory")), 0)], 1, "failed"),
    ],
)
def test_an_agents_state_follows_from_its_traffic(traffic, now, state):
    run_state = RunState("run", 0)
    for envelope, time in traffic:
        run_state.receive(envelope, 0, time)
    data = run_state.frame(now).data
    assert data["agents"][0]["state"] == state
    assert ("convener" in data["trouble"]) == (now == 99)


def test_a_candidate_is_shown_while_values_are_in_dispute():
    traffic, _ = simulated_traffic(SMALL / "meetings.yaml")
    reports = [
        (says(report(kickoff=19, sketches=21), "design"), 0),
        (says(report(kickoff=20), "sales"), 0),
    ]
    answer = followed([traffic[0], *reports]).state({})["answer"]
    assert answer["caption"] == "A candidate, with 1 value in dispute."
    assert "kickoff: 09:30" in answer["html"]


def test_the_newest_run_is_shown_unless_another_is_asked_for():
    live = Live()
    assert live.state({}) == {"runs": []}
    for run in ("old", "new", "old"):
        live.receive(published(POLL, 0, run))
    assert [live.state({"run": run})["run"] for run in ("", "old", "?")] == ["new", "old", "new"]
