"""The linear engine against brute force, also when HiGHS is wrong."""

import random
from collections import Counter

import pytest

from accord.core.expressions.costs import Term, Tier
from accord.core.expressions.formula import Formula
from accord.core.expressions.parse import parse
from accord.core.primitives.constraints import Predicate
from accord.core.primitives.domain import Domain
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.core.solver.linear.engine import LinearEngine
from accord.core.solver.linear.highs import Highs, Relaxation
from accord.core.solver.linear.linearisation import Linearisation, Survey
from accord.core.solver.linear.prices import SCALE, Pull
from accord.core.solver.linear.rewriting import NotLinearError
from accord.core.solver.subproblem import Rule, Subproblem

from support.expressions import random_expression
from support.primitives import random_domain, random_primitive, solutions
from support.soak import SOAK
from support.sums import random_cost


class Case:
    """A small subproblem under random prices, with the objective of each of its solutions."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.domains = domains = {name: random_domain(rng, 5) for name in "xyz"}
        rules = [random_primitive(rng, list(domains)) for _ in range(rng.randint(0, 2))]
        if rng.random() < 0.4:
            rules.append(Formula(parse(random_expression(rng, list(domains), 2), domains)))
        tiers = (
            Tier("sum", tuple(random_cost(rng, domains, True) for _ in range(rng.randint(0, 3)))),
        )
        self.subproblem = Subproblem("a", domains, frozenset(), tuple(map(Rule, rules)), (), tiers)
        sizes = {name: rng.choice([1, len(domains[name])]) for name in "xy"}
        self.prices = {
            name: [rng.randint(-9 * SCALE, 9 * SCALE) for _ in range(size)]
            for name, size in sizes.items()
        }
        self.answers = [v for v in solutions(domains, []) if self.subproblem.costs_if_solved(v)]
        self.engine = None
        if self.answers:
            kinds = ([n for n in sizes if (sizes[n] > 1) == is_many] for is_many in (False, True))
            self.engine = LinearEngine(Survey(FlatSubproblem(self.subproblem)), domains, *kinds)

    def objective(self, values, pulls=()):
        total = SCALE * self.subproblem.costs_if_solved(values)[0]
        for name, own in self.prices.items():
            value, domain = values[name], self.domains[name]
            is_quantity = len(own) == 1
            total += (
                own[0] * (value - domain.min) if is_quantity else own[list(domain).index(value)]
            )
            if name in pulls:
                distance = abs(value - pulls[name].value)
                total += pulls[name].penalty * (distance if is_quantity else min(distance, 1))
        return total


def cases(count):
    return [case for case in map(Case, range(count * SOAK)) if case.answers]


def test_it_finds_the_cheapest_solution_and_proves_it():
    tried = cases(300)
    for case in tried:
        least = min(map(case.objective, case.answers))
        found = case.engine.minimise(case.prices, {}, {}, 10)
        assert (found.cost,) == case.subproblem.costs_if_solved(found.values)
        assert case.objective(found.values) == least
        assert case.engine.lower_bound(case.prices, 10) == least
    assert len(tried) > 100


def test_it_keeps_to_what_is_allowed_and_pays_for_leaving_a_value():
    seen = Counter()
    for case in cases(150):
        rng, values = case.rng, list(case.domains["x"])
        some = rng.sample(values, 1 if len(case.prices["x"]) == 1 else rng.randint(1, len(values)))
        pulls = {"y": Pull(rng.choice(list(case.domains["y"])), rng.randint(0, 20 * SCALE))}
        found = case.engine.minimise(case.prices, pulls, {"x": Domain.of(some)}, 10)
        left = [case.objective(each, pulls) for each in case.answers if each["x"] in some]
        assert (found and case.objective(found.values, pulls)) == min(left, default=None)
        assert not found or found.values["x"] in some
        seen[bool(found)] += 1
    assert min(seen[True], seen[False]) >= 3


def test_values_that_are_alike_can_take_each_others_place():
    swaps = 0
    for case in cases(150):
        for values in case.answers:
            for other in case.engine.alike("x", values["x"]):
                costs = map(case.subproblem.costs_if_solved, [values, {**values, "x": other}])
                assert len(set(costs)) == 1
                swaps += other != values["x"]
    assert swaps > 50


def test_a_lying_highs_causes_no_false_solution_and_no_false_bound(monkeypatch):
    rng, relax, seen = random.Random(0), Highs.relax, Counter()

    def lie(highs, costs, spans, seconds):
        point, multipliers, column = relax(highs, costs, spans, seconds)
        point = rng.choice([None, point, [rng.randint(low, high + 1) for low, high in spans]])
        noise = (rng.choice([0, 0, 1e-7, -3, 1e9, float("inf"), float("nan")]) for _ in multipliers)
        return Relaxation(point, [m + e for m, e in zip(multipliers, noise, strict=True)], column)

    monkeypatch.setattr(Highs, "relax", lie)
    for case in cases(150):
        found = case.engine.minimise(case.prices, {}, {}, 10)
        assert not found or (found.cost,) == case.subproblem.costs_if_solved(found.values)
        shortfall = min(map(case.objective, case.answers)) - case.engine.lower_bound(
            case.prices, 0.01
        )
        assert shortfall >= 0
        seen.update(refused=not found, weakened=shortfall > 0)
    assert min(seen.values()) > 10


def test_without_time_the_bound_is_weak_but_true():
    for case in cases(40):
        assert case.engine.lower_bound(case.prices, 0) <= min(map(case.objective, case.answers))


def test_a_firm_needs_one_column_for_each_job_however_many_firms_there_are():
    domains = {f"job{n}": Domain.between(0, 49) for n in range(20)}
    load = parse(" + ".join(f"3 * ({name} == 7)" for name in domains), domains)
    tiers = (Tier("sum", (Term(load),)),)
    survey = Survey(FlatSubproblem(Subproblem("a", domains, frozenset(), (), (), tiers)))
    assert len(Linearisation(survey).program.spans) == 20 + 1  # and one for the cost
    assert list(survey.minded("job3", domains["job3"])) == [7]


def test_a_large_predicate_has_no_linear_form():
    domains = dict.fromkeys("xy", Domain.between(0, 99))
    rules = (Rule(Predicate(("x", "y"), lambda x, y: x < y)),)
    with pytest.raises(NotLinearError):
        Survey(FlatSubproblem(Subproblem("a", domains, frozenset(), rules)))
