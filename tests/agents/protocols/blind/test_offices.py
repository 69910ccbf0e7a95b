"""Weeks with many rooms, optional attendees and wishes, which stay at the level `answer`."""

import json
import random
from collections import Counter

import pytest

import accord
from accord.agents.agent.agent import Agent
from accord.agents.convener.committees import committees_of
from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.broker.simulator import Simulator
from accord.core.settings import Settings
from accord.scenarios.results.outcomes import checked_result

ROOMS = [f"room{n}" for n in range(7)]


@pytest.fixture
def office(tmp_path):
    """It is built around a schedule that all can attend, and that touches nobody's dislikes."""
    rng = random.Random(5)
    dislikes = {f"p{n}": rng.choice([9, 12, 16]) for n in range(12)}
    meetings, slots = {}, [(day, hour) for day in (1, 2, 3) for hour in range(9, 17)]
    people = {
        name: {"dislike": f"{at}:00-{at + 1}:00", "busy": []} for name, at in dislikes.items()
    }
    for number, (day, hour) in enumerate(slots):
        *group, guest = rng.sample([name for name, at in dislikes.items() if at != hour], 4)
        meetings[f"m{number}"] = {
            "duration": "1h",
            "attendees": group,
            "optional": [guest],
            "room": "any",
        }
        for name in rng.sample(sorted(people.keys() - {*group, guest}), 3):
            people[name]["busy"].append(f"2027-03-0{day}T{hour:02}:00/{hour + 1}:00")
    week = {
        "kind": "meetings",
        "window": {"from": "2027-03-01", "to": "2027-03-03"},
        "slot": "1h",
        "hours": "09:00-17:00",
        "people": people,
        "rooms": {name: {"capacity": 6} for name in ROOMS},
        "meetings": meetings,
    }
    (tmp_path / "office.json").write_text(json.dumps(week))
    return accord.load(tmp_path / "office.json")._scenario


def annealed(scenario):
    settings, traffic = Settings(is_repeatable=True), []
    agents = [Agent(each.build(), settings, n) for n, each in enumerate(scenario.agent_inputs())]
    convener = Convener(Question({agent.name: 0 for agent in agents}), 1)
    simulator = Simulator([convener, *agents], 0, None, traffic.append)
    while not convener.finished and simulator.now < 20:
        simulator.advance()
    return convener.outcome(), traffic


def test_everyone_attends_at_a_welcome_time_and_few_rooms_are_asked(office):
    outcome, traffic = annealed(office)
    result = checked_result(office, outcome, 0)
    assert (result.status, result.disclosed) == ("optimal", "answer")
    assert set(result.objective.values()) == {0}
    assert any(each.message.kind == "poll" and each.message.is_lenient for each in traffic)

    calls = [(each.recipient, each.message) for each in traffic if each.message.kind == "call"]
    rooms = Counter((call.variable, call.serial) for to, call in calls if to in ROOMS)
    assert {count for (name, _), count in rooms.items() if "room" not in name} == {1}
    assert sorted(count for (name, _), count in rooms.items() if "room" in name)[12] <= 3


def test_guards_are_used_only_where_two_other_holders_can_follow_them():
    rooms = dict.fromkeys(ROOMS, ("start", "room"))
    guards = {name: {"start": ("room", cue)} for cue, name in enumerate(ROOMS)}
    both = {"ann": ("start", "room"), "bob": ("start", "room"), "cyd": ()}
    start, room = committees_of(rooms | both, guards).values()
    assert {start.leader, start.partner} == {room.leader, room.partner} == {"ann", "bob"}
    assert start.guarded == room.guarded == {name: cue for cue, name in enumerate(ROOMS)}
    assert (start.guard, start.place < room.place) == ("room", True)
    for people in {"ann": ("start", "room")}, {**both, "bob": ("start",)}:
        assert not committees_of(rooms | people, guards)["start"].guarded
