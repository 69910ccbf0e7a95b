"""A pyDCOP or XCSP problem.

The tables come from the file's own functions, so the answer owes nothing to Accord's model.
"""

import argparse
import sys
from itertools import pairwise, product
from math import inf, lcm, prod

from ortools.sat.python import cp_model

from accord.core.errors import InputError
from accord.scenarios.kinds.dcop.problem import Dcop, Row
from accord.scenarios.kinds.dcop.scenario import DcopScenario
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options

ROW_LIMIT = 1_000_000

Literals = dict[int, cp_model.IntVar]
Costs = dict[Row, float]


def add_table(model: cp_model.CpModel, scope: list[Literals], costs: Costs) -> cp_model.LinearExprT:
    """The cost, as one step for each of its levels. Infinity is a step that cannot be taken."""
    levels = sorted(set(costs.values()))
    if levels[0] == inf:
        model.add_bool_or([])
        return 0
    if len(scope) == 1 and levels[-1] < inf:
        return sum(cost * scope[0][code] for (code,), cost in costs.items())
    total = levels[0]
    for lower, higher in pairwise(levels):
        exceeds = [model.new_bool_var("")] if higher < inf else []
        total += sum((higher - lower) * literal for literal in exceeds)
        # Given all the variables but one, that one must keep the cost down.
        for i, free in enumerate(scope):
            others = scope[:i] + scope[i + 1 :]
            for rest in product(*others):
                cheap = [free[v] for v in free if costs[(*rest[:i], v, *rest[i:])] <= lower]
                if len(cheap) < len(free):
                    unless = [~own[v] for own, v in zip(others, rest, strict=True)]
                    model.add_bool_or([*unless, *cheap, *exceeds])
    return total


def read(arguments: argparse.Namespace) -> Dcop:
    try:
        scenario = load(arguments.inputs, Options())
        if not isinstance(scenario, DcopScenario):
            raise InputError("the input is neither pyDCOP nor XCSP")
        return scenario.problem
    except InputError as error:
        sys.exit(str(error))


def build(model: cp_model.CpModel, problem: Dcop) -> int | None:
    try:
        return add_problem(model, problem)
    except InputError as error:
        sys.exit(str(error))


def add_problem(model: cp_model.CpModel, problem: Dcop) -> int | None:
    domains = {name: variable.values.codes for name, variable in problem.variables.items()}
    tables = []
    for name, scope, body, place, _ in problem.constraints:
        if prod(len(domains[each]) for each in scope) > ROW_LIMIT:
            raise place.error(f"{name!r} has more than {ROW_LIMIT:,} rows")
        rows = product(*(domains[each] for each in scope))
        tables.append((scope, {row: body.cost(row) for row in rows}))
    scale = lcm(*(cost.denominator for _, costs in tables for cost in costs.values() if cost))
    scale *= -1 if problem.sense == "max" else 1
    literals: dict[str, Literals] = {}
    for name in dict.fromkeys(name for scope, _ in tables for name in scope):
        literals[name] = {code: model.new_bool_var("") for code in domains[name]}
        model.add_exactly_one(literals[name].values())
    terms = []
    for scope, costs in tables:
        scaled = {row: inf if cost is None else int(cost * scale) for row, cost in costs.items()}
        terms.append(add_table(model, [literals[name] for name in scope], scaled))
    model.minimize(sum(terms))
    return scale if problem.sense else None
