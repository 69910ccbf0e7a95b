"""How a watcher filters messages and describes them."""

import json
import random

import pytest

from accord.agents.runtime.folders.folder import read_convener
from accord.broker import topics
from accord.broker.messages import (
    CONVENER,
    COST_BOUND,
    NO_EPOCH,
    WATCHER,
    Ask,
    Backtrack,
    Envelope,
    Failed,
    Move,
    Notice,
    Ok,
    Poll,
    Prune,
    Quote,
    Stop,
)
from accord.cli.watch.watcher import Watcher

from support.parties import split


def ok(**values):
    return Ok(epoch=NO_EPOCH, serial=1, values=values)


def prune(**domains):
    return Prune(epoch=NO_EPOCH, serial=1, domains=domains, tags=())


def nogood(*unary, differences=()):
    names = {atom[0] for atom in unary} | {name for atom in differences for name in atom[:2]}
    mentions = dict.fromkeys(names - {COST_BOUND}, (("design", 0), 0, 99))
    return Backtrack(
        epoch=NO_EPOCH, unary=unary, differences=differences, tags=(), mentions=mentions
    )


def describe(watcher, message, sender="design", recipient="sales"):
    topic = topics.topic("run", Envelope(sender, recipient, message))
    event = watcher.receive(topic, message.payload)
    return event and event.sentence


def informed(folder, edit=lambda public_view: public_view):
    watcher, public_view = Watcher([], []), read_convener(folder / "convener").public_view
    describe(watcher, Notice(public_view=edit(public_view.to_json())), CONVENER, WATCHER)
    return watcher


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (ok(kickoff=19), "proposes kickoff = Mon 01 Mar 09:30"),
        (ok(kickoff=10**9), "proposes kickoff = 1000000000"),
        (prune(kickoff=((18, 19),)), "narrows kickoff to Mon 01 Mar 09:00 or Mon 01 Mar 09:30"),
        (prune(a=((1, 5), (9, 9))), "narrows a to 6 choices"),
        (
            nogood(("kickoff", ">=", 18), ("kickoff", "<=", 20), ("kickoff", "!=", 19)),
            "when kickoff is from Mon 01 Mar 09:00 to Mon 01 Mar 10:00 but not Mon 01 Mar 09:30",
        ),
        (nogood(differences=(("a", "b", 1), ("b", "a", 1))), "when b is within 30 min of a"),
        (nogood(differences=(("a", "b", -2),)), "when a minus b is at most -60 min"),
        (Ask(epoch=NO_EPOCH, serial=1, candidates={"a": ((1, 2),)}), "would cost to move a"),
        (Quote(epoch=NO_EPOCH, serial=1, hard={"a": (0, 3)}, soft={}), "clashes at 1 of 2 values"),
        (
            Move(epoch=NO_EPOCH, settings={"kickoff": (1, 0, 19)}),
            "tries kickoff = Mon 01 Mar 09:30",
        ),
        (ok(**{"\0budget 0 of sales": 19}), "proposes the budget of sales = 19"),
        (
            nogood(("\0budget 2 of x", "<=", 3), (COST_BOUND, "<=", 7)),
            "when the tier 2 budget of x is at most 3 and the cost bound is at most 7",
        ),
        (Stop(epoch=NO_EPOCH, status="unknown"), "lets it go"),
        (
            Stop(epoch=NO_EPOCH, incarnation=1, status="unknown"),
            "ends the search without an answer",
        ),
        (Failed(cause="\x1b[2J\n\u202e"), r"fails: \x1b[2J\n\u202e"),
    ],
)
def test_a_message_is_described_in_the_problems_terms(message, words, folder):
    sentence = describe(informed(folder), message)
    assert sentence.startswith("design -> sales: ")
    assert sentence.endswith(words)


def test_symbols_are_spelled(problems, tmp_path):
    watcher = informed(split(tmp_path / "swarm", *problems["constraints"]))
    spelled = {describe(watcher, ok(paint=value)).split()[-1] for value in (0, 1)}
    assert spelled == {"red", "green"}


@pytest.mark.parametrize(
    ("old", "new"), [("Europe/Berlin", "Mars"), ('"last_day":"2027', '"last_day":"2999'), ("{", "")]
)
def test_a_damaged_notice_leaves_plain_numbers(old, new, folder, caplog):
    watcher = informed(folder, lambda public_view: public_view.replace(old, new))
    assert describe(watcher, ok(kickoff=19)).endswith("kickoff = 19")
    assert "dropped the public view" in caplog.text


def test_filters_combine_and_the_routine_is_hidden_unless_asked_for():
    poll = Poll(epoch=NO_EPOCH, turn="search")
    traffic = [(ok(), "a", "b"), (ok(), "b", "c"), (prune(), "c", "a"), (poll, CONVENER, "a")]

    def passed(agents, kinds):
        return [i for i, each in enumerate(traffic) if describe(Watcher(agents, kinds), *each)]

    assert passed([], []) == [0, 1, 2]
    assert passed(["a"], []) == [0, 2]
    assert passed(["a"], ["ok", "poll"]) == [0, 3]
    assert passed(["convener"], ["ok", "poll"]) == [3]


def test_an_agent_cannot_pose_as_the_convener():
    assert describe(Watcher([], []), ok(), "convener", CONVENER).startswith(
        "%63onvener -> convener"
    )


def test_no_damage_to_a_payload_stops_a_watcher(folder):
    chance, watcher, described = random.Random(0), informed(folder), 0
    for _ in range(3000):
        message = chance.choice([ok(a=300), prune(a=((1, 2),)), nogood(("a", "<=", 300))])
        payload = bytearray(message.payload)
        payload[chance.randrange(len(payload))] = chance.randrange(256)
        if event := watcher.receive(f"accord/run/a/b/{message.kind}", bytes(payload)):
            assert json.loads(json.dumps(event.to_data(0)))["kind"] == message.kind
            described += 1
    assert 0 < described < 3000
