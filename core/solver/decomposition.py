"""Splits a constraint into pieces of small scope, for the methods that try values one by one."""

from collections.abc import Iterator
from itertools import combinations

from accord.core.expressions.formula import Formula
from accord.core.expressions.tree import Operation
from accord.core.primitives.constraints import AllDifferent, Constraint, NoOverlap


def pieces(constraint: Constraint) -> Iterator[Constraint]:
    """Constraints that all hold exactly when this one does, pair by pair where that can be done."""
    match constraint:
        case AllDifferent(scope):
            yield from map(AllDifferent, combinations(scope, 2))
        case NoOverlap():
            yield from constraint.clauses()
        case Formula(Operation("and" | "all", conjuncts)):
            for conjunct in conjuncts:
                yield from pieces(Formula(conjunct))
        case Formula(Operation("all_different", terms)) if len(terms) > 2:
            yield from (Formula(Operation("!=", pair)) for pair in combinations(terms, 2))
        case _:
            yield constraint
