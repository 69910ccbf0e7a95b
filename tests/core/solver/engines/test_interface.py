"""What all engines promise, against brute force and published counts."""

from itertools import combinations
from math import inf
from random import Random
from types import SimpleNamespace

import pytest

from accord.core.primitives.atoms import Difference, Unary
from accord.core.primitives.constraints import AllDifferent, Clause, Linear, Member, Product
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.solver.engines.interface import Core, Solution
from accord.core.solver.engines.native import NativeEngine

from support.networks import filled, pigeons, queens
from support.primitives import (
    COMMON_KINDS,
    KINDS,
    random_atom,
    random_domain,
    random_primitive,
    solutions,
)
from support.soak import SOAK, sized

DIGITS = dict.fromkeys("xyz", Domain.between(0, 9))


def random_assumptions(rng, names):
    atoms = [random_atom(rng, names) for _ in range(rng.randint(0, 4))]
    if atoms and rng.random() < 0.3:
        repeated = rng.choice(atoms)
        atoms.append(rng.choice([repeated, repeated.negated()]))
    return atoms


def check(answer, assumptions, allowed):
    if isinstance(answer, Solution):
        assert dict(answer.values) in allowed
        assert all(atom.holds(answer.values) for atom in assumptions)
    else:
        assert list(answer.atoms) == [a for a in dict.fromkeys(assumptions) if a in answer.atoms]
        assert not any(all(atom.holds(values) for atom in answer.atoms) for values in allowed)


def solve_in_slices(engine, assumptions, seconds):
    while (answer := engine.solve(assumptions, seconds)) is None:
        pass
    return answer


@pytest.mark.parametrize("seconds", [inf, 0])
def test_answers_to_growing_problems_agree_with_brute_force(engine_type, seconds):
    kinds = KINDS if engine_type is NativeEngine else COMMON_KINDS
    for seed in range(sized(40, soak=100 * SOAK)):
        rng, engine = Random(seed), engine_type(seed)
        names, allowed = [], [{}]
        for step in range(8):
            if step % 3 != 2 and len(names) < 5:
                names.append(name := f"v{step}")
                engine.add_variable(name, domain := random_domain(rng))
                allowed = [{**values, name: value} for values in allowed for value in domain]
            constraint = random_primitive(rng, names, kinds)
            left = [values for values in allowed if constraint.holds(values)]
            if left or rng.random() < 0.1:
                engine.add(constraint)
                allowed = left
            assumptions = []
            for _ in range(3):
                assumptions = assumptions[: rng.randint(0, 2)] + random_assumptions(rng, names)
                engine.solve(assumptions[::-1], 0)
                check(solve_in_slices(engine, assumptions, seconds), assumptions, allowed)


@pytest.mark.parametrize(("size", "count"), [(3, 0), (6, 4), *sized([], soak=[(8, 92)])])
def test_blocking_each_solution_counts_the_queens(engine_type, size, count):
    engine = filled(engine_type(), *queens(size))
    found = 0
    while isinstance(answer := engine.solve([], inf), Solution):
        found += 1
        engine.add(Clause(tuple(Unary(name, "!=", row) for name, row in answer.values.items())))
    assert (found, answer) == (count, Core(()))


def test_a_core_leaves_out_idle_and_needlessly_late_assumptions(engine_type):
    engine = filled(engine_type(), DIGITS, AllDifferent(("x", "y")))
    first, second = Unary("x", "==", 1), Unary("y", "==", 1)
    assumptions = [Unary("z", "==", 1), first, second, Difference("x", "y", -1)]
    assert engine.solve(assumptions, inf) == Core((first, second))


def test_a_call_that_ran_out_of_time_is_resumed(engine_type):
    domains, *apart = pigeons(7, holes=7)
    engine = filled(engine_type(), domains, *apart)
    crowded = [Unary(name, "<=", 5) for name in domains]
    assert engine.solve(crowded, 0) is None
    assert solve_in_slices(engine, crowded, 0) == Core(tuple(crowded))
    assert isinstance(solve_in_slices(engine, crowded[1:], 0), Solution)


@pytest.mark.parametrize("refutation", [Clause(()), Member("x", Domain.of([10]))])
def test_a_refuted_engine_takes_more_and_stays_refuted(engine_type, refutation):
    engine = filled(engine_type(), DIGITS, refutation)
    filled(engine, {"w": DIGITS["x"]}, AllDifferent(("x", "w")))
    assert engine.solve([Unary("w", "==", 1), Difference("w", "x", 0)], inf) == Core(())


def test_an_unknown_constraint_is_an_error(engine_type):
    unknown = SimpleNamespace(scope=("x",), holds=lambda values: False)
    with pytest.raises(TypeError, match="no rule for a constraint"):
        filled(engine_type(), DIGITS, unknown)


def test_an_empty_domain_has_no_solution(engine_type):
    engine = filled(engine_type(), {"w": Domain(), **DIGITS}, AllDifferent(("w", "x")))
    assert engine.solve([Unary("w", "==", 1)], inf) == Core(())


def test_a_solution_is_untouched_by_later_calls(engine_type):
    engine = filled(engine_type(), {"x": DIGITS["x"]})
    values = engine.solve([Unary("x", "==", 3)], inf).values
    engine.add_variable("y", DIGITS["y"])
    engine.solve([Unary("x", "==", 4)], inf)
    assert (dict(values), len(values), "y" in values) == ({"x": 3}, 1, False)


def test_values_near_the_integer_limit_do_not_overflow(engine_type):
    ends = [-INTEGER_LIMIT, -1, 0, INTEGER_LIMIT // 2, INTEGER_LIMIT]
    domains = dict.fromkeys("xyz", Domain.of(ends))
    for seed in range(40):
        rng = Random(seed)
        constraint = rng.choice([Product(*"xyz"), Linear(((1, "x"), (1, "y")), "!=", 0)])
        engine, allowed = (
            filled(engine_type(), domains, constraint),
            solutions(domains, [constraint]),
        )
        for _ in range(4):
            pairs = [rng.sample(pair, 2) for pair in combinations("xyz", 2)]
            assumptions = [Difference(*pair, rng.choice(ends) - rng.choice(ends)) for pair in pairs]
            check(engine.solve(assumptions[:2], inf), assumptions[:2], allowed)
