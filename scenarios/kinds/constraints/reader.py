"""Reads a `kind: constraints` document into a model."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, cast

from accord.core.algorithms.timelines.timeline import Evolution, Timeline
from accord.core.expressions.arrays import Shape
from accord.core.model.goals import Sense, Sharing
from accord.core.model.model import Model
from accord.core.primitives.domain import Domain, Span
from accord.core.wording import quoted
from accord.scenarios.kinds.constraints.decisions import read_decisions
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
ENTRY_KEYS = ("variables", "constraints")
_TIMELINE_KEYS = ("lengths", "timelines")

Entries = Mapping[str, Mapping[str, Node]]


class Document(NamedTuple):
    """A file's model, and the parts of the file that it was made from."""

    model: Model
    top: Mapping[str, Node]
    constraints: Sequence[tuple[str, Node]]


def read(root: Node, options: Options) -> ConstraintsScenario:
    return ConstraintsScenario(read_document(root).model)


def read_document(root: Node) -> Document:
    top = root.fields(
        "the file", ("agents",), (*_SENSES, "scale", "leximin", "unit", "order", *HEADER)
    )
    agents = top["agents"]
    model = Model(rounds=True)
    entries: dict[str, Mapping[str, Node]] = {}
    for agent, (key, node) in agents.entries("agents").items():
        model.add_agent(key.name("an agent's name"))
        fields = node.fields(
            f"agent {quoted(agent)}", optional=(*ENTRY_KEYS, "decisions", *_TIMELINE_KEYS)
        )
        entries[agent] = fields
        for name, variable, values, shape in variables_in(fields):
            with variable.blamed():
                model.add_variable(agent, name, values, shape)
    _add_lengths(model, entries)
    _add_timelines(model, entries)
    if not model.owners:
        raise agents.error("no agent has a variable")
    _set_goal(model, top)
    if "unit" in top:
        unit = top["unit"].number("the unit")
        with top["unit"].blamed():
            model.fix_unit(unit)
    # Last, because a constraint may mention the variables of an agent further down.
    constraints = [(agent, item) for agent, own in entries.items() for item in constraints_in(own)]
    for agent, node in constraints:
        add_statement(model, agent, node)
    read_decisions(model, entries, top.get("order"))
    return Document(model, top, constraints)


def variables_in(
    entry: Mapping[str, Node],
) -> Iterator[tuple[str, Node, Domain | list[str], Shape | None]]:
    """The name, the place, the values and any shape of each variable in an agent's entry."""
    declared = entry["variables"].entries("variables") if "variables" in entry else {}
    for name, (key, domain) in declared.items():
        shape = None
        if isinstance(domain.content, dict):
            fields = domain.fields(f"the array {quoted(name)}", ("shape", "values"))
            sizes, domain = fields["shape"], fields["values"]
            listed = sizes.content if isinstance(sizes.content, list) else [sizes]
            shape = tuple(size.integer(f"the shape of {quoted(name)}") for size in listed)
        yield key.name("a variable's name"), key, _domain(domain, name), shape


def constraints_in(entry: Mapping[str, Node]) -> list[Node]:
    return entry["constraints"].items("constraints") if "constraints" in entry else []


def _declared(entries: Entries, section: str) -> Iterator[tuple[str, str, Node, Node]]:
    """The agent, the name, the place and the content of each declaration in these sections."""
    for agent, entry in entries.items():
        for key, node in entry[section].entries(section).values() if section in entry else ():
            yield agent, key.name("a variable's name"), key, node


def _add_lengths(model: Model, entries: Entries) -> None:
    for agent, name, key, node in _declared(entries, "lengths"):
        fields = node.fields(f"the length {quoted(name)}", optional=("least", "most"))
        ends = {word: value.integer(word) for word, value in fields.items()}
        with key.blamed():
            model.add_length(agent, name, **ends)


def _add_timelines(model: Model, entries: Entries) -> None:
    """A timeline waits for its time reference, which may stand further down."""
    waiting = []
    for agent, name, key, node in _declared(entries, "timelines"):
        fields = node.fields(
            f"the timeline {quoted(name)}", ("values", "length"), ("time", "evolution")
        )
        values = _domain(fields.pop("values"), name)
        words = {word: value.text(f"the {word}") for word, value in fields.items()}
        evolution = cast(Evolution, words.get("evolution", "constant"))
        waiting.append(
            (Timeline(words["length"], words.get("time"), evolution), agent, name, values, key)
        )
    while waiting:
        ready = (each for each in waiting if each[0].time in (None, *model.timelines))
        timeline, agent, name, values, key = first = next(ready, waiting[0])
        waiting.remove(first)
        with key.blamed():
            model.add_timeline(agent, name, values, timeline)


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


def objective_in(key: str, node: Node) -> dict[str, str]:
    """Whichever of `expression`, `agent` and `aggregate` the value of this `key` states."""
    if isinstance(node.content, str) and folded(node.content) == "worst-agent":
        raise node.error(f"write {key}: {{aggregate: worst-agent}}")
    if isinstance(node.content, dict) or node.is_null:
        fields = node.fields(quoted(key), optional=("expression", "agent", "aggregate"))
    else:
        fields = {"expression": node}
    return {word: value.text(f"the objective's {word}") for word, value in fields.items()}


def _set_objective(model: Model, key: str, node: Node) -> None:
    given = objective_in(key, node)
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
