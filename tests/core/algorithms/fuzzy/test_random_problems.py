"""Arc consistency and both solvers against brute force over the rules that made each problem."""

import random
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import pytest

from accord.core.algorithms.fuzzy.branch_and_bound import branch_and_bound
from accord.core.algorithms.fuzzy.consistency import FuzzyNetwork, ceiling
from accord.core.algorithms.fuzzy.local_changes import flexible_local_changes
from accord.core.algorithms.fuzzy.problem import FuzzyProblem, Scale
from accord.core.primitives.constraints import Table
from accord.core.primitives.domain import Domain

from support.soak import sized

COUNT = sized(100, soak=300)
both_solvers = pytest.mark.parametrize("solve", [branch_and_bound, flexible_local_changes])


class Wish(NamedTuple):
    scope: tuple
    degrees: dict
    priority: int
    crisp: bool


class Case(NamedTuple):
    top: int
    domains: dict
    wishes: list
    floor: int

    def problem(self):
        scale, constraints = Scale(self.top), []
        for scope, degrees, priority, crisp in self.wishes:
            if crisp:
                rows = frozenset(row for row, degree in degrees.items() if degree)
                constraints.append(scale.prioritised(Table(scope, rows), priority))
            else:
                constraints.append(scale.preference(scope, degrees, priority=priority))
        domains = {name: Domain.of(values) for name, values in self.domains.items()}
        return FuzzyProblem(scale, domains, tuple(constraints), self.floor)

    def satisfaction(self, wish, values):
        return max(self.top - wish.priority, wish.degrees[tuple(values[x] for x in wish.scope)])

    def degree(self, values):
        if values.keys() != self.domains.keys():
            return 0
        if any(value not in self.domains[name] for name, value in values.items()):
            return 0
        return min((self.satisfaction(wish, values) for wish in self.wishes), default=self.top)

    def assignments(self):
        return [
            dict(zip(self.domains, row, strict=True)) for row in product(*self.domains.values())
        ]

    def best(self):
        return max([self.floor, *map(self.degree, self.assignments())])


def random_wish(rng, top, names, arities):
    scope = tuple(rng.sample(names, min(len(names), rng.choice(arities))))
    crisp, tightness = rng.random() < 1 / 3, rng.uniform(0.1, 0.5)
    degrees = {
        row: top if rng.random() > tightness else 0 if crisp else rng.randrange(top)
        for row in product(range(-1, 3), repeat=len(scope))
    }
    return Wish(scope, degrees, rng.choice([top, rng.randint(0, top)]), crisp)


def random_clash(rng, top, domains):
    """Each value dislikes just one of the other variable's, so arc consistency sees no harm."""
    scope = tuple(rng.sample(list(domains), 2))
    clashes = zip(domains[scope[0]], rng.sample(domains[scope[1]], 3), strict=True)
    degrees = dict.fromkeys(product(range(-1, 3), repeat=2), top)
    return Wish(scope, degrees | {row: rng.randrange(top) for row in clashes}, top, False)


def random_domain(rng):
    return rng.sample(range(-1, 3), rng.choice([1, 2, 3, 3, 3, 4]))


def random_case(rng):
    """Mixed arities, or a dense graph of small domains, which arc consistency cannot decide."""
    top = rng.randint(1, 5)
    if rng.random() < 0.5:
        domains = {f"x{i}": random_domain(rng) for i in range(rng.randint(1, 5))}
        count, arities, wishes = rng.randint(0, 9), [0, 1, 1, 2, 2, 2, 2, 3, 3, 4], []
    else:
        domains = {f"x{i}": rng.sample(range(-1, 3), 3) for i in range(5)}
        count, arities = rng.randint(0, 2), [2, 3]
        wishes = [random_clash(rng, top, domains) for _ in range(rng.randint(8, 16))]
    wishes += [random_wish(rng, top, list(domains), arities) for _ in range(count)]
    return Case(top, domains, wishes, rng.choice([0, 0, 0, rng.randint(0, top)]))


def changed(rng, case):
    """Constraints come and go. Now and then so does a variable, or its domain changes."""
    domains, name = dict(case.domains), f"x{rng.randrange(6)}"
    if rng.random() < 0.2:
        domains[name] = random_domain(rng)
    elif rng.random() < 0.1 and len(domains) > 1:
        domains.pop(name, None)
    wishes = [w for w in case.wishes if set(w.scope) <= domains.keys() and rng.random() > 0.12]
    wishes += [random_wish(rng, case.top, list(domains), [2, 3]) for _ in range(rng.randint(0, 3))]
    return case._replace(domains=domains, wishes=wishes)


def cases(count):
    return [(rng, random_case(rng)) for rng in map(random.Random, range(count))]


def assert_optimal(case, optimum):
    assert optimum.degree == case.best()
    if optimum.degree == case.floor:
        assert optimum.values is None
    else:
        assert case.degree(optimum.values) == optimum.degree


def naive_fixpoint(case, domains):
    """Applies the definition to every value until nothing changes, and deletes only at the end."""
    degrees = {(name, value): case.top for name, values in domains.items() for value in values}
    while True:
        before = dict(degrees)
        for wish in case.wishes:
            offers = {pair: 0 for pair in degrees if pair[0] in wish.scope or not wish.scope}
            for row in product(*(domains[name] for name in wish.scope)):
                values = dict(zip(wish.scope, row, strict=True))
                degree = min([case.satisfaction(wish, values), *map(degrees.get, values.items())])
                for pair in values.items() or degrees:
                    offers[pair] = max(offers[pair], min(degree, degrees[pair]))
            degrees.update(offers)
        if degrees == before:
            left = {
                name: {v: degrees[name, v] for v in values if degrees[name, v] > case.floor}
                for name, values in domains.items()
            }
            return left if all(left.values()) else None


def test_arc_consistency_loses_no_value_of_a_solution_above_the_threshold():
    for _, case in cases(COUNT):
        degrees = FuzzyNetwork(case.problem()).arc_consistent(case.floor)
        for values in case.assignments():
            if (degree := case.degree(values)) > case.floor:
                assert all(degrees[name][value] >= degree for name, value in values.items())


def test_arc_consistency_reaches_its_fixpoint_also_after_a_choice_and_a_higher_threshold():
    for rng, case in cases(COUNT):
        network = FuzzyNetwork(case.problem())
        degrees = network.arc_consistent(case.floor)
        assert degrees == naive_fixpoint(case, case.domains)
        if degrees:
            name = rng.choice(list(degrees))
            value = rng.choice(list(degrees[name]))
            raised = case._replace(floor=case.floor + rng.randint(0, 1))
            expected = naive_fixpoint(raised, {**case.domains, name: [value]})
            assert network.fix(degrees, name, value, raised.floor) == expected
            assert degrees == naive_fixpoint(case, case.domains)


def test_a_nogood_is_revised_as_if_its_rows_were_listed():
    pruned = 0
    for seed in range(COUNT):
        rng = random.Random(seed)
        problem = random_case(rng).problem()
        names = rng.sample(list(problem.domains), min(len(problem.domains), rng.randint(1, 3)))
        nogood = problem.scale.nogood({x: frozenset(rng.sample(range(-1, 3), 3)) for x in names})
        plain, direct, listed = (
            FuzzyNetwork(replace(problem, constraints=problem.constraints + more)).arc_consistent(0)
            for more in ((), (nogood,), (nogood._replace(forbidden=None),))
        )
        assert direct == listed
        pruned += direct != plain
    assert pruned > 10


def test_some_of_the_problems_are_worse_than_arc_consistency_can_tell():
    bounds = [(c, FuzzyNetwork(c.problem()).arc_consistent(c.floor)) for _, c in cases(COUNT)]
    assert sum(ceiling(degrees) > case.best() for case, degrees in bounds if degrees) >= COUNT / 6


@both_solvers
def test_the_optimum_is_that_of_brute_force_from_any_start(solve):
    for rng, case in cases(COUNT):
        start = {f"x{i}": rng.randint(-1, 2) for i in range(6) if rng.random() < 0.9}
        assert_optimal(case, solve(case.problem(), rng.choice([None, start])))


@both_solvers
def test_a_sequence_of_changes_stays_optimal_and_moves_only_for_a_gain(solve):
    stayed = moved = 0
    for rng, case in cases(sized(20, soak=40)):
        previous = {}
        for _ in range(8):
            optimum = solve(case.problem(), previous)
            assert_optimal(case, optimum)
            if case.degree(previous) == optimum.degree > case.floor:
                assert optimum.values == previous
                stayed += 1
            elif previous and optimum.values:
                moved += 1
            previous, case = optimum.values or previous, changed(rng, case)
    assert min(stayed, moved) > 25


@both_solvers
def test_every_look_at_a_constraint_is_counted(solve):
    looks = []

    def watched(constraint):
        return constraint._replace(degree=lambda row: looks.append(row) or constraint.degree(row))

    for rng, case in cases(50):
        looks.clear()
        problem = case.problem()
        problem = replace(problem, constraints=tuple(map(watched, problem.constraints)))
        assert solve(problem, rng.choice(case.assignments())).checks == len(looks)
