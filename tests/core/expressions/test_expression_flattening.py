import random
import subprocess
import sys
from itertools import product

import pytest

from accord.core.errors import InputError
from accord.core.expressions.flatten import flatten
from accord.core.expressions.formula import Formula
from accord.core.expressions.parse import parse
from accord.core.primitives.atoms import Difference, Unary
from accord.core.primitives.constraints import (
    AllDifferent,
    Clause,
    Cumulative,
    Linear,
    Member,
    NoOverlap,
    Product,
    Table,
    Task,
)
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.solver.engines.interface import Core, Solution
from accord.core.solver.engines.pumpkin import PumpkinEngine

from support.expressions import python_value, random_expression
from support.soak import SOAK, sized

DIGITS = dict.fromkeys("xyz", Domain.between(0, 9))


def flat(*texts, domains=DIGITS):
    return flatten([Formula(parse(text, domains)) for text in texts], domains)


def engine_for(domains, auxiliaries, primitives):
    engine = PumpkinEngine()
    for name, domain in {**domains, **auxiliaries}.items():
        engine.add_variable(name, domain)
    for primitive in primitives:
        engine.add(primitive)
    return engine


def random_domain(rng):
    low = rng.randint(-4, 2)
    spread = Domain.of(rng.sample(range(-4, 7), rng.randint(1, 5)))
    return rng.choice([spread, spread, Domain.between(low, low + 4), Domain.between(0, 1)])


def assert_same_solutions_as_python(texts, domains, assignments):
    """Returns how many of the assignments are solutions."""

    def is_solution(values):
        return all(python_value(text, values) for text in texts)

    auxiliaries, primitives = flat(*texts, domains=domains)
    engine = engine_for(domains, auxiliaries, primitives)
    unaided = engine.solve([], 30)
    if isinstance(unaided, Solution):
        assert is_solution({name: unaided.values[name] for name in domains}), (texts, domains)
    solutions = 0
    for values in assignments:
        assumptions = [Unary(name, "==", value) for name, value in values.items()]
        outcome = engine.solve(assumptions, 30)
        assert type(outcome) is (Solution if is_solution(values) else Core), (texts, values)
        if isinstance(outcome, Solution):
            solutions += 1
            assert isinstance(unaided, Solution), (texts, domains)
            found = dict(outcome.values)
            assert all(primitive.holds(found) for primitive in primitives), (texts, values)
            others = (Unary(name, "!=", found[name]) for name in auxiliaries)
            engine.add(Clause((*(atom.negated() for atom in assumptions), *others)))
            assert isinstance(engine.solve(assumptions, 30), Core), ("two ways", texts, values)
    return solutions


def check_random_problem(seed):
    rng = random.Random(seed)
    domains = {name: random_domain(rng) for name in "xyz"}
    texts = [random_expression(rng, domains) for _ in range(rng.choice([1, 1, 2]))]
    everything = [dict(zip(domains, row, strict=True)) for row in product(*domains.values())]
    return assert_same_solutions_as_python(texts, domains, everything)


def test_random_expressions_keep_exactly_their_solutions_and_determine_their_auxiliaries():
    count = sized(70, soak=150 * SOAK)
    solvable = sum(check_random_problem(seed) > 0 for seed in range(count))
    assert 0.4 < solvable / count < 0.9


@pytest.mark.parametrize(
    "text",
    [
        "y == 0 or x // y == 2",
        "not (y != 0 and x % y == 1)",
        "not (x // y == 2)",
        "x // y == 2 or y == 0",
        "not (0 < y < x // y)",
        "(x // y if y else 3) > 1",
        "not any([y == 0, x // y > 9])",
        "not (x > 0 and x // y and y > 1 and 4 // x)",
        "[x, 3 // y][0] >= 0",
        "not ([1, x, 3][y] == 3)",
        "x // y * 0 == 0",
        "(x, y) in [(1, 2), (-3, 0), (4, 4)] or x < y - 3",
        "not no_overlap([x, 0], [y, 2])",
        "not cumulative([x, 0, 1], [2, y, 2], [y, 1, 1], 3)",
    ],
)
def test_partial_and_nested_expressions_keep_exactly_their_solutions(text):
    domains = dict.fromkeys("xy", Domain.between(-4, 4))
    everything = [{"x": x, "y": y} for x, y in product(range(-4, 5), repeat=2)]
    assert 0 < assert_same_solutions_as_python([text], domains, everything) < len(everything)


@pytest.mark.parametrize(
    ("text", "primitive"),
    [
        ("2 < x <= 7 and x != 5", Member("x", Domain.of([3, 4, 6, 7]))),
        ("abs(x - 4) > 3 or x in {4}", Member("x", Domain.of([0, 4, 8, 9]))),
        ("2 * (x + y) - 1 < 4 * z", Linear(((1, "x"), (1, "y"), (-2, "z")), "<=", 0)),
        ("x != y", AllDifferent(("x", "y"))),
        ("x == 3 or y < z", Clause((Unary("x", "==", 3), Difference("y", "z", -1)))),
        ("abs(x - y) >= 2", Clause((Difference("y", "x", -2), Difference("x", "y", -2)))),
        ("x < 3 or y + z == 4", Linear(((1, "y"), (1, "z")), "==", 4, Unary("x", ">=", 3))),
        ("(x, y) not in [(1, 2), (3, 44)]", Table(("x", "y"), frozenset({(1, 2)}), False)),
        ("all_different(x, y, z)", AllDifferent(("x", "y", "z"))),
        ("no_overlap([x, y, z], [2, 0, 3])", NoOverlap((Task("x", 2), Task("z", 3)))),
        ("cumulative([x, y], [2, 3], [1, 2], 2)", Cumulative(("x", "y"), (2, 3), (1, 2), 2)),
    ],
)
def test_common_forms_become_one_primitive(text, primitive):
    assert flat(text) == ({}, [primitive])


def test_a_subexpression_is_shared_between_constraints():
    _, primitives = flat("x * y > z", "y * x + z < 20")
    assert sum(isinstance(primitive, Product) for primitive in primitives) == 1


def test_auxiliaries_avoid_the_names_of_an_earlier_flattening():
    first, _ = flat("x * y > z")
    second, _ = flat("x * z > y", domains={**DIGITS, **first})
    assert second
    assert not first.keys() & second.keys()
    assert all(name.startswith("\0") for name in [*first, *second])


def test_a_formula_over_an_empty_domain_has_no_solution():
    assert flat("x >= 0", domains={"x": Domain()}) == ({}, [Clause(())])


def test_primitives_pass_through_without_loading_the_parser_or_the_translation():
    script = """
import sys
from accord.core.primitives.constraints import AllDifferent
from accord.core.expressions.flatten import flatten
different = AllDifferent(("x", "y"))
assert flatten([different], {}) == ({}, [different])
assert "accord.core.expressions.parse" not in sys.modules
assert "accord.core.expressions.flattening.encoding" not in sys.modules
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


WIDE = dict.fromkeys("xy", Domain.between(-INTEGER_LIMIT, INTEGER_LIMIT))


@pytest.mark.parametrize(
    "text",
    ["x + y == 7", "x * y > 0", "2 * x > 0", "x ** 2 > 0", "x < 10 ** 10", "x // y > 1", "9 ** 64"],
)
def test_what_could_overflow_is_refused(text):
    with pytest.raises(InputError, match="must stay within ±1,000,000,000"):
        flat(text, domains=WIDE)


@pytest.mark.parametrize("text", ["x < y", "x != y", "x == -y", "x < y or x == 7", "abs(x) > y"])
def test_the_widest_domains_can_be_compared(text):
    edges = [-INTEGER_LIMIT, 0, 7, INTEGER_LIMIT]
    corners = [{"x": x, "y": y} for x, y in product(edges, repeat=2)]
    assert 0 < assert_same_solutions_as_python([text], WIDE, corners) < len(corners)


def test_a_decomposition_beyond_the_limit_is_refused():
    domains = {f"v{i}": Domain.between(0, 400) for i in range(301)}
    text = f"all_different({', '.join(domains)})"
    assert flat(text, domains=domains) == ({}, [AllDifferent(tuple(domains))])
    with pytest.raises(InputError, match="301 entries; the limit is 300"):
        flat(f"not {text}", domains=domains)
