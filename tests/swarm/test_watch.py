"""`accord watch`."""

import json
import random

import msgpack
import pytest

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
from accord.cli.swarm.folder import read_convener
from accord.cli.watch.watcher import Watcher

from support.brokers import listener
from support.commands import finished, started
from support.parties import await_log, split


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


def tell(watcher, message, sender="design", recipient="sales"):
    topic = topics.topic("run", Envelope(sender, recipient, message))
    event = watcher.hear(topic, message.payload)
    return event and event.sentence


def informed(folder, edit=lambda public_view: public_view):
    watcher, public_view = Watcher([], []), read_convener(folder / "convener").public_view
    tell(watcher, Notice(public_view=edit(public_view.model_dump_json())), CONVENER, WATCHER)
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
            "when the tier 2 budget of x is at most 3 and the cost ceiling is at most 7",
        ),
        (Stop(epoch=NO_EPOCH, status="unknown"), "lets it go"),
        (
            Stop(epoch=NO_EPOCH, incarnation=1, status="unknown"),
            "ends the search without an answer",
        ),
        (Failed(cause="\x1b[2J\n\u202e"), r"fails: \x1b[2J\n\u202e"),
    ],
)
def test_a_message_is_told_in_the_problems_terms(message, words, folder):
    sentence = tell(informed(folder), message)
    assert sentence.startswith("design -> sales: ")
    assert sentence.endswith(words)


def test_symbols_are_spelled(problems, tmp_path):
    watcher = informed(split(tmp_path / "swarm", *problems["constraints"]))
    spelled = {tell(watcher, ok(paint=value)).split()[-1] for value in (0, 1)}
    assert spelled == {"red", "green"}


@pytest.mark.parametrize(
    ("old", "new"), [("Europe/Berlin", "Mars"), ('"last_day":"2027', '"last_day":"2999'), ("{", "")]
)
def test_a_damaged_notice_leaves_plain_numbers(old, new, folder, caplog):
    watcher = informed(folder, lambda public_view: public_view.replace(old, new))
    assert tell(watcher, ok(kickoff=19)).endswith("kickoff = 19")
    assert "dropped the outline" in caplog.text


def test_filters_combine_and_the_routine_is_hidden_unless_asked_for():
    poll = Poll(epoch=NO_EPOCH, turn="search")
    traffic = [(ok(), "a", "b"), (ok(), "b", "c"), (prune(), "c", "a"), (poll, CONVENER, "a")]

    def passed(agents, kinds):
        return [i for i, each in enumerate(traffic) if tell(Watcher(agents, kinds), *each)]

    assert passed([], []) == [0, 1, 2]
    assert passed(["a"], []) == [0, 2]
    assert passed(["a"], ["ok", "poll"]) == [0, 3]
    assert passed(["convener"], ["ok", "poll"]) == [3]


def test_an_agent_cannot_pose_as_the_convener():
    assert tell(Watcher([], []), ok(), "convener", CONVENER).startswith("%63onvener -> convener")


def test_no_damage_to_a_payload_stops_an_watcher(folder):
    chance, watcher, told = random.Random(0), informed(folder), 0
    for _ in range(3000):
        message = chance.choice([ok(a=300), prune(a=((1, 2),)), nogood(("a", "<=", 300))])
        payload = bytearray(message.payload)
        payload[chance.randrange(len(payload))] = chance.randrange(256)
        if event := watcher.hear(f"accord/run/a/b/{message.kind}", bytes(payload)):
            assert json.loads(json.dumps(event.to_data(0)))["kind"] == message.kind
            told += 1
    assert 0 < told < 3000


def test_a_run_can_be_followed_as_text_and_as_json_lines(swarm, broker, problem):
    text = swarm.start("watch", swarm.folder)
    data = swarm.start("watch", swarm.folder, "--json", "--agent", "sales", "--kind", "stop")
    for watcher in (text, data):
        await_log(watcher, "connected")
    swarm.other_agents()
    swarm.assert_valid_answer(swarm.convener(), problem)

    line = next(line for line in text.stdout if "convener -> sales: declares" in line)
    assert line.endswith("declares agreement: kickoff = Mon 01 Mar 09:30\n")
    event = json.loads(data.stdout.readline())
    assert (event["run"], event["from"], event["to"]) == (swarm.run, "convener", "sales")
    assert (event["kind"], event["message"]["agreed"][0]) == ("stop", {"kickoff": 19})
    assert f"accord/{swarm.run}/convener/sales/stop" in broker.log.read_text()


def test_a_watcher_outlives_junk_and_leaves_quietly_when_its_reader_does(mosquitto):
    with started("watch", "--broker", mosquitto.url) as watcher, listener(mosquitto) as client:
        await_log(watcher, "connected")
        for topic in ("accord", "accord/r/a/b/ok", "accord/r/%zz//ok"):
            for payload in (b"", b"\xc1", msgpack.packb({"version": 1, "kind": "\x1b"})):
                client.publish(topic, payload)
        client.publish("accord/r/a%1B%0A/b/ok", ok(x=1).payload)
        assert watcher.stdout.readline().endswith(r"a\x1b\n -> b: proposes x = 1" + "\n")
        watcher.stdout.close()
        client.publish("accord/r/a/b/ok", ok(x=2).payload)
        done = finished(watcher)
    assert done.returncode == 1
    assert done.stderr.count("dropped a message") == done.stderr.count("\n") == 9
    assert "\x1b" not in done.stderr
