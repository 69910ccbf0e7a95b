from math import inf
from random import Random

import pytest

from accord.core.primitives.atoms import Unary
from accord.core.primitives.constraints import Clause, Linear, NoOverlap, Predicate, Product, Task
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.solver.engines import native
from accord.core.solver.engines.interface import Core, Solution
from accord.core.solver.engines.native import NativeEngine
from accord.core.solver.engines.pumpkin import PumpkinEngine

from support.networks import filled, pigeons, queens

WIDE = Domain.between(0, INTEGER_LIMIT)


@pytest.fixture
def forgetful(monkeypatch):
    monkeypatch.setattr(native, "_MOST_LEARNED", 4)
    monkeypatch.setattr(native, "_FIRST_RESTART", 2)


@pytest.mark.usefixtures("forgetful")
def test_search_that_forgets_and_restarts_still_ends():
    assert filled(NativeEngine(), *pigeons(6, holes=5)).solve([], inf) == Core(())


@pytest.mark.usefixtures("forgetful")
def test_hard_random_clauses_get_the_same_verdicts_as_from_pumpkin():
    domains = {f"v{number}": Domain.between(0, 2) for number in range(16)}
    verdicts = set()
    for seed in range(25):
        rng = Random(seed)

        def atoms(relation, count, rng=rng):
            names = rng.sample(list(domains), count)
            return tuple(Unary(name, relation, rng.randrange(3)) for name in names)

        clauses = [Clause(atoms("!=", 3)) for _ in range(380)]
        ours, theirs = (filled(make(), domains, *clauses) for make in (NativeEngine, PumpkinEngine))
        assumptions = atoms("!=", 3)
        answer = ours.solve(assumptions, inf)
        verdicts.add(type(answer))
        if isinstance(answer, Solution):
            assert all(each.holds(answer.values) for each in (*clauses, *assumptions))
        else:
            assert isinstance(theirs.solve(answer.atoms, inf), Core)
    assert verdicts == {Solution, Core}


def test_the_answer_depends_on_the_seed_and_not_on_the_slices():
    def answer(seed, seconds):
        engine = filled(NativeEngine(seed), *queens(8))
        while (found := engine.solve([], seconds)) is None:
            pass
        return tuple(found.values.values())

    assert answer(1, 0) == answer(1, inf)
    assert len({answer(seed, inf) for seed in range(5)}) > 1


def test_the_last_values_are_tried_first():
    engine = filled(NativeEngine(), dict.fromkeys("xy", WIDE))
    engine.solve([Unary("x", "==", 777), Unary("y", "==", 5)], inf)
    assert engine.solve([Unary("y", "==", 6)], inf).values == {"x": 777, "y": 6}


@pytest.mark.parametrize(
    "constraints",
    [
        [Linear(((1, "x"), (1, "y")), "==", 10**9), Linear(((1, "x"), (-3, "y")), "==", 4)],
        [
            Product("x", "y", "z"),
            Clause((Unary("x", ">=", 30_000),)),
            Linear(((-1, "y"),), "<=", -9),
        ],
        [NoOverlap(tuple(Task(name, 400_000_000) for name in "xyz"))],
        [Predicate(("x", "y"), lambda x, y: (x + y) % 100 == 37)],
    ],
)
def test_wide_domains_are_split(constraints):
    answer = filled(NativeEngine(), dict.fromkeys("xyz", WIDE), *constraints).solve([], inf)
    assert all(constraint.holds(answer.values) for constraint in constraints)


def test_an_exception_from_a_predicate_passes_through_every_time():
    engine = filled(NativeEngine(), {"x": Domain.of([0])}, Predicate(("x",), lambda x: 1 / x))
    for _ in range(2):
        with pytest.raises(ZeroDivisionError):
            engine.solve([], inf)
