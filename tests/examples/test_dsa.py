"""examples/dsa.py adds a protocol from outside the package. Plugins load once in each process."""

import json
import subprocess
import sys
from collections import Counter

import pytest

from support.commands import EXAMPLES, ROOT, accord

PLUGIN = str(EXAMPLES / "dsa.py")
GRAPH = (EXAMPLES / "petersen.col", "--colors")

AUDIT = """
import random
from dataclasses import replace
from support.soak import SOAK
from support.swarms import HOSTILE, AuditedSwarm, random_subproblems, with_random_costs

for seed in range(20 * SOAK):
    rng = random.Random(seed)
    subproblems = random_subproblems(rng, largest=250)
    subproblems = with_random_costs(rng, subproblems) if seed % 4 == 0 else subproblems
    swarm = AuditedSwarm(subproblems, seed, replace(HOSTILE, loss=0.05))
    swarm.run()
    turns = {each.message.turn for each in swarm.traffic if each.message.kind == "poll"}
    print(swarm.verify().status, "alone" if turns - {None} == {"dsa"} else "helped")
"""


@pytest.fixture(autouse=True)
def plugin(monkeypatch):
    monkeypatch.setenv("ACCORD_PLUGINS", PLUGIN)


def recorded(tmp_path, *arguments):
    done = accord("solve", *arguments, "--json", "--record", tmp_path / "run.rec")
    replay = accord("watch", "--replay", tmp_path / "run.rec", "--json")
    return json.loads(done.stdout), [json.loads(line) for line in replay.stdout.splitlines()]


def test_dsa_colours_a_graph_over_mqtt_and_watchers_read_its_messages(tmp_path):
    result, events = recorded(tmp_path, *GRAPH, 4)
    (tmp_path / "result.json").write_text(json.dumps(result))
    assert result["status"] == "solved"
    assert accord("check", *GRAPH, 4, "--result", tmp_path / "result.json").returncode == 0
    assert {event["kind"] for event in events} == {"hello", "start", "my-values", "stop", "bye"}
    chosen = accord("watch", "--replay", tmp_path / "run.rec", "--kind", "my-values").stdout
    assert chosen.count(": has chosen ") == len(chosen.splitlines()) > 0
    polls = accord("watch", "--replay", tmp_path / "run.rec", "--kind", "poll").stdout
    assert "says to run DSA" in polls


def test_dsa_does_not_run_below_the_disclosure_that_it_needs(tmp_path):
    result, events = recorded(tmp_path, *GRAPH, 3, "--disclose", "nogoods")
    assert (result["status"], result["disclosed"]) == ("solved", "nogoods")
    assert "my-values" not in {event["kind"] for event in events}


def test_verdicts_with_dsa_agree_with_brute_force_under_faults():
    command = [sys.executable, "-c", AUDIT]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT / "tests")
    assert done.returncode == 0, done.stderr
    verdicts = Counter(done.stdout.splitlines())
    assert verdicts["solved alone"] > verdicts["solved helped"]
    assert verdicts["infeasible helped"] > 0


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (None, "FileNotFoundError"),
        ("import nothing_of_the_kind", "No module named 'nothing_of_the_kind'"),
        ("PROTOCOLS = [int]", "'int': it is not a subclass of Protocol"),
        ("PROTOCOLS = 3", "PROTOCOLS must be a list"),
        ("class Odd(Protocol): turn = 'odd'", "'Odd': it lacks disclosure, messages, policy"),
        ("class Odd(Abt): pass", "'Odd': its turn or one of its messages belongs to Abt"),
        ("class Odd(Ok): pass", "another message already has the kind 'ok'"),
    ],
)
def test_a_wrong_plugin_is_named_with_the_cause(source, cause, tmp_path, monkeypatch):
    if source and source.startswith("class"):
        source = (
            "from accord.agents.protocols.abt.protocol import Abt, Ok, Protocol\n"
            f"{source}\nPROTOCOLS = [Odd]"
        )
    if source:
        (tmp_path / "odd.py").write_text(source)
    monkeypatch.setenv("ACCORD_PLUGINS", str(tmp_path / "odd.py"))
    done = accord("solve", *GRAPH, 3)
    assert done.returncode == 2
    assert "ACCORD_PLUGINS" in done.stderr
    assert cause in done.stderr
    assert "Traceback" not in done.stderr
