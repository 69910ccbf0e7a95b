"""The public parts of a model as an invitation stores them, and how each enters a model again."""

from __future__ import annotations

import json
from fractions import Fraction
from typing import Annotated

from accord.core.errors import InputError
from accord.core.expressions.arrays import Shape
from accord.core.model.amounts import spelled
from accord.core.model.goals import Sense, Sharing
from accord.core.model.model import Model
from accord.core.model.variables import Declaration
from accord.core.primitives.domain import Domain
from accord.core.wording import printable
from accord.scenarios.kinds.constraints.agent_input import Integer
from accord.scenarios.reading.node import NAME_LIMIT, Entry, Node
from accord.scenarios.reading.text import TextFile
from accord.scenarios.record import JsonValue, Limits, PositiveInt, Record

Name = Annotated[str, Limits(min_length=1, max_length=NAME_LIMIT)]


class Variable(Record):
    """It has either `spans` of integers or `symbols`, whose order decides their codes.

    With a `shape`, it is an array.
    """

    name: Name
    owner: Name
    spans: tuple[tuple[Integer, Integer], ...] = ()
    symbols: tuple[Name, ...] = ()
    shape: Shape | None = None

    stored_only_if_set = ("shape",)

    @classmethod
    def of(cls, name: str, declaration: Declaration) -> Variable:
        owner, values, shape = declaration
        if isinstance(values, Domain):
            return cls(name=name, owner=owner, spans=values.spans, shape=shape)
        return cls(name=name, owner=owner, symbols=tuple(dict.fromkeys(values)), shape=shape)

    def add_to(self, model: Model) -> None:
        if (self.spans and self.symbols) or any(low > high for low, high in self.spans):
            raise InputError(f"the domain of {self.name!r} is damaged")
        values = self.symbols or Domain.covering(self.spans)
        model.add_variable(self.owner, self.name, values, self.shape)

    @property
    def title(self) -> str:
        if self.shape is None:
            return self.name
        return f"{self.name} (an array of {' by '.join(map(str, self.shape))})"

    @property
    def domain_text(self) -> str:
        spans = (str(low) if low == high else f"{low}..{high}" for low, high in self.spans)
        return f"[{', '.join((*self.symbols, *spans))}]"


class Objective(Record):
    """`unit` is a numerator and a denominator."""

    sense: Sense
    aggregate: Sharing
    expression: str | None
    agent: Name | None
    unit: tuple[PositiveInt, PositiveInt]

    def add_to(self, model: Model) -> None:
        model.fix_unit(Fraction(*self.unit))
        model.set_goal(self.sense, self.aggregate, self.expression, self.agent)

    def describe(self) -> str:
        total = "costs less utilities" if self.sense == "min" else "utilities less costs"
        whose = "all parties'" if self.aggregate == "sum" else "the worst-off party's"
        term = f"{self.expression}, plus " if self.expression else ""
        return (
            f"The goal is to {self.sense}imize {term}{whose} {total},"
            f" in multiples of {spelled(Fraction(*self.unit))}."
        )


class Scale(Record):
    degrees: tuple[Name, ...]
    leximin: bool

    def add_to(self, model: Model) -> None:
        model.set_scale(self.degrees, self.leximin)

    def describe(self) -> str:
        then = ", then the next worst" if self.leximin else ""
        return (
            f"The goal is to raise the worst degree{then}, on the scale {', '.join(self.degrees)}."
        )


def written(node: Node) -> JsonValue:
    """A statement as its file has it, with every scalar as text."""
    if isinstance(node.content, dict):
        return {word: written(entry.value) for word, entry in node.content.items()}
    if isinstance(node.content, list):
        return [written(item) for item in node.content]
    return node.content


class _Invitation(TextFile):
    """The place of a stored statement, which has no line."""

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(printable(f"{self.name}: {cause}"))


def as_node(data: JsonValue, place: str) -> Node:
    """The reverse of `written`, so that the reader of files judges a stored statement too."""
    file = _Invitation(place, "")

    def convert(value: JsonValue) -> Node:
        if isinstance(value, dict):
            return Node(file, 1, {key: Entry(convert(key), convert(v)) for key, v in value.items()})
        if isinstance(value, list):
            return Node(file, 1, list(map(convert, value)))
        return Node(file, 1, value if isinstance(value, str) else json.dumps(value), plain=True)

    return convert(data)
