"""`propagate` at the level `path`, against the definition and brute force."""

from collections import Counter
from itertools import combinations, count, permutations, product
from random import Random

import pytest

import accord
from accord.core.solver import path_consistency

from support.expressions import python_value, random_expression
from support.soak import sized


def problem_of(domains, *constraints):
    problem = accord.Problem()
    for name, values in domains.items():
        problem.agent(f"owner of {name}").variable(name, values)
    for constraint in constraints:
        problem.agent("judge").require(constraint)
    return problem


def by_paths(problem):
    return accord.propagate(problem, consistency="path")


def random_network(seed):
    rng = Random(seed)
    domains = {f"v{i}": sorted(rng.sample(range(-2, 6), rng.randint(3, 4))) for i in range(6)}
    problem, share, tables = problem_of(domains), rng.choice([0.55, 0.6, 0.65]), {}
    for x, y in rng.sample(list(combinations(domains, 2)), rng.randint(8, 15)):
        rows = list(product(domains[x], domains[y]))
        tables[x, y] = allowed = set(rng.sample(rows, round(share * len(rows))))
        if rng.random() < 0.5:
            problem.agent("judge").require_table([x, y], sorted(allowed))
        else:
            problem.agent("judge").require_predicate([x, y], lambda *row, own=allowed: row in own)
    return problem, domains, tables


def naive(domains, tables):
    """PC-1 over all triples. The relation of a variable with itself holds its values."""
    pairs = {(x, y): set(product(domains[x], domains[y])) for x, y in permutations(domains, 2)}
    pairs |= {(x, x): {(a, a) for a in values} for x, values in domains.items()}
    for (x, y), rows in tables.items():
        pairs[x, y], pairs[y, x] = set(rows), {(b, a) for a, b in rows}
    while True:
        before = dict(pairs)
        for x, y, z in product(domains, repeat=3):
            pairs[x, z] = {
                (a, c)
                for a, c in pairs[x, z]
                if any((a, b) in pairs[x, y] and (b, c) in pairs[y, z] for b in domains[y])
            }
        if pairs == before:
            return {x: sorted(a for a, _ in pairs[x, x]) for x in domains}


@pytest.mark.parametrize("probes", [True, False])
def test_a_binary_network_becomes_strongly_path_consistent(probes, monkeypatch):
    if not probes:  # which do much of the work on networks so small
        monkeypatch.setattr(path_consistency._PathNetwork, "probe", lambda *_: None)
    seen = Counter()
    for seed in range(sized(50, soak=2_000)):
        problem, domains, tables = random_network(seed)
        left = by_paths(problem)
        assert left == naive(domains, tables), seed
        seen[bool(left["v0"]), left != accord.propagate(problem)] += 1
    assert min(seen[True, True], seen[False, True]) > 3


def test_no_value_of_a_solution_is_lost_whatever_the_constraints():
    gains = 0
    for seed in range(sized(120, soak=5_000)):
        rng, domains = Random(seed), dict.fromkeys("wxyz", range(-1, 3))
        texts = [random_expression(rng, rng.sample("wxyz", rng.randint(2, 4)), 2) for _ in "abc"]
        try:
            problem = problem_of(domains, *texts)
        except accord.InputError:  # it has no variable, or could overflow
            continue
        arc, path = accord.propagate(problem), by_paths(problem)
        for row in product(*domains.values()):
            values = dict(zip(domains, row, strict=True))
            if all(python_value(text, values) for text in texts):
                assert all(values[name] in path[name] for name in domains), texts
        assert all(set(path[name]) <= set(arc[name]) for name in domains)
        gains += path != arc
    assert gains > 10


def test_two_symbols_cannot_colour_an_odd_ring():
    ring = [f"{x} != {y}" for x, y in ("ab", "bc", "cd", "de", "ea")]
    problem = problem_of({name: ["red", "blue"] for name in "abcde"}, *ring)
    assert accord.propagate(problem)["a"] == ["red", "blue"]
    assert by_paths(problem) == {name: [] for name in "abcde"}


def test_a_wide_variable_is_narrowed_through_the_others_and_never_listed():
    domains = {"x": range(2), "y": range(2), "z": range(3), "wide": range(10**9)}
    problem = problem_of(domains, "x != y", "y != z", "x != z", "wide >= 1000 * z + x")
    left = by_paths(problem)
    assert (left["z"], len(left["wide"])) == ([2], 10**9 - 2000)


def test_steps_that_become_mandatory_are_propagated_too():
    problem = problem_of(dict.fromkeys("xy", range(1, 3)), "x != y")
    lift = problem.agent("judge")
    lift.length("h", least=1, most=3)
    lift.timeline("floor", range(3), length="h")
    lift.require("h != x and h != y and all(floor[i] < floor[i + 1] for i in range(h - 1))")
    assert accord.propagate(problem)["h"] == [1, 2, 3]
    assert (by_paths(problem)["h"], by_paths(problem)["floor[2]"]) == ([3], [2])


def test_it_may_run_out_of_time_or_memory_at_any_moment(monkeypatch):
    problem, domains, tables = next(
        each
        for each in map(random_network, count())
        if (left := by_paths(each[0]))["v0"] and left != accord.propagate(each[0])
    )
    final, sizes = naive(domains, tables), set()
    for allowed in range(0, 1_500, 25):
        ticks = count()
        clock = lambda: float("inf") if next(ticks) >= allowed else 0  # noqa: B023, E731
        monkeypatch.setattr(path_consistency, "monotonic", clock)
        monkeypatch.setattr(path_consistency, "_MOST_ROWS", allowed // 5)
        left = by_paths(problem)
        assert all(set(final[name]) <= set(left[name]) for name in domains)
        assert next(ticks) <= allowed + 2
        sizes.add(sum(map(len, left.values())))
    assert len(sizes) > 1


def test_an_unknown_level_is_an_input_error():
    with pytest.raises(accord.InputError, match="one of arc, path, not 'node'"):
        accord.propagate(problem_of({"x": range(2)}), consistency="node")
