"""The kind of problem in examples/rota works with every command, as a plugin."""

import json
from itertools import product

import pytest
import yaml
from jsonschema import Draft7Validator

import accord
from accord.cli.main import main

from support import commands
from support.brokers import Mosquitto
from support.parties import Swarm, split
from support.plugins import plugged_in

ROTA = commands.EXAMPLES / "rota"
WEEK = ROTA / "week.yaml"
ONLY_ANSWER = {"mon": "bob", "tue": "eve", "wed": "eve", "thu": "ann", "fri": "ann"}


@pytest.fixture(autouse=True)
def plugin():
    with plugged_in(ROTA):
        yield


def edited(folder, old, new):
    assert old in WEEK.read_text()
    (path := folder / "edited.yaml").write_text(WEEK.read_text().replace(old, new))
    return path


def valid_rotas(data):
    days, people = data["days"], data["people"]
    for duties in product(people, repeat=len(days)):
        rota = dict(zip(days, duties, strict=True))
        if all(
            day not in people[name]["away"] and duties.count(name) <= people[name]["most"]
            for day, name in rota.items()
        ):
            yield rota


def test_it_is_solved_over_mqtt_and_checked(tmp_path, capsys):
    result, path = commands.solved(WEEK), tmp_path / "result.json"
    assert result["assignment"] == ONLY_ANSWER
    for changes, code in [({}, 0), ({"mon": "ann"}, 1), ({"mon": ["x"]}, 1), ({"sat": "ann"}, 1)]:
        path.write_text(json.dumps(result | {"assignment": ONLY_ANSWER | changes}))
        assert main(["check", str(WEEK), "--result", str(path)]) == code
    shown = "".join(capsys.readouterr())
    assert "ann is away on mon" in shown
    assert "ann has 3 duties, but takes at most 2" in shown


def test_python_loads_it_and_starts_agents_in_fresh_processes():
    assert accord.solve(accord.load(WEEK), processes=1).assignment == ONLY_ANSWER


def test_generated_problems_agree_with_brute_force(tmp_path):
    verdicts = set()
    for seed in range(12):
        path = tmp_path / f"{seed}.yaml"
        assert main(["generate", "rota", "--days=6", f"--seed={seed}", f"--out={path}"]) == 0
        rotas = list(valid_rotas(yaml.safe_load(path.read_text())))
        result = accord.solve(accord.load(path), transport="sim")
        assert result.assignment in rotas if rotas else result.status == "infeasible"
        verdicts.add(bool(rotas))
    assert verdicts == {True, False}


def test_a_conflict_names_rules_but_no_data(tmp_path):
    path = edited(tmp_path, "[mon, fri]", "[mon, tue]")
    result = commands.solved(path, "--transport", "sim")
    assert sorted(result["conflict"]) == [f"the days away of {n}" for n in ("ann", "bob", "eve")]


def test_a_scripted_event_can_pin_a_day(tmp_path):
    path = edited(tmp_path, "kind: rota", "kind: rota\nevents: [{pin: {wed: ann}}]")
    assert "the pin on wed" in accord.solve(accord.load(path), transport="sim").conflict


def test_a_split_swarm_solves_it_after_a_party_edits_its_own_data(mosquitto_program, tmp_path):
    folder = split(tmp_path / "swarm", edited(tmp_path, "[mon, fri]", "[mon, tue]"))
    assert "away" not in (folder / "convener" / "convener.json").read_text()
    stored = json.loads((path := folder / "agents" / "eve" / "agent.json").read_text())
    assert stored["brief"]["person"] == {"away": ["mon", "tue"], "most": 2}
    stored["brief"]["person"]["away"] = ["mon", "fri"]
    path.write_text(json.dumps(stored))
    with Mosquitto.of_swarm(folder) as broker, Swarm(folder, broker.url) as swarm:
        swarm.other_agents()
        swarm.assert_valid_answer(swarm.convener(), WEEK)


def test_the_schema_covers_it(capsys):
    assert main(["schema"]) == 0
    validator = Draft7Validator(json.loads(capsys.readouterr().out))
    assert validator.is_valid(yaml.safe_load(WEEK.read_text()))
    assert not validator.is_valid(yaml.safe_load(WEEK.read_text().replace("most", "mots")))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("tue, wed],", "tue, sun],", "line 5: 'sun' is not one of the days"),
        ("most: 1", "most: few", "line 6: 'most' must be an integer, but is 'few'"),
        ("most: 1", "most: 9", "line 6: 'most' must be from 0 to 5, not 9"),
        ("days:", "dais:", "line 3: unknown key 'dais' in the file (did you mean 'days'?)"),
    ],
)
def test_bad_input_gets_file_line_and_cause(tmp_path, capsys, old, new, message):
    path = edited(tmp_path, old, new)
    assert main(["solve", str(path)]) == 2
    assert capsys.readouterr().err == f"accord: error: {path}, {message}\n"
