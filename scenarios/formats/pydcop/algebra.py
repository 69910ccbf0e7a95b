"""A function as Accord's integer expressions, for when its table would be large."""

import ast
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.kinds.dcop.problem import Algebra, Range, Sense, Value, cost_of

_LENGTH_LIMIT = 200_000
_BRANCH_LIMIT = 200

_SIGNS: dict[type[ast.AST], str] = {
    ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.FloorDiv: "//", ast.Mod: "%", ast.Pow: "**",
    ast.USub: "-", ast.UAdd: "+", ast.Not: "not", ast.And: "and", ast.Or: "or",
    ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=",
    ast.In: "in", ast.NotIn: "not in",
}  # fmt: skip
_SHARED_FUNCTIONS = ("abs", "all", "any", "max", "min", "range", "sum")

Names = Mapping[str, str]


class _Result(NamedTuple):
    """When the result is finite, and what it then is."""

    finite: str
    cost: str


def algebra(
    body: list[ast.stmt],
    ranges: Mapping[str, Range],
    given: Mapping[str, Value],
    sense: Sense,
    aliases: Names,
) -> Algebra:
    for name, values in ranges.items():
        if values.meant and not values.is_text:
            raise InputError(f"the values of {quoted(name)} are neither all integers nor all text")
    names = {name: aliases[name] for name in ranges} | {n: _literal(v) for n, v in given.items()}
    factor, body = _factored(body)
    flipped: Sense = "max" if sense == "min" else "min"
    finite, cost = _Translation(sense if factor > 0 else flipped).statements(body, names)
    return Algebra(None if finite == "1" else finite, None if cost == "0" else cost, factor)


def _factored(body: list[ast.stmt]) -> tuple[int | Fraction, list[ast.stmt]]:
    """Takes out a float that multiplies the whole."""
    match body:
        case [ast.Return(ast.BinOp(left, ast.Mult(), right))]:
            for constant, rest in ((left, right), (right, left)):
                by = _float(constant) or 0
                if exact := cost_of(abs(by), "min"):
                    return exact if by > 0 else -exact, [ast.Return(rest)]
    return 1, body


class _Translation:
    def __init__(self, sense: Sense) -> None:
        self._sense = sense
        self._branches = 0

    def statements(self, body: Sequence[ast.stmt], names: Names) -> _Result:
        for i, statement in enumerate(body):
            match statement:
                case ast.Return(ast.expr() as value):
                    return self._result(value, names)
                case ast.If(test, then, otherwise):
                    self._branches += 1
                    if self._branches > _BRANCH_LIMIT:
                        raise InputError("it has too many branches")
                    yes = self.statements([*then, *body[i + 1 :]], names)
                    no = self.statements([*otherwise, *body[i + 1 :]], names)
                    return _choice(_text(test, names), yes, no)
                case ast.Assign([ast.Name(name)], value):
                    names = {**names, name: _total(value, names)}
                case ast.AugAssign(ast.Name(name) as target, sign, value):
                    names = {**names, name: _total(ast.BinOp(target, sign, value), names)}
                case ast.Pass() | ast.Import() | ast.Expr():
                    pass
                case _:
                    raise InputError(f"it uses Python's {type(statement).__name__}")
        raise InputError("it can end without 'return'")

    def _result(self, node: ast.expr, names: Names) -> _Result:
        if isinstance(node, ast.IfExp):
            yes, no = self._result(node.body, names), self._result(node.orelse, names)
            return _choice(_text(node.test, names), yes, no)
        number = _float(node)
        if number is None or not (math.isinf(number) or number.is_integer()):
            return _Result("1", _text(node, names))
        cost = cost_of(number, self._sense)
        return _Result("0", "0") if cost is None else _Result("1", _literal(cost))


def _choice(test: str, yes: _Result, no: _Result) -> _Result:
    # Even between equal costs the test stays if it can be undefined, which forbids the values.
    return _Result(
        *(
            one
            if one == other and not _is_partial(test)
            else _short(f"({one} if {test} else {other})")
            for one, other in zip(yes, no, strict=True)
        )
    )


def _float(node: ast.expr) -> float | None:
    match node:
        case ast.Constant(float(number)):
            return number
        case ast.Attribute(attr="inf"):
            return math.inf
        case ast.Call(ast.Name("float"), [ast.Constant(str(text))]) if text.lower().lstrip(
            "+-"
        ) in ("inf", "infinity"):
            return float(text[0] + "inf") if text[0] in "+-" else math.inf
        case ast.UnaryOp(ast.USub(), inner) if (negated := _float(inner)) is not None:
            return -negated
    return None


def _total(node: ast.expr, names: Names) -> str:
    """Python works out an assigned value even if it is never used, and an expression would not."""
    if _is_partial(text := _text(node, names)):
        raise InputError("it assigns a quotient, a remainder or an item")
    return text


def _is_partial(text: str) -> bool:
    return any(sign in text for sign in ("//", "%", "][", ")["))


def _text(node: ast.expr, names: Names) -> str:
    def texts(*nodes: ast.expr) -> list[str]:
        return [_text(each, names) for each in nodes]

    match node:
        case ast.Name(name) if name in names:
            return names[name]
        case ast.Constant(value):
            return _literal(value)
        case ast.BinOp(left, sign, right) if type(sign) in _SIGNS:
            text = f" {_SIGNS[type(sign)]} ".join(texts(left, right))
        case ast.UnaryOp(prefix, operand):
            text = f"{_SIGNS[type(prefix)]} {_text(operand, names)}"
        case ast.BoolOp(word, operands):
            text = f" {_SIGNS[type(word)]} ".join(texts(*operands))
        case ast.Compare(left, relations, operands) if all(type(r) in _SIGNS for r in relations):
            pairs = zip(relations, texts(*operands), strict=True)
            text = _text(left, names) + "".join(f" {_SIGNS[type(r)]} {each}" for r, each in pairs)
        case ast.IfExp(test, then, otherwise):
            text = "{} if {} else {}".format(*texts(then, test, otherwise))
        case ast.Call(ast.Name(name), arguments) if name in _SHARED_FUNCTIONS:
            text = f"{name}({', '.join(texts(*arguments))})"
        case ast.List(items):
            return _short(f"[{', '.join(texts(*items))}]")
        case ast.Tuple(items):
            text = "".join(f"{each}, " for each in texts(*items))
        case ast.Subscript(collection, key):
            text = "{}[{}]".format(*texts(collection, key))
        case _:
            raise InputError(f"it uses {quoted(ast.unparse(node))}")
    return _short(f"({text})")


def _literal(value: object) -> str:
    if isinstance(value, str):
        return repr(value)
    if not isinstance(value, int):
        raise InputError(f"it uses {quoted(value)}")
    return f"({value})" if value < 0 else str(int(value))


def _short(text: str) -> str:
    if len(text) > _LENGTH_LIMIT:
        raise InputError("it grows too long")
    return text
