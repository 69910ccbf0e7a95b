"""A resource whose pairs are made late is judged and priced as its definition says."""

import random
from itertools import combinations

from accord.core.algorithms.local_search.evaluator import MoveEvaluator
from accord.core.primitives.atoms import Unary
from accord.core.primitives.constraints import NoOverlap, Task
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Rule, Subproblem


def clashes(tasks, values):
    pairs = (NoOverlap(pair) for pair in combinations(tasks, 2))
    return [p for p in pairs if values.keys() >= set(p.scope) and not p.holds(values)]


def test_it_finds_each_clash_and_prices_each_value():
    rng, priced = random.Random(0), 0
    tasks = [Task(f"s{n}", rng.randint(1, 3), Unary(f"r{n}", "==", 1)) for n in range(20)]
    tasks.append(Task("s20", 2))
    resource = NoOverlap(tuple(tasks))
    domains = {name: Domain.between(0, 19 if name[0] == "s" else 2) for name in resource.scope}
    subproblem = Subproblem("room", domains, frozenset(domains), (Rule(resource),))
    evaluator = MoveEvaluator(subproblem, domains, {}, ())
    for _ in range(150):
        name = rng.choice(list(domains))
        candidates = list(domains[name])[:4]
        for value, weight in zip(candidates, evaluator.prices(name, candidates).hard, strict=True):
            own = [p for p in clashes(tasks, {**evaluator.values, name: value}) if name in p.scope]
            assert weight == len(own)
            priced += weight > 0
        evaluator.set(name, rng.choice(list(domains[name])[:8]))
        assert len(evaluator.broken) == len(clashes(tasks, evaluator.values))
    assert priced > 30
