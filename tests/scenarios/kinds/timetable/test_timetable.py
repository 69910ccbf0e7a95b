import re

import pytest

INSTANCE = """**Instance #3**
NumberOfMeetings = 4
NumberOfAgents = 2
DomainSize = 4
Agents Meetings:
 Agents (0): 0 1
 Agents (1): 1 2
Between Meetings Distance:
    0 1 2 3
 0 : 0 1 7 9
 1: 1 0 2 9
 2: 7 2 0 9
 3: 9 9 9 0
Estimated P1=0.3 P2=0.5
"""


def test_model_and_checker_accept_the_timetables_with_time_to_travel_up_to_mirroring(read, judged):
    scenario = read(INSTANCE)
    valid, found = set(), set()
    for values, holds in judged(scenario):
        answer = scenario.present(values, [])
        if not scenario.violations(answer.assignment, answer.solution):
            valid.add(tuple(answer.assignment.values()))
        if holds:
            found.add(tuple(answer.assignment.values()))
    assert valid == {(2, 0, 3, 0), (3, 0, 3, 0), (0, 3, 0, 0), (1, 3, 0, 0)}
    mirrored = {(3 - a, 3 - b, 3 - c, 0) for a, b, c, _ in found}
    assert (found | mirrored, found & mirrored) == (valid, set())


def test_a_participant_knows_only_the_distances_among_its_own_meetings(read):
    agent_input = read(INSTANCE).agent_inputs()[1]
    assert (agent_input.meetings, agent_input.distances) == (("m1", "m2"), ((0, 2), (2, 0)))


def test_published_timetables_hold_except_the_misprinted_one(read, shared_data):
    results = (shared_data / "meetings" / "results.md").read_text()
    verdicts = {}
    for number, text in re.findall(r"Instance #(\d+)__(.*?)(?=__|\Z)", results, re.DOTALL):
        scenario = read(shared_data / "meetings" / "instances.md", instance=int(number))
        slots = re.findall(r"Meeting (\d+) scheduled at time (\d+)", text)
        if values := {f"m{meeting}": int(slot) for meeting, slot in slots}:
            rules = [
                rule
                for agent_input in scenario.agent_inputs()
                for rule in agent_input.unbiased().build().rules
            ]
            holds = verdicts[int(number)] = all(rule.constraint.holds(values) for rule in rules)
            assert holds == (not scenario.violations(values, scenario.present(values, []).solution))
    assert verdicts == {number: number != 19 for number in (*range(1, 6), *range(19, 25))}


def test_one_of_several_instances_must_be_chosen(read, refusal):
    both = INSTANCE + INSTANCE.replace("#3", "#4").replace("DomainSize = 4", "DomainSize = 9")
    assert read(both, instance=4).slots == 9
    assert "choose one of the instances 3..4 with --instance" in refusal(both)
    assert "there is no instance 1; the file has 3..4" in refusal(both, instance=1)
    assert "line 15: a second instance has the number 3" in refusal(INSTANCE * 2)


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("DomainSize", "DomainSise", "line 4: unknown setting 'DomainSise' (did you mean"),
        ("DomainSize", "NumberOfAgents", "line 4: NumberOfAgents is given twice"),
        ("Size = 4", "Size = 0", "line 1: the instance needs a DomainSize of at least 1"),
        ("Size = 4", "Size = -4", "line 4: '-4' is not an integer from 0 to 1,000,000"),
        ("(1)", "(0)", "line 7: participant 0 is given twice"),
        ("(1)", "(2)", "line 7: participant 2 is beyond NumberOfAgents = 2"),
        ("(1)", "[1]", "line 7: 'Agents [1]: 1 2' is not a setting, a participant or a row"),
        ("): 1 2", "): 1 4", "line 7: meeting 4 is not in 0..3"),
        (" 3: 9 9 9 0", "", "line 1: NumberOfMeetings is 4, but row 3 is missing"),
        ("9 9 9 0", "9 9", "line 13: row 3 has 2 distances, not 4"),
        ("7 2 0", "6 2 0", "line 12: the distance from meeting 2 to 0 differs"),
        ("0 1\n Agents (1): 1 2", "\n Agents (1):", "line 1: nobody attends any meeting"),
    ],
)
def test_a_mistake_is_refused_with_its_line_and_cause(refusal, right, wrong, message):
    assert message in refusal(INSTANCE.replace(right, wrong))
