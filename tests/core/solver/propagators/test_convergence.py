"""The short cuts through slow propagation, taken on domains small enough for brute force."""

from contextlib import suppress
from math import inf
from random import Random

import pytest

from accord.core.primitives import domain
from accord.core.primitives.constraints import Clause, Element, Linear, Maximum, NoOverlap, Product
from accord.core.primitives.domain import Domain
from accord.core.solver import convergence, store
from accord.core.solver.engines.interface import Solution
from accord.core.solver.engines.native import NativeEngine
from accord.core.solver.facts import is_false
from accord.core.solver.store import ConflictError

from support.networks import filled, network_of
from support.primitives import (
    VALUES,
    random_primitive,
    random_unary,
    rules_out_no_solution,
    solutions,
)
from support.soak import SOAK

NAMES = ["a", "b", "c"]
DOMAINS = dict.fromkeys(NAMES, Domain.between(VALUES[0] - 2, VALUES[-1] + 2))


@pytest.fixture
def leaps(monkeypatch):
    """Every domain counts as wide, and every repetition as slow. Lists the leaps."""
    made, leap = [], convergence.leap
    monkeypatch.setattr(domain, "WIDE", 1)
    monkeypatch.setattr(convergence, "WIDE", 1)
    monkeypatch.setattr(convergence, "_FIRST_REPEATS", 1)
    monkeypatch.setattr(convergence, "_PATIENT_REPEATS", 0)
    monkeypatch.setattr(store, "_UNWATCHED_RUNS", 0)
    monkeypatch.setattr(convergence, "leap", lambda bounds: made.append(leap(bounds)) or made[-1])
    return made


def random_cycle(rng):
    """Two inequalities that nearly contradict each other, and something else."""
    x, y, z = rng.sample(NAMES, 3)
    by = rng.choice([1, 1, 2])
    constraints = [
        Linear(((by, x), (-by, y), (rng.choice([0, 0, 1]), z)), "<=", rng.randint(-2, 0)),
        rng.choice([Linear(((1, y), (-1, x), (1, z)), "<=", 0), Maximum((y, z), x)]),
        random_primitive(rng, NAMES, [Clause, Element, Linear, Maximum, NoOverlap, Product]),
        random_primitive(rng, NAMES, [Clause, Linear, Maximum]),
    ]
    return constraints[rng.randint(0, 1) :]


def test_every_short_cut_follows_from_its_explanation(leaps, prunings):
    for seed in range(150 * SOAK):
        rng = Random(seed)
        constraints = random_cycle(rng)
        allowed, network = solutions(DOMAINS, constraints), network_of(DOMAINS, *constraints)
        with suppress(ConflictError):
            for _ in range(0 if network.refuted else 3):
                network.store.propagate(inf)
                if not is_false(fact := network.fact(random_unary(rng, NAMES))):
                    network.store.decide(fact)
        assert all(rules_out_no_solution(facts, allowed) for facts in prunings), seed
        prunings.clear()
    assert sum(map(bool, leaps)) >= 10


def test_short_cuts_and_case_splits_lose_no_solution(leaps):
    for seed in range(100 * SOAK):
        rng = Random(seed)
        constraints = [*random_cycle(rng), random_primitive(rng, NAMES)]
        allowed, engine = solutions(DOMAINS, constraints), NativeEngine(seed)
        filled(engine, DOMAINS, *constraints)
        for _ in range(8):
            wishes = [random_unary(rng, NAMES) for _ in range(rng.randint(0, 2))]
            if isinstance(answer := engine.solve(wishes, inf), Solution):
                assert dict(answer.values) in allowed, seed
                assert all(wish.holds(answer.values) for wish in wishes), seed
            else:
                assert not any(all(a.holds(each) for a in answer.atoms) for each in allowed), seed
    assert any(leaps)
