"""Every propagator, under random decisions and backtracking, against brute force."""

from math import inf
from random import Random

import pytest

from accord.core.solver.facts import is_false, is_true
from accord.core.solver.store import ConflictError

from support.networks import network_of
from support.primitives import (
    KINDS,
    random_domain,
    random_primitive,
    random_unary,
    rules_out_no_solution,
    solutions,
)
from support.soak import sized

NAMES = ["a", "b", "c", "d"]


def cases(kind, count):
    rng = Random(kind.__name__)
    for _ in range(count):
        constraint = random_primitive(rng, NAMES, [kind])
        yield rng, {name: random_domain(rng, 5) for name in NAMES}, constraint


def dive(rng, network):
    """Decide at random until all is fixed, or raise `ConflictError`."""
    network.store.propagate(inf)
    while undecided := [name for name in NAMES if not network.domain(name).is_fixed]:
        fact = network.fact(random_unary(rng, undecided))
        if not is_false(fact):
            network.store.decide(fact)
            network.store.propagate(inf)
    return {name: network.domain(name).min for name in NAMES}


@pytest.mark.parametrize("kind", KINDS)
def test_every_pruning_and_failure_follows_from_its_explanation(kind, prunings):
    checked = 0
    for rng, domains, constraint in cases(kind, sized(80, soak=150)):
        allowed = solutions(domains, [constraint])
        network = network_of(domains, constraint)
        for _ in range(0 if network.refuted else 4):
            try:
                assert dive(rng, network) in allowed
            except ConflictError as conflict:
                prunings.append(conflict.facts)
                failed = conflict.facts
            else:
                failed = []
            assert all(map(is_true, failed))
            if not network.store.level:
                break
            network.store.backtrack(rng.randrange(network.store.level))
        assert all(rules_out_no_solution(facts, allowed) for facts in prunings), constraint
        checked += len(prunings)
        prunings.clear()
    assert checked > 20


@pytest.mark.parametrize("kind", KINDS)
def test_no_solution_is_lost(kind):
    for _, domains, constraint in cases(kind, sized(80, soak=150)):
        network = network_of(domains, constraint)
        network.propagate(inf)
        left = {name: network.domain(name) for name in NAMES}
        assert solutions(left, [constraint]) == solutions(domains, [constraint])


@pytest.mark.parametrize("kind", KINDS)
def test_fixed_values_fail_exactly_when_they_break_the_constraint(kind):
    for rng, _, constraint in cases(kind, 300):
        domains = {name: random_domain(rng, 1) for name in NAMES}
        holds = bool(solutions(domains, [constraint]))
        assert network_of(domains, constraint).propagate(inf) == holds
