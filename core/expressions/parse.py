"""Parses the text of an expression into a tree. Python's parser reads it, and nothing runs it."""

import ast
from collections.abc import Callable, Collection, Mapping, Sequence
from decimal import Decimal
from itertools import islice
from math import inf, isfinite
from types import MappingProxyType
from typing import NamedTuple

from accord.core.errors import InputError
from accord.core.expressions.arrays import ArrayReader, Shape
from accord.core.expressions.ratios import Ratio, as_ratio
from accord.core.expressions.source import Source
from accord.core.expressions.tree import (
    EXPONENT_LIMIT,
    NESTING_LIMIT,
    TOO_DEEP,
    Expression,
    Operation,
    levels,
)
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.wording import suggestion

_ARITHMETIC = {ast.Mult: "*", ast.Div: "/", ast.FloorDiv: "//", ast.Mod: "%"}
_RELATIONS = {ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
_AGGREGATES = {"sum": "+", "min": "min", "max": "max", "all": "all", "any": "any"}
_SIGNATURES = {
    "abs": ("value",),
    "no_overlap": ("[starts]", "[durations]"),
    "cumulative": ("[starts]", "[durations]", "[demands]", "capacity"),
}
_FUNCTIONS = sorted([*_AGGREGATES, *_SIGNATURES, "all_different"])
_REFUSALS: dict[type, str] = {
    ast.BitAnd: "`&` is not supported; write `and`",
    ast.BitOr: "`|` is not supported; write `or`",
    ast.BitXor: "`^` is not supported; write `**` for a power, or `!=` for exclusive or",
    ast.Invert: "`~` is not supported; write `not`",
    ast.Is: "`is` is not supported; write `==`",
    ast.IsNot: "`is not` is not supported; write `!=`",
    ast.Attribute: "`.` is not supported; write a variable's name alone",
    ast.Slice: "slices are not supported; write one index",
    **dict.fromkeys((ast.In, ast.NotIn), "`in` cannot be chained; join the tests with `and`"),
    **dict.fromkeys((ast.LShift, ast.RShift), "shifts are not supported; write `*` or `//`"),
    **dict.fromkeys(
        (ast.List, ast.Tuple, ast.Set),
        "expected one value, found several; combine them with `and`, `sum(...)` or `in`",
    ),
    **dict.fromkeys(
        (ast.ListComp, ast.SetComp, ast.GeneratorExp),
        "comprehensions are not supported; write the items out",
    ),
}
_UNSUPPORTED = "this is not supported; use numbers, variables, arithmetic, comparisons and logic"


class Vocabulary(NamedTuple):
    """What names mean. `codes` turns the symbols of the `symbolic` variables into integers."""

    variables: Collection[str]
    symbolic: Collection[str] = ()
    codes: Mapping[str, int] = MappingProxyType({})
    arrays: Mapping[str, Shape] = MappingProxyType({})


def parse_ratio(
    text: str,
    vocabulary: Vocabulary,
    reader: Callable[[Source, Vocabulary], "Reader"] | None = None,
) -> Ratio:
    """The trees of an expression's value, or an `InputError` with the column and the cause."""
    source = Source(text)
    ratio = as_ratio((reader or Reader)(source, vocabulary).number(source.syntax()))
    if any(next(islice(levels(part), NESTING_LIMIT + 1, None), None) for part in ratio):
        raise InputError(TOO_DEEP)
    return ratio


def parse(
    text: str,
    variables: Collection[str],
    symbolic: Collection[str] = (),
    codes: Mapping[str, int] = MappingProxyType({}),
) -> Expression:
    """The tree of a condition. A fraction is true if its numerator is."""
    return parse_ratio(text, Vocabulary(variables, symbolic, codes)).numerator


class Typed(NamedTuple):
    expression: Expression
    is_symbol: bool = False


class Reader:
    """Turns Python's syntax tree into an `Expression`, and checks names and types on the way."""

    def __init__(self, source: Source, vocabulary: Vocabulary) -> None:
        self._source = source
        self._variables, self._symbolic, self._codes, shapes = vocabulary
        self._arrays = ArrayReader(source, shapes)
        self._depth = 0

    def number(self, node: ast.expr) -> Expression:
        expression, is_symbol = self.value(node)
        if is_symbol:
            raise self._source.error(
                node, "expected a number or a condition, found a symbol; use `==`, `!=` or `in`"
            )
        return expression

    def value(self, node: ast.expr) -> Typed:
        if self._depth > NESTING_LIMIT:
            raise self._source.error(node, TOO_DEEP)
        self._depth += 1
        value = self._term(node)
        self._depth -= 1
        return value

    def _term(self, node: ast.expr) -> Typed:
        match node:
            case ast.Name() | ast.Subscript():
                return self._reference(node)
            case ast.Constant(str(symbol)):
                return self._symbol(node, symbol)
            case ast.IfExp(test, body, orelse):
                branches, is_symbol = self._alike([body, orelse])
                return Typed(Operation("if", (self.number(test), *branches)), is_symbol)
        return Typed(self._numeric(node))

    def _numeric(self, node: ast.expr) -> Expression:
        match node:
            case ast.Constant(int(value)):
                if value > INTEGER_LIMIT:
                    raise self._source.error(node, f"numbers must be within ±{INTEGER_LIMIT:,}")
                return int(value)
            case ast.Constant(float(decimal)):
                return self._decimal(node, decimal)
            case ast.UnaryOp(ast.UAdd(), operand):
                return self.number(operand)
            case ast.UnaryOp(ast.USub(), operand):
                return _negative(self.number(operand))
            case ast.UnaryOp(ast.Not(), operand):
                return Operation("not", (self.number(operand),))
            case ast.BinOp():
                return self._arithmetic(node)
            case ast.BoolOp(op, operands):
                return Operation("and" if isinstance(op, ast.And) else "or", self._all(operands))
            case ast.Compare(left, [ast.In() | ast.NotIn() as op], [right]):
                test = self._membership(left, right)
                return test if isinstance(op, ast.In) else Operation("not", (test,))
            case ast.Compare():
                return self._comparison(node)
            case ast.Call():
                return self._call(node)
            case ast.Constant(culprit) | ast.UnaryOp(culprit):
                raise self._source.error(node, _refusal(culprit))
        raise self._source.error(node, _refusal(node))

    def _decimal(self, node: ast.expr, value: float) -> Expression:
        """It counts as written, so 0.1 is a tenth."""
        parts = Decimal(repr(value)).as_integer_ratio() if isfinite(value) else (inf, 1)
        if max(parts) > INTEGER_LIMIT:
            raise self._source.error(node, "the number has too many digits; round it")
        return Operation("/", tuple(map(int, parts)))

    def _reference(self, node: ast.Name | ast.Subscript) -> Typed:
        if (name := self._arrays.name(node)) and name in self._variables:
            return Typed(name, name in self._symbolic)
        if selection := self._arrays.selection(node):
            if selection.is_list:
                cause = "expected one value, found an array; index it, or write `sum(...)`"
                raise self._source.error(node, cause)
            return self._term(selection.items[0])
        if isinstance(node, ast.Subscript):
            return self._element(node, name)
        if name in self._codes:
            return Typed(self._codes[name], is_symbol=True)
        hint = suggestion(name, ["True", "False", *self._codes, *self._variables])
        kind = "variable or symbol" if self._codes else "variable"
        raise self._source.error(node, f"unknown {kind} {name[:80]!r}{hint}")

    def _symbol(self, node: ast.expr, symbol: str) -> Typed:
        if symbol not in self._codes:
            hint = suggestion(symbol, self._codes)
            raise self._source.error(node, f"no variable has the symbol {symbol[:80]!r}{hint}")
        return Typed(self._codes[symbol], is_symbol=True)

    def _arithmetic(self, node: ast.BinOp) -> Expression:
        if isinstance(node.op, ast.Add | ast.Sub):
            return self._sum(node)
        if type(node.op) in _ARITHMETIC:
            return Operation(_ARITHMETIC[type(node.op)], self._all([node.left, node.right]))
        if not isinstance(node.op, ast.Pow):
            raise self._source.operator_error(node, _refusal(node.op))
        base, exponent = self._all([node.left, node.right])
        if not (isinstance(exponent, int) and 0 <= exponent <= EXPONENT_LIMIT):
            cause = f"the exponent must be a plain number from 0 to {EXPONENT_LIMIT}"
            raise self._source.error(node.right, cause)
        return Operation("**", (base, exponent))

    def _sum(self, node: ast.expr) -> Expression:
        """One operation for the whole sum, so that its length does not count as nesting."""
        terms = []
        pending = [(node, True)]
        while pending:
            node, added = pending.pop()
            if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
                pending += (node.right, added == isinstance(node.op, ast.Add)), (node.left, added)
            elif (term := self.number(node)) != 0:
                terms.append(term if added else _negative(term))
        return Operation("+", tuple(terms))

    def _comparison(self, node: ast.Compare) -> Expression:
        for op in node.ops:
            if type(op) not in _RELATIONS:
                raise self._source.error(node, _refusal(op))
        relations = [_RELATIONS[type(op)] for op in node.ops]
        sides = [node.left, *node.comparators]
        operands = self._alike(sides)[0] if {"==", "!="} >= set(relations) else self._all(sides)
        return Operation(" ".join(relations), operands)

    def _membership(self, left: ast.expr, right: ast.expr) -> Expression:
        match right:
            case ast.Call(ast.Name("range"), arguments, keywords):
                if keywords or not 1 <= len(arguments) <= 3:
                    raise self._source.error(right, "expected range(start, stop)")
                value, *given = self._all([left, *arguments])
                start, stop, step = ([0, *given, 1] if len(given) == 1 else [*given, 1])[:3]
                if not isinstance(step, int) or step == 0:
                    raise self._source.error(arguments[2], "the step must be a plain number, not 0")
                return Operation("in_range", (value, start, stop, step))
        candidates = right.elts if isinstance(right, ast.Set) else self._listed(right)
        if isinstance(left, ast.Tuple | ast.List) and left.elts:
            rows = [self._row(each, left) for each in (left, *candidates)]
        else:
            rows = [[each] for each in (left, *candidates)]
        columns = [self._alike(column)[0] for column in zip(*rows, strict=True)]
        lists = (Operation("list", row) for row in zip(*columns, strict=True))
        return Operation("in", tuple(lists))

    def _row(self, node: ast.expr, head: ast.Tuple | ast.List) -> list[ast.expr]:
        # To Python a list never equals a tuple, so a row in the other brackets could never match.
        if type(node) is not type(head) or len(self._listed(node)) != len(head.elts):
            brackets = "round" if isinstance(head, ast.Tuple) else "square"
            cause = f"expected a row of {len(head.elts)} values in {brackets} brackets"
            raise self._source.error(node, cause)
        return self._listed(node)

    def _element(self, node: ast.Subscript, name: str) -> Typed:
        if name:
            raise self._source.error(node, f"unknown variable {name[:80]!r}, and no such array")
        choices, is_symbol = self._alike(self._listed(node.value))
        if not choices:
            raise self._source.error(node, "an empty list has no item to pick")
        return Typed(Operation("element", (self.number(node.slice), *choices)), is_symbol)

    def _call(self, node: ast.Call) -> Expression:
        name, arguments = self._function(node), node.args
        if name in _SIGNATURES:
            return self._fixed_call(name, node)
        if len(arguments) == 1 and (items := self._items(arguments[0])) is not None:
            arguments = items
        if name == "all_different":
            return Operation(name, self._alike(arguments)[0])
        if name in ("min", "max") and not arguments:
            raise self._source.error(node, f"{name} needs at least one value")
        return Operation(_AGGREGATES[name], self._all(arguments))

    def _function(self, node: ast.Call) -> str:
        if not isinstance(node.func, ast.Name):
            raise self._source.error(node, _refusal(node.func))
        name = node.func.id
        if name == "range":
            raise self._source.error(node, "range(...) can only follow `in`")
        if name not in _FUNCTIONS:
            hint = suggestion(name, _FUNCTIONS) or f"; there are {', '.join(_FUNCTIONS)}"
            raise self._source.error(node, f"unknown function {name[:80]!r}{hint}")
        if node.keywords:
            raise self._source.error(node, f"{name} takes its arguments in order, without names")
        return name

    def _fixed_call(self, name: str, node: ast.Call) -> Expression:
        signature = _SIGNATURES[name]
        if len(node.args) != len(signature):
            raise self._source.error(node, f"expected {name}({', '.join(signature)})")
        count = sum(parameter.startswith("[") for parameter in signature)
        lists = [Operation("list", self._all(self._listed(each))) for each in node.args[:count]]
        if len({len(each.operands) for each in lists}) > 1:
            raise self._source.error(node, f"the lists of {name} must be equally long")
        return Operation(name, (*lists, *self._all(node.args[count:])))

    def _listed(self, node: ast.expr) -> list[ast.expr]:
        if (items := self._items(node)) is None:
            raise self._source.error(node, "expected a list with its items written out: [a, b, c]")
        return items

    def _items(self, node: ast.expr) -> list[ast.expr] | None:
        if isinstance(node, ast.List | ast.Tuple):
            return node.elts
        selection = self._arrays.selection(node)
        return selection.items if selection and selection.is_list else None

    def _all(self, nodes: Sequence[ast.expr]) -> tuple[Expression, ...]:
        return tuple(map(self.number, nodes))

    def _alike(self, nodes: Sequence[ast.expr]) -> tuple[tuple[Expression, ...], bool]:
        """Values that must be all numbers or all symbols, and whether they are symbols."""
        values = list(map(self.value, nodes))
        for node, value in zip(nodes, values, strict=True):
            if value.is_symbol != values[0].is_symbol:
                found, other = ("symbol", "number") if value.is_symbol else ("number", "symbol")
                cause = f"a {found} cannot be compared or mixed with a {other}"
                raise self._source.error(node, cause)
        return tuple(value.expression for value in values), bool(values) and values[0].is_symbol


def _negative(expression: Expression) -> Expression:
    return -expression if isinstance(expression, int) else Operation("neg", (expression,))


def _refusal(culprit: object) -> str:
    return _REFUSALS.get(type(culprit), _UNSUPPORTED)
