"""All-different over more variables than the general property tests have, against brute force."""

from math import inf
from random import Random

from accord.core.primitives.constraints import AllDifferent
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.solver.store import ConflictError

from support.networks import network_of

NAMES = tuple("abcdef")
VALUES = Domain.between(0, 6)


def distinct_rows(domains):
    rows = [()]
    for name in NAMES:
        rows = [(*row, value) for row in rows for value in domains[name] if value not in row]
    return rows


def can_all_hold(facts):
    allowed = dict.fromkeys(NAMES, VALUES)
    for variable, values in facts:
        allowed[variable.name] &= values
    return bool(distinct_rows(allowed))


def test_exactly_the_values_of_solutions_stay_and_every_explanation_holds(prunings):
    rng, failures = Random(0), 0
    network = network_of(dict.fromkeys(NAMES, VALUES), AllDifferent(NAMES))
    network.propagate(inf)
    for _ in range(150):
        pool = rng.sample(list(VALUES), rng.randint(5, 7))
        domains = {name: Domain.of(rng.sample(pool, rng.choice([2, 2, 3, 5]))) for name in NAMES}
        rows = distinct_rows(domains)
        network.store.decide(network.store.always)
        try:
            for name in NAMES:
                network.store.require((network.variables[name], domains[name]), ())
            prunings.clear()
            network.store.propagate(inf)
        except ConflictError as conflict:
            assert not rows
            prunings.append(conflict.facts)
            failures += 1
        else:
            supported = [Domain.of(column) for column in zip(*rows, strict=True)]
            assert [network.domain(name) for name in NAMES] == supported
        assert not any(map(can_all_hold, prunings))
        network.store.backtrack(0)
    assert 10 < failures < 100


def test_a_hall_set_cuts_holes_in_a_wide_range():
    wide, pair = Domain.between(0, INTEGER_LIMIT), Domain.of([5, 900])
    network = network_of({"a": pair, "b": pair, "c": wide}, AllDifferent(tuple("abc")))
    assert network.propagate(inf)
    assert network.domain("c") == wide - pair
