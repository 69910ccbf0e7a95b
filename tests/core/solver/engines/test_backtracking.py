"""Backmarking and the minimum-width order, against their definitions."""

from itertools import combinations, permutations, product
from math import inf
from random import Random

import pytest

from accord.core.expressions.flatten import flatten
from accord.core.expressions.formula import Formula
from accord.core.expressions.parse import parse
from accord.core.primitives.constraints import AllDifferent, Linear, Table
from accord.core.primitives.domain import Domain
from accord.core.settings import Search
from accord.core.solver.engines.backtracking.engine import BacktrackingEngine
from accord.core.solver.engines.interface import Solution
from accord.core.solver.engines.native import NativeEngine
from accord.core.solver.store import Store

from support.networks import filled, pigeons

SIZE, VALUES = 7, range(4)


def solved(search, *problem):
    engine = filled(BacktrackingEngine(Search.parse(search)), *problem)
    return engine, engine.solve([], inf)


def random_network(seed):
    """A constraint on each pair, as in the papers, so that both count the same checks."""
    rng, rows = Random(seed), list(product(VALUES, repeat=2))
    allowed = {pair: frozenset(rng.sample(rows, 11)) for pair in combinations(range(SIZE), 2)}
    tables = [Table((f"v{h}", f"v{i}"), each) for (h, i), each in allowed.items()]
    return allowed, ({f"v{i}": Domain.of(VALUES) for i in range(SIZE)}, *tables)


def gaschnig(allowed):
    """Nodes and checks of backmarking with its two arrays: how far each value got, and how far
    the search has backed up since each variable was last left."""
    reached, backed_up = [[0] * len(VALUES) for _ in range(SIZE)], [0] * SIZE
    values, nodes, checks = [None] * SIZE, 0, 0

    def extend(i):
        nonlocal nodes, checks
        for value in VALUES:
            values[i], nodes = value, nodes + 1
            if reached[i][value] < backed_up[i]:
                continue
            h = backed_up[i]
            while h < i:
                checks += 1
                if (values[h], value) not in allowed[h, i]:
                    break
                h += 1
            reached[i][value] = h
            if h == i and (i + 1 == SIZE or extend(i + 1)):
                return True
        backed_up[i] = i - 1
        backed_up[i + 1 :] = [min(each, i - 1) for each in backed_up[i + 1 :]]
        return False

    extend(0)
    return nodes, checks


def test_backmarking_makes_the_checks_of_the_textbook():
    for seed in range(30):
        allowed, problem = random_network(seed)
        engine, _ = solved("backmarking,chronological", *problem)
        assert (engine.nodes, engine.checks) == gaschnig(allowed)


@pytest.mark.parametrize("words", ["chronological", "cbj", "cbj,min-width"])
def test_backmarking_visits_the_same_nodes_with_fewer_checks(words, monkeypatch):
    visited, first_failure = [], BacktrackingEngine._first_failure

    def recording(engine, level, values, times):
        visited.append((len(times), level.name, values[level.name]))
        return first_failure(engine, level, values, times)

    monkeypatch.setattr(BacktrackingEngine, "_first_failure", recording)
    saved, verdicts = [], set()
    for seed in range(30):
        _, problem = random_network(seed)
        visited.clear()
        plain, answer = solved(f"bt,{words}", *problem)
        marking, same = solved(f"backmarking,{words}", *problem)
        assert (visited[: plain.nodes], answer) == (visited[plain.nodes :], same)
        saved.append(1 - marking.checks / plain.checks)
        verdicts.add(type(answer))
    assert min(saved) >= 0
    assert sum(saved) / len(saved) > 0.2
    assert len(verdicts) == 2


def test_backjumping_passes_over_variables_that_are_not_to_blame():
    domains, *apart = pigeons(3, holes=2)
    problem = {f"idle{n}": Domain.between(0, 1) for n in range(5)} | domains, *apart
    alone = solved("bt,chronological", domains, *apart)[0].nodes
    assert solved("bt,cbj", *problem)[0].nodes == alone + 5
    assert solved("bt,chronological", *problem)[0].nodes > alone * 2**5


def test_an_expression_is_one_check_whatever_its_auxiliary_variables():
    domains = dict.fromkeys("xy", Domain.between(0, 9))
    auxiliaries, primitives = flatten([Formula(parse("abs(x * y - 7) == 5", domains))], domains)
    engine, answer = solved("bt", domains | auxiliaries, *primitives)
    assert auxiliaries
    assert all(each.holds(answer.values) for each in primitives)
    assert (answer.values["x"], answer.values["y"], engine.checks) == (1, 2, 13)


def width(order, scopes):
    linked = {frozenset(pair) for scope in scopes for pair in combinations(scope, 2)}
    return max(sum({a, b} in linked for a in order[:place]) for place, b in enumerate(order))


def test_no_order_is_narrower_than_the_one_that_the_search_takes(monkeypatch):
    taken, decide = [], Store.decide
    monkeypatch.setattr(
        Store, "decide", lambda s, fact: taken.append(fact[0].name) or decide(s, fact)
    )
    domains, gains = dict.fromkeys("abcdef", Domain.between(0, 9)), 0
    for seed in range(25):
        rng = Random(seed)
        scopes = [rng.sample("abcdef", rng.choice([2, 2, 2, 3])) for _ in range(rng.randint(3, 9))]
        sums = [Linear(tuple((1, name) for name in scope), "!=", 1) for scope in scopes]
        least = min(width(order, scopes) for order in permutations(domains))
        taken.clear()
        filled(NativeEngine(0, Search.parse("min-width")), domains, *sums).solve([], inf)
        assert (sorted(taken), width(taken, scopes)) == (list(domains), least)
        assert width(list(solved("bt,min-width", domains, *sums)[1].values), scopes) == least
        gains += least < width(list(domains), scopes)
    assert gains > 10


def test_the_minimum_width_order_colours_a_tree_without_a_dead_end():
    rng, names = Random(0), [f"v{number}" for number in range(40)]
    edges = [AllDifferent((rng.choice(names[:n]), names[n])) for n in range(1, len(names))]
    tree = dict.fromkeys(rng.sample(names, len(names)), Domain.between(0, 1)), *edges
    engine, answer = solved("bt,min-width", *tree)
    assert isinstance(answer, Solution)
    assert engine.dead_ends == 0 < solved("bt,static", *tree)[0].dead_ends
