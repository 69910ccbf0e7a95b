"""Works out what a checked function returns, by walking its syntax tree."""

import ast
from collections.abc import Iterator, Sequence
from typing import Any

from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.formats.pydcop.operations import (
    BINARY,
    COMPARISONS,
    FUNCTIONS,
    MATH,
    UNARY,
    size,
)

CALL_STEP_LIMIT = 1_000_000
TOTAL_STEP_LIMIT = 50_000_000

Names = dict[str, Any]


class Interpreter:
    """A step is one node of the tree, or one item of a collection that a node gives."""

    def __init__(self) -> None:
        self._steps = 0
        self._limit = 0

    def call(self, body: Sequence[ast.stmt], names: Names) -> object:
        """`ZeroDivisionError` and `IndexError` pass, and any other fault is an `InputError`."""
        self._limit = min(self._steps + CALL_STEP_LIMIT, TOTAL_STEP_LIMIT)
        try:
            returned = self._run(body, names)
        except KeyError as error:
            raise InputError(f"nothing is stored under {quoted(error.args[0])}") from None
        except (TypeError, ValueError, OverflowError, RecursionError) as error:
            raise InputError(str(error)[:200]) from None
        if not returned:
            raise InputError("the function ends without 'return'")
        return returned[0]

    def _run(self, body: Sequence[ast.stmt], names: Names) -> tuple[object, ...]:
        """The value that is returned, or nothing if the statements run out."""
        for statement in body:
            self._spend(1)
            match statement:
                case ast.Return(value):
                    return (value and self._value(value, names),)
                case ast.If(test, then, otherwise):
                    if returned := self._run(
                        then if self._value(test, names) else otherwise, names
                    ):
                        return returned
                case ast.Assign(targets, source):
                    result = self._value(source, names)
                    for target in targets:
                        self._bind(target, result, names)
                case ast.AugAssign(target, sign, source):
                    self._bind(target, self._value(ast.BinOp(target, sign, source), names), names)
                case ast.For(target, source, inner, afterwards):
                    for item in self._value(source, names):
                        self._bind(target, item, names)
                        if returned := self._run(inner, names):
                            return returned
                    if returned := self._run(afterwards, names):
                        return returned
        return ()

    def _bind(self, target: ast.expr, value: Any, names: Names) -> None:
        self._spend(1)
        if isinstance(target, ast.Name):
            names[target.id] = value
        else:
            assert isinstance(target, ast.Tuple | ast.List)
            for inner, item in zip(target.elts, value, strict=True):
                self._bind(inner, item, names)

    def _value(self, node: ast.expr, names: Names) -> Any:
        value = self._operate(node, names)
        is_small = type(value) is float or (isinstance(value, int) and value.bit_length() < 64)
        self._spend(1 if is_small else 1 + size(value))
        return value

    def _operate(self, node: ast.expr, names: Names) -> Any:
        match node:
            case ast.Name(name):
                return names[name]
            case ast.Constant(constant):
                return constant
            case ast.BinOp(left, sign, right):
                return BINARY[type(sign)](self._value(left, names), self._value(right, names))
            case ast.Compare():
                return self._compare(node, names)
            case ast.IfExp(test, then, otherwise):
                return self._value(then if self._value(test, names) else otherwise, names)
            case ast.UnaryOp(prefix, operand):
                return UNARY[type(prefix)](self._value(operand, names))
            case ast.BoolOp(word, operands):
                for operand in operands:
                    if bool(value := self._value(operand, names)) == isinstance(word, ast.Or):
                        break
                return value
            case ast.Call(ast.Name(name), arguments):
                return FUNCTIONS[name](*self._values(arguments, names))
            case ast.Call(ast.Attribute(attr=name), arguments):
                return MATH[name](*self._values(arguments, names))
            case ast.Attribute(attr=name):
                return MATH[name]
            case ast.Subscript(collection, key):
                return self._value(collection, names)[self._value(key, names)]
        return self._collect(node, names)

    def _collect(self, node: ast.expr, names: Names) -> object:
        match node:
            case ast.List(items):
                return self._values(items, names)
            case ast.Tuple(items):
                return tuple(self._values(items, names))
            case ast.Set(items):
                return set(self._values(items, names))
            case ast.Dict(keys, items):
                known = self._values([key for key in keys if key], names)
                return dict(zip(known, self._values(items, names), strict=True))
        assert isinstance(node, ast.ListComp | ast.GeneratorExp)
        self._spend(len(names))
        made = (self._value(node.elt, each) for each in self._loop(node.generators, dict(names)))
        return list(made) if isinstance(node, ast.ListComp) else made

    def _loop(self, clauses: Sequence[ast.comprehension], names: Names) -> Iterator[Names]:
        if not clauses:
            yield names
            return
        for item in self._value(clauses[0].iter, names):
            self._bind(clauses[0].target, item, names)
            if all(self._value(test, names) for test in clauses[0].ifs):
                yield from self._loop(clauses[1:], names)

    def _compare(self, node: ast.Compare, names: Names) -> bool:
        right = self._value(node.left, names)
        for relation, operand in zip(node.ops, node.comparators, strict=True):
            left, right = right, self._value(operand, names)
            if not COMPARISONS[type(relation)](left, right):
                return False
        return True

    def _values(self, nodes: Sequence[ast.expr], names: Names) -> list[Any]:
        return [self._value(node, names) for node in nodes]

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > self._limit:
            raise InputError(
                f"the functions exceed the limit of {CALL_STEP_LIMIT:,} steps for one value, "
                f"or {TOTAL_STEP_LIMIT:,} in all"
            )
