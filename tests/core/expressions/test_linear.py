"""The short cut for linear expressions never passes what flattening would refuse."""

from random import Random

from accord.core.expressions.costs import Term, Tier
from accord.core.expressions.flatten import flatten
from accord.core.expressions.flatten_costs import flatten_tier
from accord.core.expressions.formula import Formula
from accord.core.expressions.linear import is_safe_condition, safe_bounds
from accord.core.expressions.parse import parse
from accord.core.primitives.domain import Domain

from support.soak import SOAK

DOMAINS = {
    "x": Domain.between(-40_000, 30_000),
    "y": Domain.of([2, 9]),
    "z": Domain.between(0, 600_000_000),
    "o": Domain.of([0]),
}


def random_sum(rng, depth=3):
    if depth == 0:
        return rng.choice([*DOMAINS, "5", "400000000"])
    left, right = (random_sum(rng, rng.randrange(depth)) for _ in range(2))
    factor = rng.choice([0, -2, 3, 20_000])
    return rng.choice([f"({left} + {right})", f"({left} - {right})", f"({factor} * {left})"])


def test_a_sum_that_passes_has_the_bounds_that_flattening_finds():
    passed = 0
    for seed in range(400 * SOAK):
        tree = parse(random_sum(Random(seed)), DOMAINS)
        if bounds := safe_bounds(tree, DOMAINS):
            auxiliaries, _, name = flatten_tier(Tier("sum", (Term(tree),)), DOMAINS)
            assert auxiliaries[name].spans == (bounds,)
            passed += 1
    assert 100 * SOAK < passed < 350 * SOAK


def test_a_condition_that_passes_can_be_flattened():
    passed = 0
    for rng in map(Random, range(400 * SOAK)):
        sums = [random_sum(rng, 2) for _ in range(4)]
        tree = parse("not {} == {} or {} < {} or z".format(*sums), DOMAINS)
        if is_safe_condition(tree, DOMAINS):
            flatten([Formula(tree)], DOMAINS)
            passed += 1
    assert 20 * SOAK < passed < 350 * SOAK
