import json
import pickle
import random
import re

import pytest

from accord.core.errors import InputError
from accord.core.expressions.evaluate import UndefinedError, evaluate
from accord.core.expressions.flatten import flatten
from accord.core.expressions.formula import Formula
from accord.core.expressions.parse import parse
from accord.core.expressions.tree import NESTING_LIMIT, from_data, to_data
from accord.core.primitives.domain import Domain

from support.expressions import python_value, random_expression
from support.soak import sized

NAMES = ["x", "y", "z", "total", "paint", "trim", "größe"]
CODES = {"red": 0, "green": 1, "x": 2, "a # b": 3}


def read(text):
    return parse(text, NAMES, ["paint", "trim"], CODES)


def value_or_none(expression, values):
    try:
        return evaluate(expression, values)
    except UndefinedError:
        return None


def test_random_expressions_mean_what_python_means_and_survive_storage():
    undefined = 0
    for seed in range(1000):
        rng = random.Random(seed)
        text = random_expression(rng, "xyz")
        expression = read(text)
        assert from_data(json.loads(json.dumps(to_data(expression)))) == expression
        formula = pickle.loads(pickle.dumps(Formula(expression)))
        assert set(formula.scope) == set(re.findall(r"\b[xyz]\b", text))
        for _ in range(5):
            values = {name: rng.randint(-3, 4) for name in "xyz"}
            expected = python_value(text, values)
            assert value_or_none(expression, values) == expected, (text, values)
            assert formula.holds(values) is bool(expected), (text, values)
            undefined += expected is None
    assert 100 < undefined < 2000


def test_long_sums_keep_pythons_precedence():
    rng = random.Random(0)
    terms = ["x", "-y", "z // 2", "x * -y", "2 ** 2", "-x % 3", "(x - y)", "[x, y - 1][1]", "0x1f"]
    for _ in range(40):
        text = "x"
        for _ in range(400):
            rare = rng.random() < 0.01
            text += rng.choice([" < ", " or ", " and ", " if y else "] if rare else [" + ", "-"])
            text += rng.choice(terms)
        values = {name: rng.randint(-5, 5) for name in "xyz"}
        assert evaluate(read(text), values) == python_value(text, values), (text, values)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sum(x, y, 1) + sum([])", 6),
        ("all(x, y) + any(0, 0) + True + False", 2),
        ("all_different(x, y, 3)", 0),
        ("x in range(3)", 1),
        ("[x, y] in [[2, 3]]", 1),
        ("(x, y)[-1] + +x", 5),
        ("  x +  # the first\r\n\ty \\\n + 1\n", 6),
        ("paint == 'green' != trim", 1),
        ("paint in (red, green)", 1),
        ("trim == 'a # b'", 1),
        ("(paint, x) in [(green, 2), ('x', 3)]", 1),
        ("[red, trim, green][x] == (paint if y else red)", 1),
        ("all_different(paint, trim, green)", 0),
    ],
)
def test_each_form_has_its_value(text, expected):
    assert evaluate(read(text), {"x": 2, "y": 3, "paint": 1, "trim": 3}) == expected


def test_names_that_python_would_merge_stay_apart():
    ligature = "\N{LATIN SMALL LIGATURE FI}"
    assert to_data(parse(f"{ligature} < fi", [ligature, "fi"])) == ["<", ligature, "fi"]


def test_a_variable_may_be_named_like_a_function():
    assert evaluate(parse("max(max, sum)", ["max", "sum"]), {"max": 1, "sum": 4}) == 4


def test_pythons_warnings_stay_silent(recwarn):
    assert evaluate(read("1if x else 2"), {"x": 0}) == 2
    assert not recwarn


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" # nothing", "the expression is empty"),
        ("(x + 1) ^ 2 > y", "column 9: `^` is not supported; write `**`"),
        ("größe + totl", "column 9: unknown variable or symbol 'totl' (did you mean 'total'?)"),
        ("  X > 1", "column 3: unknown variable or symbol 'X' (did you mean 'x'?)"),
        ("x == true", "did you mean 'True'?"),
        ("x > 1 and\n  y > 1e30", "column 7 of the expression's line 2: the number has too many"),
        ("x + " * 500 + "nope + " + "x + " * 500 + "y", "column 2001: unknown"),
        ("x = 1", "column 3: invalid syntax; write `==`"),
        ("x > 1 && y > 1", "write `and`"),
        ("x >", "column 4: invalid syntax"),
        ("(x > 1", "column 1: '(' was never closed"),
        ("x ^ 2", "column 3: `^` is not supported; write `**`"),
        ("x ** y", "column 6: the exponent must be a plain number"),
        ("x ** -1", "the exponent must be a plain number"),
        ("x is 1", "write `==`"),
        ("x < 1000000001", "column 5: numbers must be within ±1,000,000,000"),
        ("x < " + "9" * 5000, "this number is too large"),
        ("x > 1, y > 1", "expected one value, found several"),
        ("0 < x in [1]", "`in` cannot be chained"),
        ("x in y", "column 6: expected a list"),
        ("x in range(1, 5, y)", "the step must be a plain number"),
        ("(x, y) in [(1, 2), (3,)]", "column 20: expected a row of 2 values"),
        ("(x, y) in [[1, 2]]", "in round brackets"),
        ("sum(v for v in [x, y])", "comprehensions are not supported"),
        ("alldifferent(x, y)", "did you mean 'all_different'?"),
        ("open('notes.txt')", "unknown function 'open'"),
        ("x.bit_length()", "`.` is not supported"),
        ("lambda: x", "this is not supported"),
        ("max(x, key=y)", "without names"),
        ("min([])", "min needs at least one value"),
        ("[][x]", "an empty list"),
        ("abs(x, y)", "expected abs(value)"),
        ("no_overlap([x, y], [1])", "must be equally long"),
        ("cumulative([x], [1], [1])", "expected cumulative([starts], [durations], [demands], cap"),
        ("paint + 1 > 0", "column 1: expected a number or a condition, found a symbol"),
        ("paint < trim", "found a symbol"),
        ("paint", "found a symbol"),
        ("paint == 0", "column 10: a number cannot be compared or mixed with a symbol"),
        ("paint == x", "a number cannot be compared or mixed with a symbol"),
        ("x in [1, red]", "column 10: a symbol cannot be compared or mixed with a number"),
        ("paint == 'gren'", "no variable has the symbol 'gren' (did you mean 'green'?)"),
        ("x == '\ud800'", "not text"),
    ],
    ids=lambda value: ascii(value[:30]),
)
def test_a_refusal_gives_the_place_and_the_cause(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


def test_damaged_text_is_parsed_or_refused_but_never_crashes():
    rng = random.Random(0)
    pieces = [*"()[]{},:.'\"\\#*=<-\n\0é€", "red", "paint", " in ", " not ", "None", "f'", "1e9"]
    refused = 0
    for _ in range(2000):
        text = random_expression(rng, "xyz", depth=2)
        cut = rng.randrange(len(text))
        try:
            expression = read(text[:cut] + rng.choice(pieces) + text[cut + rng.randint(0, 3) :])
        except InputError:
            refused += 1
        else:
            assert from_data(to_data(expression)) == expression
    assert 1000 < refused < 2000


def test_a_sum_of_5000_terms_is_one_linear_constraint():
    domains = {f"v{i}": Domain.between(0, 9) for i in range(5000)}
    formula = Formula(parse(" + ".join(domains) + " == 5000", domains))
    assert formula.holds(dict.fromkeys(domains, 1))
    _, (linear,) = flatten([formula], domains)
    assert (len(linear.terms), linear.constant) == (5000, 5000)


def test_a_table_of_50000_rows_is_one_table():
    rows = [divmod(i, 250) for i in range(50_000)]
    formula = Formula(read(f"(x, y) in {rows}"))
    assert formula.holds({"x": 199, "y": 249})
    _, (table,) = flatten([formula], dict.fromkeys("xy", Domain.between(0, 300)))
    assert table.rows == set(rows)


@pytest.mark.parametrize(
    "wrapper",
    [
        "-{}",
        "abs({})",
        "({} // y)",
        "(y < {} < z)",
        "[y, z][{}]",
        "(z // y if y < z else {})",
        "(x < {n} and (y > z or {}))",
        "(z // (x - {n}) and (y > z or {}))",
        "({} in [y, z])",
        "all_different(y, z, {})",
        "cumulative([{}, y], [z, 1], [1, 1], 1)",
    ][:: sized(2, soak=1)],
)
def test_nesting_works_up_to_the_limit_and_is_refused_past_it(wrapper):
    text, deepest = "x", None
    for n in range(NESTING_LIMIT + 1):
        text = wrapper.format(text, n=n + 1)
        try:
            deepest = text, read(text)
        except InputError:
            break
    with pytest.raises(InputError, match="nested more than 100 deep"):
        read(text)
    text, expression = deepest
    values = {"x": 0, "y": 1, "z": 1}
    assert value_or_none(from_data(to_data(expression)), values) == value_or_none(
        pickle.loads(pickle.dumps(expression)), values
    )
    assert flatten([Formula(expression)], dict.fromkeys("xyz", Domain.between(0, 200)))[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(" * 10_000 + "x" + ")" * 10_000, "nested more than"),
        ("not " * 10_000 + "x", "nested more than"),
        ("x" + " * x" * 10_000, "nested more than"),
        ("x if y else " * 10_000 + "z", "nested more than"),
        ("x" + " " * 4_000_000, "longer than 4,000,000 characters"),
        ("x" + "+x" * 500_000, "more than 1,000,000 names, numbers and signs"),
    ],
    ids=lambda value: value[:12],
)
def test_huge_text_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "data",
    [
        None,
        True,
        1.5,
        10**10,
        "\0aux",
        [],
        ["/", 1, 2],
        ["<", 1],
        ["< <", 1, 2],
        ["min"],
        ["**", "x", "y"],
        ["in_range", "x", 0, 5, 0],
        ["list", 1],
        ["+", ["list", 1]],
        ["in", "x", "y"],
        ["in", ["list", "x"], ["list", 1, 2]],
        ["cumulative", ["list"], ["list"], ["list"]],
        json.loads('["neg", ' * 200 + "1" + "]" * 200),
    ],
)
def test_malformed_stored_data_is_refused(data):
    with pytest.raises(InputError):
        from_data(data)
