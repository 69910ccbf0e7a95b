"""Variables, expressions and arrays as objects, against what Python and NumPy make of numbers."""

import operator
import re
from decimal import Decimal
from fractions import Fraction
from itertools import product
from random import Random

import numpy as np
import pytest

import accord
from accord.core.model import checker

from support.soak import SOAK

COLOURS = ["red", "light blue", "it's"]


class Shop:
    def __init__(self):
        self.problem = accord.Problem()
        self.agent = self.problem.agent("shop")
        self.x, self.y = self.agent.var("x", range(-2, 3)), self.agent.var("y", range(4))
        self.on, self.paint = self.agent.var("on", [0, 1]), self.agent.var("paint", COLOURS)

    def holds(self, **values):
        return not checker.violations(self.problem._model(), values)


@pytest.fixture
def shop():
    return Shop()


def solved(problem, **options):
    return accord.solve(problem, transport="sim", **options)


def random_number(rng, shop, depth):
    """An object, and a function that works out the same from plain values."""
    if depth == 0:
        name = rng.choice(["x", "y", "on"])
        return getattr(shop, name), operator.itemgetter(name)
    (left, f), (right, g) = (random_number(rng, shop, rng.randrange(depth)) for _ in range(2))
    number = rng.choice([-3, -1, 0, 1, 2])
    match rng.randrange(7):
        case 0:
            unary = rng.choice([operator.neg, operator.pos, abs, lambda each: each**2])
            return unary(left), lambda v: unary(f(v))
        case 1:
            mine, pythons = rng.choice([(accord.minimum, min), (accord.maximum, max)])
            return mine(left, [right, number]), lambda v: pythons(f(v), g(v), number)
        case 2:
            test, h = random_condition(rng, shop, depth - 1)
            return accord.if_then_else(test, left, right), lambda v: f(v) if h(v) else g(v)
        case 3:
            return accord.element([left, number, 7], right), lambda v: [f(v), number, 7][g(v)]
        case 4:
            test, h = random_condition(rng, shop, depth - 1)
            return sum([test, left]), lambda v: h(v) + f(v)
    binary = getattr(operator, rng.choice(["add", "sub", "mul", "floordiv", "mod"]))
    return rng.choice(
        [
            (binary(left, right), lambda v: binary(f(v), g(v))),
            (binary(number, left), lambda v: binary(number, f(v))),
            (binary(left, np.int64(number)), lambda v: binary(f(v), number)),
        ]
    )


def random_condition(rng, shop, depth):
    (left, f), (right, g) = (random_number(rng, shop, rng.randint(0, depth)) for _ in range(2))
    match rng.randrange(9 if depth else 5):
        case 0:
            values = rng.choice([range(-1, 9, 2), {0, 3}, [], np.arange(2)])
            return left.isin(values), lambda v: f(v) in values
        case 1:
            colour = rng.choice(COLOURS)
            return shop.paint != colour, lambda v: v["paint"] != colour
        case 2:
            return left / 3 <= 0.5 * right, lambda v: Fraction(f(v), 3) <= Fraction(g(v), 2)
        case 3 | 4:
            relation = getattr(operator, rng.choice(["eq", "ne", "lt", "le", "gt", "ge"]))
            return relation(left, right), lambda v: relation(f(v), g(v))
    (one, p), (other, q) = (random_condition(rng, shop, depth - 1) for _ in range(2))
    return rng.choice(
        [
            (one & other, lambda v: p(v) and q(v)),
            (one | other, lambda v: p(v) or q(v)),
            (~one, lambda v: not p(v)),
            (one == other, lambda v: p(v) == q(v)),
            (one.implies(other), lambda v: not p(v) or q(v)),
            (one & str(other), lambda v: p(v) and q(v)),
            (accord.any_of(one, other), lambda v: any([p(v), q(v)])),
            (accord.all_different(left, right), lambda v: f(v) != g(v)),
        ]
    )


def test_an_object_holds_where_python_says_so_of_plain_values():
    verdicts = set()
    for seed in range(150 * SOAK):
        shop = Shop()
        condition, function = random_condition(Random(seed), shop, 3)
        shop.agent.require(condition)
        for x, y, on, paint in product(range(-2, 3), range(4), [0, 1], COLOURS[1:]):
            values = {"x": x, "y": y, "on": on, "paint": paint}
            try:
                expected = bool(function(values))
            except (ZeroDivisionError, IndexError):
                expected = False
            assert shop.holds(**values) == expected, (seed, condition, values)
            verdicts.add(expected)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("build", "text"),
    [
        (lambda s: s.x - (s.y - 1), "x - (y - 1)"),
        (lambda s: (-s.x) ** 2 * -2, "(-x) ** 2 * -2"),
        (lambda s: sum([s.x, 2 * s.y]), "x + 2 * y"),
        (lambda s: (0.1 + 0.2) * s.x + np.float32(0.1) * s.y, "0.3 * x + 0.1 * y"),
        (lambda s: s.x / Fraction(1, 3) + Decimal("2.50"), "x / (1/3) + 2.5"),
        (lambda s: 2 * s.x == "y + 1", "2 * x == (y + 1)"),
        (lambda s: s.on & "x > 1 # why", "on and (x > 1 # why\n)"),
        (lambda s: s.paint.isin({"red", "it's"}), """paint in ["it's", 'red']"""),
        (
            lambda s: accord.element(COLOURS[:2], s.on) == s.paint,
            "['red', 'light blue'][on] == paint",
        ),
        (lambda s: accord.all_different("x", "y"), "all_different(x, y)"),
        (lambda s: accord.table([s.x, s.paint], [(1, "red")]), "[x, paint] in [[1, 'red']]"),
        (lambda s: accord.no_overlap([s.x, s.y], 2), "no_overlap([x, y], [2, 2])"),
        (
            lambda s: accord.cumulative([s.x, s.y], np.array([1, 2]), 1, s.on + 1),
            "cumulative([x, y], [1, 2], [1, 1], on + 1)",
        ),
        (lambda s: f"2 * {s.x + 1} > {s.y}", "2 * (x + 1) > y"),
        (lambda s: accord.total([]) <= 3, "0 <= 3"),
    ],
)
def test_an_object_is_the_text_that_a_person_would_write(shop, build, text):
    assert str(build(shop)) == text
    shop.agent.require(build(shop))


@pytest.mark.parametrize(
    ("slip", "advice"),
    [
        (lambda s: s.x > 0 and s.y > 0, "Write `&`, `|` and `~`"),
        (lambda s: 0 < s.x < 2, "(0 < x) & (x < 5)"),
        (lambda s: s.x in [1, 2], "x.isin"),
        (lambda s: max(s.x, s.y), "maximum"),
        (lambda s: bool(s.agent.array("z", 2, [0, 1])), "result.value"),
        (lambda s: [4, 5][s.on], "accord.element"),
        (lambda s: s.x == 1 | s.on, "put each comparison in brackets"),
        (lambda s: (s.x == 1) | s.y == 2, "put each comparison in brackets"),
        (lambda s: ~s.y, "take conditions"),
        (lambda s: s.agent.require(s.x not in {1, 2}), "x.isin({1, 2})"),
        (lambda s: s.agent.require([s.agent.variable("z", [1]) != 3]), "`agent.var`"),
        (lambda s: s.agent.cost([s.x, s.y]), "accord.total"),
        (lambda s: s.agent.require(s.paint == "rde"), """in "paint == 'rde'": column 10"""),
        (lambda s: s.agent.require(0 * s.paint == 0), "found a symbol"),
        (lambda s: s.agent.require_table([s.x + 1], [[1]]), "expected a variable, not 'x + 1'"),
        (lambda s: s.x * 0.7127621450146341, "np.round(prices, 4)"),
        (lambda s: (z := s.agent.array("z", 3, range(3)))[z > 0], "cannot select items"),
        (lambda s: accord.element({0: 5}, s.on), "takes a list or an array"),
        (lambda s: s.x + None, "not None"),
        (lambda s: s.x * float("nan"), "must be finite"),
        (lambda s: s.x == {1, 2}, "x.isin"),
        (lambda s: s.agent.array("z", 2, [0]) + np.arange(3), "shapes (2,) and (3,)"),
        (lambda s: np.ones((2, 3)) @ s.agent.array("z", 2, [0]), "shapes (2, 3) and (2,)"),
        (lambda s: s.agent.array("z", 2, [0]).sum(axis=1), "has no axis 1"),
        (lambda s: s.agent.array("z", -1, [0]), "must be a count"),
        (lambda s: s.agent.array("z", (10**4, 10**4), [0]), "past 1,000,000 variables"),
        (lambda s: s.agent.array("x", 2, [0]), "already has a variable named 'x'"),
        (lambda s: s.problem["piant"], "did you mean 'paint'"),
    ],
)
def test_a_slip_raises_an_error_that_says_what_to_write(shop, slip, advice):
    with pytest.raises(accord.InputError, match=re.escape(advice)):
        slip(shop)


WEIGHTS = np.arange(6).reshape(2, 3) - 2


@pytest.mark.parametrize(
    "build",
    [
        lambda a, i: a,
        lambda a, i: a.T[::-1],
        lambda a, i: WEIGHTS * a - a[0] % 2,
        lambda a, i: WEIGHTS[0] + i * a[:, :1],
        lambda a, i: a >= WEIGHTS,
        lambda a, i: (a > 2) & ~(a == 6) | (i == 0),
        lambda a, i: abs(-a).sum(axis=0),
        lambda a, i: a.sum(axis=(0, 1)) + a.sum() + sum(a.flatten()),
        lambda a, i: a @ WEIGHTS.T,
        lambda a, i: WEIGHTS[1].tolist() @ a[1],
        lambda a, i: np.dot(WEIGHTS, a[0]) / 4,
        lambda a, i: np.sum(a, axis=1) + np.diag(a),
        lambda a, i: np.concatenate([a[0], [9]]) + np.roll(a, 1).flatten()[:4],
        lambda a, i: np.split(a, 2)[1] == 4,
        lambda a, i: a[WEIGHTS > 0],
        lambda a, i: a.reshape(3, 2).max(axis=1) - np.min(a) + a.size,
        lambda a, i: np.all(a > 1, axis=0) ^ (a > 5).any(),
        lambda a, i: np.where(a > 3, a, -1),
        lambda a, i: a[i, a[0] % 3] + a[a[1] % 2, [0, 1, 2]],
        lambda a, i: a[i],
        lambda a, i: a[i, i + 1] + a[i][-i],
        lambda a, i: a[:, i],
        lambda a, i: a[i, 1:] + a[-1, i],
    ],
)
def test_an_array_behaves_as_one_of_numpys_would_with_its_values(fixed, build):
    result, grid, index, numbers = fixed
    assert result.value(build(grid, index)) == build(numbers, 1).tolist()


@pytest.fixture(scope="module")
def fixed():
    problem, numbers = accord.Problem(), np.array([[3, 1, 5], [4, 6, 2]])
    agent = problem.agent("a")
    grid, index = agent.array("grid", (2, 3), range(7)), agent.var("index", range(2))
    agent.var("day", ["mon", "tue"])
    agent.array("none", 0, [1])
    return solved(problem, pin={grid: numbers, index: 1, "day": "tue"}), grid, index, numbers


def test_the_functions_take_arrays_and_axes(fixed):
    result, grid, index, _ = fixed
    assert result.value(accord.maximum(grid, axis=0)) == [4, 6, 5]
    assert result.value(accord.minimum(each for each in grid)) == 1
    assert result.value(accord.all_of(grid > 1, axis=1)) == [False, True]
    assert result.value(accord.if_then_else(grid[0].isin([1, 5]), "in", "out")) == [
        "out",
        "in",
        "in",
    ]
    assert result.value(accord.element(WEIGHTS, (index, index + 1))) == 3


@pytest.mark.parametrize(
    ("asked", "value"),
    [
        ("grid", [[3, 1, 5], [4, 6, 2]]),
        ("grid[1, 2]", 2),
        ("sum(grid[index]) / 8", 1.5),
        ("day == mon", False),
        ("day != 'never seen'", True),
        ("['a', 'b'][index]", "b"),
        ("none", []),
        ({"k": ["index", 0]}, {"k": [1, 0]}),
    ],
)
def test_a_result_gives_the_value_of_text_and_collections(fixed, asked, value):
    found = fixed[0].value(asked)
    assert (found, type(found)) == (value, type(value))


@pytest.mark.parametrize(
    ("asked", "cause"),
    [("indx", "did you mean 'index'"), ("1 // (index - 1)", "undefined"), (None, "not None")],
)
def test_a_result_says_why_it_has_no_value(fixed, asked, cause):
    with pytest.raises(accord.InputError, match=cause):
        fixed[0].value(asked)


def test_a_result_without_an_answer_has_no_values(shop):
    shop.agent.require([shop.x > 0, shop.x < 0, shop.y > 0])
    result = solved(shop.problem)
    assert set(result.conflict) == {"shop: x > 0", "shop: x < 0"}
    with pytest.raises(accord.InputError, match="status 'infeasible'"):
        result.value(shop.x)


def test_several_constraints_are_added_whole_or_not_at_all(shop):
    with pytest.raises(accord.InputError, match="in 'z > 0': column 1"):
        shop.agent.require([shop.x > 0, "z > 0"])
    shop.agent.require([shop.x > 0, shop.y > 0], name="both")
    assert not shop.holds(x=1, y=0, on=0, paint="red")
    shop.problem.retract("both")
    assert shop.holds(x=0, y=0, on=0, paint="red")


def test_only_the_variables_that_another_agent_mentions_become_public():
    problem = accord.Problem()
    x, other = problem.agent("home").array("x", (2, 3), range(3)), problem.agent("other")
    other.require(np.array([0, 2, 0]) @ x[0] >= 1)
    other.require("x[1][-1] > 0")
    assert problem._model().public == {"x[0,1]", "x[1,2]"}


def test_a_long_sum_is_not_too_deep():
    agent = accord.Problem().agent("a")
    x = agent.array("x", 20_000, [0, 1])
    agent.require(sum(x) == 1)
    assert len(agent._model.statements["a"][0].scope) == 20_000


def test_objects_and_text_mix_in_a_swarm_over_a_broker():
    problem, prices = accord.Problem(), np.array([0.3, 0.1, 0.2])
    home, feeder = problem.agent("home"), problem.agent("feeder")
    x, peak = home.array("x", 3, range(3)), feeder.var("peak", range(5))
    home.require("sum(x) == 4")
    home.cost(prices @ x)
    home.prefer(x[0] > 0, weight=0.25)
    feeder.require(x <= peak)
    feeder.cost_table([peak], {2: 0.5}, default=9)
    problem.minimize(x[1] / 100)
    result = accord.solve(problem)
    assert (result.status, result.objective) == ("optimal", 1.22)
    assert (result.value(problem["x"]), result.assignment["x[1]"]) == ([1, 2, 1], 2)
    assert "  x = [1, 2, 1]" in str(result).splitlines()


def test_a_problem_and_an_agent_say_what_they_are(shop):
    shop.agent.require(shop.x > 0)
    assert repr(shop.problem) == "<Problem: agents 1, variables 4, constraints and costs 1>"
    assert repr(shop.agent) == "<Agent 'shop'>"


def test_an_agent_takes_its_arrays_along_when_it_leaves():
    problem = accord.Problem()
    problem.agent("a").array("x", 2, ["p", "q"])
    problem.remove_agent("a")
    problem.agent("b").var("x", [1])
    assert accord.propagate(problem) == {"x": [1]}
