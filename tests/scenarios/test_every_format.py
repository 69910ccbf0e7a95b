import json
import pickle
import subprocess
import sys

import pytest

TIMETABLE = """NumberOfMeetings = 2
NumberOfAgents = 1
DomainSize = 3
Agents (0): 0 1
0: 0 1
1: 1 0
"""
TWO_MEETINGS = """kind: meetings
window: {from: 2027-03-01, to: 2027-03-01}
slot: 4h
people: {a: {busy: [2027-03-01T07:00+02:00/08:00], timezone: Europe/London, days: mon-fri}}
meetings: {m: {duration: 1h30, attendees: [a]}, n: {duration: 1h, attendees: [a]}}
"""
# A solution that lacks a private variable could be a convener's, so these are all public.
MODEL = """kind: constraints
agents:
  a: {variables: {x: 0..1, c: [red, blue]}, constraints: [x < y]}
  b: {variables: {y: [0, 1]}, constraints: [x < 1, {variables: [c, y], allowed: [[red, 1]]}]}
"""
SAMPLES = {
    "meetings": (TWO_MEETINGS, {}),
    "constraints": (MODEL, {}),
    "csplib046": (TIMETABLE, {}),
    "dimacs": ("p edge 3 2\ne 1 2\ne 2 3\n", {"colors": 2}),
}
JUNK = [None, True, False, -1, 1.0, 10**40, float("nan"), "", "\x1b", [], [[]], {}, {"a": {}}]


@pytest.fixture(params=SAMPLES)
def sample(request):
    return SAMPLES[request.param]


def damaged(data):
    """Copies of JSON data with one value replaced by junk, or one entry added or removed."""
    yield from (junk for junk in JUNK if repr(junk) != repr(data))
    if isinstance(data, dict):
        for key, value in data.items():
            yield from (data | {key: other} for other in damaged(value))
            # A schedule of the first release names no attendees, and is still valid.
            if value is not None and key != "attendees":
                yield {other: data[other] for other in data if other != key}


def test_any_damage_to_a_result_is_a_violation(read, judged, sample):
    scenario = read(sample[0], **sample[1])
    answer = scenario.present(next(values for values, holds in judged(scenario) if holds), [])
    assert scenario.violations(answer.assignment, answer.solution) == []
    results = [(assignment, answer.solution) for assignment in damaged(answer.assignment)]
    results += [(answer.assignment, solution) for solution in damaged(answer.solution)]
    results += [(answer.assignment | {"stranger": 0}, answer.solution)]
    for result in results:
        found = scenario.violations(*result)
        assert found, result
        assert "".join(found).isprintable()


def test_an_agents_process_builds_its_subproblem_without_any_reader(read, sample):
    script = (
        "import pickle, sys; pickle.load(sys.stdin.buffer).build();"
        "print([name for name in sys.modules if name == 'yaml' or 'scenarios.read' in name])"
    )
    agent_input = pickle.dumps(read(sample[0], **sample[1]).agent_inputs()[0])
    done = subprocess.run([sys.executable, "-c", script], input=agent_input, capture_output=True)
    assert done.stdout.strip() == b"[]"


def test_public_views_and_agent_inputs_survive_json(read, sample):
    scenario = read(sample[0], **sample[1])
    public_view, agent_inputs = scenario.public_view(), scenario.agent_inputs()
    assert list(public_view.agents) == [agent_input.agent for agent_input in agent_inputs]
    for record in [public_view, *([] if public_view.kind == "constraints" else agent_inputs)]:
        assert type(record).from_data(json.loads(record.to_json())) == record
