"""What one agent knows of a model, in a form that can be stored."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, Self

from accord.core.errors import InputError
from accord.core.expressions.costs import Aggregate, Cost, CostTable, Penalty, Term, Tier
from accord.core.expressions.formula import Formula
from accord.core.expressions.tree import Operation, from_data, to_data
from accord.core.outcome import Status
from accord.core.primitives.atoms import Values
from accord.core.primitives.constraints import Constraint, Predicate, Table
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.solver.subproblem import Rule, Subproblem
from accord.scenarios.record import JsonValue, Limits, Record
from accord.scenarios.scenario import AgentInput, Answer

if TYPE_CHECKING:
    from accord.core.model.model import Model

Integer = Annotated[int, Limits(ge=-INTEGER_LIMIT, le=INTEGER_LIMIT)]


class _Formula(Record):
    expression: JsonValue

    def constraint(self, operators: Collection[str]) -> Constraint:
        return Formula(from_data(self.expression, operators))


class _Table(Record):
    variables: tuple[str, ...]
    rows: tuple[tuple[Integer, ...], ...]
    allowed: bool

    def constraint(self, operators: Collection[str]) -> Constraint:
        if any(len(row) != len(self.variables) for row in self.rows):
            raise InputError("a table's rows must be as long as its list of variables")
        return Table(self.variables, frozenset(self.rows), self.allowed)


class _Predicate(Record):
    """It comes from the Python API, and no JSON can hold it."""

    variables: tuple[str, ...]
    function: Callable[..., object]

    def constraint(self, operators: Collection[str]) -> Constraint:
        return Predicate(self.variables, self.function)


class _Rule(Record):
    """`label` is for the party's own eyes."""

    subject: str
    label: str
    require: _Formula | _Table | _Predicate


class _Decision(Record):
    """It must hold where the public variable `switch` is 1. `label` is for the party's own eyes."""

    switch: str
    label: str
    expression: JsonValue

    def rule(self) -> Rule:
        return Rule(Formula(Operation("if", (self.switch, from_data(self.expression), 1))))


class _Term(Record):
    term: JsonValue

    def cost(self) -> Cost:
        return Term(from_data(self.term))


class _Penalty(Record):
    unless: JsonValue
    weight: Integer

    def cost(self) -> Cost:
        return Penalty(Formula(from_data(self.unless)), self.weight)


class _CostTable(Record):
    """Each row ends in its cost."""

    variables: tuple[str, ...]
    rows: tuple[tuple[Integer, ...], ...]
    default: Integer

    def cost(self) -> Cost:
        if any(len(row) != len(self.variables) + 1 for row in self.rows):
            raise InputError("a cost table's rows must have a value per variable, and a cost")
        return CostTable(self.variables, {row[:-1]: row[-1] for row in self.rows}, self.default)


class _Tier(Record):
    aggregate: Aggregate
    costs: tuple[_Term | _Penalty | _CostTable, ...]


class SubproblemInput(AgentInput):
    kind: Literal["constraints"] = "constraints"
    domains: dict[str, tuple[tuple[Integer, Integer], ...]]
    symbols: dict[str, dict[int, str]]
    public: tuple[str, ...]
    rules: tuple[_Rule, ...]
    tiers: tuple[_Tier, ...] = ()
    is_rounded: bool = False
    decisions: tuple[_Decision, ...] = ()

    stored_only_if_set = ("is_rounded", "decisions")

    further_operators: ClassVar[Collection[str]] = ()
    """What its rules may have beyond plain expressions. A subclass that allows any checks them."""

    @classmethod
    def of(
        cls, subproblem: Subproblem, model: Model, switches: Mapping[str, str] | None = None
    ) -> Self:
        return cls(
            agent=subproblem.agent,
            domains={name: domain.spans for name, domain in subproblem.domains.items()},
            symbols={
                name: dict(known) for name in subproblem.domains if (known := model.symbols(name))
            },
            public=tuple(sorted(subproblem.public)),
            rules=tuple(
                _Rule(subject=subject, label=model.label(subject), require=_stored(constraint))
                for constraint, subject in subproblem.rules
                if subject
            ),
            tiers=tuple(
                _Tier(aggregate=aggregate, costs=tuple(map(_stored_cost, costs)))
                for aggregate, costs in subproblem.tiers
            ),
            is_rounded=model.is_rounded,
            decisions=tuple(
                _Decision(
                    switch=switches[each.label],
                    label=each.label,
                    expression=to_data(each.decision.expression),
                )
                for each in model.statements.get(subproblem.agent, ())
                if switches and each.decision
            ),
        )

    def build(self) -> Subproblem:
        operators = self.further_operators
        rules = tuple(Rule(each.require.constraint(operators), each.subject) for each in self.rules)
        rules += tuple(each.rule() for each in self.decisions)
        switches = {each.switch: Domain.between(0, 1) for each in self.decisions}
        tiers = tuple(
            Tier(tier.aggregate, tuple(each.cost() for each in tier.costs)) for tier in self.tiers
        )
        scopes = [rule.constraint.scope for rule in rules]
        scopes += [cost.scope for tier in tiers for cost in tier.costs]
        for name in set(self.public).union(*scopes):
            if name not in self.domains and name not in switches:
                raise InputError(f"the variable {name!r} has no domain")
        return Subproblem(
            self.agent,
            {name: Domain.covering(spans) for name, spans in self.domains.items()} | switches,
            frozenset([*self.public, *switches]),
            rules,
            tuple(rule.subject for rule in self.rules),
            tiers,
        )

    def qualified(self, status: Status) -> Status:
        return Status.SOLVED if self.is_rounded and status.has_answer else status

    def present(self, values: Values) -> Answer:
        switches = {each.switch for each in self.decisions}
        own = {name: value for name, value in values.items() if name not in switches}
        return Answer.listing(
            {name: self.symbols.get(name, {}).get(value, value) for name, value in own.items()}
        )

    def spell(self, name: str, value: int) -> str:
        return self.symbols.get(name, {}).get(value, str(value))

    def encode(self, assignment: Mapping[str, object]) -> dict[str, int]:
        values = {}
        for name in filter(assignment.__contains__, self.domains):
            given = assignment[name]
            if name in self.symbols:
                given = next(
                    (code for code, own in self.symbols[name].items() if own == given), None
                )
            if type(given) is int:
                values[name] = given
        return values


def _stored_cost(cost: Cost) -> _Term | _Penalty | _CostTable:
    match cost:
        case Term(expression):
            return _Term(term=to_data(expression))
        case Penalty(formula, weight):
            return _Penalty(unless=to_data(formula.expression), weight=weight)
        case CostTable(scope, costs, default):
            rows = tuple((*row, each) for row, each in costs.items())
            return _CostTable(variables=scope, rows=rows, default=default)


def _stored(constraint: Constraint) -> _Formula | _Table | _Predicate:
    match constraint:
        case Formula(expression):
            return _Formula(expression=to_data(expression))
        case Table(scope, rows, allowed):
            return _Table(variables=scope, rows=tuple(sorted(rows)), allowed=allowed)
        case Predicate(scope, function):
            return _Predicate(variables=scope, function=function)
    raise TypeError(f"a model holds no {type(constraint).__name__}")
