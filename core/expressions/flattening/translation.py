"""Translates an expression tree into sums and conditions.

An expression is read in three ways: its `term`, its `truth`, and where it is `defined`, that is,
where Python would meet no division by zero and no index out of range. The first two are arbitrary
where the third is false.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import cast

from accord.core.expressions.flattening.arithmetic import Arithmetic
from accord.core.expressions.flattening.conditions import (
    FALSE,
    TRUE,
    Condition,
    all_of,
    any_of,
    negation,
    within,
)
from accord.core.expressions.flattening.encoding import Encoding
from accord.core.expressions.flattening.global_constraints import Disjoint, Distinct, Global, Load
from accord.core.expressions.flattening.sums import ZERO, Sum
from accord.core.expressions.tree import (
    GLOBALS,
    RELATIONS,
    Expression,
    Operation,
    is_test,
    items,
    operator_of,
)
from accord.core.primitives.constraints import Table
from accord.core.primitives.domain import Domain

_MIRRORED = str.maketrans("<>", "><")


class Translation:
    """Writes expressions into an encoding. Equal subexpressions are written once."""

    def __init__(self, encoding: Encoding) -> None:
        self._encoding = encoding
        self._arithmetic = Arithmetic(encoding)
        self._terms: dict[Expression, Sum] = {}
        self._truths: dict[Expression, Condition] = {}

    def require(self, expression: Expression) -> None:
        """Allow only the values under which the expression is defined and true."""
        conditions = []
        for part in _conjuncts(expression):
            conditions.append(self.defined(part))
            if operator_of(part) in GLOBALS and (primitive := self._global(part).primitive()):
                self._encoding.primitives.append(primitive)
            else:
                conditions.append(self.truth(part))
        self._encoding.require(all_of(*conditions))

    def term(self, expression: Expression) -> Sum:
        if isinstance(expression, str):
            return self._encoding.value_of(expression)
        if expression not in self._terms:
            total = Sum(expression) if isinstance(expression, int) else self._term(expression)
            self._terms[expression] = self._encoding.checked(total)
        return self._terms[expression]

    def truth(self, expression: Expression) -> Condition:
        if not is_test(expression) and operator_of(expression) not in ("and", "or", "if"):
            return self._encoding.compare(self.term(expression), "!=", ZERO)
        if expression not in self._truths:
            self._truths[expression] = self._truth(cast(Operation, expression))
        return self._truths[expression]

    def defined(self, expression: Expression) -> Condition:
        if not isinstance(expression, Operation):
            return TRUE
        name, operands = expression
        each = list(map(self.defined, operands))
        if name in ("//", "%"):
            each.append(self._encoding.compare(self.term(operands[1]), "!=", ZERO))
        elif name == "element":
            each.append(self._arithmetic.in_range(self.term(operands[0]), len(operands) - 1))
        if all(condition == TRUE for condition in each):
            return TRUE
        if name == "if":
            return all_of(each[0], self._branch(operands[0], each[1], each[2]))
        if name in ("and", "or"):
            truths = map(self.truth, operands)
            return self._in_turn(each, truths if name == "and" else map(negation, truths))
        if operator_of(expression) in RELATIONS:
            return self._in_turn(each, [TRUE, *self._links(expression)])
        return all_of(*each)

    def _in_turn(self, defined: Sequence[Condition], goes_on: Iterable[Condition]) -> Condition:
        """Each operand must be defined only if evaluation went on after all those before it."""
        conditions: list[Condition] = []
        reached: list[Condition] = []
        for condition, step in zip(defined, goes_on, strict=True):
            if condition != TRUE:
                reached = [self._encoding.simple(all_of(*reached))]
                conditions.append(any_of(negation(reached[0]), condition))
            reached.append(step)
        return all_of(*conditions)

    def _branch(self, test: Expression, then: Condition, otherwise: Condition) -> Condition:
        taken = self._encoding.simple(self.truth(test))
        return all_of(any_of(negation(taken), then), any_of(taken, otherwise))

    def _sums(self, expressions: Iterable[Expression]) -> list[Sum]:
        return list(map(self.term, expressions))

    def _term(self, operation: Operation) -> Sum:
        name, operands = operation
        if is_test(operation):
            return self._encoding.indicator(self.truth(operation))
        if name == "if":
            return self._arithmetic.choice(self.truth(operands[0]), *self._sums(operands[1:]))
        if name in ("and", "or"):
            *earlier, result = self._sums(operands)
            for value in reversed(earlier):
                stops = self._encoding.compare(value, "==" if name == "and" else "!=", ZERO)
                result = self._arithmetic.choice(stops, value, result)
            return result
        return self._calculate(name, self._sums(operands))

    def _calculate(self, name: str, sums: list[Sum]) -> Sum:
        arithmetic = self._arithmetic
        match name:
            case "+":
                return Sum.of(sums)
            case "neg":
                return -sums[0]
            case "*":
                return arithmetic.product(*sums)
            case "//":
                return arithmetic.division(*sums)[0]
            case "%":
                return arithmetic.division(*sums)[1]
            case "**":
                return arithmetic.power(sums[0], sums[1].constant)
            case "abs":
                return arithmetic.maximum([sums[0], -sums[0]], at_least=0)
            case "max":
                return arithmetic.maximum(sums)
            case "min":
                return -arithmetic.maximum([-each for each in sums])
            case "element":
                return arithmetic.element(sums[0], sums[1:])
        raise ValueError(f"unknown operator {name!r}")

    def _truth(self, operation: Operation) -> Condition:
        name, operands = operation
        match name:
            case "not":
                return negation(self.truth(operands[0]))
            case "and" | "all":
                return all_of(*map(self.truth, operands))
            case "or" | "any":
                return any_of(*map(self.truth, operands))
            case "if":
                return self._branch(operands[0], *map(self.truth, operands[1:]))
            case "in":
                return self._among(self._sums(items(operands[0])), list(map(items, operands[1:])))
            case "in_range":
                return self._in_range(*self._sums(operands))
        if name in GLOBALS:
            return self._global(operation).decomposition()
        return all_of(*self._links(operation))

    def _links(self, chain: Operation) -> list[Condition]:
        links = []
        for relation, sides in zip(chain.operator.split(), pairwise(chain.operands), strict=True):
            left, right = sides
            if operator_of(right) == "abs":
                left, relation, right = right, relation.translate(_MIRRORED), left
            if operator_of(left) == "abs":
                links.append(self._magnitude(self.term(items(left)[0]), relation, self.term(right)))
            else:
                links.append(self._encoding.compare(self.term(left), relation, self.term(right)))
        return links

    def _magnitude(self, value: Sum, relation: str, bound: Sum) -> Condition:
        """`abs(value) relation bound`, without a variable for the absolute value."""
        compare = self._encoding.compare
        if relation == "!=":
            return negation(self._magnitude(value, "==", bound))
        sides = compare(value, relation, bound), compare(-value, relation, bound)
        if relation == "==":
            return all_of(compare(bound, ">=", ZERO), any_of(*sides))
        return all_of(*sides) if relation in ("<", "<=") else any_of(*sides)

    def _in_range(self, value: Sum, start: Sum, stop: Sum, step: Sum) -> Condition:
        compare = self._encoding.compare
        first, last = ("<=", "<") if step.constant > 0 else (">=", ">")
        conditions = [compare(start, first, value), compare(value, last, stop)]
        if abs(step.constant) > 1:
            _, remainder = self._arithmetic.division(value - start, step)
            conditions.append(compare(remainder, "==", ZERO))
        return all_of(*conditions)

    def _among(self, values: list[Sum], rows: list[tuple[Expression, ...]]) -> Condition:
        encoding = self._encoding
        numbers: list[tuple[int, ...]] = []
        matches = []
        for row in map(self._sums, rows):
            if row and not any(entry.terms for entry in row):
                numbers.append(tuple(entry.constant for entry in row))
            else:
                pairs = zip(values, row, strict=True)
                matches.append(all_of(*(encoding.compare(a, "==", b) for a, b in pairs)))
        return any_of(self._table(values, numbers), *matches)

    def _table(self, values: list[Sum], rows: list[tuple[int, ...]]) -> Condition:
        domains = list(map(self._encoding.domain_of, values))
        possible = frozenset(row for row in rows if all(map(Domain.__contains__, domains, row)))
        if not possible:
            return FALSE
        scope = tuple(map(self._encoding.variable, values))
        if len(scope) == 1:
            return within(scope[0], Domain.of(row[0] for row in possible), domains[0])
        return Table(scope, possible)

    def _global(self, expression: Expression) -> Global:
        name, operands = cast(Operation, expression)
        if name == "all_different":
            return Distinct(self._encoding, self._sums(operands))
        starts, durations, *demands = map(self._sums, map(items, operands[:3]))
        if name == "no_overlap":
            return Disjoint(self._encoding, starts, durations)
        return Load(self._encoding, starts, durations, demands[0], self.term(operands[3]))


def _conjuncts(expression: Expression) -> list[Expression]:
    if operator_of(expression) in ("and", "all"):
        return [part for operand in items(expression) for part in _conjuncts(operand)]
    return [expression]
