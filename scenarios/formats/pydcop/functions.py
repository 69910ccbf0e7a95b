"""A pyDCOP function as constraints: one, or one for each scope in a sum.

A sum is not split if one of its terms has all the variables.

A function with up to 2,500 combinations of values becomes a table. A larger one becomes an
expression if it has no loops and, besides integers and text, uses floats only as infinity or as an
overall factor. Otherwise it too becomes a table.
"""

import ast
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.formats.pydcop.algebra import algebra
from accord.scenarios.formats.pydcop.interpreter import Interpreter
from accord.scenarios.formats.pydcop.syntax import checked, mentioned, parsed
from accord.scenarios.kinds.dcop.problem import (
    Constraint,
    Cost,
    Function,
    Range,
    Row,
    Sense,
    Value,
    cost_of,
)
from accord.scenarios.reading.node import Node


class Functions:
    """The functions of one problem, which share one allowance of work."""

    def __init__(self, ranges: Mapping[str, Range], sense: Sense) -> None:
        self._ranges, self._sense = ranges, sense
        self._interpreter = Interpreter()

    def terms(self, name: str, node: Node, fixed: Mapping[str, int]) -> list[Constraint]:
        """`fixed` has the codes of the variables that are constants here."""
        text = node.text("a function")
        try:
            bodies = [checked(body, self._ranges) for body in self._split(parsed(text), fixed)]
        except InputError as error:
            raise node.error(f"in {quoted(name)}: {error}") from None
        constraints = []
        for body in bodies:
            names = mentioned(body, self._ranges)
            scope = tuple(each for each in names if each not in fixed)
            given = {
                each: self._ranges[each].meaning(fixed[each]) for each in names if each in fixed
            }
            ranges = {each: self._ranges[each] for each in scope}
            function = Function(
                partial(self._cost, body, ranges, given),
                partial(algebra, body, ranges, given, self._sense),
            )
            constraints.append(Constraint(name, scope, function, node))
        return constraints

    def _split(self, body: list[ast.stmt], fixed: Mapping[str, int]) -> list[list[ast.stmt]]:
        match body:
            case [ast.Return(ast.expr() as whole)]:
                groups: dict[frozenset[str], list[ast.expr]] = {}
                for term in _summands(whole):
                    scope = frozenset(mentioned([term], self._ranges)).difference(fixed)
                    groups.setdefault(scope, []).append(term)
                if frozenset().union(*groups) not in groups:
                    return [[ast.Return(_sum(terms))] for terms in groups.values()]
        return [body]

    def _cost(
        self,
        body: list[ast.stmt],
        ranges: Mapping[str, Range],
        given: Mapping[str, Value],
        row: Row,
    ) -> Cost:
        values = {name: own.meaning(i) for (name, own), i in zip(ranges.items(), row, strict=True)}
        try:
            return cost_of(self._interpreter.call(body, {**given, **values}), self._sense)
        except (ZeroDivisionError, IndexError):
            return None  # as in Accord's own expressions
        except InputError as error:
            where = ", ".join(f"{name} = {quoted(value)}" for name, value in values.items())
            raise InputError(f"{error}, with {where}" if where else str(error)) from None


def _summands(whole: ast.expr) -> Iterator[ast.expr]:
    """The terms of a sum, with signs and constant factors multiplied in."""
    pending: list[tuple[ast.expr, float]] = [(whole, 1)]
    while pending:
        node, factor = pending.pop()
        match node:
            case ast.BinOp(left, ast.Add() | ast.Sub() as sign, right):
                pending += [(right, -factor if type(sign) is ast.Sub else factor), (left, factor)]
            case ast.UnaryOp(ast.USub(), inner):
                pending.append((inner, -factor))
            case ast.BinOp(ast.Constant(int(by) | float(by)), ast.Mult(), inner) | ast.BinOp(
                inner, ast.Mult(), ast.Constant(int(by) | float(by))
            ) if abs(by) < 1e18 and abs(factor) < 1e18:
                pending.append((inner, factor * by))
            case _:
                yield node if factor == 1 else ast.BinOp(ast.Constant(factor), ast.Mult(), node)


def _sum(terms: Sequence[ast.expr]) -> ast.expr:
    if len(terms) == 1:
        return terms[0]
    middle = len(terms) // 2
    return ast.BinOp(_sum(terms[:middle]), ast.Add(), _sum(terms[middle:]))
