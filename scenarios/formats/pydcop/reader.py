"""Reads a pyDCOP problem, and the distribution that may come with it."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence

from accord.core.errors import InputError
from accord.core.primitives.domain import Domain
from accord.core.wording import quoted, suggestion
from accord.scenarios.formats.pydcop.document import number, open_fields, scalar, sections
from accord.scenarios.formats.pydcop.functions import Functions
from accord.scenarios.formats.pydcop.placement import DISTRIBUTION_KEYS, PLACEMENT_KEYS, placement
from accord.scenarios.kinds.dcop.problem import (
    Constraint,
    Cost,
    Dcop,
    Range,
    Row,
    Sense,
    Table,
    Value,
    Variable,
    cost_of,
)
from accord.scenarios.kinds.dcop.scenario import DcopScenario
from accord.scenarios.reading.document import Documents
from accord.scenarios.reading.node import Node
from accord.scenarios.scenario import Options

_REQUIRED = ("objective", "domains", "variables")
_OPTIONAL = ("name", "description", "external_variables", "constraints")
_VARIABLE_KEYS = ("initial_value", "cost_function", "noise_level")
_RANGE = re.compile(r"\s*([-+]?[0-9]{1,18})\s*\.\.\s*([-+]?[0-9]{1,18})\s*")
_DECIMAL = re.compile(r"[-+]?(0|[1-9][0-9]*)")
_CELL = re.compile(r"'([^']*)'(?![^\s|])|\"([^\"]*)\"(?![^\s|])|([^\s|]+)|\|")


def read(files: Sequence[Documents], options: Options) -> DcopScenario:
    found = sections(files, (*_REQUIRED, *_OPTIONAL, *PLACEMENT_KEYS, *DISTRIBUTION_KEYS))
    if "distribution" in found and found.keys().isdisjoint(_REQUIRED):
        raise files[0].file.error("this is a distribution; give the problem's file along with it")
    for word in _REQUIRED:
        if word not in found:
            raise files[0].file.error(f"the problem needs {quoted(word)}")
    problem = _Reader(found).problem()
    problem, placed = placement(found, problem)
    return DcopScenario(problem, placed, options.agents)


class _Reader:
    def __init__(self, found: Mapping[str, Node]) -> None:
        self._found = found
        self._sense = _sense(found["objective"])
        self._domains = {name: _domain(name, node) for name, node in self._section("domains")}
        self._ranges: dict[str, Range] = {}
        self._fixed: dict[str, int] = {}
        self._functions = Functions(self._ranges, self._sense)

    def problem(self) -> Dcop:
        variables, own_costs = {}, []
        for name, node in self._section("variables"):
            fields = self._variable(name, node)
            variables[name] = Variable(self._ranges[name], node)
            if "cost_function" in fields:
                own_costs.append((f"cost of {name}", fields["cost_function"]))
        if not variables:
            raise self._found["variables"].error("there are no variables")
        for name, node in self._section("external_variables"):
            if name in variables:
                raise node.error(f"{quoted(name)} is both a variable and an external variable")
            if (initial := self._variable(name, node).get("initial_value")) is None:
                raise node.error(f"the external variable {quoted(name)} needs 'initial_value'")
            self._fixed[name] = self._setting(name, initial)
        constraints = [
            term
            for name, node in own_costs
            for term in self._functions.terms(name, node, self._fixed)
        ]
        for name, node in self._section("constraints"):
            constraints += self._constraint(name, node)
        return Dcop(self._sense, variables, constraints)

    def _section(self, word: str) -> Iterator[tuple[str, Node]]:
        if word in self._found:
            for key, node in self._found[word].entries(word).values():
                yield key.name("a name"), node

    def _variable(self, name: str, node: Node) -> dict[str, Node]:
        fields = open_fields(node, f"variable {quoted(name)}", "domain", _VARIABLE_KEYS)
        if "noise_level" in fields and number(fields["noise_level"], "noise_level"):
            raise fields["noise_level"].error(
                f"noise_level makes the cost of {quoted(name)} a random variable,"
                " and random variables are not supported; remove it"
            )
        domain = fields["domain"].text("a domain's name")
        if domain not in self._domains:
            hint = suggestion(domain, self._domains)
            raise fields["domain"].error(f"unknown domain {quoted(domain)}{hint}")
        self._ranges[name] = self._domains[domain]
        return fields

    def _constraint(self, name: str, node: Node) -> list[Constraint]:
        what = f"constraint {quoted(name)}"
        if source := node.entries(what).get("source"):
            raise source.key.error(
                f"{what} has a 'source:' file, and Python files are never run;"
                " write the function's body under 'function'"
            )
        keys = ("function", "partial", "variables", "values", "default")
        kind = node.fields(what, ("type",), keys)["type"]
        if kind.text("type") == "extensional":
            fields = node.fields(what, ("type", "variables", "values"), ("default",))
            return [self._table(name, node, fields)]
        if kind.content != "intention":
            raise kind.error(f"type must be intention or extensional, not {quoted(kind.content)}")
        fields = node.fields(what, ("type", "function"), ("partial",))
        fixed = self._fixed
        if "partial" in fields:
            frozen = fields["partial"].entries("partial").values()
            fixed = fixed | {
                key.text("a key"): self._setting(self._known(key), v) for key, v in frozen
            }
        return self._functions.terms(name, fields["function"], fixed)

    def _table(self, name: str, node: Node, fields: Mapping[str, Node]) -> Constraint:
        listed = fields["variables"]
        items = [listed] if isinstance(listed.content, str) else listed.items("variables")
        scope = [self._known(item) for item in items]
        if not scope or len(set(scope)) < len(scope):
            raise listed.error("a table needs variables, and each of them once")
        costs: dict[Row, Cost] = {}
        for key, rows in fields["values"].entries("values").values():
            cost = self._cost(key)
            for row in self._rows(scope, rows):
                if all(self._fixed.get(each, row[each]) == row[each] for each in scope):
                    costs[tuple(row[each] for each in scope if each not in self._fixed)] = cost
        default = self._cost(fields["default"]) if "default" in fields else 0
        free = tuple(each for each in scope if each not in self._fixed)
        return Constraint(name, free, Table(costs, default), node)

    def _rows(self, scope: Sequence[str], node: Node) -> Iterator[dict[str, int]]:
        text = node.text("a list of rows")
        if len(scope) == 1:  # A lone value may hold spaces.
            rows = [[cell.strip()] for cell in text.split("|")]
        else:
            rows = [[]]
            for cell in _CELL.finditer(text):
                if cell.lastindex:
                    rows[-1].append(cell[cell.lastindex])
                else:
                    rows.append([])
        for row in rows:
            if len(row) != len(scope):
                cause = f"has {len(row)} values for {len(scope)} variables"
                raise node.error(f"the row {quoted(' '.join(row))} {cause}")
            yield {
                name: self._code(name, cell, node) for name, cell in zip(scope, row, strict=True)
            }

    def _known(self, node: Node) -> str:
        if (name := node.text("a variable")) not in self._ranges:
            raise node.error(f"unknown variable {quoted(name)}{suggestion(name, self._ranges)}")
        return name

    def _setting(self, name: str, node: Node) -> int:
        values, value = self._ranges[name], scalar(node, f"the value of {quoted(name)}")
        if value in values.meant:
            return values.meant.index(value)
        return self._code(name, str(value), node)

    def _code(self, name: str, text: str, node: Node) -> int:
        values = self._ranges[name]
        if not values.written:
            code = values.code(int(text)) if re.fullmatch("[-+]?[0-9]{1,18}", text) else None
        elif (code := values.by_text.get(text)) is None:
            bare = Node(node.file, node.line, text.strip("'\""), plain=True)
            code = values.by_text.get(str(scalar(bare, f"a value of {quoted(name)}")))
        if code is None:
            raise node.error(f"{quoted(text)} is not in the domain of {quoted(name)}")
        return code

    def _cost(self, node: Node) -> Cost:
        value = number(node, "a cost")
        try:
            return cost_of(value, self._sense)
        except InputError as error:
            raise node.error(str(error)) from None


def _sense(node: Node) -> Sense:
    if (word := node.text("objective").lower()) not in ("min", "max"):
        raise node.error(f"objective must be min or max, not {quoted(node.content)}")
    return "min" if word == "min" else "max"


def _domain(name: str, node: Node) -> Range:
    what = f"domain {quoted(name)}"
    listed = node.fields(what, ("values",), ("type", "initial_value"))["values"]
    items = listed.items(f"the values of {what}")
    meant = [scalar(item, f"a value of {what}") for item in items]
    if len(meant) == 1 and isinstance(meant[0], str) and ".." in meant[0]:
        if not (match := _RANGE.fullmatch(meant[0])) or int(match[1]) > int(match[2]):
            raise listed.error(f"{quoted(meant[0])} is no range; write it like [1 .. 10]")
        return Range(Domain.between(int(match[1]), int(match[2])))
    if not meant:
        raise listed.error(f"{what} has no values")
    # Keyed so that 1 and true stay apart.
    distinct = {
        (isinstance(value, bool), value): _written(str(item.content), value)
        for item, value in zip(items, meant, strict=True)
    }
    written = tuple(distinct.values())
    if all(type(value) is int for value in written):
        return Range(Domain.of(map(int, written)))
    codes = Domain.between(0, len(written) - 1)
    return Range(codes, written, tuple(value for _, value in distinct))


def _written(text: str, value: Value) -> Value:
    """The value if JSON has it and its spelling is plain, and otherwise the spelling."""
    if isinstance(value, bool):
        is_plain = text.lower() in ("true", "false")
    elif isinstance(value, float):
        is_plain = math.isfinite(value) and ":" not in text
    else:
        is_plain = bool(_DECIMAL.fullmatch(text))
    return value if is_plain else text
