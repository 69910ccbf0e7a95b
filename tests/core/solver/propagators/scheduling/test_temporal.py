"""Temporal networks, against Floyd and Warshall's shortest paths."""

from itertools import product
from math import inf
from random import Random

import pytest

from accord.core.primitives.atoms import Difference, Unary
from accord.core.primitives.constraints import Clause, Linear
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.solver.engines.interface import Core, Solution
from accord.core.solver.engines.native import NativeEngine
from accord.core.solver.store import ConflictError

from support.networks import filled, network_of

NAMES = "abcdef"
WIDE = dict.fromkeys(NAMES, Domain.between(0, INTEGER_LIMIT))


def random_lags(rng):
    return [
        Difference(*rng.sample(NAMES, 2), rng.randint(-6, 8)) for _ in range(rng.randint(4, 12))
    ]


def tightest(atoms):
    """The range of each point, or None if a cycle is negative."""
    most = dict.fromkeys(product("0" + NAMES, repeat=2), inf)
    for name in NAMES:
        most[name, "0"], most["0", name] = INTEGER_LIMIT, 0
    for left, right, at_most in atoms:
        most[left, right] = min(most[left, right], at_most)
    for via, left, right in product("0" + NAMES, repeat=3):
        most[left, right] = min(most[left, right], most[left, via] + most[via, right])
    if any(most[name, name] < 0 for name in NAMES):
        return None
    return {name: Domain.between(-most["0", name], most[name, "0"]) for name in NAMES}


def linear(atom, when=None, by=1):
    return Linear(((by, atom.left), (-by, atom.right)), "<=", by * atom.at_most + by - 1, when)


def settles_at_once(network):
    """Without time, each call runs one propagator."""
    return any(not network.propagate(0) or network.is_settled for _ in range(1_000))


@pytest.mark.parametrize("stated", [linear, lambda a: linear(a, by=3), lambda a: Clause((a,))])
def test_bounds_are_the_shortest_paths_and_cycles_fail_at_once(stated):
    rng, verdicts = Random(0), set()
    for _ in range(150):
        atoms = random_lags(rng)
        network = network_of(WIDE, *map(stated, atoms))
        assert settles_at_once(network)
        left = None if network.refuted else {name: network.domain(name) for name in NAMES}
        assert left == tightest(atoms)
        verdicts.add(network.refuted)
    assert verdicts == {True, False}


def test_a_cycle_of_equations_fails_at_once():
    steps = [Linear(((1, one), (-1, other)), "==", 1) for one, other in ("ab", "bc", "ca")]
    network = network_of(WIDE, *steps)
    assert settles_at_once(network)
    assert network.refuted


def test_a_cycle_of_conditional_lags_is_blamed_on_conditions_that_make_one():
    rng, cycles = Random(1), []
    for _ in range(100):
        atoms = {f"on{number}": atom for number, atom in enumerate(random_lags(rng))}
        lags = [linear(atom, Unary(name, "==", 1)) for name, atom in atoms.items()]
        network = network_of(WIDE | dict.fromkeys(atoms, Domain.of([0, 1])), *lags)
        network.propagate(inf)
        for _ in range(3):
            try:
                for name in rng.sample(list(atoms), len(atoms)):
                    network.store.decide(network.variables[name].equal_to(1))
                    network.store.propagate(inf)
            except ConflictError as conflict:
                cycles.append([atoms[variable.name] for variable, _ in conflict.facts])
            else:
                assert tightest(atoms.values())
            network.store.backtrack(0)
    assert len(cycles) > 20
    assert not any(map(tightest, cycles))


def test_assumed_differences_join_the_network():
    engine = filled(NativeEngine(), WIDE, linear(Difference("a", "b", -1)))
    there, idle, back = Difference("b", "c", -1), Difference("d", "e", 0), Difference("c", "a", 1)
    assert engine.solve([there, idle, back], inf) == Core((there, back))
    assert isinstance(engine.solve([idle, back], inf), Solution)
