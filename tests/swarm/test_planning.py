"""What planning agents send, and what they keep."""

import json
import re

import pytest

from accord.core.algorithms.strips import stages
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options

from support.brokers import Mosquitto
from support.commands import EXAMPLES
from support.parties import Swarm, await_message, split
from support.plans import simulate

BAKERY_SECRETS = b"silo|stocked|ground|grind|hand-over|oven|kneaded|glowing|kindle|douse|fire|take-"
COURIER_SECRETS = b"garage|towpath|parked|road|carries|laden|toll|drive|collect|deliver"


def test_no_private_name_crosses_the_broker_or_lies_in_anothers_folder(mosquitto_program, tmp_path):
    folder = split(tmp_path / "swarm", EXAMPLES / "bakery")
    for directory, secrets in [("agents/baker", b"silo|stocked"), ("convener", BAKERY_SECRETS)]:
        files = (folder / directory).glob("*.*")
        assert not re.search(secrets, b"".join(path.read_bytes() for path in files))
    with Mosquitto.of_swarm(folder) as broker, Swarm(folder, broker.url) as swarm:
        subscriber = swarm.subscribe(broker)
        swarm.other_agents()
        swarm.assert_valid_answer(swarm.convener(), EXAMPLES / "bakery")
        await_message(subscriber, "/bye")
    traffic = b"\n".join(topic.encode() + payload for topic, payload in subscriber.heard)
    for subject in (b"reach", b"needs", b"effects", b"states", b"plan", b"variants"):
        assert subject in traffic
    assert b"(flour-on-counter rolls)" in traffic
    assert not re.search(BAKERY_SECRETS, traffic)
    public, *own = ((folder / f"result-{number}.json").read_bytes() for number in range(3))
    assert json.loads(public)["solution"] is None
    assert not re.search(BAKERY_SECRETS, public)
    assert sorted((b"silo" in each, b"oven" in each) for each in own) == [(0, 1), (1, 0)]
    parties = {each["agent"]: each["actions"] for each in map(json.loads, own)}
    taking = next(each for each in parties["baker"] if each["action"] == "(take-flour rolls)")
    (wait,) = taking["waits_for"]
    assert "(flour-on-counter rolls)" in wait["facts"]
    assert wait["step"] >= next(a["step"] for a in parties["miller"] if "over rolls" in a["action"])


@pytest.mark.parametrize(("disclose", "kind"), [("domains", "batch"), ("nogoods", "nogood")])
def test_neither_search_sends_a_private_name(disclose, kind, monkeypatch):
    monkeypatch.setattr(stages, "_LONGEST", 5)
    traffic = []
    scenario = load(sorted((EXAMPLES / "couriers").iterdir()), Options())
    _, answer = simulate(scenario, disclose, listener=traffic.append)
    assert "(drive bike school towpath)" in answer.assignment.values()
    assert kind in {each.message.kind for each in traffic}
    payloads = b"\n".join(each.message.payload for each in traffic)
    assert b"(waits books market)" in payloads
    assert not re.search(COURIER_SECRETS, payloads)
