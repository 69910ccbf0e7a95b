"""Reads an XCSP instance."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial

from accord.core.errors import InputError
from accord.core.primitives.domain import Domain
from accord.core.wording import quoted, suggestion
from accord.scenarios.formats.xcsp import terms
from accord.scenarios.formats.xcsp.document import Element, read_xml
from accord.scenarios.formats.xcsp.global_constraints import MARKERS, argument, global_term
from accord.scenarios.formats.xcsp.relations import cost, relation, within
from accord.scenarios.kinds.dcop.ownership import Placement
from accord.scenarios.kinds.dcop.problem import (
    Algebra,
    Constraint,
    Cost,
    Dcop,
    Function,
    Range,
    Row,
    Sense,
    Table,
    Variable,
)
from accord.scenarios.kinds.dcop.scenario import DcopScenario
from accord.scenarios.reading.text import TextFile
from accord.scenarios.scenario import Options

_LISTS = {"relations": "relation", "predicates": "predicate", "functions": "function"}
_OPTIONAL = ("presentation", "agents", "constraints", "probabilities", "GuiPresentation", *_LISTS)
_SPAN = re.compile(r"([-+]?[0-9]{1,30})(?:\.\.([-+]?[0-9]{1,30}))?")
_NO_CHANCE = "random variables are not supported"


def read(file: TextFile, options: Options) -> DcopScenario:
    root = read_xml(file)
    if root.attributes.get("format") == "XCSP3":
        raise root.error("this is XCSP3, and only XCSP 2.0 and 2.1 are supported")
    reader = _Reader(root.parts(("domains", "variables"), _OPTIONAL))
    problem = reader.problem()
    agents = list(dict.fromkeys([*reader.agents, *reader.owners.values()]))
    return DcopScenario(problem, Placement(agents, reader.owners, {}, file), options.agents)


class _Reader:
    def __init__(self, parts: Mapping[str, Element]) -> None:
        self._parts = parts
        self._sense = _sense(parts.get("presentation"))
        self.agents = self._named("agents", "agent")
        self.owners: dict[str, str] = {}
        self._variables: dict[str, Variable] = {}
        self._tables: dict[str, tuple[int, Table]] = {}
        self._formulas: dict[str, tuple[list[str], terms.Term, bool]] = {}
        self._has_costs = False

    def problem(self) -> Dcop:
        self._read_variables()
        for plural, tag in _LISTS.items():
            for name, element in self._named(plural, tag).items():
                if name in self._tables or name in self._formulas:
                    raise element.error(f"{quoted(name)} is defined twice")
                if tag == "relation":
                    self._tables[name] = relation(element, self._sense)
                    self._has_costs |= element.required("semantics") == "soft"
                else:
                    self._formulas[name] = (*_formula(element), tag == "predicate")
                    self._has_costs |= tag == "function"
        constraints = []
        for name, element in self._named("constraints", "constraint").items():
            constraints.append(self._constraint(name, element))
        if "constraints" in self._parts:
            constraints = self._weighted(self._parts["constraints"], constraints)
        return Dcop(self._sense if self._has_costs else None, self._variables, constraints)

    def _named(self, plural: str, tag: str) -> dict[str, Element]:
        return self._parts[plural].named(tag) if plural in self._parts else {}

    def _read_variables(self) -> None:
        domains = {name: _domain(each) for name, each in self._named("domains", "domain").items()}
        for name, element in self._named("variables", "variable").items():
            if element.optional("type") == "random":
                raise element.error(f"{quoted(name)} is a random variable, and {_NO_CHANCE}")
            if (domain := element.required("domain")) not in domains:
                raise element.error(f"unknown domain {quoted(domain)}{suggestion(domain, domains)}")
            self._variables[name] = Variable(domains[domain], element)
            if agent := self._agent(element):
                self.owners[name] = agent
        if not self._variables:
            raise self._parts["variables"].error("there are no variables")
        for element in self._named("probabilities", "probability").values():
            raise element.error(f"this is a probability law, and {_NO_CHANCE}")

    def _agent(self, element: Element) -> str | None:
        agent = element.optional("agent")
        if not agent or (agent == "PUBLIC" and element.tag == "constraint"):
            return None
        if self.agents and agent not in self.agents:
            raise element.error(f"unknown agent {quoted(agent)}{suggestion(agent, self.agents)}")
        return agent

    def _constraint(self, name: str, element: Element) -> Constraint:
        scope, reference = tuple(element.required("scope").split()), element.required("reference")
        given = element.parts((), ("parameters",)).get("parameters")
        parameters = given.text(MARKERS) if given else ""
        try:
            body = self._body(reference, scope, parameters)
        except InputError as error:
            raise element.error(f"in {quoted(name)}: {error}") from None
        return Constraint(name, scope, body, element, self._agent(element))

    def _body(self, reference: str, scope: tuple[str, ...], parameters: str) -> Table | Function:
        for name in scope:
            if name not in self._variables:
                hint = suggestion(name, self._variables)
                raise InputError(f"unknown variable {quoted(name)}{hint}")
        if len(set(scope)) < len(scope):
            raise InputError("the scope names a variable twice")
        domains = {name: self._variables[name].values.codes for name in scope}
        if reference in self._tables:
            arity, table = self._tables[reference]
            if arity != len(scope):
                raise InputError(f"the scope has {len(scope)} variables for the arity {arity}")
            return within(table, list(domains.values()))
        if reference.startswith("global:"):
            term, is_hard = global_term(reference.removeprefix("global:"), parameters, scope), True
        elif reference in self._formulas:
            formal, formula, is_hard = self._formulas[reference]
            actual = [argument(word, scope) for word in parameters.split()]
            if len(actual) != len(formal):
                raise InputError(
                    f"{quoted(reference)} takes {len(formal)} parameters, not {len(actual)}"
                )
            term = terms.substituted(formula, dict(zip(formal, actual, strict=True)))
        else:
            hint = suggestion(reference, [*self._tables, *self._formulas])
            raise InputError(f"unknown reference {quoted(reference)}{hint}")
        return Function(
            partial(_cost, term, is_hard, scope), partial(_algebra, term, is_hard, domains)
        )

    def _weighted(self, element: Element, constraints: list[Constraint]) -> list[Constraint]:
        """Applies the initial and the maximal cost of a weighted CSP."""
        if (initial := cost(element, element.optional("initialCost") or "0", self._sense)) != 0:
            constraints.append(Constraint("initialCost", (), Table({}, initial), element))
            self._has_costs = True
        ceiling = element.optional("maximalCost") or "infinity"
        if (top := cost(element, ceiling, "min")) is None:
            return constraints
        capped, worst = [], Fraction(0)
        for each in constraints:
            if isinstance(each.body, Table):
                costs = {row: _below(own, top) for row, own in each.body.costs.items()}
                table = Table(costs, _below(each.body.default, top))
                worst += max(own or 0 for own in (table.default, *costs.values()))
                each = each._replace(body=table)
            capped.append(each)
        if worst >= top or self._sense == "max" or self._named("functions", "function"):
            raise element.error(
                f"maximalCost may bound the sum of the costs, which is not supported;"
                f" write the costs from {ceiling} up as infinity, and remove it"
            )
        return capped


def _below(own: Cost, top: Cost) -> Cost:
    return own if own is not None and top is not None and own < top else None


def _sense(presentation: Element | None) -> Sense:
    maximize = presentation.optional("maximize") if presentation else None
    if presentation and presentation.attributes.get("type", "").startswith("QCSP"):
        raise presentation.error("quantified problems are not supported")
    if presentation and maximize and maximize.lower() not in ("true", "false", "1", "0"):
        raise presentation.error(f"maximize must be true or false, not {quoted(maximize)}")
    return "max" if maximize and maximize.lower() in ("true", "1") else "min"


def _domain(element: Element) -> Range:
    spans = []
    for word in element.text().split():
        if not (match := _SPAN.fullmatch(word)) or int(match[1]) > int(match[2] or match[1]):
            raise element.error(f"{quoted(word)} is neither an integer nor a range like 1..5")
        spans.append((int(match[1]), int(match[2] or match[1])))
    return Range(Domain.covering(spans))


def _formula(element: Element) -> tuple[list[str], terms.Term]:
    parts = element.parts(("parameters", "expression"))
    words = parts["parameters"].text().split()
    formal = words[1::2]
    if words[::2] != ["int"] * len(formal) or len(set(formal)) < len(formal):
        raise parts["parameters"].error("write the parameters like 'int x int y', each once")
    source = parts["expression"].parts(("functional",), ("math", "postfix", "infix"))["functional"]
    text = source.text()
    try:
        return formal, terms.parse(text, dict.fromkeys(formal))
    except InputError as error:
        raise source.error(str(error)) from None


def _cost(term: terms.Term, is_hard: bool, scope: Sequence[str], row: Row) -> Cost:
    try:
        result = terms.value(term, dict(zip(scope, row, strict=True)))
    except (ZeroDivisionError, IndexError):
        return None
    if is_hard:
        return 0 if result else None
    return int(result)


def _algebra(
    term: terms.Term, is_hard: bool, domains: Mapping[str, Domain], aliases: Mapping[str, str]
) -> Algebra:
    text = terms.expression(term, aliases, lambda name: domains[name].min >= 0)
    return Algebra(text) if is_hard else Algebra(None, text)
