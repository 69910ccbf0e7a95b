"""Numbers as people have them: decimals, quotients, floats and infinite costs."""

import json
import math

import pytest

import accord


@pytest.fixture
def solved(tmp_path):
    def solved(variables, *constraints, **top):
        path = tmp_path / "problem.yaml"
        listed = "".join(f"\n    - {each}" for each in constraints)
        keys = "".join(f"{key}: {value}\n" for key, value in top.items())
        entry = f"    variables: {variables}\n    constraints:{listed}"
        path.write_text(f"kind: constraints\n{keys}agents:\n  a:\n{entry}")
        problem = accord.load(path)
        result = accord.solve(problem, transport="sim")
        assert not result.status.has_answer or accord.check(problem, result) == []
        return result

    return solved


def test_decimal_prices_in_an_expression_stay_exact(solved):
    result = solved("{x: 0..9, y: 0..9}", "x / 2 + y >= 4.5", "cost: 0.1 * x + 0.35 * y + 1 / 3")
    assert (result.status, result.assignment) == ("optimal", {"x": 9, "y": 0})
    assert result.objective == 37 / 30


def test_the_objective_may_have_decimals_too(solved):
    assert solved("{x: 0..9}", "x * 1.5 <= 10", maximize="2.25 * x").objective == 13.5


def test_a_cost_may_divide_by_a_variable_which_is_then_not_0(solved):
    result = solved("{lots: 0..10}", "cost: 100 / lots + 7 * lots")
    assert (result.status, result.assignment, result.objective) == ("optimal", {"lots": 4}, 53)


def test_a_large_quotient_is_refused(solved):
    with pytest.raises(accord.InputError, match=r"problem.yaml.*divide by a variable only if"):
        solved("{x: 1..999, y: 1..999}", "cost: x / y")


def test_floats_are_rounded_and_the_bound_holds_for_the_true_costs(solved):
    costs = {"a": math.sqrt(7), "b": math.sqrt(3), "c": math.pi * 100}
    result = solved(
        "{site: [a, b, c], n: 3..90}",
        json.dumps({"variables": ["site"], "costs": costs}),
        json.dumps({"cost": "n", "factor": math.e}),
        json.dumps({"prefer": "n > 50", "weight": math.log(2)}),
    )
    true = math.sqrt(3) + 3 * math.e + math.log(2)
    assert (result.status, result.assignment) == ("solved", {"site": "b", "n": 3})
    assert result.reason == "Some costs were rounded to 5 decimals, so no answer is proved best."
    assert true - 0.002 < result.bound <= true
    assert result.objective == pytest.approx(1.73205 + 3 * 2.71828 + 0.69315, abs=1e-9)


def test_the_bound_on_rounded_utilities_is_above_the_true_ones():
    problem = accord.Problem()
    problem.agent("a").variable("x", range(3))
    problem.agent("a").utility_table(["x"], {0: math.sqrt(2), 1: 1000 * math.sqrt(5)})
    result = accord.solve(problem, transport="sim")
    assert result.objective < 1000 * math.sqrt(5) + 1e-5
    assert 1000 * math.sqrt(5) <= result.bound == result.history[-1]["bound"]


@pytest.mark.parametrize("top", [{}, {"unit": 0.001}])
def test_cents_and_a_stated_unit_are_never_rounded(solved, top):
    amounts = "{0: 0.001, 1: 2000000}" if top else "{0: 0.01, 1: 20000000}"
    with pytest.raises(accord.InputError, match="more than 1,000,000,000 steps"):
        solved("{x: 0..1}", f"{{variables: [x], costs: {amounts}}}", **top)


@pytest.mark.parametrize(
    ("table", "value"),
    [
        ("costs: {0: .inf, 1: 4, 2: inf, 3: 2.5}", 3),
        ("costs: {1: 4, 2: Infinity}, default: .inf", 1),
        ("utilities: {0: -.inf, 1: -4, 2: -inf}, default: -9", 1),
    ],
)
def test_an_infinite_cost_forbids_its_row(solved, table, value):
    result = solved("{x: 0..3}", f"{{variables: [x], {table}}}")
    assert (result.status, result.assignment) == ("optimal", {"x": value})


def test_a_conflict_names_a_table_of_infinite_costs(solved):
    result = solved("{x: 0..1}", "{name: closed, variables: [x], costs: {0: inf}}", "x < 1")
    assert (result.status, "closed" in result.conflict) == ("infeasible", True)


@pytest.mark.parametrize("table", ["costs: {0: -.inf}", "utilities: {0: inf}"])
def test_an_infinite_gain_is_refused(solved, table):
    with pytest.raises(accord.InputError, match=r"problem.yaml.*leaves no best answer"):
        solved("{x: 0..1}", f"{{variables: [x], {table}}}")


def test_large_roots_in_a_pydcop_file_are_rounded_to_fewer_decimals(tmp_path):
    (path := tmp_path / "far.yaml").write_text(
        "name: far\nobjective: min\ndomains: {d: {values: [2, 3, 5]}}\n"
        "variables: {x: {domain: d}}\nagents: [a]\n"
        "constraints: {c: {type: intention, function: 90000 * x ** 0.5}}\n"
    )
    result = accord.solve(accord.load(path), transport="sim")
    assert "rounded to 3 decimals" in result.reason
    assert result.bound <= 90000 * 2**0.5 == pytest.approx(result.objective, abs=1e-3)
