"""Solutions, conflicts, repairs and files, as a user meets them."""

import csv
import json
from itertools import combinations, product
from xml.etree import ElementTree

import pytest

import accord
from accord.core.errors import InputError

from support import commands

SVG = "{http://www.w3.org/2000/svg}"
TWO_JOBS = """kind: schedule
resources: {saw: {downtime: []}, drill: , spare: }
jobs:
  a: [{name: cut, duration: 2, uses: saw}, {name: bore, duration: 3, uses: drill}]
  b: [{name: cut, duration: 3, uses: saw}, {name: bore, duration: 2, uses: drill}]
"""
PLAN = {"a.cut": (0, 2), "a.bore": (2, 5), "b.cut": (2, 5), "b.bore": (5, 7)}


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "shop.yaml").write_text(text)
        return accord.load(tmp_path / "shop.yaml")

    return load


def rows(times):
    return [
        {"job": label[0], "op": label[2:], "start": start, "end": end}
        | {"resources": ["saw" if "cut" in label else "drill"]}
        for label, (start, end) in times.items()
    ]


def broken(now, downtime):
    return TWO_JOBS.replace("[]", f"[{downtime}]") + f"now: {now}\n"


@pytest.mark.parametrize(
    ("name", "best", "fields"),
    [
        ("bike-shop.yaml", 1, ["job", "op", "resources", "start", "end"]),
        ("three-jobs.txt", 13, ["job", "op", "machine", "start", "end"]),
        ("three-flexible-jobs.txt", 7, ["job", "op", "machine", "start", "end"]),
        ("small-project.sm", 8, ["activity", "start", "end"]),
    ],
)
def test_the_examples_are_solved_in_their_own_terms(examples, name, best, fields):
    result = accord.solve(accord.load(examples / name), transport="sim")
    assert (result.status, result.objective, list(result.solution[0])) == ("optimal", best, fields)


def test_check_needs_only_the_solution(tmp_path):
    (tmp_path / "shop").write_text("2 1\n0 3\n0 4\n")
    for start, code in [(3, 0), (2, 1)]:
        first = {"job": 0, "op": 0, "machine": 0, "start": 0, "end": 3}
        solution = [first, first | {"job": 1, "start": start, "end": start + 4}]
        result = {"status": "solved", "assignment": {}, "solution": solution, "objective": 7}
        (tmp_path / "result").write_text(json.dumps(result))
        done = commands.accord("check", tmp_path / "shop", "--result", tmp_path / "result")
        assert done.returncode == code
    assert "'m0' has a capacity of 1, too little for 'j0.o0', 'j1.o0' at time 2" in done.stdout


def test_any_damage_to_a_result_is_a_violation(read):
    scenario, (first, *rest) = read(TWO_JOBS), rows(PLAN)
    assert scenario.violations({}, [first, *rest]) == []
    junk = [None, False, -1, 0.0, "\x1b", ["drill"], ["saw", "saw"], [[]], {}]
    damaged = [first | {key: value} for key in [*first, "mode"] for value in junk]
    damaged += [{key: first[key] for key in first if key != lost} for lost in first]
    for solution in [*junk, rest, [first, first, *rest], *([row, *rest] for row in damaged + junk)]:
        assert scenario.violations({}, solution), solution
    assert scenario.violations({"a.cut.start": 1}, [first, *rest])


def test_a_conflict_names_deadlines_and_resources(load):
    text = """kind: schedule
resources: [saw, drill]
jobs:
  a: {deadline: 4, operations: [{duration: 3, uses: saw}]}
  b: {deadline: 5, operations: [{duration: 1, uses: drill}, {duration: 3, uses: saw}]}
  c: {deadline: 20, operations: [{duration: 3, uses: saw}]}
"""
    result = accord.solve(load(text), transport="sim")
    assert result.conflict == (
        "the capacity of 'saw'",
        "the deadline of 'a'",
        "the deadline of 'b'",
    )


def test_downtime_that_never_leaves_a_common_window_is_blamed_on_both_resources(load):
    text = """kind: schedule
resources:
  day: {downtime: [{from: 0, to: 60, every: 100}]}
  night: {downtime: [{from: 50, to: 100, every: 100}]}
jobs: {a: [{duration: 1, uses: [day, night]}]}
"""
    result = accord.solve(load(text), transport="sim")
    assert result.conflict == ("the downtime of 'day'", "the downtime of 'night'")


@pytest.mark.parametrize(
    ("now", "down", "started"),
    [
        (3, (3, 6), {"a.cut", "a.bore"}),
        (2, (2, 3), {"a.cut"}),
        (4, (1, 2), {"b.cut"}),
        (3, (5, 9), {"a.cut", "a.bore", "b.cut"}),
    ],
)
def test_a_repair_keeps_what_has_started_and_moves_the_rest_least(load, now, down, started):
    def is_valid(t):
        apart = [(t["a.cut"], down), (t["b.cut"], down)]
        apart += [(t[f"a.{op}"], t[f"b.{op}"]) for op in ("cut", "bore")]
        return all(one[1] <= other[0] or other[1] <= one[0] for one, other in apart) and all(
            t[f"{job}.cut"][1] <= t[f"{job}.bore"][0] for job in "ab"
        )

    choices = [
        [(start, end)] if label in started else [(t, t + end - start) for t in range(now, 16)]
        for label, (start, end) in PLAN.items()
    ]
    schedules = filter(is_valid, (dict(zip(PLAN, t, strict=True)) for t in product(*choices)))
    least = min(
        (sum(abs(t[label][0] - PLAN[label][0]) for label in t), max(end for _, end in t.values()))
        for t in schedules
    )
    before = accord.solve(load(TWO_JOBS), transport="sim")
    assert before.solution == rows(PLAN)
    problem = load(broken(now, f"{{from: {down[0]}, to: {down[1]}}}"))
    result = accord.solve(problem, transport="sim", previous=before)
    assert result.status == "optimal"
    assert result.objective == {"displacement": least[0], "makespan": least[1]}
    assert started.isdisjoint(result.moved)
    assert accord.check(problem, result) == []


def test_work_moves_to_another_machine_when_its_own_is_down_for_good(load):
    text = broken(3, "{from: 3}").replace("3, uses: saw", "3, one_of: [saw, spare]")
    before = accord.solve(load(TWO_JOBS), transport="sim")
    result = accord.solve(load(text), transport="sim", previous=before)
    assert result.moved == {"b.cut": ([2, "saw"], [3, "spare"]), "b.bore": (5, 6)}
    assert result.objective == {"displacement": 3, "makespan": 8}


def test_the_checker_holds_a_repair_to_the_past(read):
    scenario = read(broken(3, "{from: 3, to: 4}")).near(rows(PLAN))
    later = PLAN | {"b.cut": (4, 7), "b.bore": (7, 9)}
    assert scenario.violations({}, rows(later)) == []
    assert scenario.violations({}, rows(later | {"a.bore": (3, 6)})) == [
        "'a.bore' has started at 2, and must stay as it was"
    ]
    assert "'b.cut' starts at 2, but it is now 3" in scenario.violations({}, rows(PLAN))
    with pytest.raises(InputError, match="the previous result is no schedule"):
        scenario.near({"x": 1})


def test_events_pin_and_break_down(load):
    script = """events:
  - {set: {now: 3}, add: {resources: {saw: {downtime: [{from: 3, to: 6}]}}}}
  - {pin: {b.bore.start: 8}}
"""
    before = accord.solve(load(TWO_JOBS), transport="sim")
    result = accord.solve(load(TWO_JOBS + script), transport="sim", previous=before)
    _, (_, breakdown), _ = result.steps
    assert breakdown.moved == {"b.cut": (2, 6), "b.bore": (5, 9)}
    assert "the pin on b.bore.start" in result.conflict


def test_a_scripted_breakdown_keeps_what_the_step_before_has_started(load):
    script = "events: [{set: {now: 3}, add: {resources: {saw: {downtime: [{from: 3, to: 6}]}}}}]"
    _, (_, breakdown) = accord.solve(load(TWO_JOBS + script), transport="sim").steps
    assert breakdown.moved == {"b.cut": (2, 6), "b.bore": (5, 9)}


def test_files_keep_names_as_text_and_simultaneous_work_apart(load, tmp_path):
    jobs = {name: [{"duration": 2, "uses": "<crew>"}] for name in ("=1+1", "</svg>&\uffff", "007")}
    document = {"kind": "schedule", "resources": {"<crew>": {"capacity": 3}}, "jobs": jobs}
    result = accord.solve(load(json.dumps(document)), transport="sim")
    result.write(tmp_path / "out.svg")
    result.write(tmp_path / "out.csv")
    chart = ElementTree.parse(tmp_path / "out.svg")
    assert {"<crew>", "</svg>&\ufffd.0"} <= {text.text for text in chart.iter(f"{SVG}text")}
    bars = [group.find(f"{SVG}rect").attrib for group in chart.iter(f"{SVG}g")]
    assert len(bars) == 3
    for one, other in combinations(bars, 2):
        assert abs(float(one["y"]) - float(other["y"])) >= float(one["height"])
    table = list(csv.reader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert table[:2] == [
        ["job", "op", "resources", "start", "end"],
        ["'=1+1", "'0", "'<crew>", "0", "2"],
    ]
