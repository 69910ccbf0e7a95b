"""The general problem: agents, the variables that each owns, and the constraints that it states."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from types import MappingProxyType
from typing import Any

from accord.core.algorithms.timelines.timeline import (
    Timeline,
    Timelines,
    never_falls,
    one_value_at_a_time,
)
from accord.core.errors import InputError
from accord.core.expressions.costs import Tier
from accord.core.expressions.formula import Formula
from accord.core.expressions.parse import Vocabulary
from accord.core.expressions.tree import Operation, first_variable
from accord.core.model import soft as declared
from accord.core.model.amounts import Exact, Number, exact
from accord.core.model.decisions import Ranking
from accord.core.model.goals import (
    FuzzyGoal,
    Goal,
    Sense,
    Sharing,
    Soft,
    WeightedGoal,
)
from accord.core.model.soft import Key
from accord.core.model.statements import Statement, Statements, Written
from accord.core.model.variables import Declaration, Variables, decoded
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Subproblem
from accord.core.wording import quoted


class Model:
    """A problem under construction. A call that raises `InputError` changes nothing.

    Symbols are coded as integers. Only `symbols` and `decode` tell them apart from numbers again.
    Codes and subjects outlast every change, and none is used twice.

    If it `rounds`, it takes amounts whose exact sum would have too many steps, and has a `slack`.
    """

    def __init__(self, rounds: bool = False) -> None:
        self._variables = Variables()
        self._statements = Statements(rounds)
        self._goal: Goal | None = None
        self._published: set[str] = set()

    @property
    def agents(self) -> Collection[str]:
        return self._statements.by_agent.keys()

    @property
    def owners(self) -> Mapping[str, str]:
        """Each variable's agent, in the order of declaration."""
        return MappingProxyType(self._variables.owners)

    @property
    def domains(self) -> Mapping[str, Domain]:
        return MappingProxyType(self._variables.domains)

    @property
    def declarations(self) -> Mapping[str, Declaration]:
        return MappingProxyType(self._variables.declarations)

    @property
    def vocabulary(self) -> Vocabulary:
        return self._variables.vocabulary

    @property
    def lengths(self) -> Sequence[str]:
        return self._variables.lengths

    @property
    def timelines(self) -> Timelines:
        """The timelines, which are also in `owners` and, with their steps' domain, in `domains`."""
        return MappingProxyType(self._variables.timelines)

    @property
    def statements(self) -> Mapping[str, Sequence[Statement]]:
        return MappingProxyType(self._statements.by_agent)

    @property
    def ranking(self) -> Ranking:
        return self._statements.ranking

    @property
    def public(self) -> frozenset[str]:
        """The variables that are published, or that an agent other than the owner mentions."""
        owners = self.owners
        return frozenset(self._published).union(
            name
            for agent in self.agents
            for name in self._mentioned(agent)
            if owners[name] != agent
        )

    @property
    def goal(self) -> Goal | None:
        """The goal that was set, or else the sum, which is maximised if it has only utilities."""
        if self._goal or not (softs := self._statements.softs()):
            return self._goal
        gains = all(getattr(soft, "sense", None) == "max" for soft in softs)
        return WeightedGoal("max" if gains else "min", "sum")

    @property
    def unit(self) -> Fraction:
        """What a cost of 1 in a weighted tier is worth. Unless fixed, it follows the costs."""
        return self._statements.extent.unit

    @property
    def is_rounded(self) -> bool:
        return not self._statements.extent.is_exact

    @property
    def slack(self) -> int:
        """No total is further than so many units from the true one. It is 0 unless rounded."""
        return self._statements.slack() if self.is_rounded else 0

    @property
    def stated_goal(self) -> tuple[Goal | None, Statement | None, Exact | None]:
        """The goal, the objective's expression and the unit, each only if it was stated."""
        return self._goal, self._statements.objective, self._statements.fixed_unit or None

    def fix_unit(self, unit: Number) -> None:
        """Count costs in this unit, and refuse any amount that is not a multiple of it."""
        self._check_weighted()
        if (meant := exact(unit, "the unit")) <= 0:
            raise InputError(f"the unit must be above 0, but is {unit}")
        self._statements.fix_unit(meant)

    def publish(self, variables: Sequence[str]) -> None:
        """Make these variables public, whoever mentions them."""
        self._published.update(self._variables.scope(variables))

    def add_agent(self, name: str) -> None:
        self._statements.add_agent(name)

    def add_variable(
        self,
        agent: str,
        name: str,
        values: range | Iterable[int] | Iterable[str] | Domain,
        shape: int | Sequence[int] | None = None,
    ) -> None:
        """With a `shape`, it adds an array, whose variables are named like `x[0,1]`."""
        self._statements.check_agent(agent)
        self._variables.add(agent, name, values, shape)

    def add_length(self, agent: str, name: str, least: int = 0, most: int | None = None) -> None:
        self._statements.check_agent(agent)
        self._variables.add_length(agent, name, least, most)

    def add_timeline(
        self, agent: str, name: str, values: Iterable[int] | Iterable[str], timeline: Timeline
    ) -> None:
        self._statements.check_agent(agent)
        self._variables.add_timeline(agent, name, values, timeline)
        if time := timeline.time:
            rising = Formula(never_falls(time, timeline.length))
            if all(not s.rule or s.rule.constraint != rising for s in self.statements[agent]):
                self._statements.add(agent, None, f"{time} never falls", rising)
            single = Formula(one_value_at_a_time(name, time, timeline.length))
            self._statements.add(agent, None, f"{name} has one value at a time", single)

    def require(self, agent: str, expression: str, name: str | None = None) -> None:
        """The expression must be true. It may mention the variables declared so far."""
        formula = self._variables.formula(expression, on_timelines=True)
        self._statements.add(agent, name, Written(expression), formula)

    def require_each(self, agent: str, expressions: Sequence[str]) -> None:
        """Like `require` for each, but if one is refused, none is added."""
        formulas = []
        for expression in expressions:
            try:
                formulas.append(self._variables.formula(expression, on_timelines=True))
            except InputError as error:
                raise InputError(f"in {quoted(expression)}: {error}") from None
        for expression, formula in zip(expressions, formulas, strict=True):
            self._statements.add(agent, None, Written(expression), formula)

    def require_predicate(
        self,
        agent: str,
        variables: Sequence[str],
        function: Callable[..., object],
        name: str | None = None,
    ) -> None:
        """The function, given the variables' values in order, must return something true."""
        predicate = self._variables.predicate(variables, function)
        text = f"{getattr(function, '__name__', 'predicate')}({', '.join(predicate.scope)})"
        self._statements.add(agent, name, text, predicate)

    def require_table(
        self,
        agent: str,
        variables: Sequence[str],
        rows: Iterable[Sequence[int | str]],
        allowed: bool = True,
        name: str | None = None,
    ) -> None:
        """The variables' values must form one of the rows or, if not `allowed`, none of them."""
        table = self._variables.table(variables, rows, allowed)
        text = f"({', '.join(table.scope)}) {'in' if allowed else 'not in'} a table"
        self._statements.add(agent, name, text, table)

    def set_goal(
        self,
        sense: Sense,
        aggregate: Sharing = "sum",
        expression: str | None = None,
        agent: str | None = None,
    ) -> None:
        """Replaces the last goal and its expression, which counts beside the agents' amounts.

        The expression is the `agent`'s, by default that of the owner of its first variable.
        """
        self._check_weighted()
        goal = declared.weighted_goal(sense, aggregate)
        if expression is None:
            if agent is not None:
                raise InputError("an agent can bring the objective only if that is an expression")
            self._statements.drop_objective()
        else:
            hard, amount = declared.amount(self._variables, expression, 1, None)
            if aggregate != "sum":
                raise InputError("an expression has no worst agent; give each agent its own costs")
            if (first := first_variable(Operation("+", self._variables.parse(expression)))) is None:
                raise InputError("the objective mentions no variable")
            agent = self.owners[first] if agent is None else agent
            self._statements.set_objective(agent, Written(expression), hard, amount)
        self._goal = goal

    def set_scale(self, degrees: Sequence[str], leximin: bool = False) -> None:
        """Makes the problem fuzzy. The degrees come worst first."""
        goal = declared.fuzzy_goal(degrees, leximin)
        if isinstance(last := self.goal, WeightedGoal):
            raise InputError("a problem with costs, weights or an objective cannot have a scale")
        if last and last.scale != goal.scale and self._statements.softs():
            raise InputError("the scale cannot change while constraints use its degrees")
        self._goal = goal

    def add_cost(
        self,
        agent: str,
        expression: str,
        name: str | None = None,
        factor: Number = 1,
        sense: Sense | None = None,
    ) -> None:
        """Counts towards the goal. With a `sense`, it is wanted low or high whatever the goal's."""
        self._check_weighted()
        hard, amount = declared.amount(self._variables, expression, factor, sense)
        self._statements.add(agent, name, Written(expression, factor), hard, amount)

    def add_cost_table(
        self,
        agent: str,
        variables: Sequence[str],
        costs: Mapping[Key, Number],
        default: Number = 0,
        name: str | None = None,
        sense: Sense | None = None,
    ) -> None:
        """Like `add_cost`, with an amount for each listed row and `default` for the others.

        With a `sense`, an infinitely bad amount forbids its rows.
        """
        self._check_weighted()
        hard, table = declared.amount_table(self._variables, variables, costs, default, sense)
        self._statements.add(agent, name, f"a table over ({', '.join(table.scope)})", hard, table)

    def prefer(
        self,
        agent: str,
        expression: str,
        weight: Number | None = None,
        priority: str | None = None,
        name: str | None = None,
    ) -> None:
        """A constraint that may be broken, at the price of its `weight` or its `priority`."""
        if weight is not None and priority is not None:
            raise InputError("a soft constraint has a weight or a priority, not both")
        formula = self._variables.formula(expression)
        if priority is None and not isinstance(self._goal, FuzzyGoal):
            self._statements.add(
                agent, name, Written(expression), soft=declared.weighted(formula, weight)
            )
            return
        if weight is not None:
            self._check_weighted()
        goal = self._fuzzy_goal()
        soft = declared.prioritised(goal, formula, priority)
        self._statements.add(agent, name, Written(expression), goal.hard_part(soft), soft)

    def prefer_table(
        self,
        agent: str,
        variables: Sequence[str],
        degrees: Mapping[Key, str],
        default: str | None = None,
        priority: str | None = None,
        name: str | None = None,
    ) -> None:
        """A degree for each row. The `default` is the scale's bottom, the `priority` its top."""
        goal = self._fuzzy_goal()
        soft = declared.preference(goal, self._variables, variables, degrees, default, priority)
        text = f"a preference over ({', '.join(soft.scope)})"
        self._statements.add(agent, name, text, goal.hard_part(soft), soft)

    def add_decision(self, agent: str, expression: str, name: str | None = None) -> str:
        """A condition that holds unless decisions that are no worse rule it out."""
        condition = self._variables.formula(expression)
        return self._statements.add_decision(agent, name, expression, condition)

    def retract(self, name: str) -> None:
        """Takes back the constraint, cost or decision of this name."""
        self._statements.retract(name)

    def remove_agent(self, name: str) -> None:
        """Remove the agent with its variables and all its statements."""
        self._statements.check_agent(name)
        owned = {variable for variable, owner in self.owners.items() if owner == name}
        self._statements.check_free_to_leave(name, owned)
        for timeline, (length, *_) in self.timelines.items():
            if length in owned and timeline not in owned:
                raise InputError(f"{name} cannot leave while {timeline} has its length {length}")
        self._variables.remove_owner(name)
        self._published -= owned
        self._statements.remove_agent(name)

    def subproblems(self) -> list[Subproblem]:
        """What each agent knows: its own variables and statements, and what those mention."""
        domains, public, goal = self.domains, self.public, self.goal
        held: dict[str, dict[str, Domain]] = {agent: {} for agent in self.agents}
        for name, owner in self.owners.items():
            held[owner][name] = domains[name]
        subproblems = []
        for agent, own in self.statements.items():
            held[agent].update((name, domains[name]) for name in self._mentioned(agent))
            rules = tuple(each.rule for each in own if each.rule)
            subjects = tuple(rule.subject for rule in rules if rule.subject)
            tiers = self._tiers(goal, [each.soft for each in own if each.soft])
            shared = public.intersection(held[agent])
            subproblems.append(Subproblem(agent, held[agent], shared, rules, subjects, tiers))
        return subproblems

    def label(self, subject: str) -> str:
        """What to call a rule's subject in front of the user."""
        return self._statements.labels[subject]

    def symbols(self, variable: str) -> Mapping[int, str] | None:
        """The symbol for each of the variable's values, or None if its values are numbers."""
        symbols = self._variables.symbols
        return MappingProxyType(symbols[variable]) if variable in symbols else None

    def decode(self, values: Values) -> dict[str, Any]:
        """Those of the model's variables that have values, in the user's terms."""
        lengths = {name: timeline.length for name, timeline in self.timelines.items()}
        return decoded(self.domains, self._variables.symbols, lengths, values)

    def _mentioned(self, agent: str) -> list[str]:
        lengths = [t.length for name, t in self.timelines.items() if self.owners[name] == agent]
        return [*lengths, *(name for each in self.statements[agent] for name in each.scope)]

    def _tiers(self, goal: Goal | None, own: Sequence[Soft]) -> tuple[Tier, ...]:
        if isinstance(goal, WeightedGoal):
            return goal.tiers(own, self.unit)
        return goal.tiers(own) if goal else ()

    def _fuzzy_goal(self) -> FuzzyGoal:
        if not isinstance(self._goal, FuzzyGoal):
            raise InputError("priorities and degrees need a scale, and the problem has none")
        return self._goal

    def _check_weighted(self) -> None:
        if isinstance(self._goal, FuzzyGoal):
            raise InputError("a problem with a scale cannot have costs, weights or an objective")
