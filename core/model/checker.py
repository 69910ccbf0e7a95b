"""Verifies an assignment against a model, by each constraint's `holds` and with no solver.

Its objective comes from the user's own numbers, and owes nothing to the tiers. Only if the model
rounds those numbers are they rounded here too.
"""

import reprlib
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from numbers import Integral
from textwrap import shorten
from typing import Any, cast

from accord.core.algorithms.timelines.evaluate import holds
from accord.core.algorithms.timelines.timeline import has_steps
from accord.core.expressions.evaluate import UndefinedError, evaluate
from accord.core.expressions.formula import Formula
from accord.core.model.amounts import Exact, shown
from accord.core.model.goals import (
    Amount,
    AmountTable,
    Fuzzy,
    FuzzyGoal,
    PrioritisedConstraint,
    Sense,
    Weighted,
    WeightedConstraint,
)
from accord.core.model.model import Model
from accord.core.model.statements import Statement
from accord.core.primitives.atoms import Values


def violations(model: Model, assignment: Mapping[str, object]) -> list[str]:
    """A sentence for each thing that keeps the assignment from being a solution.

    A constraint is judged only if all its variables have values from their domains.
    """
    found = []
    values: dict[str, Any] = {}
    for name in model.domains:
        if name not in assignment:
            found.append(f"{name} has no value")
        elif name in model.timelines:
            if isinstance(steps := _steps_or_fault(model, name, assignment), str):
                found.append(steps)
            else:
                values[name] = steps
        elif isinstance(code := _code_or_fault(model, name, assignment[name]), str):
            found.append(f"{name} is {reprlib.repr(assignment[name])}, which is {code}")
        else:
            values[name] = code
    unknown = (name for name in assignment if name not in model.domains)
    found += [f"{reprlib.repr(name)} is not a variable of this problem" for name in unknown]
    for statement in (each for own in model.statements.values() for each in own):
        scope = statement.scope
        if all(name in values for name in scope) and (fault := _fault(statement, values)):
            given = ", ".join(f"{name} = {assignment[name]}" for name in dict.fromkeys(scope))
            when = f" when {_shorten(given)}" if given else ""
            found.append(f"{statement.label} {fault}{when}")
    return found


def objective(model: Model, assignment: Mapping[str, object]) -> object:
    """A solution's total, least degree, or count of constraints by degree. None without a goal."""
    if (goal := model.goal) is None:
        return None
    values = _coded(model, assignment)
    by_agent = [[each.soft for each in own if each.soft] for own in model.statements.values()]
    if isinstance(goal, FuzzyGoal):
        softs = (cast(Fuzzy, soft) for own in by_agent for soft in own)
        counts = Counter(_degree(soft, goal.top, values) for soft in softs)
        if goal.leximin:
            return {goal.scale[degree]: counts[degree] for degree in range(1, goal.top)}
        return goal.scale[min(counts, default=goal.top)]
    unit = model.unit if model.is_rounded else None
    totals = [
        sum(_amount(cast(Weighted, soft), goal.sense, values, unit) for soft in own)
        for own in by_agent
        if own
    ]
    if goal.aggregate == "sum":
        return shown(sum(totals))
    return shown(max(totals, default=0) if goal.sense == "min" else min(totals, default=0))


def decisions_made(model: Model, assignment: Mapping[str, object]) -> list[str]:
    """The names of the decisions that hold in a solution."""
    values = _coded(model, assignment)
    stated = (each for own in model.statements.values() for each in own)
    return [each.label for each in stated if each.decision and each.decision.holds(values)]


def _coded(model: Model, assignment: Mapping[str, object]) -> Values:
    return {
        name: cast(int, _code_or_fault(model, name, assignment[name])) for name in model.domains
    }


def _fault(statement: Statement, values: Values) -> str | None:
    if isinstance(statement.soft, Amount):
        try:
            evaluate(statement.soft.expression, values)
        except UndefinedError:
            return "has no value"
    constraint = statement.rule.constraint if statement.rule else None
    if isinstance(constraint, Formula) and has_steps(constraint.expression):
        return None if holds(constraint.expression, values) else "does not hold"
    return "does not hold" if constraint and not constraint.holds(values) else None


def _steps_or_fault(model: Model, name: str, assignment: Mapping[str, object]) -> list[int] | str:
    steps, length = assignment[name], model.timelines[name].length
    if not isinstance(steps, list) or len(steps) != assignment.get(length):
        return f"{name} is {reprlib.repr(steps)}, which is not a list of {length} values"
    codes = [_code_or_fault(model, name, value) for value in steps]
    for step, code in enumerate(codes):
        if isinstance(code, str):
            return f"{name}[{step}] is {reprlib.repr(steps[step])}, which is {code}"
    return cast(list[int], codes)


def _amount(soft: Weighted, sense: Sense, values: Values, unit: Fraction | None) -> Exact:
    """What it adds to an objective of that sense."""

    def counted(number: Exact) -> Exact:
        return round(number / unit) * unit if unit else number

    if isinstance(soft, WeightedConstraint):
        price = 0 if soft.formula.holds(values) else counted(soft.weight)
        return price if sense == "min" else -price
    if isinstance(soft, AmountTable):
        amount = counted(soft.amounts.get(tuple(values[n] for n in soft.scope), soft.default))
    else:
        amount = counted(soft.factor) * evaluate(soft.expression, values)
    return amount if soft.sense in (None, sense) else -amount


def _degree(soft: Fuzzy, top: int, values: Values) -> int:
    if isinstance(soft, PrioritisedConstraint):
        degree = top if soft.formula.holds(values) else 0
    else:
        degree = soft.degrees.get(tuple(values[name] for name in soft.scope), soft.default)
    return max(degree, top - soft.priority)


def _code_or_fault(model: Model, name: str, value: object) -> int | str:
    if symbols := model.symbols(name):
        for code, symbol in symbols.items():
            if isinstance(value, str) and value == symbol:
                return code
        return f"not one of {_shorten(', '.join(map(repr, symbols.values())))}"
    if isinstance(value, bool) or not isinstance(value, Integral):
        return "not an integer"
    if int(value) not in model.domains[name]:
        return f"outside its domain {_shorten(str(model.domains[name]))}"
    return int(value)


def _shorten(text: str) -> str:
    return shorten(text, 200, placeholder=" ...")
