"""Relaxed plans, widths and goal counts against their definitions."""

import random
from itertools import combinations_with_replacement

import pytest

from accord.core.algorithms.strips.goal_count import GoalCount
from accord.core.algorithms.strips.novelty import Partition
from accord.core.algorithms.strips.relaxed_plans import RelaxedPlans
from accord.core.algorithms.strips.state_space import StateSpace
from accord.core.algorithms.strips.task import Literals, Operator, Task, bits, relaxed_reach

from support.strips import PUBLIC, SIZE, literals, random_tasks


@pytest.mark.parametrize("seed", range(40))
def test_a_relaxed_plan_reaches_the_goal_and_borrows_only_if_it_must(seed):
    rng = random.Random(seed)
    task = random_tasks(rng, False)[0]
    others_give, states = literals(rng, range(PUBLIC), 0, 3), range(1 << SIZE)
    plans = RelaxedPlans(task, task.operators, others_give).of(states)

    def suffice(operators, start):
        return task.whole_goal.may_hold(relaxed_reach(operators, start))

    for state, plan in zip(states, plans, strict=True):
        alone = Literals(state, (1 << SIZE) - 1 - state)
        helped = alone.joined(others_give)
        assert bool(plan) == suffice(task.operators, helped)
        if plan:
            assert (not plan.borrowed) == suffice(task.operators, alone)
            taken = [task.operators[number] for number in plan.operators]
            assert suffice(taken, helped if plan.borrowed else alone)
            assert (plan.length + plan.borrowed == 0) == task.whole_goal.hold_in(state)


def test_a_state_is_novel_if_it_has_a_fact_or_a_pair_that_no_earlier_one_had():
    rng, partition, seen = random.Random(0), Partition(), set()
    for _ in range(400):
        state = sum(1 << fact for fact in rng.sample(range(16), 3))
        new = set(combinations_with_replacement(bits(state), 2)) - seen
        assert partition.has_new_fact(state) == any(first == second for first, second in new)
        assert partition.has_new_pair(state) == bool(new)
        seen |= new


FACTS = ("(on a b)", "(on b c)", "(on c floor)", "(clear a)", "(clear b)", "(clear c)")
A_ON_B, B_ON_C, C_ON_FLOOR, CLEAR_A, CLEAR_B, CLEAR_C = (1 << fact for fact in range(6))


def tower_goals():
    """The agent can stack a and b. Only another can put c on the floor."""
    operators = []
    for on, upper, lower in [(A_ON_B, CLEAR_A, CLEAR_B), (B_ON_C, CLEAR_B, CLEAR_C)]:
        operators.append(Operator("(stack)", Literals(upper | lower), Literals(on, lower), 1))
        operators.append(Operator("(unstack)", Literals(upper | on), Literals(lower, on), 1))
    goal = Literals(A_ON_B | B_ON_C | C_ON_FLOOR)
    task = Task("crane", ("crane",), FACTS, 6, 0, goal, tuple(operators), False)
    return GoalCount(StateSpace(task, operators, 0, {}))


@pytest.mark.parametrize(
    ("state", "count"),
    [(A_ON_B | B_ON_C, 3), (A_ON_B | C_ON_FLOOR, 2), (B_ON_C | C_ON_FLOOR, 1), (7, 0)],
)
def test_a_goal_that_was_met_too_early_still_counts(state, count):
    goals = tower_goals()
    assert goals.count(goals.unmet(state)) == count


def test_making_an_unwanted_fact_false_is_novel():
    task = Task("crane", ("crane",), FACTS, 6, 0, Literals(), (), False)
    space, partition = StateSpace(task, (), 0, {}, unwanted=A_ON_B), Partition()
    states = A_ON_B | B_ON_C, A_ON_B, 0
    assert [partition.has_new_fact(space.features(each)) for each in states] == [True, False, True]


def test_a_stressed_goal_counts_for_more():
    goals = tower_goals()
    before = goals.count(A_ON_B)
    goals.stress(A_ON_B)
    assert goals.count(A_ON_B) > before
