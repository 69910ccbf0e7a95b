"""However a graph is stated, its verdict is that of brute force on the plain form."""

import random
from itertools import combinations, count, product

import pytest

from accord.core.errors import InputError
from accord.core.primitives.domain import INTEGER_LIMIT

from support.soak import SOAK
from support.written import shuffled, verdict_on

SIZE = 6


def random_edges(rng):
    return rng.sample(list(combinations(range(SIZE), 2)), rng.randint(3, 11))


def least_colors(edges, pins):
    def suffice(colors):
        options = ([pins[v]] if v in pins else range(colors) for v in range(SIZE))
        return any(all(each[u] != each[v] for u, v in edges) for each in product(*options))

    return next(filter(suffice, count(max(pins.values(), default=0) + 1)))


def written(edges):
    return f"p edge {SIZE} {len(edges)}\n" + "".join(f"e {u + 1} {v + 1}\n" for u, v in edges)


@pytest.mark.parametrize("seed", range(2 * SOAK))
def test_the_verdict_under_any_numbering_and_owners(seed, tmp_path):
    rng = random.Random(seed)
    edges, number = random_edges(rng), shuffled(rng, range(SIZE))
    least = least_colors(edges, {})
    twice = [*edges, *(edge[::-1] for edge in rng.sample(edges, 2))]
    text = written([(number[u], number[v]) for u, v in shuffled(rng, twice)])
    for colors, verdict in [
        (None, ("optimal", least)),
        (least - 1, ("infeasible", None)),
        (rng.choice([least, INTEGER_LIMIT]), ("solved", None)),
    ]:
        reading = {"colors": colors, "agents": rng.randint(1, SIZE)}
        assert verdict_on(tmp_path, text, reading, seed=seed) == verdict


@pytest.mark.parametrize("seed", range(2 * SOAK))
def test_the_verdict_under_pins(seed, tmp_path):
    rng = random.Random(seed)
    edges = random_edges(rng)
    apart = [pair for pair in combinations(range(SIZE), 2) if pair not in edges]
    pins = {vertex: rng.randint(0, 1) for vertex in rng.choice(apart)}
    pin = {f"v{vertex + 1}": color for vertex, color in pins.items()}
    found = verdict_on(tmp_path, written(edges), pin=pin, seed=seed)
    assert found == ("optimal", least_colors(edges, pins))


def test_pins_may_call_for_more_colours_than_the_graph_does(tmp_path):
    path = "p edge 3 2\ne 1 2\ne 2 3\n"
    assert verdict_on(tmp_path, path, pin={"v1": 0, "v3": 1}) == ("optimal", 3)
    assert verdict_on(tmp_path, path, {"colors": 2}, pin={"v1": 0, "v3": 1})[0] == "infeasible"
    with pytest.raises(InputError, match="cannot pin 'v1' at 7"):
        verdict_on(tmp_path, path, pin={"v1": 7})
