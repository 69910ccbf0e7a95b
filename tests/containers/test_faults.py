"""Faults in the middle of a search, in containers from a generated compose file.

The search is held open whatever its speed. All agents share a `key`, and only `west` knows which
of a million values it must take. `west` is paused right after its hello, so the others search
without it, and is released during the fault. No verdict can then fall until `west` has objected
and every agent, the victim included, has taken up the new key.
"""

import json
import time
from contextlib import contextmanager
from itertools import combinations, product

import pytest
import yaml

from support.brokers import wait_until
from support.commands import accord
from support.containers import Project, docker

QUEENS = {"north": (1, 4), "east": (2, 5), "south": (3, 6)}
VICTIM = "east"
SEARCH = ("call", "share", "shuffled", "ok", "nogood")


def six_queens():
    """Each of three agents keeps its queens clear of each other and of the next agent's."""
    parties = {}
    names = list(QUEENS)
    for name, neighbour in zip(names, names[1:] + names[:1], strict=True):
        own = QUEENS[name]
        pairs = [*combinations(own, 2), *product(own, QUEENS[neighbour])]
        rules = [f"q{i} != q{j} and abs(q{i} - q{j}) != {abs(i - j)}" for i, j in pairs]
        parties[name] = {
            "variables": {f"q{i}": "1..6" for i in own},
            "constraints": [*rules, f"key > q{own[0]}"],
        }
    # All hold its variable, so the first blind choice stays open for as long as it is paused.
    parties["west"] = {"variables": {"key": "1..1000000"}, "constraints": ["key == 618033"]}
    return {"kind": "constraints", "agents": parties}


@pytest.fixture
def swarm(compose, image, tmp_path):
    problem, folder = tmp_path / "problem.json", tmp_path / "swarm"
    problem.write_text(json.dumps(six_queens()))
    assert accord("split", problem, "--out", folder, "--disclose", "nogoods").returncode == 0
    convener = yaml.safe_load((folder / "docker-compose.yml").read_text())["services"]["convener"]
    as_json = {"services": {"convener": {"command": [*convener["command"], "--json"]}}}
    (folder / "docker-compose.override.yml").write_text(json.dumps(as_json))
    with Project(compose, folder, image) as project:
        project.compose("up", "--detach", "--no-deps", "broker", "convener", "agent-west")
        wait_until(lambda: "/west/convener/hello" in delivered_to_the_convener(project))
        docker("pause", project.container("agent-west"))
        project.compose("up", "--detach", "--no-deps", *(f"agent-{name}" for name in QUEENS))
        wait_until(lambda: is_searching(project.conversation()))
        yield project


def delivered_to_the_convener(project):
    lines = project.logged("broker").splitlines()
    return "\n".join(line for line in lines if "Sending PUBLISH to convener" in line)


def is_searching(said):
    return any(s.sender == VICTIM and s.kind in SEARCH for s in said)


@contextmanager
def during_the_fault(project, tmp_path, strike, mend):
    """Strikes, mends after the block, and asserts where the fault fell and how the run ended."""
    assert is_searching(project.conversation())
    docker(*strike)
    docker("unpause", project.container("agent-west"))
    yield
    before = project.conversation()
    assert "stop" not in {said.kind for said in before}
    docker(*mend)

    assert project.exit_code("convener") == 0
    after = project.conversation()[len(before) :]
    assert any(s.kind in SEARCH and VICTIM in (s.sender, s.recipient) for s in after)
    (tmp_path / "result.json").write_text(project.printed("convener"))
    checked = accord("check", tmp_path / "problem.json", "--result", tmp_path / "result.json")
    assert checked.returncode == 0, checked.stdout + checked.stderr
    assert {project.exit_code(f"agent-{name}") for name in (*QUEENS, "west")} == {0}


def test_an_agent_is_killed_and_restarted(swarm, tmp_path):
    victim = swarm.container(f"agent-{VICTIM}")
    with during_the_fault(swarm, tmp_path, ["kill", victim], ["start", victim]):
        assert swarm.exit_code(f"agent-{VICTIM}") == 128 + 9


def test_the_broker_is_killed_and_restarted(swarm, tmp_path):
    broker = swarm.container("broker")
    with during_the_fault(swarm, tmp_path, ["kill", broker], ["start", broker]):
        assert swarm.exit_code("broker") == 128 + 9


def test_an_agent_is_cut_off_for_ten_seconds(swarm, tmp_path):
    link = [swarm.network, swarm.container(f"agent-{VICTIM}")]
    cut, join = ["network", "disconnect", *link], ["network", "connect", *link]
    with during_the_fault(swarm, tmp_path, cut, join):
        so_far = len(swarm.conversation())
        time.sleep(10)
        meanwhile = swarm.conversation()[so_far:]
        assert VICTIM in {said.recipient for said in meanwhile}
        assert VICTIM not in {said.sender for said in meanwhile}
