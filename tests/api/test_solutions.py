"""`accord.solutions` gives each solution once, and says truly whether it has given all."""

import json
import os
import random
import signal
import time
from datetime import datetime
from itertools import permutations, product

import psutil
import pytest

import accord

from support.commands import EXAMPLES, living, write_pigeonhole
from support.dcops import outcomes
from support.samples import SAMPLES
from support.soak import sized
from support.soft import KINDS, oracle_of, random_soft_problem
from support.weeks import random_week, schedules


def as_text(items):
    return sorted(json.dumps(each, sort_keys=True) for each in items)


def listed(problem, **options):
    found = accord.solutions(problem, **{"transport": "sim"} | options)
    results = list(found)
    assert (found.complete, found.reason) == (True, None)
    assert list(found.found) == results
    return results


def loaded(tmp_path, text, name="problem.yaml", **options):
    (tmp_path / name).write_text(text)
    return accord.load(tmp_path / name, **options)


def endless():
    problem = accord.Problem()
    north, south = problem.agent("north"), problem.agent("south")
    north.variable("x", range(10**9))
    south.variable("y", range(10**9))
    south.require("x != y")
    return problem


def assert_matches_brute_force(seed, **options):
    rng = random.Random(seed)
    problem, _ = random_soft_problem(rng, KINDS[seed % len(KINDS)])
    oracle = oracle_of(problem)
    verdicts = ((each, oracle.judge(each)) for each in oracle.assignments())
    expected = [(each, verdict[1]) for each, verdict in verdicts if verdict]
    results = listed(problem, seed=seed, **options)
    assert as_text((each.assignment, each.objective) for each in results) == as_text(expected)


@pytest.mark.parametrize("seed", range(sized(16, soak=400)))
def test_solutions_and_their_objectives_match_brute_force(seed):
    assert_matches_brute_force(seed, engine=("pumpkin", "native", "pumpkin")[seed % 3])


@pytest.mark.parametrize("seed", range(100, 100 + sized(3, soak=40)))
def test_they_match_over_a_broker_too(seed, mosquitto):
    assert_matches_brute_force(seed, transport="mqtt", broker=mosquitto.url, seal=seed % 2 == 1)


def test_eight_queens_have_92_solutions():
    problem = accord.Problem()
    for row in range(8):
        agent = problem.agent(f"agent{row // 2}")
        agent.variable(f"q{row}", range(8))
        for above in range(row):
            agent.require(f"q{row} != q{above} and abs(q{row} - q{above}) != {row - above}")
    expected = [
        board
        for board in permutations(range(8))
        if all(len({q + sign * row for row, q in enumerate(board)}) == 8 for sign in (1, -1))
    ]
    assert len(expected) == 92
    assert sorted(tuple(each.assignment.values()) for each in listed(problem)) == expected


@pytest.mark.parametrize("agents", [1, 3])
def test_colourings_are_not_lost_to_symmetry_breaking(agents, tmp_path):
    edges = [(1, 2), (2, 3), (1, 3), (3, 4)]
    text = "p edge 5 4\n" + "".join(f"e {u} {v}\n" for u, v in edges)
    results = listed(loaded(tmp_path, text, "graph.col", colors=3, agents=agents))
    rows = product(range(3), repeat=5)
    expected = [row for row in rows if all(row[u - 1] != row[v - 1] for u, v in edges)]
    assert sorted(tuple(each.assignment.values()) for each in results) == expected


def test_timetables_come_in_both_directions_and_place_an_unattended_meeting(tmp_path):
    text = (
        "NumberOfMeetings = 4\nNumberOfAgents = 2\nDomainSize = 4\nAgents Meetings:\n"
        " Agents (0): 0 1\n Agents (1): 1 2\nBetween Meetings Distance:\n    0 1 2 3\n"
        " 0: 0 1 7 1\n 1: 1 0 2 1\n 2: 7 2 0 1\n 3: 1 1 1 0\n"
    )
    results = listed(loaded(tmp_path, text, "instance.txt"))
    rows = product(range(4), repeat=4)
    expected = [row for row in rows if abs(row[0] - row[1]) > 1 and abs(row[1] - row[2]) > 2]
    assert sorted(tuple(each.assignment.values()) for each in results) == expected


@pytest.mark.parametrize("name", ["xcsp", "pydcop"])
def test_dcop_files_give_all_that_their_own_functions_allow(name, tmp_path):
    expected = [each for each in outcomes(SAMPLES[name].load(tmp_path)) if each[1] != "forbidden"]
    results = listed(accord.load(*(tmp_path / file for file in SAMPLES[name].files)))
    assert as_text((each.assignment, each.objective) for each in results) == as_text(expected)


@pytest.mark.parametrize("seed", range(sized(8, soak=200)))
def test_weeks_differ_in_their_times_rooms_and_attendees(seed, tmp_path):
    week = random_week(random.Random(seed)) | {"partial": False}
    week["meetings"].pop("z")
    problem = loaded(tmp_path, json.dumps(week))
    expected = [each for each in schedules(problem._scenario) if len(each) == 2]

    def plain(schedule):
        return {
            name: [
                datetime.fromisoformat(e["start"]).timestamp(),
                e["room"],
                sorted(e["attendees"]),
            ]
            for name, e in schedule.items()
        }

    found = (each.solution for each in listed(problem))
    assert as_text(map(plain, found)) == as_text(map(plain, expected))


def test_a_party_with_a_cap_answers_no_question(tmp_path):
    text = """kind: meetings
window: {from: 2027-03-01, to: 2027-03-02}
slot: 1h
people:
  ann: {busy: [2027-03-01T10:00/15:00, 2027-03-02T10:00/15:00], privacy_cap: 20%}
  bob:
  eve:
meetings:
  sync: {duration: 1h, attendees: [ann, bob, eve]}
"""
    found = accord.solutions(loaded(tmp_path, text), transport="sim")
    assert (len(list(found)), found.complete) == (1, False)
    assert "ann does not say which values it refuses" in found.reason
    assert found.audit["ann"]["busy_share"] == 0
    (tmp_path / "problem.yaml").write_text(text.replace(", privacy_cap: 20%", ""))
    found = accord.solutions(accord.load(tmp_path / "problem.yaml"), transport="sim")
    assert (len(list(found)), found.complete) == (6, True)
    assert found.audit["ann"]["busy_share"] == 1


def test_a_pin_narrows_the_list():
    problem = accord.load(EXAMPLES / "workshop.yaml")
    expected = [each.assignment for each in listed(problem) if each.assignment["helpers"] == 3]
    assert expected
    results = listed(problem, pin={"helpers": 3, "room": "hall"})
    assert as_text(each.assignment for each in results) == as_text(expected)
    assert accord.check(problem, results[-1]) == []


def test_a_problem_without_solutions_has_a_complete_list_and_a_conflict():
    problem = endless()
    problem.agent("north").require("x > y", name="above")
    problem.agent("south").require("x < y", name="below")
    found = accord.solutions(problem, transport="sim")
    assert list(found) == []
    assert (found.status, found.complete, found.conflict) == (
        "infeasible",
        True,
        ("above", "below"),
    )


def test_a_limit_is_no_proof_even_if_nothing_is_left():
    problem = accord.Problem()
    problem.agent("solo").variable("x", range(3))
    found = accord.solutions(problem, limit=3, transport="sim")
    assert len(list(found)) == 3
    assert (found.complete, found.reason) == (False, "The limit was reached.")
    assert repr(found) == "<Solutions: 3 found, complete=False>"
    assert len(listed(problem, limit=4)) == 3


def test_a_time_out_is_no_proof(tmp_path):
    problem = accord.load(write_pigeonhole(tmp_path / "holes.json"))
    found = accord.solutions(problem, timeout=0.3, transport="sim")
    assert list(found) == []
    assert (found.status, found.complete, found.reason) == ("unknown", False, "The time ran out.")


@pytest.mark.parametrize("transport", ["sim", "mqtt"])
def test_the_loop_may_take_longer_than_the_time_limit(transport, monkeypatch):
    now, later = time.monotonic, []
    monkeypatch.setattr(time, "monotonic", lambda: now() + 100 * len(later))
    found = accord.solutions(endless(), limit=3, timeout=60, transport=transport)
    later.extend(found)
    assert (len(later), found.reason) == (3, "The limit was reached.")


def leave_by_break(found):
    for _ in found:
        if len(found.found) == 5:
            break


def leave_by_exception(found):
    with pytest.raises(ZeroDivisionError):
        [1 / (5 - len(found.found)) for _ in found]


def leave_by_ctrl_c(found):
    def loop():
        for _ in found:
            if len(found.found) == 5:
                os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        loop()


@pytest.mark.parametrize("leave", [leave_by_break, leave_by_exception, leave_by_ctrl_c])
@pytest.mark.parametrize("transport", ["sim", "mqtt"])
def test_leaving_the_loop_stops_the_swarm_and_loses_nothing(leave, transport):
    before = psutil.Process().children(recursive=True)
    found = accord.solutions(endless(), transport=transport)
    next(found)
    started = set(psutil.Process().children(recursive=True)) - set(before)
    assert started
    leave(found)
    assert living(started) == []
    assert len(found.found) == 5
    assert (found.complete, found.reason) == (False, "The search was stopped.")
    assert list(found) == []


def test_dropping_the_iterator_stops_the_swarm():
    before = living(psutil.Process().children(recursive=True))
    assert next(accord.solutions(endless(), transport="sim")).status == "solved"
    assert set(living(psutil.Process().children(recursive=True))) <= set(before)


def test_the_solutions_before_a_crash_are_kept(tmp_path):
    problem = accord.Problem()
    solo, broken = problem.agent("solo"), tmp_path / "broken"
    solo.variable("x", range(10**4))
    solo.variable("y", range(10**4))
    checker = os.getpid()
    solo.require_predicate(
        ["x", "y"], lambda *_: os.getpid() == checker or 1 / (not broken.exists())
    )
    found = accord.solutions(problem, transport="sim")
    first = next(found)
    broken.touch()
    with pytest.raises(accord.RunError, match="ZeroDivisionError"):
        list(found)
    assert (found.found[0], found.complete) == (first, False)
    assert "ZeroDivisionError" in found.reason


@pytest.mark.waits
def test_a_list_that_has_lost_its_broker_says_who_does_not_answer(mosquitto):
    problem = accord.Problem()
    x = problem.agent("a").array("x", 6, range(9))
    problem.agent("b").require(x > 0)
    found = accord.solutions(problem, broker=mosquitto.url, timeout=12)
    first = next(found)
    mosquitto.stop()
    list(found)
    assert (found.found[0], found.complete) == (first, False)
    assert found.reason == "The time ran out. Not answering: a, b."


@pytest.mark.parametrize(
    ("example", "options", "cause"),
    [
        ("workshop.yaml", {"limit": 0}, "limit must be a positive integer"),
        ("workshop.yaml", {"limit": True}, "limit must be a positive integer"),
        ("workshop.yaml", {"disclose": "answer"}, "needs --disclose nogoods"),
        ("workshop.yaml", {"algorithm": "dpop"}, "finds one answer"),
        ("workshop.yaml", {"gap": "1%"}, "it is for optimising"),
        ("workshop.yaml", {"previous": "old.json"}, "pin what must not move"),
        ("workshop.yaml", {"pin": ["day"]}, "there is no answer yet"),
        ("team-week.yaml", {"partial": True}, "only whole solutions"),
        ("changing-week.yaml", {}, "with events"),
        ("petersen.col", {}, "say with --colors"),
        ("depot.yaml", {}, "no finite set of solutions"),
        ("bike-shop.yaml", {}, "no finite set of solutions"),
    ],
)
def test_what_cannot_work_is_refused_at_the_call(example, options, cause):
    with pytest.raises(accord.InputError, match=cause):
        accord.solutions(accord.load(EXAMPLES / example), **options)
