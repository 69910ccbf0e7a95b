"""Arrays in expressions. An array is a name for many variables, such as `x[0,0]` to `x[2,3]`.

Only the parser knows arrays. It writes them out, so a tree names single variables alone.
"""

import ast
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from accord.core.expressions.source import TOKEN_LIMIT, Source

Shape = tuple[int, ...]


def item_name(array: str, index: Sequence[int]) -> str:
    return f"{array}[{','.join(map(str, index))}]"


def item_names(array: str, shape: Shape) -> Iterator[str]:
    """Row by row."""
    return (item_name(array, index) for index in product(*map(range, shape)))


def row_name(variable: str) -> str:
    """The name without its last index, such as `x[1]` for `x[1,2]`, and `x` for `x[1]` or `x`."""
    row, comma, _ = variable.rpartition(",")
    return f"{row}]" if comma else variable.partition("[")[0]


class Selection(NamedTuple):
    """What a reference stands for, row by row. Each item is a `Name`, or a choice by index."""

    items: list[ast.expr]
    is_list: bool


class ArrayReader:
    """Replaces references such as `x`, `x[1]`, `x[:, 2]` and `x[i][j]` by plainer syntax.

    A constant index mentions one variable alone, so it makes no other public.
    """

    def __init__(self, source: Source, shapes: Mapping[str, Shape]) -> None:
        self._source, self._shapes = source, shapes
        self._written = 0

    def name(self, node: ast.Name | ast.Subscript) -> str:
        """The variable that the node would name, as `y` and `x[1, 2]` do. It may be empty."""
        if isinstance(node, _Item):
            return node.id
        if isinstance(node, ast.Name) or isinstance(node.value, ast.Name):
            return self._source.spelling(node).replace(" ", "")
        return ""

    def selection(self, node: ast.expr) -> Selection | None:
        """None if the node is no reference to an array."""
        owner, steps = node, list[list[ast.expr]]()
        while isinstance(owner, ast.Subscript):
            steps.insert(
                0, owner.slice.elts if isinstance(owner.slice, ast.Tuple) else [owner.slice]
            )
            owner = owner.value
        if (
            type(owner) is not ast.Name
            or (name := self._source.spelling(owner)) not in self._shapes
        ):
            return None
        if any(isinstance(index, ast.Slice) for step in steps[:-1] for index in step):
            raise self._source.error(node, f"write all indices in one bracket, as in {name}[:, 0]")
        indices, shape = [index for step in steps for index in step], self._shapes[name]
        if (missing := len(shape) - len(indices)) < 0:
            raise self._source.error(node, f"too many indices: {name} takes {len(shape)}")
        indices += [ast.Slice()] * missing
        axes = [self._axis(name, *pair) for pair in zip(indices, shape, strict=True)]
        is_list = any(isinstance(index, ast.Slice) for index in indices)
        return Selection(self._items(node, name, axes, ()), is_list)

    def _axis(self, name: str, index: ast.expr, size: int) -> "_Axis":
        if isinstance(index, ast.Slice):
            ends = index.lower, index.upper, index.step
            numbers = list(map(_number, ends))
            if numbers.count(None) > ends.count(None) or numbers[2] == 0:
                raise self._source.error(index, "a slice takes plain numbers, and no step of 0")
            return _Axis(range(size)[slice(*numbers)])
        number = _number(index)
        if not -size <= (number or 0) < size:
            raise self._source.error(index, f"the index is out of range: {name} has {size} here")
        return _Axis(range(size), index) if number is None else _Axis([number % size])

    def _items(
        self, node: ast.expr, name: str, axes: Sequence["_Axis"], chosen: tuple[int, ...]
    ) -> list[ast.expr]:
        if not axes:
            self._count(node, 1)
            return [ast.copy_location(_Item(item_name(name, chosen)), node)]
        (positions, chooser), *rest = axes
        parts = [self._items(node, name, rest, (*chosen, position)) for position in positions]
        if chooser is None:
            return [item for part in parts for item in part]
        self._count(node, len(parts[0]) * sum(1 for _ in ast.walk(chooser)))
        options = (ast.List(list(column)) for column in zip(*parts, strict=True))
        return [ast.copy_location(ast.Subscript(each, chooser), node) for each in options]

    def _count(self, node: ast.expr, tokens: int) -> None:
        self._written += tokens
        if self._written > TOKEN_LIMIT:
            cause = f"with its arrays written out, the expression has over {TOKEN_LIMIT:,} names"
            raise self._source.error(node, cause)


class _Item(ast.Name):
    """One variable of an array, which the source does not spell out."""


class _Axis(NamedTuple):
    """The positions that are taken or, if there is a `chooser`, among which it picks one."""

    positions: Sequence[int]
    chooser: ast.expr | None = None


def _number(node: ast.expr | None) -> int | None:
    match node:
        case ast.Constant(int(number)):
            return number
        case ast.UnaryOp(ast.USub(), ast.Constant(int(number))):
            return -number
    return None
