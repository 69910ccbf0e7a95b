"""The part of Python that a function may use. Anything else is refused before any of it runs."""

import ast
import textwrap
import warnings
from collections.abc import Collection, Iterator, Sequence

from accord.core.errors import InputError
from accord.core.wording import quoted, suggestion
from accord.scenarios.formats.pydcop.operations import BINARY, COMPARISONS, FUNCTIONS, MATH, UNARY

LENGTH_LIMIT = 100_000
NESTING_LIMIT = 100

_ALLOWED = {
    *BINARY, *COMPARISONS, *UNARY,
    ast.Return, ast.Assign, ast.AugAssign, ast.If, ast.For, ast.Pass, ast.Expr, ast.Import,
    ast.Constant, ast.Name, ast.Load, ast.Store, ast.BinOp, ast.UnaryOp, ast.Compare, ast.BoolOp,
    ast.And, ast.Or, ast.IfExp, ast.Call, ast.Attribute, ast.Subscript, ast.List, ast.Tuple,
    ast.Set, ast.Dict, ast.ListComp, ast.GeneratorExp, ast.comprehension,
}  # fmt: skip


def parsed(text: str) -> list[ast.stmt]:
    """The statements of a body. A lone expression is returned."""
    if len(text) > LENGTH_LIMIT:
        raise InputError(f"the function is longer than the limit of {LENGTH_LIMIT:,} characters")
    try:
        with warnings.catch_warnings(action="ignore"):
            body = ast.parse(textwrap.dedent(text).strip()).body
    except SyntaxError as error:
        raise InputError(f"{error.msg}, on line {error.lineno} of the function") from None
    except (ValueError, RecursionError, MemoryError):
        raise InputError("the function is too deeply nested, or is not Python") from None
    match body:
        case [ast.Expr(value)]:
            return [ast.Return(value)]
    return body


def mentioned(nodes: Sequence[ast.AST], variables: Collection[str]) -> list[str]:
    names = (node.id for node, _ in _walk(nodes) if isinstance(node, ast.Name))
    return [name for name in dict.fromkeys(names) if name in variables]


def checked(body: list[ast.stmt], variables: Collection[str]) -> list[ast.stmt]:
    names = []
    for node, depth in _walk(body):
        if depth > NESTING_LIMIT:
            raise InputError(f"the function is nested more than {NESTING_LIMIT} deep")
        if refused := _refused(node):
            raise InputError(f"{refused} is not supported in a function")
        if isinstance(node, ast.Name):
            names.append(node)
    assigned = {name.id for name in names if isinstance(name.ctx, ast.Store)}
    for name in names:
        if name.id not in assigned and name.id not in variables:
            raise InputError(f"unknown variable {quoted(name.id)}{suggestion(name.id, variables)}")
    return body


def _refused(node: ast.AST) -> str | None:
    match node:
        case ast.Call(keywords=[_, *_]):
            return "a keyword argument"
        case ast.Call(ast.Name(name)) if name not in FUNCTIONS:
            return f"calling {quoted(name)}"
        case ast.Call(ast.Attribute(attr=name)) if not callable(MATH.get(name)):
            return f"calling {quoted(name)}"
        case ast.Call(function) if not isinstance(function, ast.Name | ast.Attribute):
            return "calling the result of an expression"
        case ast.Attribute(ast.Name("math"), name, ast.Load()) if name in MATH:
            return None
        case ast.Attribute(attr=name):
            return f"the attribute {quoted(name)}"
        case ast.Import([ast.alias("math", None)]):
            return None
        case ast.Import() | ast.ImportFrom():
            return "any import but 'import math'"
        case ast.Subscript(ctx=ast.Store()):
            return "assigning to an item"
        case ast.Dict(keys) if None in keys:
            return "'**'"
        case ast.Constant(value) if not isinstance(value, int | float | str | None):
            return quoted(value)
    return None if type(node) in _ALLOWED else f"Python's {type(node).__name__}"


def _walk(nodes: Sequence[ast.AST]) -> Iterator[tuple[ast.AST, int]]:
    """In reading order, with depths. A called name and `math` are no variables, and are skipped."""
    pending = [(node, 0) for node in reversed(nodes)]
    while pending:
        node, depth = pending.pop()
        yield node, depth
        if not isinstance(node, ast.Attribute | ast.Import):
            children = list(ast.iter_child_nodes(node))
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
                del children[0]
            pending += [(child, depth + 1) for child in reversed(children)]
