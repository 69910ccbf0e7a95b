"""However a DCOP is stated, its verdict is that of brute force on the plain form."""

import json
import math
import random
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, product
from typing import NamedTuple

import pytest

from accord.core.errors import InputError
from accord.core.model.amounts import shown
from accord.core.outcome import Status
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options
from accord.scenarios.stored import agent_input_from, public_view_from

from support.soak import SOAK
from support.written import result_of, shuffled, verdict_for, verdict_on

NAMES, VALUES = "wxyz", range(3)


class Form(NamedTuple):
    """A negative `unit` turns costs into utilities."""

    names: tuple[str, ...] = tuple(NAMES)
    first: int = 0
    unit: Decimal = Decimal(1)

    def rows(self, table):
        for row, cost in table.items():
            amount = math.copysign(math.inf, self.unit) if cost is None else cost * self.unit
            yield str(amount), " ".join(str(self.first + value) for value in row)


def random_tables(rng):
    """By scope. None forbids a row."""
    costs = [*range(-3, 10), *[None] * rng.choice([0, 4, 16])]
    scopes = rng.sample(list(combinations(range(len(NAMES)), 2)), 4)
    return [(s, {row: rng.choice(costs) for row in product(VALUES, VALUES)}) for s in scopes]


def totals(tables):
    for values in product(VALUES, repeat=len(NAMES)):
        costs = [table[tuple(values[i] for i in scope)] for scope, table in tables]
        if None not in costs:
            yield sum(costs)


def as_pydcop(tables, form):
    def constraint(scope, table):
        values = {}
        for cost, row in form.rows(table):
            values.setdefault(cost, []).append(row)
        return {
            "type": "extensional",
            "variables": [form.names[i] for i in scope],
            "values": {cost: " | ".join(rows) for cost, rows in values.items()},
        }

    return {
        "objective": "min" if form.unit > 0 else "max",
        "domains": {"d": {"values": [form.first + value for value in VALUES]}},
        "variables": {name: {"domain": "d"} for name in sorted(form.names)},
        "constraints": {f"c{i}": constraint(*each) for i, each in enumerate(tables)},
    }


def as_xcsp(tables, form):
    variables = "".join(f'<variable name="{name}" domain="d"/>' for name in sorted(form.names))
    relations = constraints = ""
    for i, (scope, table) in enumerate(tables):
        rows = "|".join(f"{cost}: {row}" for cost, row in form.rows(table))
        relations += f'<relation name="r{i}" arity="2" semantics="soft">{rows}</relation>'
        names = " ".join(form.names[each] for each in scope)
        constraints += f'<constraint name="c{i}" scope="{names}" reference="r{i}"/>'
    return (
        f'<instance><presentation maximize="{form.unit < 0}"/>'
        f'<domains><domain name="d">{form.first}..{form.first + VALUES[-1]}</domain></domains>'
        f"<variables>{variables}</variables><relations>{relations}</relations>"
        f"<constraints>{constraints}</constraints></instance>"
    )


@pytest.mark.parametrize("seed", range(SOAK))
@pytest.mark.parametrize("unit", ["1", "-0.001", "1e-7", "-3e-90", "1e98"])
@pytest.mark.parametrize("write", [as_pydcop, as_xcsp])
def test_the_verdict_in_any_unit_under_any_names_and_owners(write, unit, seed, tmp_path):
    rng = random.Random(f"{write.__name__} {unit} {seed}")
    tables = random_tables(rng)
    best = min(totals(tables), default=None)
    scope, table = tables[0]
    tables.append((scope, {row: cost and 0 for row, cost in table.items()}))  # what it forbids
    first = rng.choice([0, -INTEGER_LIMIT, INTEGER_LIMIT - VALUES[-1]])
    form = Form(tuple(shuffled(rng, ["x", "if", "max", "0.a"])), first, Decimal(unit))
    found = verdict_on(tmp_path, write(tables, form), {"agents": rng.randint(1, 4)}, seed=seed)
    assert found == verdict_for(best and shown(best * Fraction(unit)))


def test_a_total_may_have_just_as_many_steps_as_the_limit(tmp_path):
    def with_largest(cost):
        table = dict.fromkeys(product(VALUES, VALUES), cost) | {(1, 2): cost - 1}
        return as_pydcop([((0, 1), table), ((1, 2), table)], Form())

    half = INTEGER_LIMIT // 2
    assert verdict_on(tmp_path, with_largest(half)) == ("optimal", INTEGER_LIMIT - 1)
    with pytest.raises(InputError, match=r"problem, line 1: in 'c1': .* than 1,000,000,000 steps"):
        verdict_on(tmp_path, with_largest(half + 1))


def with_functions(sense, *functions):
    return {
        "objective": sense,
        "domains": {"d": {"values": [0, 1, 2]}},
        "variables": {"x": {"domain": "d"}, "y": {"domain": "d"}},
        "constraints": {
            f"c{i}": {"type": "intention", "function": f} for i, f in enumerate(functions)
        },
    }


@pytest.mark.parametrize(
    ("function", "best"),
    [
        ("1e-14 * (3 - x) * (1 + y)", 1e-14),
        ("0.1 * (x + 1) + 0.2 - 0.3 if y else 1", 0),
        ("(1.2345 + x) - 1.2344 if y else 1", 0.0001),
        ("(3 - x) / 7 if y else 1", 1 / 7),
    ],
)
def test_the_noise_of_floats_is_no_rounding_and_a_small_cost_is_no_noise(function, best, tmp_path):
    assert verdict_on(tmp_path, with_functions("min", function)) == ("optimal", best)


@pytest.mark.parametrize("sense", ["min", "max"])
def test_rounded_costs_prove_no_optimum_but_give_a_true_bound(sense, tmp_path):
    """At 0, five costs are each 0.0000004 better than rounded, which outweighs the sixth."""
    sign = 1 if sense == "min" else -1
    hidden = f"{sign} * [0.9999996, 1, math.pi][x]"
    problem = with_functions(sense, *[hidden] * 5, f"{sign} * [0.000001, 0, 0][x]")
    result = result_of(tmp_path, problem)
    assert (result.status, result.assignment["x"], result.objective) == ("solved", 1, sign * 5)
    assert 4.9999 < sign * result.bound <= 4.999999
    assert "rounded to 6 decimals" in json.loads(result.to_json())["reason"]

    scenario = load([tmp_path / "problem"], Options())
    assert public_view_from(scenario.public_view().to_data()).slack
    for agent_input in scenario.agent_inputs():
        assert agent_input_from(agent_input.to_data()).qualified(Status.OPTIMAL) == "solved"


def test_rounding_does_not_touch_a_proof_that_there_is_no_answer(tmp_path):
    problem = with_functions("min", "math.sqrt(x + y)", "0 if x + y > 4 else math.inf")
    result = result_of(tmp_path, problem)
    assert (result.status, result.reason) == ("infeasible", None)


@pytest.mark.parametrize(
    ("attribute", "costs", "best"),
    [
        ('maximalCost="10"', [Decimal("9.9999999"), 10], 9.9999999),
        ('initialCost="infinity"', [1, 2], None),
        ("", [10**40 + 1, None], 10**40 + 1),
    ],
)
def test_xcsp_takes_each_cost_as_it_is_written(attribute, costs, best, tmp_path):
    text = as_xcsp([((0, 1), {(0, 0): 777, (1, 1): 888})], Form())
    for stand_in, cost in zip(("777", "888"), costs, strict=True):
        text = text.replace(stand_in, str(cost or "infinity"))
    text = text.replace("<constraints>", f"<constraints {attribute}>")
    assert verdict_on(tmp_path, text) == verdict_for(best)
