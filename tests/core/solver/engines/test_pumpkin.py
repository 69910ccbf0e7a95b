"""Pumpkin's traps. Most of these abort the process if the adapter lets them through."""

import threading
from math import inf

import pytest

from accord.core.errors import InputError
from accord.core.primitives.atoms import Difference, Unary
from accord.core.primitives.constraints import Cumulative, Element, Linear, Predicate, Product
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.solver.engines import pumpkin
from accord.core.solver.engines.interface import Core, Solution
from accord.core.solver.engines.pumpkin import PumpkinEngine
from accord.core.solver.engines.pumpkin_limits import suits_pumpkin

from support.networks import filled

SMALL = dict.fromkeys("xyz", Domain.between(-5, 5))
OVERFLOWING = Linear(((INTEGER_LIMIT, "x"), (1, "y")), "<=", 0)


@pytest.mark.parametrize(
    "pair",
    [
        (Unary("x", "==", 1), Unary("x", "==", 2)),
        (Unary("x", "!=", 1), Unary("x", "==", 1)),
        (Unary("x", "<=", 1), Unary("x", ">=", 2)),
        (Unary("x", "==", 1), Unary("x", "<=", 0)),
        (Difference("x", "y", 0), Difference("y", "x", -1)),
    ],
)
def test_assumptions_that_exclude_each_other_are_a_core(pair):
    engine = filled(PumpkinEngine(), SMALL)
    assert engine.solve([Unary("x", ">=", -3), *pair], inf) == Core(pair)


@pytest.mark.parametrize("seconds", [-1, 0, 1e-12, inf])
def test_any_time_limit_leads_to_an_answer(seconds):
    engine = filled(PumpkinEngine(), {f"v{number}": SMALL["x"] for number in range(300)})
    assert any(isinstance(engine.solve([], seconds), Solution) for _ in range(2_000))


def test_a_compulsory_part_may_start_at_minus_one():
    domains = {"x": Domain.of([-1]), "y": Domain.between(-1, 2)}
    engine = filled(PumpkinEngine(), domains, Cumulative(("x", "y"), (3, 2), (2, 2), 3))
    assert dict(engine.solve([], inf).values) == {"x": -1, "y": 2}


def test_holes_may_push_a_factor_to_zero():
    domains = {
        "x": Domain.of([-3, 0, 2, 5]),
        "y": Domain.of([-2, 1, 5]),
        "z": Domain.between(-1, 1),
    }
    for seed in range(100):
        values = filled(PumpkinEngine(seed), domains, Product(*"xyz")).solve([], inf).values
        assert (values["x"], values["z"]) == (0, 0)


def test_an_index_without_items_is_refuted():
    assert filled(PumpkinEngine(), SMALL, Element("x", (), "y")).solve([], inf) == Core(())


def test_a_difference_beyond_the_integer_limit_is_exact():
    engine = filled(PumpkinEngine(), dict.fromkeys("xy", Domain.between(-(10**9), 10**9)))
    near, top = Difference("x", "y", 1_500_000_001), Unary("x", "==", 10**9)
    assert isinstance(engine.solve([near, top, Unary("y", "<=", -500_000_001)], inf), Solution)
    assert isinstance(engine.solve([near, top, Unary("y", "<=", -500_000_002)], inf), Core)


@pytest.mark.parametrize(
    "constraint", [OVERFLOWING, Cumulative(tuple("xyz"), (1,) * 3, (10**9,) * 3, 10**9)]
)
def test_a_constraint_that_would_overflow_is_refused(constraint):
    with pytest.raises(InputError, match="32 bits"):
        filled(PumpkinEngine(), SMALL, constraint)


def test_predicates_overflows_and_very_wide_domains_do_not_suit_pumpkin():
    assert suits_pumpkin(SMALL, [Product(*"xyz"), Linear(((9, "x"),), "==", 9)])
    assert not suits_pumpkin(SMALL, [Predicate(("x",), bool)])
    assert not suits_pumpkin(SMALL, [OVERFLOWING])
    assert not suits_pumpkin({"x": Domain.between(0, INTEGER_LIMIT)}, [])


def test_a_time_out_at_the_root_leaves_the_engine_usable(monkeypatch):
    monkeypatch.setattr(pumpkin, "_LEAST_SECONDS", 0)
    engine = filled(PumpkinEngine(), SMALL)
    assert [engine.solve([], 0), engine.solve([], 0)] == [None, None]
    assert engine.solve([Unary("x", "==", 2)], inf).values["x"] == 2


@pytest.mark.filterwarnings("error")
def test_an_engine_may_be_collected_on_another_thread():
    engines = [PumpkinEngine()]
    engines[0].add_variable("x", Domain.between(0, 1))
    assert isinstance(engines[0].solve([], 1), Solution)
    thread = threading.Thread(target=engines.clear)
    thread.start()
    thread.join()
    assert not engines
