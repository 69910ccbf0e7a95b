"""Finds pairs of variables that should be equal, so that local search can move them as one."""

from collections.abc import Iterator

from accord.core.expressions.costs import CostTable, Penalty
from accord.core.expressions.formula import Formula
from accord.core.expressions.tree import Operation
from accord.core.solver.subproblem import Subproblem

# How many times costlier than the subproblem's other preferences a difference must be.
_MARGIN = 5


def ties_of(subproblem: Subproblem) -> Iterator[tuple[str, str]]:
    """The pairs to merge. A wrong guess hides answers from local search, but never from ABT."""
    for rule in subproblem.rules:
        if isinstance(rule.constraint, Formula) and _is_equality(rule.constraint):
            yield rule.constraint.scope[0], rule.constraint.scope[1]
    costs = [cost for tier in subproblem.tiers if tier.aggregate != "max" for cost in tier.costs]
    unary = (c.costs.values() for c in costs if isinstance(c, CostTable) and len(c.scope) == 1)
    least = _MARGIN * max((max(each) - min(each) for each in unary if each), default=0)
    for cost in costs:
        if isinstance(cost, Penalty) and _is_equality(cost.formula):
            price = cost.weight
        elif isinstance(cost, CostTable) and len(set(cost.scope)) == len(cost.scope) == 2:
            price = _price_of_differing(cost, subproblem)
        else:
            continue
        if price > least:
            yield cost.scope[0], cost.scope[1]


def _is_equality(formula: Formula) -> bool:
    match formula.expression:
        case Operation("==", (str(left), str(right))):
            return left != right
    return False


def _price_of_differing(table: CostTable, subproblem: Subproblem) -> int:
    """By how much the cheapest unequal row exceeds the dearest equal one."""
    left, right = (subproblem.domains[name] for name in table.scope)
    common = left & right
    equal = [cost for (x, y), cost in table.costs.items() if x == y and x in common]
    unequal = [cost for (x, y), cost in table.costs.items() if x != y and x in left and y in right]
    if len(equal) < len(common):
        equal.append(table.default)
    if len(unequal) < len(left) * len(right) - len(common):
        unequal.append(table.default)
    return min(unequal) - max(equal) if equal and unequal else 0
