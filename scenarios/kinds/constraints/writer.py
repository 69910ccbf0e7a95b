"""Writes a model as a `kind: constraints` file, and makes sure that the file reads back as it."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, cast

from accord.core.algorithms.timelines.timeline import UNBOUNDED
from accord.core.errors import InputError
from accord.core.expressions.formula import Formula
from accord.core.model.amounts import Number, exact, spelled
from accord.core.model.goals import (
    Amount,
    AmountTable,
    FuzzyGoal,
    Preference,
    PrioritisedConstraint,
    Row,
    WeightedConstraint,
)
from accord.core.model.model import Model
from accord.core.model.statements import Statement, Written
from accord.core.primitives.constraints import Table
from accord.core.primitives.domain import Domain
from accord.core.wording import quoted
from accord.scenarios.kinds.constraints.layout import Quoted, as_json, as_yaml
from accord.scenarios.kinds.constraints.reader import read_document
from accord.scenarios.reading.node import NATIVE_VERSION
from accord.scenarios.reading.source import Source
from accord.scenarios.reading.text import SIZE_LIMIT, TextFile
from accord.scenarios.results.writing import replace_file, require_room

Entry = dict[str, Any]


def save(model: Model, path: Path) -> None:
    if (suffix := path.suffix.lower()) not in (".yaml", ".yml", ".json"):
        raise InputError(f"cannot write {path}: the name must end in .yaml, .yml or .json")
    require_room(path, ())
    try:
        text = (as_json if suffix == ".json" else as_yaml)(_document(model))
        # A file has limits that a script has not, such as on its size and on the length of a name.
        if len(text.encode()) > SIZE_LIMIT:
            raise InputError(f"it would be larger than the limit of {SIZE_LIMIT >> 20} MiB")
        copy = read_document(Source(TextFile("as a file", text)).documents().only_root()).model
        ours, theirs = _outline(model), _outline(copy)
        if differences := (ours - theirs) + (theirs - ours):
            raise InputError(f"a file would read {quoted(next(iter(differences))[1])} differently")
    except InputError as error:
        raise InputError(f"cannot write {path}: {error}") from None
    replace_file(path, text)


def _document(model: Model) -> Entry:
    agents: dict[str, Entry] = {agent: {} for agent in model.agents}
    for name, (owner, _, _) in model.declarations.items():
        section, declaration = _declaration(model, name)
        agents[owner].setdefault(section, {})[name] = declaration
    _, objective, _ = model.stated_goal
    for agent, own in model.statements.items():
        items = (_item(model, each) for each in own if each is not objective and not each.decision)
        if constraints := [item for item in items if item]:
            agents[agent]["constraints"] = constraints
        if decisions := {e.label: e.written.expression for e in own if e.decision and e.written}:
            agents[agent]["decisions"] = decisions
    order = _given(order=list(map(list, model.ranking.pairs())) or None)
    return {
        "kind": "constraints",
        "version": NATIVE_VERSION,
        **_goal(model),
        "agents": agents,
        **order,
    }


def _declaration(model: Model, name: str) -> tuple[str, object]:
    _, values, shape = model.declarations[name]
    if name in model.lengths:
        least, most = model.domains[name].min, model.domains[name].max
        return "lengths", _given(least=least, most=most if most < UNBOUNDED else None)
    if timeline := model.timelines.get(name):
        evolution = timeline.evolution if timeline.time else None
        own = _given(length=timeline.length, time=timeline.time, evolution=evolution)
        return "timelines", {"values": _values(values), **own}
    if shape is None:
        return "variables", _values(values)
    return "variables", {
        "shape": shape[0] if len(shape) == 1 else list(shape),
        "values": _values(values),
    }


def _values(values: Domain | list[str]) -> object:
    if not isinstance(values, Domain):
        return list(map(Quoted, values))
    spans = [low if low == high else f"{low}..{high}" for low, high in values.spans]
    return spans[0] if len(spans) == 1 and not values.is_fixed else spans


def _goal(model: Model) -> Entry:
    goal, objective, unit = model.stated_goal
    if isinstance(goal, FuzzyGoal):
        return _given(scale=list(goal.scale), leximin=goal.leximin or None)
    entry = _given(unit=unit and _number(unit))
    if goal:
        holders = (agent for agent, own in model.statements.items() if objective in own)
        entry[f"{goal.sense}imize"] = _given(
            expression=objective and objective.written and objective.written.expression,
            agent=next(holders, None),
            aggregate=None if goal.aggregate == "sum" else goal.aggregate,
        )
    return entry


def _item(model: Model, statement: Statement) -> Entry | str | None:
    """None for a rule that a timeline's declaration brings along."""
    name, label, rule, soft, written, _ = statement
    hard = rule.constraint if rule else None
    if written:
        fields = _expression(model, written, soft)
    elif isinstance(soft, Preference | AmountTable):
        fields = _soft_table(model, soft, hard)
    elif isinstance(hard, Table):
        rows = list(_rows(model, hard.scope, sorted(hard.rows)))
        fields = {"variables": list(hard.scope), "allowed" if hard.allowed else "forbidden": rows}
    elif isinstance(hard, Formula):
        return None
    else:
        raise InputError(
            f"{quoted(label)} is a Python function, and a file holds no code; state it as an"
            " expression or a table"
        )
    return {"name": name, **fields} if name else fields.get("require", fields)


def _expression(model: Model, written: Written, soft: object) -> Entry:
    text, factor = written
    match soft:
        case WeightedConstraint(_, weight):
            return {"prefer": text, "weight": _number(weight)}
        case PrioritisedConstraint(_, priority):
            return {"prefer": text, "priority": _degree(model, priority)}
        case Amount(sense=sense) | AmountTable(sense=sense):
            amount = {"cost" if sense == "min" else "utility": text}
            return amount if factor == 1 else {**amount, "factor": _number(factor)}
    return {"require": text}


def _soft_table(model: Model, table: Preference | AmountTable, hard: object) -> Entry:
    cells: dict[Row, object]
    if isinstance(table, Preference):
        key, default = "degrees", _degree(model, table.default)
        cells = {row: _degree(model, degree) for row, degree in table.degrees.items()}
        more = {"default": default, "priority": _degree(model, table.priority)}
    else:
        key, forbidden = ("costs", "inf") if table.sense == "min" else ("utilities", "-inf")
        cells = {row: _number(amount) for row, amount in table.amounts.items()}
        more = {"default": _number(table.default)}
        if isinstance(hard, Table) and hard.allowed:
            more = {"default": forbidden}
        elif isinstance(hard, Table):
            cells |= dict.fromkeys(sorted(hard.rows), forbidden)
    pairs = zip(_rows(model, table.scope, cells), cells.values(), strict=True)
    rows = [[*row, cell] for row, cell in pairs]
    return {"variables": list(table.scope), key: rows, **more}


def _rows(model: Model, scope: Sequence[str], rows: Iterable[Row]) -> Iterator[list[object]]:
    """A row may have a symbol that only another variable takes."""
    _, symbolic, codes, _ = model.vocabulary
    symbols = list(codes)
    for row in rows:
        pairs = zip(scope, row, strict=True)
        yield [symbols[code] if name in symbolic else code for name, code in pairs]


def _degree(model: Model, degree: int) -> str:
    return cast(FuzzyGoal, model.goal).scale[degree]


def _number(number: Number) -> Any:
    text = spelled(exact(number, "an amount"))
    return text if "/" in text else json.loads(text)


def _given(**fields: object) -> Entry:
    return {key: value for key, value in fields.items() if value is not None}


def _outline(model: Model) -> Counter[tuple[str, str, object]]:
    """All that depends on how text is read: names, values, and which words are variables."""
    declared = ((own.owner, name, repr(own)) for name, own in model.declarations.items())
    stated = (
        (agent, each.label, frozenset(each.scope))
        for agent, own in model.statements.items()
        for each in own
    )
    return Counter([*declared, *stated])
