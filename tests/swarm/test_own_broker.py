"""`accord solve --broker`, seen from the broker."""

import json

import msgpack
import pytest

from support.brokers import listener, on_both_brokers, wait_until
from support.commands import EXAMPLES, PLAIN_WEEK, finished, solved, started, write_pigeonhole

SECRETS = """
kind: constraints
agents:
  north:
    variables: {x: 0..9, y: 0..9, north_budget: 770000..779999, north_paint: [mauve, taupe]}
    constraints:
      - {name: north rule, require: "north_budget == 777000 + x + y"}
      - "x >= 2 and (y > 4) == (north_paint == 'mauve')"
  south:
    variables: {z: 0..9, south_stock: 880000..889999}
    constraints: ["south_stock == 888000 + z", "(3 * x + y + z) % 7 == 0", "z != 4"]
  east:
    variables: {east_slack: 0..1}
    constraints: ["(x + 2 * y + 3 * z + east_slack) % 23 == 0", "(x * y + z) % 5 == 1"]
"""
KINDS_BY_LEVEL = {
    "answer": "hello start poll report stop bye notice standing query reply"
    " call share shuffled pick chosen reopen",
    "nogoods": "ok nogood add-link",
    "domains": "prune ask quote move",
    "constraints": "terms proposal",
}


def leaves(data):
    if isinstance(data, dict):
        data = list(data.items())
    return (
        [leaf for item in data for leaf in leaves(item)]
        if isinstance(data, list | tuple)
        else [data]
    )


def solved_with_traffic(broker, *arguments):
    with listener(broker) as client:
        result = solved(*arguments, "--broker", broker.url)
        agents = result["stats"]["agents"]
        wait_until(lambda: sum(topic.endswith("/bye") for topic, _ in client.heard) >= agents)
    messages = [(topic, load) for topic, load in client.heard if not topic.endswith("/probe")]
    return result, [(topic, msgpack.unpackb(load)) for topic, load in messages]


@pytest.mark.parametrize("level", ["nogoods", "domains", "constraints"])
def test_nothing_private_and_nothing_beyond_the_level_is_on_the_bus(level, mosquitto, tmp_path):
    (tmp_path / "secrets.yaml").write_text(SECRETS)
    result, traffic = solved_with_traffic(mosquitto, tmp_path / "secrets.yaml", "--disclose", level)
    assert 777000 < result["assignment"]["north_budget"] < 777020

    said = {leaf for topic, fields in traffic for leaf in [*topic.split("/"), *leaves(fields)]}
    assert {"x", "y", "z"} <= said
    words = " ".join(leaf for leaf in said if isinstance(leaf, str))
    assert not any(
        word in words for word in ("_budget", "paint", "stock", "slack", "mauve", "rule")
    )
    assert not any(770000 <= leaf < 890000 for leaf in said if isinstance(leaf, int))
    kinds, levels = {fields["kind"] for _, fields in traffic}, list(KINDS_BY_LEVEL)
    used = [each for each, words in KINDS_BY_LEVEL.items() if kinds.intersection(words.split())]
    assert kinds <= set(" ".join(KINDS_BY_LEVEL.values()).split())
    assert result["disclosed"] == used[-1]
    assert levels.index(used[-1]) <= levels.index(level)


def test_every_message_crosses_the_users_broker_even_within_a_process(mosquitto):
    result, traffic = solved_with_traffic(mosquitto, PLAIN_WEEK, "--processes", 1)
    between_agents = [topic for topic, _ in traffic if "convener" not in topic]
    assert len(between_agents) == result["stats"]["messages"]


@on_both_brokers
def test_two_runs_on_one_broker_do_not_disturb_each_other(start_broker):
    url = start_broker().url
    graph = ("solve", EXAMPLES / "petersen.col", "--json", "--broker", url, "--colors")
    with started(*graph, 2) as two, started(*graph, 3) as three:
        statuses = [json.loads(finished(process).stdout)["status"] for process in (two, three)]
    assert statuses == ["infeasible", "solved"]


def test_a_malformed_message_is_logged_and_dropped(mosquitto, tmp_path):
    hard = write_pigeonhole(tmp_path / "hard.json")
    with (
        listener(mosquitto) as client,
        started("solve", hard, "--broker", mosquitto.url) as process,
    ):
        topic = wait_until(lambda: next((t for t, _ in client.heard if t.endswith("/ok")), None))
        client.publish(topic, b"\xc1 junk")
        assert "dropped a message" in process.stderr.readline()
        heard = len(client.heard)
        wait_until(lambda: len(client.heard) > heard + 100)
        process.terminate()
        assert finished(process).returncode == 130
