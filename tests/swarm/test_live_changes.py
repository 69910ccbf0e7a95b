"""A swarm of real processes that stays up while its problem changes."""

import json
import signal

import pytest

from accord.cli.main import main

from support.commands import finished
from support.parties import await_log

RULES = {"north": ["x <= 2"], "south": ["x + y == 6"]}
VARIABLES = {"north": "x", "south": "y", "east": "z"}


def write(path, **rules):
    agents = {
        name: {"variables": {VARIABLES[name]: "1..5"}, "constraints": own}
        for name, own in (RULES | rules).items()
    }
    path.write_text(json.dumps({"kind": "constraints", "agents": agents}))
    return path


@pytest.fixture
def problem(tmp_path):
    return write(tmp_path / "problem.json", north=["x <= 1"], south=["x + y == 6", "y != 3"])


@pytest.fixture
def convener(swarm, tmp_path):
    swarm.other_agents()
    process = swarm.convener("--stay", "--out", tmp_path / "latest.json")
    assert next_result(process)["assignment"]["x"] == 1
    return process


@pytest.fixture
def change(swarm, convener, problem, capsys):
    def run(*options, code=0, **rules):
        capsys.readouterr()
        arguments = [swarm.folder, write(problem, **rules), "--broker", swarm.url, "--json"]
        assert main(["change", *map(str, arguments), "--timeout", "60", *options]) == code
        result = json.loads(capsys.readouterr().out)
        assert result == next_result(convener)
        return result

    return run


def next_result(process):
    return json.loads(process.stdout.readline())


def dismiss(swarm, convener):
    """Each agent's exit code, and the lines that it has printed and nobody has read."""
    convener.send_signal(signal.SIGINT)
    assert finished(convener).returncode == 130
    ends = {name: finished(agent) for name, agent in swarm.agents.items()}
    return {
        name: (done.returncode, list(map(json.loads, done.stdout.splitlines())))
        for name, done in ends.items()
    }


def test_constraints_and_pins_come_and_go(swarm, convener, change, tmp_path):
    assert change()["moved"] == {}
    assert change(north=["x <= 2", "x != 1"])["moved"] == {"x": [1, 2]}
    assert change(north=["x == 4"])["moved"] == {"x": [2, 4]}
    assert change(north=["x == 4"], south=["x + y == 10"], code=3)["conflict"]
    assert "the pin on x" in change("--pin", "x", code=3)["conflict"]
    assert change(north=[])["moved"] == {}
    last = change("--pin", "y=1", north=[])
    assert last["moved"] == {"x": [4, 5]}
    assert json.loads((tmp_path / "latest.json").read_text()) == last
    code, verdicts = dismiss(swarm, convener)["south"]
    assert code == 0
    assert [each["assignment"].get("y") for each in verdicts] == [5, 5, 4, 2, None, None, 2, 1]


def test_a_party_joins_and_leaves(swarm, broker, convener, change, problem):
    write(problem, east=["z == x", "z >= 3"])
    assert main(["change", str(swarm.folder), str(problem)]) == 0
    broker._process.send_signal(signal.SIGHUP)
    swarm.folders["east"] = swarm.folder / "agents" / "east"
    east = swarm.agent("east")
    assert next_result(convener)["status"] == next_result(east)["status"] == "infeasible"
    assert change()["moved"] == {}
    done = finished(east)
    assert (done.returncode, done.stdout) == (0, "")
    broker._process.send_signal(signal.SIGHUP)
    assert "wrong password, or not authorised" in finished(swarm.agent("east")).stderr
    del swarm.agents["east"]
    assert [code for code, _ in dismiss(swarm, convener).values()] == [0, 0]


def test_a_party_edits_its_own_folder(swarm, convener):
    path, north = swarm.folders["north"] / "agent.json", swarm.agents["north"]
    original = path.read_text()
    fields = json.loads(original)
    path.write_text(original[:50])
    assert "not JSON" in await_log(north, "keeping the earlier data")
    (swarm.folders["north"] / "notes.txt").write_text("no part of the problem")
    rules = json.dumps(fields["brief"]["rules"])
    for limit, status in [(0, "infeasible"), (2, "solved"), (-1, "infeasible")]:
        fields["brief"]["rules"] = json.loads(rules.replace(", 1]", f", {limit}]"))
        path.write_text(json.dumps(fields))
        assert next_result(convener)["status"] == status
    for code, verdicts in dismiss(swarm, convener).values():
        assert (code, len(verdicts)) == (3, 4)


def test_a_change_stands_though_no_convener_answers(swarm, problem, capsys):
    arguments = ["change", str(swarm.folder), str(write(problem)), "--broker", swarm.url]
    assert main([*arguments, "--timeout", "0.5", "--pin", "x"]) == 4
    assert "Nothing was changed" in capsys.readouterr().err
    assert main([*arguments, "--timeout", "1"]) == 4
    assert "The change stands" in capsys.readouterr().err
