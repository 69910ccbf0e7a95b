import json
import math
import textwrap
from math import inf

import pytest

from accord.core.errors import InputError
from accord.core.expressions.costs import CostTable
from accord.scenarios.kinds.dcop import modelling

from support.dcops import assert_means, outcomes

HEAD = """objective: min
domains:
  small: {values: [-2 .. 2]}
  paint: {values: [red, blue]}
variables:
  x: {domain: small}
  y: {domain: small}
  c: {domain: paint}
"""


def with_function(function, head=HEAD):
    body = textwrap.indent(function, " " * 6)
    return f"{head}constraints:\n  f:\n    type: intention\n    function: |\n{body}\n"


def with_table(table, head=HEAD):
    return f"{head}constraints:\n  t: {{type: extensional, {table}}}\n"


def costs_of(scenario):
    subproblems = [agent_input.build() for agent_input in scenario.agent_inputs()]
    return [cost for subproblem in subproblems for tier in subproblem.tiers for cost in tier.costs]


INTEGRAL = {
    "x != y": lambda x, y, c: int(x != y),
    "10 * (abs(x - 1) - max(y, 0)) + 3": lambda x, y, c: 10 * (abs(x - 1) - max(y, 0)) + 3,
    "0.7 * abs(x - y)": lambda x, y, c: 0.7 * abs(x - y),
    "1000.0 if c == 'red' and x < y <= 1 else x % 2": lambda x, y, c: (
        1000 if c == "red" and x < y <= 1 else x % 2
    ),
    "float('inf') if x == y else x * y": lambda x, y, c: inf if x == y else x * y,
    "-0.5 * (-math.inf if x > y else y)": lambda x, y, c: inf if x > y else -y / 2,
    "x // y": lambda x, y, c: x // y,
    "1 if x // y else 1": lambda x, y, c: 1 + 0 * (x // y),
    "[4, 5][x] * (y or 3) ** 2": lambda x, y, c: [4, 5][x] * (y or 3) ** 2,
    "(x, y) in [(1, 2), (0, 0)]": lambda x, y, c: int((x, y) in [(1, 2), (0, 0)]),
    "d = x - y\nif d > 1:\n    return d\nelif c != 'red':\n    d += 5\nreturn -d": lambda x, y, c: (
        x - y if x - y > 1 else y - x - 5 * (c == "blue")
    ),
}
GENERAL = {
    "round(0.7 * x + 0.5 * y) / 3": lambda x, y, c: round(0.7 * x + 0.5 * y) / 3,
    "import math\nreturn math.sqrt(x * x + y * y)": lambda x, y, c: math.hypot(x, y),
    "{'red': 1.5, 'blue': x}[c] * len(c)": lambda x, y, c: 4.5 if c == "red" else 4 * x,
    "sum(v * v for v in (x, y) if v > 0)": lambda x, y, c: max(x, 0) ** 2 + max(y, 0) ** 2,
    "any(2 // v for v in (x, y))": lambda x, y, c: int(bool(2 // x or 2 // y)),
    "t = 0\nfor i, v in enumerate([x, y], 1):\n    t += i * v\nreturn t": lambda x, y, c: x + 2 * y,
    "2.5": lambda x, y, c: 2.5,
}


@pytest.mark.parametrize(("function", "meaning"), (INTEGRAL | GENERAL).items())
def test_a_function_has_pythons_meaning(read, function, meaning):
    assert_means(read(with_function(function)), meaning)


@pytest.mark.parametrize(("function", "meaning"), INTEGRAL.items())
def test_so_has_an_integer_function_with_too_many_rows(read, monkeypatch, function, meaning):
    monkeypatch.setattr(modelling, "SMALL_TABLE", 1)
    monkeypatch.setattr(modelling, "ROW_LIMIT", 1)
    assert_means(read(with_function(function)), meaning)


def test_a_wide_sum_becomes_small_tables(read):
    head = HEAD + "".join(f"  v{i}: {{domain: small}}\n" for i in range(150))
    function = " + ".join(f"round(v{i} / 2) * v{i + 1}" for i in range(149))
    costs = costs_of(read(with_function(function, head)))
    assert [(type(cost), len(cost.scope)) for cost in costs] == [(CostTable, 2)] * 149


def test_a_repeated_cost_keeps_all_its_rows(read):
    table = "variables: [x, c], default: 1, values: {5: 0 red | 1 red, .inf: 2 'blue', 5: -1 blue}"
    costs = {(0, "red"): 5, (1, "red"): 5, (-1, "blue"): 5, (2, "blue"): inf}
    assert_means(read(with_table(table)), lambda x, y, c: costs.get((x, c), 1))


def test_when_maximising_minus_infinity_forbids(read):
    table = "variables: x, default: -inf, values: {0.25: 1, -3: 2}"
    scenario = read(with_table(table).replace("min", "max"))
    assert_means(scenario, lambda x, y, c: {1: 0.25, 2: -3}.get(x, -inf))


def test_external_and_frozen_variables_are_constants(read):
    text = with_table("variables: [x, rain], values: {7: 1 true | 2 true, 9: 0 false}")
    text = text.replace("variables:\n", "  flag: {values: [true, false]}\nvariables:\n", 1)
    text += "  f: {type: intention, function: x * y if rain else 0, partial: {y: 2}}\n"
    text += "external_variables: {rain: {domain: flag, initial_value: True}}\n"
    assert_means(read(text), lambda x, y, c: 2 * x + 7 * (x > 0))


ODD = """objective: max
domains:
  odd: {values: [1, false, 0.5, '1', on, light blue, 9:30]}
  bit: {values: [0, 1]}
variables:
  lamp 1: {domain: odd}
  lamp_1_1: {domain: bit}
  class: {domain: bit}
  max: {domain: bit, cost_function: "max(max, 0.5)", colour: green}
constraints:
  t: {type: extensional, variables: lamp 1, values: {2: light blue | 0.50, 3: on}}
"""


def test_names_and_values_come_back_as_written(read):
    scenario = read(ODD, agents=2)
    seen = list(outcomes(scenario))
    assert list(seen[0][0]) == ["lamp 1", "lamp_1_1", "class", "max"]
    best = {json.dumps(assignment["lamp 1"]): score for assignment, score in seen}
    assert best == {
        "1": 1,
        "false": 1,
        "0.5": 3,
        '"1"': 1,
        '"on"': 4,
        '"light blue"': 3,
        '"9:30"': 1,
    }
    for agent_input in scenario.agent_inputs():
        agent_input = type(agent_input).from_data(json.loads(json.dumps(agent_input.to_data())))
        for assignment, _ in seen:
            own = agent_input.present(agent_input.encode(assignment)).assignment
            assert len(own) == len(agent_input.build().domains)
            assert repr(own) == repr({name: assignment[name] for name in own})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "constraints: {f: {source: f.py, function: source.f(x)}}", "'source:' file"),
        (HEAD + "  z: {domain: small, noise_level: 0.1}", "line 9: noise_level makes the cost"),
        (HEAD + "  z: {domain: small, cost_funtion: z}", "did you mean 'cost_function'"),
        (HEAD + "  z: {domain: smal}", "line 9: unknown domain 'smal'"),
        (HEAD + "constraint: {}", "did you mean 'constraints'"),
        (HEAD.replace("min", "least"), "line 1: objective must be min or max"),
        (HEAD.replace("objective: min", ""), "needs 'objective'"),
        (HEAD.replace("-2 .. 2", "2 .. 1"), "is no range"),
        (HEAD.replace("-2 .. 2", "1 .. 9999999999"), "must be within"),
        (HEAD + "external_variables: {e: {domain: small}}", "needs 'initial_value'"),
        (with_table("variables: [x], defualt: 1, values: {}"), "did you mean 'default'"),
        (with_table("variables: [x, y], values: {1: 0 1 | 2}"), "has 1 values for 2 variables"),
        (with_table("variables: [c], values: {1: pink}"), "'pink' is not in the domain of 'c'"),
        (with_table("variables: [x], values: {cheap: 1}"), "a cost must be a number"),
        (with_table("variables: [x], values: {-.inf: 1}"), "leaves nothing to minimise"),
        ("distribution: {north: [x]}", "give the problem's file along with it"),
    ],
)
def test_a_mistake_is_refused_with_its_cause(refusal, text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        ("x + z", "line 12: in 'f': unknown variable 'z'"),
        ("x +", "invalid syntax"),
        ("print(x)", "calling 'print' is not supported"),
        ("c.upper()", "calling 'upper' is not supported"),
        ("x.real", "the attribute 'real' is not supported"),
        ("import random\nreturn x", "any import but"),
        ("while x:\n    pass\nreturn 0", "Python's While"),
        ("if x:\n    return 1", "ends without 'return', with x = 0"),
        ("c", "a cost must be a number, not 'red'"),
        ("x < c", "not supported between"),
        ("9 ** 9 ** 9", "too large"),
        ("len(c * 1000)", "* needs two numbers"),
        ("len(range(10 ** 8))", "limit of 100,000 items"),
        ("a = [x]\nfor i in range(99):\n    a = [a, a]\nreturn 0", "limit of"),
        ("sum(1 for i in range(9999) for j in [range(9999)])", "steps for one value"),
        ("abs(" * 150 + "x" + ")" * 150, "nested"),
    ],
)
def test_a_function_is_refused_with_its_cause(refusal, function, message):
    assert message in refusal(with_function(function))


def test_a_large_function_that_is_no_integer_expression_is_refused(read):
    head = HEAD.replace("-2 .. 2", "1 .. 1000")
    assert len(costs_of(read(with_function("abs(x - y)", head)))) == 1
    with pytest.raises(InputError, match=r"limit of 200,000 rows.*it uses 'x / y'"):
        read(with_function("x / y", head))
