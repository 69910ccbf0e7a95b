"""Judges linear expressions without flattening them, which would double the time to build a model.

These only ever say that an expression is safe. For any other, flattening finds the fault or none.
"""

from collections.abc import Mapping

from accord.core.expressions.flattening.sums import Sum
from accord.core.expressions.tree import RELATIONS, Expression, Operation
from accord.core.primitives.domain import INTEGER_LIMIT, Domain, Span

_CONNECTIVES = frozenset({"and", "or", "not", "all", "any"})


def is_safe_condition(expression: Expression, domains: Mapping[str, Domain]) -> bool:
    """Whether it only compares linear sums that cannot overflow, or joins such comparisons."""
    if not isinstance(expression, Operation):
        return True
    operator, operands = expression
    if operator in _CONNECTIVES:
        return all(is_safe_condition(each, domains) for each in operands)
    return operator in RELATIONS and _weights(operands, domains) is not None


def safe_bounds(expression: Expression, domains: Mapping[str, Domain]) -> Span | None:
    """The least and the greatest value of a linear sum that cannot overflow, or else None."""
    if (found := _weights((expression,), domains)) is None:
        return None
    constant = found.pop("", 0)
    return Sum.of([Sum(constant, tuple((by, name) for name, by in found.items()))]).bounds(domains)


def _weights(terms: tuple[Expression, ...], domains: Mapping[str, Domain]) -> dict[str, int] | None:
    """Those of their sum, with the constant under "". None unless the sizes of all terms fit."""
    weights: dict[str, int] = {}
    size, pending = 0, [(1, term) for term in terms]
    while pending:
        weight, term = pending.pop()
        if isinstance(term, str):
            spans = domains[term].spans
            size += abs(weight) * max(1, -spans[0][0], spans[-1][1])
            weights[term] = weights.get(term, 0) + weight
        elif isinstance(term, int):
            size += abs(weight * term)
            weights[""] = weights.get("", 0) + weight * term
        elif term.operator == "+":
            pending += ((weight, each) for each in term.operands)
        elif term.operator == "neg":
            pending.append((-weight, term.operands[0]))
        elif term.operator == "*":
            left, right = term.operands
            factor, other = (left, right) if isinstance(left, int) else (right, left)
            if not (isinstance(factor, int) and factor):  # A factor of 0 would hide an overflow.
                return None
            pending.append((weight * factor, other))
        else:
            return None
    return weights if size < INTEGER_LIMIT else None
