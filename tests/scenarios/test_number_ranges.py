"""A number beyond its range is refused by name, wherever it stands. None crashes an agent."""

import json
import random
import re

import pytest

import accord
from accord.agents.runtime.nodes.agent_node import AgentNode
from accord.core.errors import InputError
from accord.core.settings import Settings
from accord.scenarios.results.verifying import read_results, violations
from accord.scenarios.stored import agent_input_from, public_view_from

from support.samples import SAMPLES
from support.soak import SOAK

KINDS = [
    "meetings",
    "schedule",
    "jobshop",
    "fjsp",
    "psplib",
    "pydcop",
    "xcsp",
    "dimacs",
    "csplib046",
]
SPELLED = [
    *(
        "0",
        "-1",
        "999999",
        "10000001",
        "999999999",
        "-999999999",
        "2147483648",
        "9" * 19,
        "9" * 400,
    ),
    *("9" * 5000, "1e30", "1e-30", "1e999", "0." + "0" * 400 + "1", ".nan", "NaN", ".inf", "-inf"),
]
STORED = [-(10**9) - 1, 10**9 + 1, 2**63, 10**4000]


def some(cases, count):
    cases = list(cases)
    return random.Random(0).sample(cases, min(len(cases), count * SOAK))


def start_agents(agent_inputs):
    for agent_input in agent_inputs:
        if error := AgentNode(agent_input, Settings(), 1).error:
            raise AssertionError(f"the agent {agent_input.agent} cannot start") from error


@pytest.mark.parametrize("name", KINDS)
def test_any_number_in_a_problem_is_taken_or_refused_by_name(name, tmp_path):
    sample, refusals = SAMPLES[name], []
    spots = [(f, m) for f, text in sample.files.items() for m in re.finditer(r"[0-9]+", text)]
    for (file, spot), number in some(((s, n) for s in spots for n in SPELLED), 25):
        text = spot.string[: spot.start()] + number + spot.string[spot.end() :]
        try:
            scenario = sample.load(tmp_path, **{file: text})
        except InputError as error:
            refusals.append(str(error))
        else:
            start_agents(scenario.agent_inputs())
    assert refusals
    assert [each for each in refusals if str(tmp_path) not in each or len(each) > 600] == []


def replacements(data, numbers, place=()):
    """The place of each integer, and copies of the data with another there."""
    if type(data) is int:
        yield from ((place, number) for number in numbers)
    elif isinstance(data, dict | list):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            for where, changed in replacements(value, numbers, (*place, key)):
                copy = data.copy()
                copy[key] = changed
                yield where, copy


@pytest.mark.parametrize("name", ["meetings", "schedule", "psplib", "dimacs", "csplib046"])
def test_no_number_in_a_stored_agent_input_is_unbounded(name, tmp_path):
    agent_inputs = SAMPLES[name].load(tmp_path).agent_inputs()
    cases = (
        each for agent_input in agent_inputs for each in replacements(agent_input.to_data(), STORED)
    )
    for place, data in some(cases, 200):
        with pytest.raises(InputError, match=re.escape(str(place[0]))):
            agent_input_from(data)


@pytest.mark.parametrize("name", ["meetings", "dimacs"])
def test_nor_is_any_in_a_stored_public_view(name, tmp_path):
    for place, data in replacements(SAMPLES[name].load(tmp_path).public_view().to_data(), STORED):
        with pytest.raises(InputError, match=place[0]):
            public_view_from(data)


def test_stored_downtime_recurs_no_more_often_than_a_file_may_say(tmp_path):
    data = SAMPLES["schedule"].load(tmp_path).agent_inputs()[0].to_data()
    data["share"]["downtime"] = [{"start": 0, "end": 1, "every": 2}]
    with pytest.raises(InputError, match="recurs more than 20,000 times"):
        agent_input_from(data | {"pinned_horizon": 20_000_000})


@pytest.mark.parametrize("name", KINDS)
def test_any_number_in_a_result_is_judged_and_can_be_started_from(name, tmp_path):
    problem, path = accord.Problem(), tmp_path / "result.json"
    problem._scenario = scenario = SAMPLES[name].load(tmp_path)
    options = {"transport": "sim", "patience": 0.001}
    data = json.loads(accord.solve(problem, **options).to_json())
    answer = {key: data[key] for key in ("assignment", "solution", "objective") if key in data}
    numbers = [*STORED, -(10**4299), 10**4299, 10**9, float("nan"), float("inf")]
    for number, (_, changed) in enumerate(some(replacements(answer, numbers), 20)):
        path.write_text(json.dumps(data | changed))
        faults = violations(scenario, read_results([path]))
        assert 0 < len(faults[0]) < 600
        if number < SOAK:
            try:
                result = accord.solve(problem, previous=path, **options)
            except InputError as error:
                assert "previous result" in str(error)  # noqa: PT017, either is right
            else:
                assert result.status.has_answer


def test_a_late_end_does_not_overflow_the_objective(read):
    scenario = read(
        "kind: schedule\nobjective: tardiness\n"
        "jobs: {j: {due: 0, weight: 1000, operations: [{duration: 0}]}}"
    )
    rows = [{"job": "j", "op": "0", "resources": [], "start": 10**4299, "end": 10**4299}]
    (fault,) = violations(scenario, {"solution": rows, "objective": 0})
    assert fault.startswith("row 1 of the solution")
    assert fault.endswith("beyond ±1,000,000,000")


def test_the_common_period_of_much_downtime_is_refused_whatever_its_length(refusal):
    downtime = [{"from": 1, "to": 2, "every": 10**7 - i} for i in range(1500)]
    jobs = {"j": [{"duration": 1, "uses": "saw"}]}
    text = json.dumps(
        {"kind": "schedule", "resources": {"saw": {"downtime": downtime}}, "jobs": jobs}
    )
    assert "input.yaml: the downtime of 'saw' recurs more than 20,000 times" in refusal(text)


def test_a_long_duration_in_a_published_format_is_blamed_on_its_line(refusal):
    limit = "must be from 0 to 10,000,000, but is 10000001"
    assert f"line 3: the duration of 'j1.o0' {limit}" in refusal("2 1\n0 5\n0 10000001\n")
    project = (
        "PROJECT INFORMATION:\n1 1 {} 0 0 0\nPRECEDENCE RELATIONS:\n1 1 0\n"
        "REQUESTS/DURATIONS:\n1 1 {} 1\nRESOURCEAVAILABILITIES:\n1\n"
    )
    assert f"line 2: the release date {limit}" in refusal(project.format(10**7 + 1, 1))
    assert f"line 6: the duration of activity 1 {limit}" in refusal(project.format(0, 10**7 + 1))


def long_week(people, meetings, **terms):
    window = {"from": "2027-01-01", "to": "2029-09-26"}
    always = {
        "kind": "meetings",
        "window": window,
        "slot": "24h",
        "hours": "0-24",
        "days": "mon-sun",
    }
    return json.dumps(always | {"people": people, "meetings": meetings} | terms)


def test_awkward_minutes_that_could_pass_the_limit_are_refused(read, refusal):
    def retreat(count):
        people = {f"p{i}": None for i in range(count)}
        meetings = {"retreat": {"duration": "24000h", "attendees": list(people)}}
        return long_week(people, meetings, dislike="0-24")

    assert len(read(retreat(694)).agent_inputs()) == 694  # 999,360,000 minutes
    assert "input.yaml, line 1: the awkward minutes could add up" in refusal(retreat(695))


def test_a_daily_limit_holds_against_any_total_length(read):
    meetings = {f"m{i}": {"duration": "23990h", "attendees": "a"} for i in range(700)}
    (agent_input,) = read(long_week({"a": {"daily_limit": "2h"}}, meetings)).agent_inputs()
    start_agents([agent_input])
    limit = agent_input.build().rules[-1].constraint
    assert not limit.holds(dict.fromkeys(meetings, 1) | {"m0": 0})


def test_a_partial_schedule_that_needs_too_wide_a_range_is_refused_by_name(read):
    meetings = {f"m{i}": {"duration": "1h", "attendees": "a"} for i in range(700)}
    meetings["m5"]["duration"] = "24000h"
    scenario = read(long_week({"a": None}, meetings, slot="29m", partial=True))
    with pytest.raises(InputError, match=r"input\.yaml: meeting 'm5' is too long"):
        scenario.agent_inputs()
