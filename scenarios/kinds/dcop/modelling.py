"""From a file's problem to a model: small functions become tables, and large ones expressions."""

from __future__ import annotations

import keyword
import re
from collections import Counter
from collections.abc import Collection, Mapping
from contextlib import suppress
from fractions import Fraction
from itertools import count, product
from math import prod
from typing import NamedTuple

from accord.core.errors import InputError
from accord.core.model.model import Model
from accord.core.wording import quoted
from accord.scenarios.kinds.dcop.ownership import Distribution
from accord.scenarios.kinds.dcop.problem import (
    DECIMALS,
    Algebra,
    Constraint,
    Dcop,
    Function,
    Row,
    Table,
    Value,
    rounded,
)
from accord.scenarios.kinds.dcop.records import Spelling

SMALL_TABLE = 2_500
"""Up to here a table is quick to fill, and propagates better than an expression."""
ROW_LIMIT = 200_000
TOTAL_ROW_LIMIT = 5_000_000
_FEWEST_DECIMALS = 2


class Modelled(NamedTuple):
    """`errors` has the most by which a cost is off, for each position of a rounded constraint."""

    model: Model
    spelling: Spelling
    errors: Mapping[int, Fraction]
    decimals: int


def model_of(problem: Dcop, distribution: Distribution) -> Modelled:
    """With exact costs if their total has few enough steps, and otherwise with rounded ones."""
    tables: dict[int, Table] = {}
    exactly = _Builder(problem, tables, decimals=None)
    try:
        return _modelled(problem, distribution, exactly)
    except InputError:
        if not exactly.errors:
            raise
    for decimals in range(DECIMALS, _FEWEST_DECIMALS, -1):
        with suppress(InputError):
            return _modelled(problem, distribution, _Builder(problem, tables, decimals))
    return _modelled(problem, distribution, _Builder(problem, tables, _FEWEST_DECIMALS))


def _modelled(problem: Dcop, distribution: Distribution, builder: _Builder) -> Modelled:
    for agent in distribution.agents:
        builder.model.add_agent(agent)
    if problem.sense:
        builder.model.set_goal(problem.sense)
    for name, variable in problem.variables.items():
        try:
            builder.add_variable(distribution.owners[name], name)
        except InputError as error:
            raise variable.place.error(str(error)) from None
    for position, constraint in enumerate(problem.constraints):
        try:
            builder.add_constraint(distribution.holders[position], position, constraint)
        except InputError as error:
            raise constraint.place.error(f"in {quoted(constraint.name)}: {error}") from None
    names = {alias: name for name, alias in builder.aliases.items()}
    spelling = Spelling(names=names, values=builder.written)
    return Modelled(
        builder.model, spelling, builder.errors if builder.rounds else {}, builder.decimals
    )


class _Builder:
    """`tables` keeps the functions that are worked out, and `errors` what rounding would change."""

    def __init__(self, problem: Dcop, tables: dict[int, Table], decimals: int | None) -> None:
        self.model, self.rounds, self.decimals = Model(), bool(decimals), decimals or DECIMALS
        self.errors: dict[int, Fraction] = {}
        self._tables = tables
        self.aliases = _aliases(problem.variables)
        self.written: dict[str, dict[int, Value]] = {}
        self._ranges = {name: variable.values for name, variable in problem.variables.items()}
        self._symbols = {name: own.meant for name, own in self._ranges.items() if own.is_text}
        self._labels: set[str] = set()
        self._rows = 0

    def add_variable(self, agent: str, name: str) -> None:
        alias, values = self.aliases[name], self._ranges[name]
        if name in self._symbols:
            self.model.add_variable(agent, alias, [str(symbol) for symbol in values.meant])
            self.written[alias] = {**(self.model.symbols(alias) or {})}
        else:
            self.model.add_variable(agent, alias, values.codes)
            if values.written:
                self.written[alias] = dict(enumerate(values.written))

    def add_constraint(self, agent: str, position: int, constraint: Constraint) -> None:
        name, scope, body = constraint[:3]
        if not scope:  # The model has no constants, so some variable carries this one.
            scope = (next(iter(self.aliases)),)
            body = Table({}, body.cost(()))
        if isinstance(body, Function):
            rows = self._size(scope)
            if rows > SMALL_TABLE:
                try:
                    return self._add_algebra(agent, name, body.algebra(self.aliases))
                except InputError as error:
                    if rows > ROW_LIMIT:
                        raise InputError(
                            f"its table would exceed the limit of {ROW_LIMIT:,} rows, "
                            f"and it is no integer expression: {error}"
                        ) from None
            self._count(rows)
            if position not in self._tables:
                self._tables[position] = self._tabulate(scope, body)
            body = self._tables[position]
        else:
            self._count(len(body.costs))
        return self._add_table(agent, name, scope, self._stated(position, body))

    def _stated(self, position: int, table: Table) -> Table:
        """The table as the model gets it."""
        costs = {
            cost: rounded(cost, self.decimals) for cost in {table.default, *table.costs.values()}
        }
        changed = (abs(Fraction(new or 0) - (old or 0)) for old, new in costs.items() if new != old)
        error = max(changed, default=Fraction())
        if error:
            self.errors[position] = error
        if not (error and self.rounds):
            return table
        return Table({row: costs[cost] for row, cost in table.costs.items()}, costs[table.default])

    def _size(self, scope: tuple[str, ...]) -> int:
        return prod(len(self._ranges[name].codes) for name in scope)

    def _count(self, rows: int) -> None:
        self._rows += rows
        if self._rows > TOTAL_ROW_LIMIT:
            raise InputError(f"the tables together exceed the limit of {TOTAL_ROW_LIMIT:,} rows")

    def _tabulate(self, scope: tuple[str, ...], function: Function) -> Table:
        rows = product(*(self._ranges[name].codes for name in scope))
        return Table({row: function.cost(row) for row in rows}, None)

    def _add_table(self, agent: str, name: str, scope: tuple[str, ...], table: Table) -> None:
        variables = [self.aliases[each] for each in scope]
        symbols = [self._symbols.get(each) for each in scope]

        def spelled(row: Row) -> tuple[int | str, ...]:
            pairs = zip(symbols, row, strict=True)
            return tuple(str(own[code]) if own else code for own, code in pairs)

        costs, default = table
        if len(costs) == self._size(scope):
            default = Counter(costs.values()).most_common(1)[0][0]
        finite = {spelled(row): cost for row, cost in costs.items() if cost is not None}
        if default is None:
            self.model.require_table(agent, variables, list(finite), True, self._label(name))
            default = min(finite.values(), default=0)
        elif forbidden := [spelled(row) for row, cost in costs.items() if cost is None]:
            self.model.require_table(agent, variables, forbidden, False, self._label(name))
        listed = {row: cost for row, cost in finite.items() if cost != default}
        if listed or default:
            self.model.add_cost_table(agent, variables, listed, default)

    def _add_algebra(self, agent: str, name: str, algebra: Algebra) -> None:
        # The condition goes first: if the cost is then refused, a table may still stand in for
        # both, and only repeats it.
        if algebra.condition:
            self.model.require(agent, algebra.condition, self._label(name))
        if algebra.cost:
            self.model.add_cost(agent, algebra.cost, factor=algebra.factor)

    def _label(self, name: str) -> str:
        """The terms of one sum may each forbid something, and the model wants distinct names."""
        label = name
        for number in count(2):
            if label not in self._labels:
                break
            label = f"{name} (term {number})"
        self._labels.add(label)
        return label


def _aliases(names: Collection[str]) -> dict[str, str]:
    """An identifier for each name, which is the name itself wherever that will do."""
    aliases, taken = {}, set(names)
    for name in names:
        alias = re.sub(r"[^A-Za-z0-9_]|^(?=[0-9])", "_", name)
        if alias != name or keyword.iskeyword(name):
            alias = next(a for i in count(1) if (a := f"{alias}_{i}") not in taken)
            taken.add(alias)
        aliases[name] = alias
    return aliases
