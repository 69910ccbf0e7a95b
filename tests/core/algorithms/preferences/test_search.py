"""PBS1 and PBS2 over arbitrary constraints as decisions."""

import random
from collections import Counter
from itertools import combinations

import pytest

from accord.core.algorithms.preferences.effort import Effort
from accord.core.algorithms.preferences.order import Order
from accord.core.algorithms.preferences.search import pbs1, pbs2
from accord.core.algorithms.preferences.theory import ConstraintTheory
from accord.core.errors import InputError
from accord.core.primitives.atoms import Unary
from accord.core.primitives.constraints import AllDifferent, Clause
from accord.core.primitives.domain import Domain

from support.preferences import preferred_by_definition
from support.primitives import KINDS, random_atom, random_domain, random_primitive, solutions
from support.soak import sized


def random_decision(rng, domains):
    name = rng.choice(list(domains))
    return rng.choice(
        [
            [Unary(name, "==", rng.choice(list(domains[name])))],
            [Unary(name, "==", rng.choice(list(domains[name]))), random_atom(rng, list(domains))],
            [random_atom(rng, list(domains))],
            [random_primitive(rng, domains, KINDS)],
        ]
    )


def check_random_case(rng):
    domains = {name: random_domain(rng, 4) for name in "wxyz"}
    hard = [random_primitive(rng, domains, KINDS) for _ in range(rng.randint(0, 1))]
    decisions = {number: random_decision(rng, domains) for number in range(rng.randint(4, 8))}
    density = rng.choice([0, 0.15, 0.4])
    shuffled = rng.sample(list(decisions), len(decisions))
    pairs = [pair for pair in combinations(shuffled, 2) if rng.random() < density]
    possible = [
        {key for key, rules in decisions.items() if all(rule.holds(values) for rule in rules)}
        for values in solutions(domains, hard)
    ]
    expected = possible and preferred_by_definition(
        decisions, lambda *pair: pair in pairs, lambda made: any(made <= each for each in possible)
    )
    for search in (pbs1, pbs2):
        found = search(ConstraintTheory(domains, hard, decisions), Order(decisions, pairs))
        assert Counter(found) == Counter(expected)
    return len(expected)


def test_each_preferred_solution_is_listed_once():
    counts = [check_random_case(random.Random(seed)) for seed in range(sized(100, soak=250))]
    assert 0 in counts
    assert sum(count > 1 for count in counts) > len(counts) / 5


def seats(people, places):
    domains = dict.fromkeys(people, Domain.between(1, places))
    decisions = {name: [Unary(name, "==", 1)] for name in people}
    return ConstraintTheory(domains, [AllDifferent(tuple(people))], decisions), Order(decisions)


def test_pbs2_does_not_branch_on_decisions_apart_from_a_conflict():
    domains = {name: Domain.between(0, 1) for name in "abcdexy"}
    decisions = {name: [Unary(name, "==", 1)] for name in domains}
    not_both = Clause((Unary("x", "==", 0), Unary("y", "==", 0)))
    theory, efforts = ConstraintTheory(domains, [not_both], decisions), (Effort(), Effort())
    for search, effort in zip((pbs1, pbs2), efforts, strict=True):
        found = search(theory, Order(decisions), effort)
        assert set(found) == {frozenset("abcdex"), frozenset("abcdey")}
    assert efforts[0].backtracks > 2**5
    assert efforts[1].backtracks == 1


@pytest.mark.parametrize(("limit", "count", "cut_off"), [(0, 1, True), (2, 3, True), (3, 4, False)])
def test_a_limit_on_backtracks_says_whether_it_cut_the_search_off(limit, count, cut_off):
    effort = Effort(limit)
    assert len(list(pbs2(*seats("abcd", 4), effort))) == count
    assert (effort.backtracks, effort.cut_off) == (limit, cut_off)


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        (["ab", "ba"], "the preferences form a cycle: 'a' before 'b' before 'a'"),
        (["aa"], "the preferences form a cycle: 'a' before 'a'"),
        (["az"], "a preference names 'z', which is not a decision"),
    ],
)
def test_preferences_must_be_a_strict_order_of_the_decisions(pairs, message):
    with pytest.raises(InputError, match=message):
        Order("ab", pairs)


def test_a_decision_on_an_unknown_variable_is_refused():
    with pytest.raises(InputError, match="x == 1 mentions 'x', which has no domain"):
        ConstraintTheory({}, [], {"wish": [Unary("x", "==", 1)]})
