"""The prices of local search's moves, against the constraints' own definitions."""

import random

from accord.core.algorithms.local_search.evaluator import MoveEvaluator
from accord.core.expressions.formula import Formula
from accord.core.expressions.parse import parse
from accord.core.primitives.atoms import Difference, Unary
from accord.core.primitives.constraints import Clause
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Rule, Subproblem

from support.expressions import random_expression
from support.primitives import random_primitive

DOMAINS = dict.fromkeys("wxyz", Domain.between(-1, 4))


def random_rule(rng):
    if (draw := rng.random()) < 0.15:
        there, back = rng.randint(-3, 1), rng.randint(-3, 1)
        return Clause(
            (Difference("x", "y", there), Difference("y", "x", back), Unary("z", "<=", 1))
        )
    if draw < 0.3:
        return Formula(
            parse(f"2 * x + (3 if y > z else 0) + w * w <= {rng.randint(-2, 20)}", DOMAINS)
        )
    if draw < 0.45:
        return Formula(parse(random_expression(rng, DOMAINS, depth=1), DOMAINS))
    return random_primitive(rng, DOMAINS)


def test_a_value_is_free_of_charge_exactly_when_its_constraint_then_holds():
    priced = 0
    for seed in range(400):
        rng = random.Random(seed)
        rule = random_rule(rng)
        subproblem = Subproblem("a", DOMAINS, frozenset(), (Rule(rule),))
        merged_variables = {"w": "x"} if rng.random() < 0.3 else {}
        evaluator = MoveEvaluator(subproblem, DOMAINS, merged_variables, ())
        if not all(evaluator.domains.values()):
            continue
        for merged, domain in evaluator.domains.items():
            evaluator.set(merged, rng.choice(list(domain)))
        before = dict(evaluator.values)
        assert bool(evaluator.broken) != rule.holds(before)
        if evaluator.broken:
            continue  # what the move cannot touch would be broken whatever its price
        hard, _ = evaluator.prices("x", list(DOMAINS["x"]))
        assert evaluator.values == before
        for value, price in zip(DOMAINS["x"], hard, strict=True):
            assert (price == 0) == rule.holds(
                before | dict.fromkeys(["x", *merged_variables], value)
            )
            priced += price > 0
    assert priced > 100
