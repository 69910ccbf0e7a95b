"""Set-ups, lags, pauses, optional work and late jobs, as a user meets them."""

import csv
import json
from xml.etree import ElementTree

import pytest

import accord
from accord.core.errors import InputError
from accord.scenarios.stored import agent_input_from, public_view_from

from support.commands import ROOT
from support.invited_models import Invitation

SVG = "{http://www.w3.org/2000/svg}"
EXAMPLE = ROOT / "examples/paint-shop.yaml"
CUT, NEXT = "{name: cut, duration: 2, uses: saw}", "name: next, duration: 1, uses: saw"


def shop(jobs, saw="{}", more=""):
    return f"kind: schedule\nresources: {{saw: {saw}, crew: }}\njobs: {{{jobs}}}\n{more}"


@pytest.fixture
def solve(tmp_path):
    def solve(text, **options):
        (tmp_path / "shop.yaml").write_text(text)
        return accord.solve(accord.load(tmp_path / "shop.yaml"), transport="sim", **options)

    return solve


@pytest.fixture(scope="module")
def result():
    return accord.solve(accord.load(EXAMPLE), transport="sim")


def test_the_text_and_the_spreadsheet_show_every_feature(result, tmp_path):
    assert (result.status, result.objective) == ("optimal", 3)
    lines = {line.split()[0]: line for line in str(result).splitlines() if line}
    assert lines["gate.paint"].endswith("set-up 1")
    assert "paused 6 - 8" in lines["door.mill"]
    assert "after bake; due 12" in lines["gate.pack"]
    assert lines["shelf.pack"].endswith("late")
    assert lines["door.polish"].endswith("left out")
    result.write(tmp_path / "out.csv")
    table = csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
    rows = {f"{row['job']}.{row['op']}": row for row in table}
    assert rows["gate.paint"]["setups"] == "booth: 1"
    assert rows["door.mill"]["pauses"] == "from 6 to 8"
    assert rows["gate.bake"]["lags"] in ("paint: 0", "paint: 1")
    assert int(rows["shelf.pack"]["late"]) == int(rows["shelf.pack"]["end"]) - 9
    assert (rows["railing.mill"]["left_out"], rows["railing.mill"]["start"]) == ("yes", "")


def test_the_chart_draws_a_pause_where_the_downtime_is(result, tmp_path):
    result.write(tmp_path / "out.svg")
    chart, boxes = ElementTree.parse(tmp_path / "out.svg"), {}
    for group in chart.iter(f"{SVG}g"):
        spans = [(float(r.get("x")), float(r.get("width"))) for r in group.iter(f"{SVG}rect")]
        boxes[group.find(f"{SVG}title").text] = [(x, x + width) for x, width in spans]
    (down,), (setup,) = boxes["mill is down from 6 to 8"], boxes["Set-up of 1 for gate.paint"]
    before, after = next(each for title, each in boxes.items() if title.startswith("door.mill:"))
    (paint,) = next(each for title, each in boxes.items() if title.startswith("gate.paint:"))
    assert (before[1], after[0], paint[0]) == pytest.approx((*down, setup[1]), abs=0.2)
    assert "gate.bake starts 0 to 1 after gate.paint" in boxes
    assert (len(boxes["shelf is due at 9"]), len(boxes["gate is due at 12"])) == (1, 0)
    words = {text.text for text in chart.iter(f"{SVG}text")}
    assert {"left out", "due 20; left out: polish", "set-up", "greatest lag", "late"} <= words


def test_a_schedule_that_leaves_out_everything_can_be_written(solve, tmp_path):
    result = solve(shop(f"a: {{optional: true, penalty: 1, release: 9, operations: [{CUT}]}}"))
    assert (result.objective, result.assignment) == (1, {"a.present": 0})
    for suffix in (".svg", ".csv", ".txt"):
        result.write(path := tmp_path / f"out{suffix}")
        assert "left" in path.read_text()


@pytest.mark.parametrize(
    ("label", "change", "complaint"),
    [
        ("gate.paint", {"setups": {"booth": 2}}, "for 'setups', not"),
        ("door.mill", {"pauses": []}, "for 'pauses', not"),
        ("shelf.pack", {"late": 0}, "has 0 for 'late'"),
        ("gate.mill", {"late": 4}, "has 4 for 'late'"),
        ("gate.mill", {"left_out": True}, "is left out, but has 'start'"),
        ("gate.mill", {"left_out": 1}, "not true or false"),
        ("door.mill", {"end": 10**9}, "cannot be done"),
    ],
)
def test_the_checker_finds_false_details(read, result, label, change, complaint):
    rows = [r | change if f"{r['job']}.{r['op']}" == label else r for r in result.solution]
    (violation,) = read(EXAMPLE).violations({}, rows)
    assert complaint in violation


def test_only_a_machine_gets_its_set_ups_and_only_one_agent_a_price(read):
    scenario = read(EXAMPLE)
    inputs, view = scenario.agent_inputs(), scenario.public_view()
    assert [agent_input_from(json.loads(each.to_json())) for each in inputs] == inputs
    assert public_view_from(view.to_data()) == view
    assert not any(char.isdigit() for char in view.to_json())
    assert [each.agent for each in inputs if each.share.setups] == ["booth"]
    prices = [(e.agent, p.name) for e in inputs for p in e.share.presences if p.penalty + p.reward]
    assert prices == [("mill", "railing"), ("bench", "door.polish")]
    assert [each.agent for each in inputs if each.share.completions] == ["bench"]


def test_a_shop_without_the_features_stores_none_of_their_fields(read, examples):
    scenario = read(examples / "bike-shop.yaml")
    stored = json.dumps(
        [each.to_data() for each in (*scenario.agent_inputs(), scenario.public_view())]
    )
    fields = ("setups", "family", "lags", "pausing", "presence", "has_options", "exact")
    assert [field for field in fields if field in stored] == []


def test_a_short_operation_in_between_spares_a_long_set_up(solve):
    red, white = (f"{name}: [{CUT}]" for name in ("red", "white"))
    purge = "grey: {optional: true, operations: [{duration: 1, uses: saw}]}"
    saw = "{setup: {default: 0, times: {red: {white: 50}, white: {red: 50}}}}"
    assert solve(shop(f"{red}, {white}", saw)).objective == 54
    assert solve(shop(f"{red}, {white}, {purge}", saw)).objective == 5


def test_the_horizon_allows_for_a_greatest_lag_that_fits_once_in_a_long_period(read, solve):
    """Either machine alone is free every few units, but both in a row only every 143."""
    text = """kind: schedule
resources:
  one: {downtime: [{from: 1, to: 11, every: 11}]}
  two: {downtime: [{from: 1, to: 13, every: 13}]}
jobs:
  a: &job [{duration: 1, uses: one}, {duration: 1, uses: two, max_lag: 0}]
  b: *job
"""
    fits = [time for time in range(300) if time % 11 == (time + 1) % 13 == 0]
    result = solve(text)
    assert (result.status, result.objective) == ("optimal", fits[1] + 2)


@pytest.mark.parametrize(
    ("jobs", "saw", "rules"),
    [
        (f"a: {{deadline: 4, operations: [{CUT}]}}", "{setup: {initial: 3}}", ["set-ups of 'saw'"]),
        (
            f"a: {{deadline: 4, operations: [{CUT}, {{{NEXT}, min_lag: 2}}]}}",
            "{}",
            ["least lag before 'a.next'"],
        ),
        (
            f"a: [{CUT}, {{{NEXT}, family: b, max_lag: 1}}]",
            "{setup: 2}",
            ["set-ups of 'saw'", "greatest lag before 'a.next'", "order within 'a'"],
        ),
        (
            "a: {deadline: 4, operations: [{duration: 3, uses: saw, resumable: true}]}",
            "{downtime: [{from: 1, to: 3}]}",
            ["downtime of 'saw'"],
        ),
    ],
)
def test_a_conflict_names_the_rule(solve, jobs, saw, rules):
    deadlines = {"the deadline of 'a'"} if "deadline" in jobs else set()
    assert set(solve(shop(jobs, saw)).conflict) == {f"the {rule}" for rule in rules} | deadlines


def test_pins_take_work_in_or_leave_it_out(solve):
    text = shop(f"a: [{CUT}, {{{NEXT}, optional: true}}]")
    assert solve(text).assignment == {"a.cut.start": 0, "a.cut.end": 2, "a.next.present": 0}
    for pin in ({"a.next.present": 1}, {"a.next.start": 2}):
        assert solve(text, pin=pin).assignment["a.next.end"] == 3
    with pytest.raises(InputError, match="has no times if it is left out"):
        solve(text, pin={"a.next.present": 0, "a.next.start": 2})


def test_after_a_breakdown_work_pauses_and_optional_work_goes_only_if_it_must(solve):
    first = "{name: cut, duration: 4, uses: saw, resumable: true}"
    jobs = f"a: {{deadline: 8, operations: [{first}, {{{NEXT}, optional: true, penalty: 9}}]}}"
    events = """events:
  - {set: {now: 1}, add: {resources: {saw: {downtime: [{from: 1, to: 4}]}}}}
  - {set: {now: 5}, add: {resources: {saw: {downtime: [{from: 5, to: 6}]}}}}
"""
    _, (_, once), (_, twice) = solve(shop(jobs, "{downtime: []}", events)).steps
    assert once.moved == {"a.next": (4, 7)}
    assert once.objective == {"added_or_dropped": 0, "displacement": 3, "makespan": 8}
    assert twice.moved == {"a.next": (7, "left out")}
    assert twice.solution[0]["pauses"] == [[1, 4], [5, 6]]


@pytest.mark.parametrize(
    "text",
    [
        shop(f"a: [{CUT}]", "{setup: 1}"),
        shop(f"a: [{CUT}, {{{NEXT}, min_lag: 1}}]"),
        shop(f"a: [{CUT}, {{{NEXT}, max_lag: 0}}]"),
        shop(f"a: [{{{NEXT}, resumable: true}}]"),
        shop(f"a: [{{{NEXT}, optional: true}}]"),
        shop(f"a: {{optional: true, operations: [{CUT}]}}"),
        shop(f"a: {{due: 1, operations: [{CUT}]}}", more="objective: late_jobs"),
    ],
)
@pytest.mark.parametrize("algorithm", ["pbs1", "pbs2"])
def test_preference_based_search_refuses_each_feature(solve, text, algorithm):
    with pytest.raises(InputError, match="does not model"):
        solve(text, algorithm=algorithm, disclose="constraints")


BOTH = "a: [{duration: 1, uses: [saw, crew], resumable: %s}]"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (shop(f"a: [{CUT}]", "{capacity: 2, setup: 1}"), "set-ups need a capacity of 1"),
        (shop(f"a: [{CUT}]", "{setup: {times: {a: {b: -1}}}}"), "a set-up time must be from 0"),
        (
            shop(f"a: [{CUT}], b: [{CUT}]", "{setup: {times: {a: {b: 1}, B: {a: 1}}}}"),
            "no set-up from the family 'b' to 'a'",
        ),
        (shop(f"a: [{{{NEXT}, min_lag: 1}}]"), "has a lag, but comes after no operation"),
        (shop(f"a: [{CUT}, {{{NEXT}, min_lag: 3, after: {{op: cut, max_lag: 2}}}}]"), "less than"),
        (shop(f"a: [{CUT}, {{{NEXT}, after: [cut, {{op: cut, max_lag: 2}}]}}]"), "two different"),
        (shop(f"a: [{{{NEXT}, penalty: 1}}]"), "a 'penalty' needs 'optional: true'"),
        (
            shop(f"a: {{optional: true, operations: [{{{NEXT}, optional: true}}]}}"),
            "is not optional",
        ),
        (shop(f"a: [{CUT}], a.cut: {{optional: true, operations: [{CUT}]}}"), "both called"),
        (shop(BOTH % "[saw, crew]"), "can pause over the downtime of only one"),
        (shop(BOTH % "[saws]"), "does not use 'saws'"),
        (shop(f"a: [{CUT}]", more="objective: late_jobs"), "needs a job with a 'due' date"),
    ],
)
def test_a_slip_is_named_with_its_line(read, text, cause):
    with pytest.raises(InputError, match=rf"line \d: .*{cause}"):
        read(text)


def test_an_inviter_brings_no_set_ups_and_must_allow_for_them(tmp_path):
    terms = {
        "kind": "schedule",
        "resources": ["saw"],
        "jobs": {"a": [{"duration": 2, "uses": "saw"}]},
    }
    entries = {"saw": {"setup": {"initial": 30}}}
    with pytest.raises(InputError, match="'setup' is the own data of 'saw'"):
        Invitation(tmp_path, terms | {"resources": entries})
    with pytest.raises(InputError, match="raise 'setup' under 'allowance' to at least 30"):
        Invitation(tmp_path, terms).join_all(entries)
    (own,) = Invitation(tmp_path, terms | {"allowance": {"setup": 30}}).join_all(entries)
    assert own.share.setups.initial == 30
