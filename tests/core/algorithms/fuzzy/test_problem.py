"""The way in from the model, the edges, and what is refused."""

import random
from itertools import pairwise, product

import pytest

from accord.core.algorithms.fuzzy.branch_and_bound import branch_and_bound
from accord.core.algorithms.fuzzy.local_changes import flexible_local_changes
from accord.core.algorithms.fuzzy.problem import FuzzyProblem, Scale
from accord.core.errors import InputError
from accord.core.expressions.costs import CostTable, Penalty, Term, Tier
from accord.core.expressions.formula import Formula
from accord.core.expressions.parse import parse
from accord.core.primitives.constraints import AllDifferent, Clause, Linear, Member
from accord.core.primitives.domain import Domain

both_solvers = pytest.mark.parametrize("solve", [branch_and_bound, flexible_local_changes])
SCALE = Scale(4)
DOMAINS = dict.fromkeys("xyz", Domain.between(0, 3))


def expression(text):
    return parse(text, DOMAINS)


@both_solvers
def test_the_degree_of_a_max_tier_is_the_top_less_its_least_cost(solve):
    for rng in map(random.Random, range(100)):
        total, weight, target = rng.randint(2, 7), rng.randint(0, 5), rng.randint(0, 6)
        table = {row: rng.randint(0, 5) for row in product(range(4), repeat=2)}
        hard = [Linear(((1, "x"), (1, "y"), (1, "x")), "<=", total), AllDifferent(("y", "z"))]
        costs = (
            CostTable(("x", "z"), table),
            Penalty(Formula(expression("x < y")), weight),
            Term(expression(f"abs({target} - z) // y")),
        )
        least = min(
            max(table[x, z], 0 if x < y else weight, abs(target - z) // y)
            for x, y, z in product(range(4), repeat=3)
            if 2 * x + y <= total and y not in (0, z)
        )
        floor = rng.randint(0, 2)
        optimum = solve(FuzzyProblem.from_tier(SCALE, DOMAINS, hard, Tier("max", costs), floor))
        assert optimum.degree == max(floor, 4 - least)
        assert (optimum.values is None) == (4 - least <= floor)


@both_solvers
def test_problems_without_variables_or_values_are_decided(solve):
    assert solve(FuzzyProblem(SCALE, {}, ()))[:2] == ({}, 4)
    assert solve(FuzzyProblem(SCALE, {}, (SCALE.prioritised(Clause(()), 1),)))[:2] == ({}, 3)
    assert solve(FuzzyProblem(SCALE, {}, (SCALE.prioritised(Clause(())),)))[:2] == (None, 0)
    assert solve(FuzzyProblem(SCALE, {"x": Domain()}, ()))[:2] == (None, 0)


def test_a_repair_stays_near_the_change():
    names = [f"x{i}" for i in range(40)]
    rules = [*map(AllDifferent, pairwise(names)), Member("x20", Domain.of([1]))]
    domains = dict.fromkeys(names, Domain.between(0, 2))
    problem = FuzzyProblem(SCALE, domains, tuple(map(SCALE.prioritised, rules)))
    before = {name: i % 2 for i, name in enumerate(names)}
    optimum = flexible_local_changes(problem, before)
    assert {name for name in names if optimum.values[name] != before[name]} == {"x19", "x20", "x21"}
    assert optimum.nodes == 3
    assert branch_and_bound(problem).nodes == 40


def solve_tier(tier):
    return branch_and_bound(FuzzyProblem.from_tier(SCALE, DOMAINS, [], tier))


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda: Scale(0), "at least 1"),
        (lambda: SCALE.prioritised(Clause(()), 5), "priority 5 is not on the scale 0..4"),
        (lambda: SCALE.preference(("x",), {(1,): -1}), "degree -1 is not on the scale"),
        (lambda: SCALE.preference(("x",), {(1, 2): 1}), "does not fit"),
        (lambda: SCALE.preference(("x", "x"), {}), "twice"),
        (lambda: FuzzyProblem(SCALE, {}, (), floor=5), "floor 5"),
        (lambda: FuzzyProblem(SCALE, {}, (SCALE.preference(("x",), {}),)), "'x', which has no"),
        (lambda: solve_tier(Tier("sum", ())), "needs a 'max' tier"),
        (lambda: solve_tier(Tier("max", (Term(expression("x - 1")),))), "the cost -1"),
    ],
)
def test_a_mistake_is_named(mistake, cause):
    with pytest.raises(InputError, match=cause):
        mistake()
