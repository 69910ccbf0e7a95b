"""Flexible plans with each owner in a process of its own."""

import json
import re

from support.brokers import Mosquitto
from support.commands import EXAMPLES, accord
from support.flexible_plans import lengths
from support.parties import Swarm, split


def test_the_rescue_streams_its_plans_over_mqtt():
    done = accord("solve", EXAMPLES / "rescue.yaml", "--json")
    result = json.loads(done.stdout)
    assert (result["status"], result["stats"]["processes"]) == ("optimal", 3)
    assert lengths(result["assignment"]) == {"l1": 4, "l2": 5, "l3": 8, "l4": 9, "full": 11}
    assert result["objective"] == result["bound"] == {"degree": "full", "steps": 11}
    streamed = re.findall(r"Degree (\w+) in \d+ steps: \(", done.stderr)
    assert streamed
    assert streamed == list(result["assignment"])[: len(streamed)]


def test_a_split_swarm_finds_the_three_plans(mosquitto_program, tmp_path):
    folder = split(tmp_path / "swarm", EXAMPLES / "valuable-package.yaml")
    for directory in ("agents/driver", "agents/porter", "convener"):
        assert not any(b"alight" in path.read_bytes() for path in (folder / directory).glob("*.*"))
    with Mosquitto.of_swarm(folder) as broker, Swarm(folder, broker.url) as swarm:
        swarm.other_agents()
        swarm.assert_valid_answer(swarm.convener(), EXAMPLES / "valuable-package.yaml")
    result = json.loads((folder / "result-0.json").read_text())
    assert lengths(result["assignment"]) == {"l1": 3, "l2": 5, "full": 7}
