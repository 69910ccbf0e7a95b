"""A resource whose pairs are made when they clash is judged and priced as its definition says."""

import random
from itertools import combinations

import pytest

from accord.core.algorithms.local_search.evaluator import MoveEvaluator
from accord.core.primitives.constraints import NoOverlap, Task
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Rule, Subproblem


def clashes(resource, values):
    for pair in combinations(range(len(resource.tasks)), 2):
        gaps = resource.gaps and tuple(tuple(resource.gaps[i][j] for j in pair) for i in pair)
        part = NoOverlap(tuple(resource.tasks[i] for i in pair), gaps)
        if values.keys() >= set(part.scope) and not part.holds(values):
            yield frozenset(part.scope)


@pytest.mark.parametrize("seed", range(6))
def test_it_finds_each_clash_and_prices_each_value_by_the_weights(seed):
    rng, size = random.Random(seed), 7
    tasks = tuple(Task(f"s{n}", rng.randint(1, 3)) for n in range(size))
    gaps = tuple(tuple(rng.randint(0, 2) for _ in tasks) for _ in tasks) if seed % 2 else None
    resource = NoOverlap(tasks, gaps)
    domains = dict.fromkeys(resource.scope, Domain.between(0, 29))
    subproblem = Subproblem("ann", domains, frozenset(domains), (Rule(resource),))
    evaluator, weights = MoveEvaluator(subproblem, domains, {}, ()), {}
    for _ in range(40):
        name = rng.choice(resource.scope)
        for value, price in enumerate(evaluator.prices(name, range(30)).hard):
            broken = clashes(resource, {**evaluator.values, name: value})
            assert price == sum(weights.get(pair, 1) for pair in broken if name in pair)
        evaluator.set(name, rng.randint(0, 31))  # a value outside the domain is none
        broken = sorted(sorted(each.scope) for each in evaluator.broken)
        assert broken == sorted(map(sorted, clashes(resource, evaluator.values)))
        for condition in evaluator.broken:
            condition.weight += 1
            weights[frozenset(condition.scope)] = condition.weight
    assert len(weights) > 3
