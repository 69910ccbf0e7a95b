"""Checks a network that was read from a swarm folder, where anyone may have edited it."""

from collections.abc import Collection

from accord.core.algorithms.timelines.network import TimelineNetwork
from accord.core.algorithms.timelines.timeline import EVOLUTIONS, OPERATORS, UNBOUNDED
from accord.core.errors import InputError
from accord.core.expressions.formula import Formula
from accord.core.expressions.tree import Expression, Operation


def check_stored(network: TimelineNetwork, owned: Collection[str]) -> None:
    """Raises `InputError` unless it is as the parser and the model would have made it."""
    domains, lengths = network.template.domains, set(network.lengths)
    if not (
        lengths.union(network.timelines) <= domains.keys()
        and lengths.issuperset(owned)
        and lengths.issuperset(each.length for each in network.timelines.values())
        and all(domains[n] and 0 <= domains[n].min <= domains[n].max <= UNBOUNDED for n in lengths)
    ):
        raise InputError("the stored timelines do not fit their lengths and domains")
    for constraint, _ in network.template.rules:
        nodes = [constraint.expression] if isinstance(constraint, Formula) else constraint.scope
        if not all(_fits(node, network, 0) for node in nodes):
            raise InputError("a stored constraint on timelines is malformed")


def _fits(node: Expression, network: TimelineNetwork, counters: int) -> bool:
    timelines = network.timelines
    match node:
        case Operation("index", (int(level),)):
            return 0 <= level < counters
        case Operation("step", (str(name), length, index)) if name in timelines:
            return length == timelines[name].length and _fits(index, network, counters)
        case Operation("val", (str(name), str(time), length, moment, int(how), 0 | 1)):
            is_known = name in timelines and time in timelines and 0 <= how < len(EVOLUTIONS)
            return (
                is_known
                and timelines[name][:2] == (length, time)
                and _fits(moment, network, counters)
            )
        case Operation("each", (Operation(aggregate, ()), level, start, stop, condition, item)):
            return (
                aggregate in ("all", "any", "+", "all_different")
                and level == counters
                and all(_is_end(each, network, counters) for each in (start, stop))
                and all(_fits(each, network, counters + 1) for each in (condition, item))
            )
        case Operation(operator, operands):
            return operator not in OPERATORS and all(_fits(e, network, counters) for e in operands)
    return node not in timelines


def _is_end(node: Expression, network: TimelineNetwork, counters: int) -> bool:
    if isinstance(node, Operation) and node.operator in ("+", "neg"):
        return all(_is_end(each, network, counters) for each in node.operands)
    if isinstance(node, Operation):
        return node.operator == "index" and _fits(node, network, counters)
    return isinstance(node, int) or node in network.lengths
