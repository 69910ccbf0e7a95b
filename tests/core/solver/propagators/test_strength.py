"""Each propagator prunes at least as much as it promises."""

from itertools import combinations
from math import inf
from random import Random

import pytest

from accord.core.primitives.atoms import Difference, Unary
from accord.core.primitives.constraints import (
    AllDifferent,
    Clause,
    Cumulative,
    Element,
    Linear,
    Maximum,
    Member,
    NoOverlap,
    Predicate,
    Product,
    Table,
    Task,
)
from accord.core.primitives.domain import Domain

from support.networks import network_of
from support.primitives import random_domain, random_primitive, random_unary, solutions

NAMES = ["a", "b", "c", "d"]


def any_of(kind):
    return lambda rng: random_primitive(rng, NAMES, [kind])


def terms(rng, names):
    return tuple((rng.choice([-3, -2, -1, 1, 2, 3]), name) for name in names)


def unary_clause(rng):
    return Clause(tuple(random_unary(rng, NAMES[:3]) for _ in range(rng.randint(1, 4))))


def before_or_after(rng):
    there, back = rng.randint(-4, 1), rng.randint(-4, 1)
    return Clause((Difference("a", "b", there), Difference("b", "a", back)))


def clause_about_one_variable(rng):
    return Clause((random_unary(rng, "a"), Difference("a", "b", rng.randint(-4, 1))))


def offset(rng):
    return Linear(((1, "a"), (-1, "b")), "==", rng.randint(-3, 3), random_unary(rng, "d"))


def conditional_value(rng):
    return Linear(terms(rng, "a"), "==", rng.randint(-3, 3), random_unary(rng, "d"))


def inequality(rng):
    relation = rng.choice(["<=", "!="])
    return Linear(terms(rng, "abc"), relation, rng.randint(-5, 5), random_unary(rng, "d"))


def element(rng):
    return Element("a", tuple(rng.choices("bc", k=3)), "d")


def two_tasks(rng):
    tasks = Task("a", rng.randint(1, 4)), Task("b", rng.randint(1, 4), random_unary(rng, "d"))
    return NoOverlap(tasks, ((0, rng.randint(0, 2)), (rng.randint(0, 2), 0)))


def fixpoints(build, count=120):
    """Random constraints that propagation does not refute, and the domains that it leaves."""
    rng = Random(0)
    found = 0
    while found < count:
        constraint = build(rng)
        network = network_of({name: random_domain(rng, 5) for name in NAMES}, constraint)
        if network.propagate(inf):
            found += 1
            yield constraint, {name: network.domain(name) for name in NAMES}


def assert_all_supported(domains, constraint):
    allowed = solutions(domains, [constraint])
    assert {name: Domain.of(values[name] for values in allowed) for name in domains} == domains


@pytest.mark.parametrize(
    "build",
    [
        any_of(Member),
        any_of(Table),
        any_of(Predicate),
        unary_clause,
        before_or_after,
        clause_about_one_variable,
        offset,
        conditional_value,
        inequality,
        element,
        two_tasks,
    ],
)
def test_every_value_left_is_in_a_solution(build):
    for constraint, domains in fixpoints(build):
        assert_all_supported(domains, constraint)


@pytest.mark.parametrize(
    "build",
    [
        lambda rng: Maximum(("a", "b", "c"), "d"),
        lambda rng: Linear(((1, "a"), (1, "b"), (-1, "c")), "==", rng.randint(-5, 5)),
        lambda rng: Product("a", "a", "b"),
    ],
)
def test_every_bound_left_has_support_within_the_other_bounds(build):
    for constraint, domains in fixpoints(build, 60):
        hulls = {name: range(domain.min, domain.max + 1) for name, domain in domains.items()}
        allowed = solutions(hulls, [constraint])
        for name, domain in domains.items():
            assert {domain.min, domain.max} <= {values[name] for values in allowed}


def test_any_two_different_variables_are_arc_consistent():
    for constraint, domains in fixpoints(any_of(AllDifferent), 60):
        for pair in combinations(constraint.scope, 2):
            assert_all_supported({name: domains[name] for name in pair}, AllDifferent(pair))


def test_any_two_tasks_are_arc_consistent():
    def build(rng):
        return NoOverlap(tuple(Task(name, rng.randint(1, 3)) for name in NAMES))

    for constraint, domains in fixpoints(build, 60):
        for pair in combinations(constraint.tasks, 2):
            assert_all_supported(
                {task.start: domains[task.start] for task in pair}, NoOverlap(pair)
            )


def test_no_start_left_overloads_the_compulsory_parts_of_the_others():
    def build(rng):
        durations, demands = (tuple(rng.choices(range(5), k=4)) for _ in range(2))
        return Cumulative(tuple(NAMES), durations, demands, 5)

    for constraint, domains in fixpoints(build):
        latest = {name: domain.max for name, domain in domains.items()}
        for name in NAMES:
            lengths = tuple(
                duration if other == name else max(0, duration + domain.min - domain.max)
                for (other, domain), duration in zip(
                    domains.items(), constraint.durations, strict=True
                )
            )
            parts = Cumulative(constraint.scope, lengths, constraint.demands, 5)
            assert all(parts.holds({**latest, name: start}) for start in domains[name])


def narrowed(constraint, **values):
    network = network_of({name: Domain.of(each) for name, each in values.items()}, constraint)
    network.propagate(inf)
    return {name: list(network.domain(name)) for name in values}


def test_a_product_bounds_its_factors_on_both_sides_of_zero():
    left = narrowed(Product("a", "b", "c"), a=range(-9, 10), b=[-3, 2], c=[6, 7])
    assert left["a"] == [-2, 3]


def test_a_predicate_checks_forward_over_a_large_domain():
    divides = Predicate(("a", "b"), lambda a, b: a % b == 0)
    assert narrowed(divides, a=range(9_000), b=[4_000])["a"] == [0, 4_000, 8_000]


def test_three_pigeons_do_not_fit_two_holes_however_free_a_fourth_is():
    left = narrowed(AllDifferent(tuple(NAMES)), a=[1, 5], b=[1, 5], c=[1, 5], d=range(9))
    assert not left["d"]


@pytest.mark.parametrize(("evening", "fits"), [([50, 51], False), ([50, 51, 52], True)])
def test_only_time_that_tasks_can_cover_counts_against_an_overload(evening, fits):
    tasks = NoOverlap(tuple(Task(name, 2) for name in "abcde"))
    starts = [0, 1, 2, *evening]
    left = narrowed(tasks, a=starts, b=starts, c=starts, d=starts, e=range(60))
    assert bool(left["e"]) == fits


def test_an_overloaded_window_is_found_among_tasks_with_fewer_starts():
    tasks = NoOverlap(tuple(Task(name, 2) for name in "abcde"))
    crowded = dict.fromkeys("abcd", range(6))
    assert not narrowed(tasks, **crowded, e=[20, 30])["e"]


def test_an_undecided_optional_task_overloads_nothing():
    tasks = NoOverlap((Task("a", 1), Task("b", 1), Task("c", 1, Unary("d", "==", 1))))
    assert narrowed(tasks, a=[0, 1], b=[0, 1], c=[0, 1], d=[0, 1])["a"] == [0, 1]
