"""Reads the items of an agent's `constraints`: hard and soft constraints, costs and utilities."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import TypeVar

from accord.core.model.amounts import Number
from accord.core.model.goals import Sense
from accord.core.model.model import Model
from accord.core.wording import quoted
from accord.scenarios.reading.node import Node

# The key that tells each form, and the others that it may have beside `name`.
_FORMS = {
    "require": (),
    "allowed": ("variables",),
    "forbidden": ("variables",),
    "prefer": ("weight", "priority"),
    "degrees": ("variables", "default", "priority"),
    "cost": ("factor",),
    "utility": ("factor",),
    "costs": ("variables", "default"),
    "utilities": ("variables", "default"),
}
_KEYS = tuple(dict.fromkeys(("name", *_FORMS, *(key for keys in _FORMS.values() for key in keys))))
_SENSES: dict[str, Sense] = {"cost": "min", "costs": "min", "utility": "max", "utilities": "max"}
_INFINITY = re.compile(r"([-+]?)(\.?inf|infinity)", re.IGNORECASE | re.ASCII)

Row = tuple[int | str, ...]
Cell = TypeVar("Cell")


def add_statement(model: Model, agent: str, node: Node) -> None:
    is_bare = not isinstance(node.content, dict)
    fields = {"require": node} if is_bare else node.fields("a constraint", optional=_KEYS)
    forms = [form for form in _FORMS if form in fields]
    if len(forms) != 1 or ("variables" in _FORMS[forms[0]]) != ("variables" in fields):
        raise node.error(
            "a constraint has either 'require', or 'prefer', 'cost' or 'utility', or 'variables' "
            "with one of 'allowed', 'forbidden', 'degrees', 'costs' and 'utilities'"
        )
    (form,) = forms
    for key, value in fields.items():
        if key not in ("name", form, *_FORMS[form]):
            hint = "; write 'prefer' for a soft constraint" if form == "require" else ""
            raise value.error(f"{quoted(key)} does not go with {quoted(form)}{hint}")
    name = fields["name"].name("a constraint's name") if "name" in fields else None
    if "variables" in fields:
        _add_table(model, agent, name, node, form, fields)
    else:
        _add_expression(model, agent, name, form, fields)


def _add_expression(
    model: Model, agent: str, name: str | None, form: str, fields: Mapping[str, Node]
) -> None:
    text = fields[form].text("an expression")
    weight, factor = (_optional(fields, key, Node.number) for key in ("weight", "factor"))
    priority = _optional(fields, "priority", Node.text)
    with fields[form].blamed(f"in {quoted(text)}: "):
        if form == "require":
            model.require(agent, text, name)
        elif form == "prefer":
            model.prefer(agent, text, weight, priority, name)
        else:
            model.add_cost(agent, text, name, 1 if factor is None else factor, _SENSES[form])


def _add_table(
    model: Model, agent: str, name: str | None, node: Node, form: str, fields: Mapping[str, Node]
) -> None:
    variables = [item.text("a variable") for item in fields["variables"].items("variables")]
    body, row = fields[form], partial(_row, model, variables)
    if form == "degrees":
        degrees = _table(body, form, "degree", variables, row, Node.text)
        default, priority = (_optional(fields, key, Node.text) for key in ("default", "priority"))
        with node.blamed():
            model.prefer_table(agent, variables, degrees, default, priority, name)
    elif form in _SENSES:
        amounts = _table(body, form, "amount", variables, row, _amount)
        rest = _optional(fields, "default", _amount) or 0
        with node.blamed():
            model.add_cost_table(agent, variables, amounts, rest, name, _SENSES[form])
    else:
        rows = []
        for item in body.items(form):
            if len(cells := item.items("a row")) != len(variables):
                raise item.error(f"the row has {len(cells)} values for {len(variables)} variables")
            rows.append(row(cells))
        with node.blamed():
            model.require_table(agent, variables, rows, form == "allowed", name)


def _table(
    body: Node,
    form: str,
    last: str,
    variables: list[str],
    read_row: Callable[[list[Node]], Row],
    read_cell: Callable[[Node, str], Cell],
) -> dict[Row, Cell]:
    table = {}
    for node, cells in _lines(body, form, len(variables)):
        if len(cells) != len(variables) + 1:
            raise node.error(f"a row has a value for each variable, and then its {last}")
        if (row := read_row(cells[:-1])) in table:
            raise node.error(f"the row {quoted(list(row))} is listed twice")
        table[row] = read_cell(cells[-1], f"the row's {last}")
    return table


def _amount(node: Node, what: str) -> Number:
    """A table may also have an infinity, as YAML, JSON or Python writes it."""
    match = _INFINITY.fullmatch(node.content.strip()) if isinstance(node.content, str) else None
    return float(f"{match[1]}inf") if match else node.number(what)


def _lines(body: Node, form: str, arity: int) -> Iterator[tuple[Node, list[Node]]]:
    """A table over one variable may be a mapping from its values."""
    if isinstance(body.content, dict) and arity == 1:
        return ((entry.key, list(entry)) for entry in body.content.values())
    return ((item, item.items("a row")) for item in body.items(form))


def _row(model: Model, variables: list[str], cells: list[Node]) -> Row:
    return tuple(
        (cell.integer if variable in model.owners and not model.symbols(variable) else cell.text)(
            f"the value of {quoted(variable)}"
        )
        for cell, variable in zip(cells, variables, strict=True)
    )


def _optional(
    fields: Mapping[str, Node], key: str, read: Callable[[Node, str], Cell]
) -> Cell | None:
    return read(fields[key], f"the {key}") if key in fields else None
