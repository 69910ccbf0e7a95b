"""Reads a `kind: constraints` document into a model."""

import re
from collections.abc import Mapping
from typing import cast

from accord.core.model.goals import Sense, Sharing
from accord.core.model.model import Model
from accord.core.primitives.domain import Domain, Span
from accord.core.wording import quoted
from accord.scenarios.kinds.constraints.scenario import ConstraintsScenario
from accord.scenarios.kinds.constraints.statements import add_statement
from accord.scenarios.reading.node import HEADER, Node
from accord.scenarios.reading.spelling import folded
from accord.scenarios.scenario import Options

_RANGE = re.compile(r"([-+]?[0-9]{1,30})\s*\.\.\s*([-+]?[0-9]{1,30})")
_NUMBER = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?|0x[0-9a-fA-F]+|0o[0-7]+")
# Probably a slip, so a symbol only between quotes: a truth value, no value, or a mistyped range.
_DOUBTFUL = re.compile(
    r"true|false|null|~|[-+]?[0-9]+\s*(\.\.|\u2026|-\s*[0-9]+$).*", re.IGNORECASE
)
_SENSES: dict[str, Sense] = {"minimize": "min", "maximize": "max"}


def read(root: Node, options: Options) -> ConstraintsScenario:
    top = root.fields("the file", ("agents",), (*_SENSES, "scale", "leximin", *HEADER))
    agents = top["agents"]
    model = Model()
    constraints: list[tuple[str, Node]] = []
    for agent, (key, node) in agents.entries("agents").items():
        model.add_agent(key.name("an agent's name"))
        fields = node.fields(f"agent {quoted(agent)}", optional=("variables", "constraints"))
        if "variables" in fields:
            for name, (variable, domain) in fields["variables"].entries("variables").items():
                variable.name("a variable's name")
                values = _domain(domain, name)
                with variable.blamed():
                    model.add_variable(agent, name, values)
        if "constraints" in fields:
            constraints += [(agent, item) for item in fields["constraints"].items("constraints")]
    if not model.owners:
        raise agents.error("no agent has a variable")
    _set_goal(model, top)
    # Last, because a constraint may mention the variables of an agent further down.
    for agent, node in constraints:
        add_statement(model, agent, node)
    return ConstraintsScenario(model)


def _set_goal(model: Model, fields: Mapping[str, Node]) -> None:
    stated = [key for key in fields if key in (*_SENSES, "scale")]
    if len(stated) > 1:
        cause = f"a problem has one goal, but here are both {stated[0]!r} and {stated[1]!r}"
        raise fields[stated[1]].error(cause)
    leximin = "leximin" in fields and fields["leximin"].boolean("leximin")
    if "scale" in fields:
        degrees = [item.name("a degree") for item in fields["scale"].items("the scale")]
        with fields["scale"].blamed():
            model.set_scale(degrees, leximin)
    elif leximin:
        raise fields["leximin"].error("'leximin' needs a 'scale'")
    elif stated:
        _set_objective(model, stated[0], fields[stated[0]])


def _set_objective(model: Model, key: str, node: Node) -> None:
    if isinstance(node.content, str) and folded(node.content) == "worst-agent":
        raise node.error(f"write {key}: {{aggregate: worst-agent}}")
    if isinstance(node.content, dict) or node.is_null:
        fields = node.fields(quoted(key), optional=("expression", "agent", "aggregate"))
    else:
        fields = {"expression": node}
    given = {word: value.text(f"the objective's {word}") for word, value in fields.items()}
    aggregate = cast(Sharing, given.get("aggregate", "sum"))
    with node.blamed(f"in {quoted(key)}: "):
        model.set_goal(_SENSES[key], aggregate, given.get("expression"), given.get("agent"))


def _domain(node: Node, name: str) -> Domain | list[str]:
    what = f"a value of {quoted(name)}"
    listed = node.content if isinstance(node.content, list) else [node]
    spans: list[Span] = []
    symbols: list[str] = []
    for item in [] if node.is_null else listed:
        text = item.text(what)
        if match := _RANGE.fullmatch(text.strip()):
            spans.append((int(match[1]), int(match[2])))
            if spans[-1][0] > spans[-1][1]:
                raise item.error(f"the range {text} of {quoted(name)} is empty")
        elif item.plain and _NUMBER.fullmatch(text):
            spans.append((item.integer(what), item.integer(what)))
        elif item is node:
            raise node.error(
                f"the domain of {quoted(name)} is {quoted(text)};"
                " write it like 1..5, [0, 2, 4] or [red, green]"
            )
        elif item.plain and _DOUBTFUL.fullmatch(text):
            raise item.error(
                f"{what} is {quoted(text)}; write an integer, a range like 0..1, or a quoted symbol"
            )
        else:
            symbols.append(item.name(what))
    if spans and symbols:
        raise node.error(f"{quoted(name)} mixes numbers with symbols such as {quoted(symbols[0])}")
    return symbols or Domain.covering(spans)
