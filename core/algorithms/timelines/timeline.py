"""Timelines, and the operators that they add to expressions.

    step     timeline, length, index
    val      timeline, time reference, length, moment, place in `EVOLUTIONS`, 1 for `valb` or 0
    each     an aggregate without operands, level, start, stop, condition, item
    index    level: the counter of the `each` that has so many others around it

They name the length and the time reference too, so a formula's scope has all that it depends on.
Swarm folders store them, so none may change its meaning.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple, get_args

from accord.core.expressions.tree import Expression, Operation, levels

Evolution = Literal["constant", "linear", "discrete"]
EVOLUTIONS: tuple[Evolution, ...] = get_args(Evolution)

OPERATORS = ("step", "val", "each", "index")

UNBOUNDED = 1_000_000
"""The top of the domain of a length that has no bound. No search gets near it."""
LONGEST = 1_000
"""The most steps that are ever built."""

UNDEFINED = Operation("//", (0, 0))


class Timeline(NamedTuple):
    """`length` names a variable, and `time` the timeline that says when each step happens."""

    length: str
    time: str | None = None
    evolution: Evolution = "constant"


Timelines = Mapping[str, Timeline]


def step_name(timeline: str, step: int) -> str:
    return f"{timeline}[{step}]"


def steps_of(timeline: str, length: str, values: Mapping[str, int]) -> list[int]:
    return [values[step_name(timeline, step)] for step in range(values[length])]


def has_steps(expression: Expression) -> bool:
    nodes = (node for level in levels(expression) for node in level)
    return any(isinstance(n, Operation) and n.operator in ("step", "val", "each") for n in nodes)


def never_falls(time: str, length: str) -> Expression:
    return _between_steps(length, Operation("<=", _neighbours(time, length)))


def one_value_at_a_time(timeline: str, time: str, length: str) -> Expression:
    later = Operation("!=", _neighbours(time, length))
    same = Operation("==", _neighbours(timeline, length))
    return _between_steps(length, Operation("or", (later, same)))


def _neighbours(timeline: str, length: str) -> tuple[Expression, ...]:
    here = Operation("index", (0,))
    before = Operation("+", (here, -1))
    return tuple(Operation("step", (timeline, length, index)) for index in (before, here))


def _between_steps(length: str, item: Expression) -> Expression:
    return Operation("each", (Operation("all", ()), 0, 1, length, 1, item))
