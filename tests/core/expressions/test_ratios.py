"""Decimals and `/`, against Python's own fractions."""

import random
import re
from fractions import Fraction
from itertools import product

import pytest

from accord.core.errors import InputError
from accord.core.expressions.evaluate import UndefinedError, evaluate
from accord.core.expressions.parse import Vocabulary, parse, parse_ratio

from support.soak import SOAK

FORMS = [
    *(f"({{}} {sign} {{}})" for sign in ("+", "-", "*", "/", "/", "//", "%", "<", "==", ">=")),
    *("(-{})", "abs({})", "min({}, {})", "max({}, {})", "({} ** 2)", "(not {})", "any([{}, {}])"),
    *("({} if {} else {})", "({} <= {} < {})", "({} in [{}, {}])", "[{}, {}][x > 0]"),
    *("({} and {})", "({} or {})"),
]


def random_text(rng, depth):
    if not depth or rng.random() < 0.15:
        return rng.choice(["x", "y", "x", "y", "2", "3", "0.5", "1.25", "0.1"])
    form = rng.choice(FORMS)
    return form.format(*(random_text(rng, depth - 1) for _ in range(form.count("{}"))))


def python_value(text, values):
    """Python would divide two truth values in floating point, so a fraction goes between."""
    exact = re.sub(r"[0-9.]+", r"F('\g<0>')", text)
    names = {"F": Fraction, **{name: Fraction(value) for name, value in values.items()}}
    try:
        return eval(exact.replace(" / ", " * F(1) / "), names)
    except ZeroDivisionError:
        return None


def test_a_ratio_has_the_value_that_fractions_give():
    compared = 0
    for seed in range(600 * SOAK):
        text = random_text(random.Random(seed), 3)
        try:
            ratio = parse_ratio(text, Vocabulary("xy"))
        except InputError as error:
            assert re.search("compare a quotient|divides by 0|round them", str(error))  # noqa: PT017
            continue
        for values in ({"x": x, "y": y} for x, y in product([-3, 0, 2], [-1, 0, 4])):
            try:
                numerator, divisor = (evaluate(part, values) for part in ratio)
                assert divisor > 0, (text, values)
                value = Fraction(numerator, divisor)
            except UndefinedError:
                value = None
            assert value == python_value(text, values), (text, values)
            compared += 1
    assert compared > 4_000


def test_decimals_add_up_exactly():
    assert evaluate(parse("0.1 * x + 0.2 == 0.3", "x"), {"x": 1}) == 1


def test_demands_and_capacities_may_be_decimals():
    tree = parse("cumulative([x, y], [2, 2], [1.5, 1.25], 2.7)", "xy")
    assert [evaluate(tree, {"x": 0, "y": y}) for y in (1, 2)] == [0, 1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x / 0 > 1", "divides by 0"),
        ("[1, 2][x / 2] == 1", "must be whole"),
        ("no_overlap([x, y], [1.5, 2])", "must be whole"),
        ("x in range(0.5, 3)", "must be whole"),
        ("x * 3.141592653589793 > 1", "too many digits"),
        ("x > 1e999", "too many digits"),
        ("x / 99991 + y / 99989 > 1", "round them"),
        ("x ** 0.5 > 1", "the exponent must be"),
    ],
)
def test_what_cannot_be_exact_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text, "xy")
