"""The order of the agents."""

import random
from itertools import combinations
from pathlib import Path

import pytest

from accord.agents import priority
from accord.agents.agent.agent import Agent
from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.agents.priority import fail_first_order, priority_order
from accord.broker.simulator import Simulator
from accord.core.settings import Settings
from accord.scenarios.kinds.timetable.scenario import TimetableScenario
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options

from support.pooled import answers


@pytest.mark.parametrize("seed", range(40))
def test_every_agent_has_one_place_whatever_is_shared(seed):
    rng = random.Random(seed)
    names = [f"x{number}" for number in range(rng.choice([1, 5, 30, 200]))]
    holdings = {
        f"a{number}": rng.sample(names, rng.randint(0, min(len(names), rng.choice([2, 6, 64]))))
        for number in range(rng.choice([1, 2, 8, 32, 40]))
    }
    assert sorted(fail_first_order(holdings)) == sorted(holdings)


def test_a_clique_goes_before_a_busy_hub():
    clique = {"".join(pair): pair for pair in combinations("abcde", 2)}
    spokes = {f"spoke {number}": ["hub", f"rim {number // 2}"] for number in range(12)}
    holdings = {**spokes, **clique}
    assert priority_order(holdings)[0] in spokes
    assert set(fail_first_order(holdings)[: len(clique)]) == clique.keys()


@pytest.mark.parametrize(("example", "is_searched"), [("team-week", False), ("team-dinner", True)])
def test_parties_with_calendars_keep_the_order_that_shows_less(example, is_searched, monkeypatch):
    searched = []
    monkeypatch.setattr(priority, "fail_first_order", lambda held: searched.append(held) or [])
    path = Path(__file__).parents[2] / "examples" / f"{example}.yaml"
    agents = [Agent(each.build(), Settings(), 1) for each in load([path], Options()).agent_inputs()]
    hellos = {agent.name: agent.step(0)[0].message for agent in agents}
    priority.ranked({name: hello.variables for name, hello in hellos.items()}, hellos)
    assert bool(searched) == is_searched


def test_a_large_swarm_is_ordered_without_a_search(monkeypatch):
    monkeypatch.delattr(priority, "_best_deciders")
    chain = {f"a{number}": [f"x{number}", f"x{number + 1}"] for number in range(100)}
    assert fail_first_order(chain) == priority_order(chain)


def nogoods_on_a_timetable(seed):
    rng = random.Random(seed)
    attends = {f"a{number}": rng.sample(range(16), 4) for number in range(14)}
    timetable = TimetableScenario(9, attends, [[1] * 16] * 16)
    subproblems = [each.build() for each in timetable.agent_inputs()]
    settings = Settings("nogoods", is_repeatable=True)
    convener = Convener(Question(dict.fromkeys(attends, 0), "abt", 0, floor="nogoods"), 1)
    agents = [Agent(each, settings, number) for number, each in enumerate(subproblems)]
    simulator = Simulator([convener, *agents], seed)
    while not convener.finished:
        assert simulator.advance()
    assert convener.outcome().status.has_answer == any(answers(subproblems))
    return convener.outcome().effort["nogoods"]


def test_the_search_for_an_order_saves_nogoods(monkeypatch):
    searched = sum(map(nogoods_on_a_timetable, range(8)))
    monkeypatch.setattr(priority, "_MOST_AGENTS", 0)
    assert searched < 0.8 * sum(map(nogoods_on_a_timetable, range(8)))
