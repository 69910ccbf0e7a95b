from datetime import datetime

import pytest

START = """kind: constraints
agents:
  north:
    variables: {x: 1..3, paint: [red, "7"]}
    constraints:
      - x != 2
      - {name: below, require: x < y}
  south:
    variables: {y: 1..3}
events:
"""


@pytest.fixture
def pairs(judged):
    return lambda scenario: sorted({(v["x"], v["y"]) for v, holds in judged(scenario) if holds})


@pytest.mark.parametrize(
    ("event", "solutions"),
    [
        ("add: {agents: {south: {constraints: [y != 3]}}}", [(1, 2)]),
        ("add: {agents: {north: {constraints: [y != 2]}}}", [(1, 3)]),
        ("add: {agents: {east: {constraints: [y == 2]}}}", [(1, 2)]),
        ("remove: {agents: {north: {constraints: ['x != 2']}}}", [(1, 2), (1, 3), (2, 3)]),
        ("set: {agents: {south: {variables: {y: 3..4}}}}", [(1, 3), (1, 4), (3, 4)]),
        ("set: {agents: {north: {constraints: [x + y == 6]}}}", [(3, 3)]),
        ("set: {agents: {north: {constraints: {below: {require: x > y}}}}}", [(3, 1), (3, 2)]),
        (
            "{add: {agents: {south: {constraints: [{name: below, require: x == y}]}}},"
            " remove: {agents: {north: {constraints: below}}}}",
            [(1, 1), (3, 3)],
        ),
    ],
)
def test_an_event_changes_its_own_problem_and_not_the_first(read, pairs, event, solutions):
    scenario = read(f"{START}  - {event}")
    assert pairs(scenario) == [(1, 2), (1, 3)]
    assert [(each.name, pairs(each.scenario)) for each in scenario.events] == [
        ("event 1", solutions)
    ]
    assert scenario.events[0].scenario.events == ()


def test_a_change_does_not_reach_through_an_alias(read):
    text = START.replace("events:", "  east: {variables: &shared {}}\n  west: *shared\nevents:")
    (event,) = read(text + "  - add: {agents: {west: {variables: {z: 1..2}}}}").events
    assert event.scenario.model.owners["z"] == "west"


def test_pins_last_until_they_are_released_or_their_variable_goes(read):
    events = """
  - pin: [y]
  - pin: {x: 3, paint: 7}
  - unpin: x
  - remove: {agents: {south: , north: {constraints: [below]}}}
"""
    assert [event.pins for event in read(START + events).events] == [
        {"y": None},
        {"y": None, "x": 3, "paint": "7"},
        {"y": None, "paint": "7"},
        {"paint": "7"},
    ]


def test_people_and_meetings_come_and_go_in_the_example(read, examples):
    week = read(examples / "changing-week.yaml")
    announced, busy, joined, longer, left = (event.scenario for event in week.events)
    assert [len(each.people["design"].busy) for each in (week, announced, busy)] == [1, 1, 2]
    assert joined.public_view().agents == ("product", "design", "engineering", "sales", "legal")
    assert [each.meetings["roadmap"].minutes for each in (joined, longer)] == [90, 120]
    assert list(left.meetings) == ["kickoff", "design review", "roadmap", "contract"]
    assert left.meetings["kickoff"].attendees == ("product", "design", "engineering")
    assert week.events[2].pins == {"kickoff": "2027-03-01T10:00", "design review": None}


def test_a_meetings_agent_input_encodes_the_starts_that_it_presents(read, examples):
    text = (examples / "changing-week.yaml").read_text().split("events:")[0]
    # Clocks go back in this window, so one hour comes twice.
    text = text.replace("from: 2027-03-01, to: 2027-03-03", "from: 2027-10-30, to: 2027-10-31")
    agent_input = read(text).agent_inputs()[-1]
    for value in agent_input.build().domains["kickoff"]:
        values = {"kickoff": value, "pricing": 0}
        assert (
            agent_input.encode({**agent_input.present(values).assignment, "roadmap": "x"}) == values
        )
    for start in "2027-10-30T01:00", "2027-10-29T23:00Z", datetime(2027, 10, 30, 1):
        assert agent_input.encode({"kickoff": start}) == {"kickoff": 2}
    for start in "2027-10-30T01:10", "soon", None, 3, "0001-01-01T00:01+05:00":
        assert agent_input.encode({"kickoff": start}) == {}


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ("ad: {}", "line 12: unknown key 'ad' in an event (did you mean 'add'?)"),
        ("add: [x > 1]", "line 12: 'add' must be a mapping"),
        ("add: {agents: {south: {variables: {y: 1..9}}}}", "12: 'y' is already there; use 'set'"),
        ("add: {agents: {south: }}", "line 12: 'south' is already there"),
        ("add: {agents: {north: {constraints: x > 1}}}", "added to 'constraints' must be a list"),
        ("add: {agents: {north: {constraints: [z > 1]}}}", "line 12: in 'z > 1': column 1: unk"),
        ("set: {agents: {suoth: {constraints: []}}}", "no 'suoth' in 'agents' (did you mean 'so"),
        ("set: {kind: meetings}", "line 12: an event cannot change 'kind'"),
        ("remove: events", "line 12: an event cannot change 'events'"),
        ("remove: {agents: [east]}", "line 12: there is no 'east' in 'agents'"),
        ("remove: {agents: {north: {constraints: [belw]}}}", "(did you mean 'below'?)"),
        ("remove: {agents: {north: {constraints: [{a: b}]}}}", "no such item in 'constraints'"),
        ("remove: {agents: {south: {variables: {y: 2}}}}", "line 12: 'y' has no parts to remove"),
        ("remove: {agents: [south]}", "line 7: in 'x < y': column 5: unknown variable"),
        ("{name: farewell, remove: {agents: south}}", "(with 'farewell' of line 12)"),
        ("pin: [pain]", "line 12: there is no 'pain' to pin (did you mean 'paint'?)"),
        ("pin: {x: 4}", "line 12: 'x' is pinned to '4', which it cannot take"),
        ("pin: {paint: 0}", "line 12: 'paint' is pinned to '0', which it cannot take"),
        ("set: {agents: {south: {variables: {y: 1..2}}}}", "line 11: 'y' is pinned to '3', which"),
        ("{pin: z, add: {agents: {south: {variables: {z: 1}}}}}", "'z' is new and has no last"),
        ("unpin: [x]", "line 12: 'x' is not pinned"),
        ("unpin: {y: 3}", "line 12: 'unpin' takes a list of variables"),
    ],
)
def test_a_bad_event_is_refused_when_the_file_is_read(refusal, event, message):
    assert message in refusal(f"{START}  - pin: {{y: 3}}\n  - {event}")


def test_a_pin_opens_no_calendar(read, tmp_path):
    (tmp_path / "design.ics").write_text("This is no calendar.")
    (event,) = read("""kind: meetings
window: {from: 2027-03-01, to: 2027-03-01}
people: {design: {calendar: design.ics}}
meetings: {sync: {duration: 1h, attendees: design}}
events: [{pin: {sync: "2027-03-01T10:00"}}]
""").events
    assert event.pins == {"sync": "2027-03-01T10:00"}
