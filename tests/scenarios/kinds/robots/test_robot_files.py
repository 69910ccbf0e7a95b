"""Robots' inputs, results and changes."""

import json
from xml.etree import ElementTree

import pytest

import accord
from accord.cli.main import main
from accord.core.errors import InputError
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options
from accord.scenarios.stored import agent_input_from, public_view_from

YARD = """kind: robots
map: |
  ....
  .##.
  ....
robots:
  a: {start: [0, 0], goal: [3, 0]}
  "<b&>": {start: [0, 2], goal: [1, 2]}
"""
MAP = "type octile\nheight 2\nwidth 3\nmap\n..G\n@T.\n"
SCEN = "version 1\n0\tmy yard.map\t3\t2\t0\t0\t2\t1\t2.4\n0\tmy yard.map\t3\t2\t2\t1\t1\t0\t1.4\n"
TOP = [[0, 0], [1, 0], [2, 0], [3, 0]]
BOTTOM = [[0, 2], [1, 2]]


@pytest.fixture
def movingai(tmp_path):
    def movingai(map_text=MAP, scenario=SCEN, **options):
        (tmp_path / "a.map").write_text(map_text)
        (tmp_path / "a.scen").write_text(scenario)
        return load([tmp_path / "a.scen", tmp_path / "a.map"], Options(**options))

    return movingai


def test_the_first_rows_of_a_scenario_are_the_robots(movingai):
    site, robots = movingai(agents=1).problem
    assert site.rows == ("...", "##.")
    assert [(name, r.start, r.goal) for name, r in robots.items()] == [("r0", (0, 0), (2, 1))]
    assert len(movingai().agent_inputs()) == 2


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"map_text": MAP.replace("@T.", "@T")}, "a.map, line 6: this row has 2 cells"),
        ({"map_text": MAP.replace("@T.\n", "")}, "a.map, line 4: the height is 2, but 1 rows"),
        ({"map_text": MAP.replace("width 3", "width x")}, "a.map, line 3: expected 'height N'"),
        ({"map_text": SCEN}, "give one map and one scenario"),
        ({"scenario": SCEN.replace("0\t0\t2", "0\t1\t2")}, r"line 2: the start .* inside a wall"),
        ({"scenario": SCEN.replace("1\t0\t1.4", "2\t1\t0")}, "line 3: .* that of 'r0' on line 2"),
        ({"scenario": SCEN.replace("3\t2\t0", "9\t2\t0")}, "line 2: this is for a map of 9 by 2"),
        ({"scenario": SCEN + "0\ta.map\t3\n"}, "a.scen, line 4: expected 'BUCKET"),
        ({"agents": 3}, "--agents must be from 1 to the 2 robots"),
    ],
)
def test_mistakes_in_movingai_files(movingai, changes, cause):
    with pytest.raises(InputError, match=cause):
        movingai(**changes)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (".##.", ".#x.", "line 4: 'x' is no cell"),
        ("|\n  ....\n  .##.\n  ....", "\n  - ....\n  - ##..", "line 4: this row is empty; put one"),
        ("map: |", "map:", "line 3: write 'map: |'"),
        ("[0, 0]", "[1, 1]", "line 7: the start of 'a', [1, 1], is inside a wall"),
        ("[3, 0]", "[-1, 0]", "line 7: the goal of 'a', [-1, 0], is outside the map"),
        ("[1, 2]", "[3, 0]", "line 8: the goal of '<b&>', [3, 0], is also that of 'a' on line 7"),
        ("robots:\n", "blocked: [1, 0]\nrobots:\n", "line 6: each item of 'blocked' must be"),
        ("[3, 0]", "[3, 0], ready: -1", "line 7: 'ready' must be from 0"),
    ],
)
def test_mistakes_in_native_files(refusal, old, new, cause):
    assert cause in refusal(YARD.replace(old, new))


def test_an_agent_input_holds_only_its_own_trip_and_survives_json(read):
    scenario = read(YARD)
    agent_input, public_view = scenario.agent_inputs()[0], scenario.public_view()
    assert "[1, 2]" not in json.dumps([agent_input.to_data(), public_view.to_data()])
    assert (agent_input_from(agent_input.to_data()), public_view_from(public_view.to_data())) == (
        agent_input,
        public_view,
    )
    with pytest.raises(InputError, match="inside a wall"):
        agent_input_from(agent_input.to_data() | {"robot": {"start": [1, 1], "goal": [0, 0]}})


@pytest.mark.parametrize(
    ("text", "paths", "fault"),
    [
        (YARD, [TOP, BOTTOM], None),
        (YARD, [TOP], "not a list of 2 paths"),
        (YARD, [TOP, [[0, 2], [True, 2]]], "not a list of 2 paths"),
        (YARD, [TOP[1:], BOTTOM], "must be at [0, 0] at time 0"),
        (YARD, [TOP[:3], BOTTOM], "its goal is [3, 0]"),
        (YARD, [[TOP[0], *TOP[2:]], BOTTOM], "jumps"),
        (YARD, [[*TOP[:2], [1, 1], *TOP[1:]], BOTTOM], "inside a wall"),
        (YARD, [[[0, 0], [0, 1], *BOTTOM, [2, 2], [3, 2], [3, 1], [3, 0]], BOTTOM], "meet at"),
        (YARD, [[[0, 0], [0, 1], [0, 2], [0, 1], *TOP], [[0, 2], [0, 2], [0, 1], *BOTTOM]], "swap"),
        (YARD, [[TOP[0], *TOP], BOTTOM], "arrives at time 4, not 3"),
        (YARD + "blocked: [[2, 0]]", [TOP, BOTTOM], "which is blocked"),
        (YARD.replace("[3, 0]", "[3, 0], ready: 1"), [TOP, BOTTOM], "cannot leave before time 1"),
    ],
)
def test_the_checker_finds_each_fault(read, text, paths, fault):
    found = read(text).violations({"a": 3, "<b&>": 1}, paths)
    assert any(fault in each for each in found) if fault else found == []


def test_a_blocked_cell_and_a_late_robot_are_repaired_from_where_the_robots_are(tmp_path):
    path = tmp_path / "yard.yaml"
    path.write_text(
        YARD.replace("[1, 2]", "[0, 1]")
        + "events:\n"
        + "  - set: {now: 1, robots: {a: {ready: 3}}}\n"
        + "  - {set: {now: 4}, add: {blocked: [[1, 0], [1, 2]]}}\n"
        + "  - {set: {now: 4, blocked: [[3, 0]]}}\n"
    )
    problem = accord.load(path)
    start, late, blocked, cut_off = (s for _, s in accord.solve(problem, transport="sim").steps)
    assert start.solution == [TOP, [[0, 2], [0, 1]]]
    assert late.solution[0] == [[0, 0], [1, 0], [1, 0], [1, 0], [2, 0], [3, 0]]
    assert (late.status, late.objective, late.moved) == ("optimal", 6, {"a": (3, 5)})
    assert (blocked.solution, blocked.moved) == (late.solution, {})
    assert (cut_off.status, cut_off.conflict) == ("infeasible", ("a",))


def test_a_robot_turns_back_from_a_newly_blocked_cell(tmp_path):
    path = tmp_path / "yard.yaml"
    events = "events: [{set: {now: 1}, add: {blocked: [[2, 0]]}}]"
    path.write_text(YARD[: YARD.index('  "<b')] + events)
    result = accord.solve(accord.load(path), transport="sim")
    assert (result.objective, result.solution[0][:4]) == (9, [[0, 0], [1, 0], [0, 0], [0, 1]])


def test_robots_keep_the_paths_of_a_previous_result(tmp_path):
    path = tmp_path / "hall.json"
    robots = {f"r{n}": {"start": [n, 0], "goal": [n + 4, 7]} for n in range(4)}
    path.write_text(json.dumps({"kind": "robots", "map": ["." * 8] * 8, "robots": robots}))
    first = accord.solve(accord.load(path), transport="sim")
    assert accord.solve(accord.load(path), transport="sim", seed=1).solution != first.solution
    again = accord.solve(accord.load(path), transport="sim", seed=1, previous=first)
    assert (again.solution, again.moved) == (first.solution, {})


def test_the_animation_plays_each_path(read):
    svg = ElementTree.fromstring(
        read(YARD).public_view().exporter().export(".svg", [TOP, BOTTOM], ())
    )
    plays = svg.findall(".//{*}animateTransform")
    assert [play.get("values") for play in plays] == ["0 0;1 0;2 0;3 0;3 0", "0 2;1 2;1 2"]
    assert [len(play.get("keyTimes").split(";")) for play in plays] == [5, 3]
    assert [text.text for text in svg.findall(".//{*}text")] == ["a", "<b&>"]


def test_a_change_under_way_needs_the_running_swarms_answer(tmp_path, capsys):
    path, swarm = tmp_path / "yard.yaml", str(tmp_path / "swarm")
    path.write_text(YARD + "events: [{name: later, set: {now: 1}}]")
    assert main(["split", str(path), "--out", swarm]) == 0
    assert main(["change", swarm, str(path), "--event", "later"]) == 2
    assert "takes --broker" in capsys.readouterr().err
