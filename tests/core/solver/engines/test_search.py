"""Every combination of search options is right, and each option does what it says."""

from itertools import combinations, product
from math import inf
from random import Random
from typing import get_args

import pytest

from accord.core import settings
from accord.core.errors import InputError
from accord.core.primitives.atoms import Difference, Unary
from accord.core.primitives.constraints import (
    AllDifferent,
    Clause,
    Linear,
    NoOverlap,
    Predicate,
    Task,
)
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.settings import Search, Settings
from accord.core.solver.engines.backtracking import checks
from accord.core.solver.engines.backtracking import engine as backtracking
from accord.core.solver.engines.backtracking.engine import BacktrackingEngine
from accord.core.solver.engines.interface import Core, Solution
from accord.core.solver.engines.native import NativeEngine
from accord.core.solver.store import Store

from support.networks import filled, pigeons, queens
from support.primitives import KINDS, random_atom, random_domain, random_primitive
from support.soak import sized

METHODS = [f"{a},{b}" for a, b in product(("mac", "fc"), ("cbj", "chronological"))]
BACKWARD_METHODS = [f"{a},{b}" for a, b in product(("bt", "backmarking"), ("cbj", "chronological"))]
ORDERS = [
    ",".join(filter(None, words))
    for words in product(
        get_args(settings.VariableOrder), get_args(settings.ValueOrder), ("", "slack")
    )
]


def engine_for(search, domains, *constraints, seed=0):
    chosen = Search.parse(search)
    engine = NativeEngine(seed, chosen) if chosen.looks_ahead else BacktrackingEngine(chosen)
    return filled(engine, domains, *constraints)


def solve_in_slices(engine, assumptions=()):
    while (answer := engine.solve(assumptions, 0)) is None:
        pass
    return answer


def ask_a_growing_problem(search, rng):
    engine = engine_for(search, {}, seed=rng.randrange(99))
    names, allowed, assumptions = [], [{}], []
    for step in range(7):
        if step < 4:
            names.append(name := f"v{step}")
            engine.add_variable(name, domain := random_domain(rng))
            allowed = [{**values, name: value} for values in allowed for value in domain]
        constraint = random_primitive(rng, names, rng.choice([KINDS, KINDS, [NoOverlap]]))
        left = [values for values in allowed if constraint.holds(values)]
        if left or rng.random() < 0.1:
            engine.add(constraint)
            allowed = left
        for _ in range(2):
            fresh = [random_atom(rng, names) for _ in range(rng.randint(0, 2))]
            assumptions = assumptions[: rng.randint(0, 2)] + fresh
            for _ in range(rng.randrange(8)):  # a question that is dropped half way
                engine.solve(assumptions[::-1], 0)
            yield solve_in_slices(engine, assumptions), assumptions, allowed


@pytest.mark.parametrize("method", METHODS)
def test_solutions_and_cores_agree_with_brute_force(method):
    check_against_brute_force(method, ORDERS, seeds=sized(1, soak=3))


@pytest.mark.parametrize("method", BACKWARD_METHODS)
@pytest.mark.parametrize("hidden", [(), ("v1", "v2")], ids=["listed", "hidden"])
def test_looking_back_agrees_with_brute_force(method, hidden, monkeypatch):
    for module in checks, backtracking:
        monkeypatch.setattr(module, "is_hidden", lambda name, _: name in hidden)
    check_against_brute_force(method, ["static", "min-width"], seeds=sized(8, soak=200))


def check_against_brute_force(method, orders, seeds):
    for order, seed in product(orders, range(seeds)):
        search = f"{method},{order}"
        for answer, assumed, allowed in ask_a_growing_problem(search, Random(f"{search}{seed}")):
            if isinstance(answer, Solution):
                assert answer.values in allowed, search
                assert all(atom.holds(answer.values) for atom in assumed), search
            else:
                assert list(answer.atoms) == [
                    a for a in dict.fromkeys(assumed) if a in answer.atoms
                ]
                assert not any(all(a.holds(each) for a in answer.atoms) for each in allowed), search


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("order", ["static", "degree,lcv", "fail-first,min-conflicts"])
def test_six_queens_have_four_solutions(method, order):
    engine, found = engine_for(f"{method},{order}", *queens(6)), 0
    while isinstance(answer := engine.solve([], inf), Solution):
        found += 1
        engine.add(Clause(tuple(Unary(name, "!=", row) for name, row in answer.values.items())))
    assert (found, answer) == (4, Core(()))


@pytest.mark.parametrize("method", METHODS)
def test_a_core_that_takes_search_leaves_out_an_idle_assumption(method):
    domains, *apart = pigeons(4, holes=4)
    engine = engine_for(method, domains | {"idle": Domain.between(0, 1)}, *apart)
    crowded = [Unary(name, "<=", 2) for name in domains]
    assert solve_in_slices(engine, [Unary("idle", "==", 1), *crowded]) == Core(tuple(crowded))


@pytest.mark.parametrize("search", ["fc,chronological", "lcv", "min-conflicts", "min-width", "bt"])
def test_slices_do_not_change_the_answer(search):
    whole, sliced = (engine_for(search, *queens(8)) for _ in range(2))
    assert whole.solve([], inf) == solve_in_slices(sliced)
    assert whole.nodes == sliced.nodes


@pytest.mark.parametrize("search", ["fc", "chronological", "lcv", "min-conflicts", "slack", "bt"])
def test_wide_ranges_are_never_enumerated(search):
    tasks = NoOverlap(tuple(Task(name, 400_000_000) for name in "xyz"))
    engine = engine_for(search, dict.fromkeys("xyz", Domain.between(0, INTEGER_LIMIT)), tasks)
    assert tasks.holds(engine.solve([], inf).values)
    assert engine.nodes < 200


@pytest.mark.parametrize("search", ["fc", "lcv", "min-conflicts", "backmarking"])
def test_an_exception_from_a_predicate_passes_through_every_time(search):
    broken = Predicate(("x", "y", "z"), lambda x, y, z: 1 / 0)
    engine = engine_for(search, dict.fromkeys("xyz", Domain.between(0, 19)), broken)
    for _ in range(3):
        with pytest.raises(ZeroDivisionError):
            engine.solve([], inf)


def effort(search, *problem):
    engine = engine_for(search, *problem)
    engine.solve([], inf)
    return engine.nodes, engine.dead_ends


@pytest.fixture
def decisions(monkeypatch):
    """The variable of each decision."""
    made = []
    decide = Store.decide

    def recording(store, fact):
        made.append(fact[0].name)
        decide(store, fact)

    monkeypatch.setattr(Store, "decide", recording)
    return made


def test_forward_checking_looks_one_step_ahead_and_arc_consistency_all_the_way():
    ring = [AllDifferent(pair) for pair in ("ab", "bc", "cd", "de", "ea")]
    two_colours = dict.fromkeys("abcde", Domain.between(0, 1))
    assert effort("mac,chronological,static", two_colours, *ring) == (1, 2)
    assert effort("fc,chronological,static", two_colours, *ring) == (8, 2)


def test_backjumping_passes_over_decisions_that_are_not_to_blame():
    domains, *apart = pigeons(3, holes=2)
    idle = {f"idle{number}": Domain.between(0, 1) for number in range(5)}
    assert effort("chronological,static", idle | domains, *apart)[1] == 2 * 2**5
    assert effort("cbj,static", idle | domains, *apart)[1] == 2


def test_only_backjumping_learns_for_the_next_query():
    def dead_ends_of_asking_again(search):
        domains, *apart = pigeons(4, holes=4)
        engine = engine_for(search, domains, *apart)
        crowded = [Unary(name, "<=", 2) for name in domains]
        engine.solve(crowded, inf)
        before = engine.dead_ends
        assert isinstance(engine.solve(crowded[::-1], inf), Core)
        return engine.dead_ends - before

    assert dead_ends_of_asking_again("cbj") == 0 < dead_ends_of_asking_again("chronological")


@pytest.mark.parametrize(
    ("search", "first"),
    [
        ("static", "plain"),
        ("fail-first", "small"),
        ("degree", "hub"),
        ("fail-first,degree", "small_tied"),
        ("weighted-degree", "balanced"),
    ],
)
def test_each_variable_order_starts_where_it_should(search, first, decisions):
    shapes = {  # values, constraints
        "plain": (9, 0),
        "small": (2, 0),
        "small_tied": (2, 1),
        "hub": (20, 8),
        "balanced": (3, 6),
    }
    domains = {name: Domain.between(1, size) for name, (size, _) in shapes.items()}
    ties = [(name, f"{name}{i}") for name, (_, degree) in shapes.items() for i in range(degree)]
    domains |= {leaf: Domain.between(1, 30) for _, leaf in ties}
    effort(search, domains, *map(AllDifferent, ties))
    assert decisions[0] == first


def test_degree_counts_only_constraints_with_open_variables(decisions):
    domains = dict.fromkeys("abc", Domain.between(1, 9)) | dict.fromkeys("xy", Domain.of([0]))
    effort("degree", domains, *map(AllDifferent, ("ax", "ay", "bc")))
    assert decisions[0] == "b"


def test_weighted_degree_turns_to_the_variables_that_fail():
    domains, *apart = pigeons(4, holes=3)
    idle = {f"idle{number}": Domain.between(0, 1) for number in range(6)}
    loose = [Linear(((1, one), (1, other)), "<=", 2) for one, other in combinations(idle, 2)]
    problem = idle | domains, *apart, *loose
    weighted = effort("chronological,weighted-degree", *problem)[1]
    assert 2 * weighted < effort("chronological,fail-first,degree", *problem)[1]


@pytest.mark.parametrize("consistency", ["fc", "mac"])
@pytest.mark.parametrize("top", [5, 500])
def test_the_least_constraining_value_leaves_the_most(consistency, top):
    problem = dict.fromkeys("xy", Domain.between(0, top)), Clause((Difference("y", "x", 0),))
    assert engine_for(f"{consistency},static", *problem).solve([], inf).values["x"] == 0
    assert engine_for(f"{consistency},static,lcv", *problem).solve([], inf).values["x"] == top


def test_min_conflicts_spares_the_search_its_dead_ends():
    assert effort("static,min-conflicts", *queens(12))[1] == 0 < effort("static", *queens(12))[1]


def test_slack_orders_the_tightest_pair_first_and_the_roomier_way_round(decisions):
    windows = {"a": (0, 30), "b": (0, 31), "c": (1, 9), "d": (0, 8)}
    domains = {name: Domain.between(*window) for name, window in windows.items()}
    machines = [NoOverlap((Task(one, 3), Task(other, 3))) for one, other in ("ab", "cd")]
    starts = engine_for("slack", domains, *machines).solve([], inf).values
    assert [name[0] for name in decisions[:2]] == ["c", "a"]
    assert starts == {"a": 0, "b": 3, "c": 3, "d": 0}


def test_slack_refutes_a_shop_in_as_few_nodes_however_fine_its_clock():
    def shop(unit):
        apart = [NoOverlap((Task(a, unit), Task(b, unit))) for a, b in combinations("wxyz", 2)]
        return dict.fromkeys("wxyz", Domain.between(0, 3 * unit - 1)), *apart

    assert engine_for("slack", *shop(10)).solve([], inf) == Core(())
    assert effort("slack", *shop(10)) == effort("slack", *shop(10**6))


def test_a_search_implies_the_native_engine():
    assert Settings.chosen("domains", None, 0, None).engine == "pumpkin"
    chosen = Settings.chosen("domains", None, 0, "fc, degree,fail-first")
    assert chosen == Settings(engine="native", search=Search("fc", "cbj", ("degree", "fail-first")))


@pytest.mark.parametrize(
    ("engine", "search", "error"),
    [
        (None, "fc,mac", "fc or mac, not both"),
        (None, "lcv,min-conflicts", "not both"),
        (None, "fast", "some of mac, fc, .* not 'fast'"),
        (None, "backmarking,fc", "backmarking or fc, not both"),
        (None, "backmarking,fail-first", "fixed order .* not with fail-first"),
        (None, "lcv,bt", "does not look ahead, .* not with lcv"),
        (None, "", "not ''"),
        (None, ["fc"], "must be text"),
        ("pumpkin", "fc", "native engine"),
    ],
)
def test_a_wrong_search_is_an_input_error(engine, search, error):
    with pytest.raises(InputError, match=error):
        Settings.chosen("domains", engine, 0, search)
