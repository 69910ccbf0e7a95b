"""The concurrent search against a search of the joint states, in many orders of events."""

import random
from itertools import pairwise

import pytest

from accord.core.algorithms.strips import forward_search, frontier, joint_search
from accord.core.algorithms.strips.task import Literals, Operator, Task
from accord.core.algorithms.strips.termination import BatchCounts
from accord.core.solver.ring import FINISHED, IMPOSSIBLE

from support.soak import SOAK
from support.strips import Team, cost_of, least_cost, random_tasks


@pytest.mark.parametrize("seed", range(200 * SOAK))
def test_the_last_plan_is_a_cheapest_or_there_is_none(seed, monkeypatch):
    rng, has_costs = random.Random(seed), seed % 3 > 0
    if seed % 2:  # so that searches stall, and agents wait for each other
        monkeypatch.setattr(forward_search, "_FIRST_PATIENCE", 2)
        monkeypatch.setattr(joint_search, "_EXPANSIONS_PER_STEP", 1)
        monkeypatch.setattr(joint_search, "_WINDOW", 1)
    team = Team(tasks := random_tasks(rng, has_costs), rng)
    while team.advance():
        pass
    costs, least = [cost_of(tasks, plan, rng) for plan in team.plans()], least_cost(tasks)
    bound = max(worker.lower_bound for worker in team.workers)
    if least is None:
        assert (costs, bound) == ([], IMPOSSIBLE)
    else:
        assert all(earlier > later for earlier, later in pairwise(costs))
        assert (costs[-1], bound) == (least, least * has_costs)
        assert {worker.distance for worker in team.workers} == {FINISHED}


def public_tasks(facts, initial, goal, operators):
    names = tuple(f"(p{fact})" for fact in range(facts))
    return [
        Task(agent, tuple(operators), names, facts, initial, goal, tuple(own), False)
        for agent, own in operators.items()
    ]


def move(agent, start, end, needs=0, gives=0):
    sides = Literals(1 << start | needs), Literals(1 << end | gives, 1 << start)
    return Operator(f"({agent} {start} {end})", *sides, 0)


def test_elimination_cuts_a_detour_through_another_agent_and_mends_the_rest(monkeypatch):
    """The search is made to miss the way from 0 to 3, and may not try again."""
    direct = move("a", 0, 3)
    operators = {
        "a": [move("a", 0, 1), move("a", 2, 3, gives=1 << 4), direct],
        "b": [move("b", 1, 2)],
    }
    tasks = public_tasks(5, 1, Literals(1 << 3), operators)
    push = frontier.Frontier._push

    def blinkered(self, node, *rest):
        if not (self._is_bounded or (node.operator and node.operator.name == direct.name)):
            push(self, node, *rest)

    monkeypatch.setattr(frontier.Frontier, "_push", blinkered)
    team = Team(tasks, rng := random.Random(0))
    while team.advance():
        pass
    assert [cost_of(tasks, plan, rng) for plan in team.plans()] == [3, 1]


def test_an_agent_waits_for_one_that_has_fallen_behind():
    """Of 2^20 states none is a goal, though one would be if no effect were undone."""
    flips = [Operator(f"(on {n})", Literals(), Literals(1 << n), 0) for n in range(20)]
    last = [move("b", 20, 21, needs=(1 << 20) - 1)]
    team = Team(
        public_tasks(22, 1 << 20, Literals(3 << 20), {"a": flips, "b": last}), random.Random(0)
    )
    while not team.workers[0].checks:
        team.advance()
    for _ in range(200):
        is_active = team.advance(frozen=1)
    assert not is_active
    expanded = team.workers[0].checks
    while team.workers[0].checks == expanded:
        assert team.advance()


def test_the_search_is_not_over_while_a_batch_is_on_its_way():
    leader, sender, recipient = (BatchCounts(3) for _ in range(3))
    assert not leader.proves_end(2, recipient.idle_report())
    sender.count(1)
    leader.count(1)
    assert not leader.proves_end(1, sender.idle_report())
    assert not leader.proves_end(0, leader.idle_report())
    assert recipient.idle_report() is None
    recipient.count(1)
    assert leader.proves_end(2, recipient.idle_report())
