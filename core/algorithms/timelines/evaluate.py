"""Evaluates an expression over timelines, given their values as lists. It serves the checker."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from typing import Any

from accord.core.algorithms.timelines.timeline import EVOLUTIONS, UNDEFINED
from accord.core.expressions.evaluate import UndefinedError, evaluate
from accord.core.expressions.formula import Formula
from accord.core.expressions.tree import Expression, Operation


def holds(expression: Expression, values: Mapping[str, Any]) -> bool:
    return Formula(_filled(expression, values, ())).holds(values)


def _filled(node: Expression, values: Mapping[str, Any], counters: tuple[int, ...]) -> Expression:
    """Replace all that is said of timelines by numbers. Nothing fails until it is evaluated."""

    def number(part: Expression, *inner: int) -> int:
        return evaluate(_filled(part, values, (*counters, *inner)), values)

    try:
        match node:
            case Operation("index", (int(level),)):
                return counters[level]
            case Operation("step", (str(name), _, index)):
                return int(values[name][number(index)])
            case Operation("val", (str(name), str(time), _, moment, int(how), is_before)):
                return _at(values[name], values[time], number(moment), how, bool(is_before))
            case Operation("each", (Operation(aggregate), _, start, stop, condition, item)):
                counts = range(number(start), number(stop))
                items = tuple(number(item, i) for i in counts if number(condition, i))
                return Operation(aggregate, items)
            case Operation(operator, operands):
                return Operation(operator, tuple(_filled(o, values, counters) for o in operands))
    except (UndefinedError, IndexError):
        return UNDEFINED
    return node


def _at(steps: Sequence[int], times: Sequence[int], moment: int, how: int, is_before: bool) -> int:
    last = (bisect_left if is_before else bisect_right)(times, moment) - 1
    evolution = EVOLUTIONS[how]
    if last < 0 or (evolution == "discrete" and not is_before and times[last] != moment):
        raise UndefinedError
    if evolution != "linear" or times[last] == moment:
        return steps[last]
    rise, run = steps[last + 1] - steps[last], times[last + 1] - times[last]
    return steps[last] + rise * (moment - times[last]) // run
