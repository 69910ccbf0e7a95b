"""A convener finds a preferred solution from the order alone."""

import json

import pytest

from support.brokers import Mosquitto
from support.commands import EXAMPLES, accord
from support.parties import Swarm, split

DESKS = EXAMPLES / "desks.yaml"


@pytest.mark.usefixtures("mosquitto_program")
def test_a_split_problem_keeps_its_decisions_with_their_agents(tmp_path):
    folder = split(tmp_path / "swarm", DESKS, "--seal")
    held = {path.parent.name: path.read_text() for path in folder.glob("**/[ac]*[tr].json")}
    assert [party for party, text in held.items() if "ann has daylight" in text] == ["ann"]
    assert [party for party, text in held.items() if "preferences" in text] == ["convener"]
    with Mosquitto.of_swarm(folder) as broker, Swarm(folder, broker.url) as swarm:
        swarm.other_agents()
        swarm.assert_valid_answer(swarm.convener("--algorithm", "pbs2"), DESKS)
    result = json.loads((folder / "result-0.json").read_text())
    assert (result["status"], result["disclosed"]) == ("optimal", "nogoods")
    assert result["decisions"] in (
        ["decision 1 of ann", "decision 2 of bob"],
        ["decision 2 of ann", "decision 1 of bob"],
    )


def test_an_invitation_refuses_decisions(tmp_path):
    done = accord("invite", DESKS, "--out", tmp_path / "swarm")
    assert done.returncode == 2
    assert "an invitation cannot have decisions" in done.stderr
