"""Grounds one agent's factor. It takes any public fluent to be within the others' reach.

A lone agent shares its facts with nobody, so it keeps only those that it may make true.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from accord.core.algorithms.strips.task import (
    Condition,
    ConditionalEffect,
    Literals,
    Operator,
    Task,
    relaxed_reach,
)
from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.kinds.planning.conditions import (
    ALWAYS,
    NOTHING,
    Conditions,
    TooManyCasesError,
    all_of,
    needs_of,
)
from accord.scenarios.kinds.planning.factor import MOST_INSTANCES, Factor, Goal, PublicFacts, Schema
from accord.scenarios.kinds.planning.facts import Facts
from accord.scenarios.kinds.planning.join import Binding
from accord.scenarios.kinds.planning.reachability import possible_facts
from accord.scenarios.reading.pddl.model import Atom, Formula, Literal, bound, written


class Grounding:
    """`unreachable` are the goals that the agent can tell by itself to be out of reach.

    Each comes with whether it is private.
    """

    def __init__(self, agent: str, agents: tuple[str, ...], factor: Factor, public: PublicFacts):
        self._agent, self._has_costs = agent, public.has_metric
        self._amounts = dict(factor.amounts)
        facts = Facts(factor, public)
        if len(agents) == 1:
            facts = Facts(factor, public, possible_facts(agent, factor, facts))
        self._facts = facts
        self._distinct_effects: dict[ConditionalEffect, ConditionalEffect] = {}
        found = (operator for schema in factor.schemas for operator in self._operators(schema))
        if len(operators := list(islice(found, MOST_INSTANCES + 1))) > MOST_INSTANCES:
            raise InputError(f"{agent} has more than {MOST_INSTANCES:,} ground actions")
        goals = [(goal, False) for goal in public.goals]
        goals += [(goal, True) for goal in factor.goals if factor.is_private_goal(goal)]
        wanted = {goal: self._goal(*goal) for goal in goals}
        literals = NOTHING
        for condition in filter(None, wanted.values()):
            literals = literals.joined(condition.literals)
        task = Task(
            agent,
            agents,
            tuple(map(written, facts.public)),
            facts.size,
            facts.initial,
            literals,
            (),
            public.has_metric,
            tuple(each for goal in filter(None, wanted.values()) for each in goal.disjunctions),
        )
        anything = Literals(task.public_facts, task.public_facts)
        self._reached = reached = relaxed_reach(operators, task.start.joined(anything))
        usable = (each for each in operators if each.condition.may_hold(reached))
        self.task = replace(task, operators=tuple(_within(reached, each) for each in usable))
        self.unreachable = [
            goal
            for goal, condition in wanted.items()
            if not (condition and condition.may_hold(reached))
        ]

    def can_change(self, private: Atom) -> bool:
        """Whether both truths of a private fact are within the agent's relaxed reach."""
        facts = self._facts
        return facts.has_bit(private) and self._reached.include(Literals(*[facts.bit(private)] * 2))

    def _goal(self, goal: Goal, is_private: bool) -> Condition | None:
        formula = Formula(True, (goal,)) if isinstance(goal, Literal) else goal
        return Conditions(self._facts, {}, in_public=not is_private).of(formula, {})

    def _operators(self, schema: Schema) -> Iterator[Operator]:
        try:
            yield from self._instances(schema)
        except TooManyCasesError:
            raise InputError(
                f"in the action {quoted(schema.name)}, the quantifiers of a condition have more"
                f" than {MOST_INSTANCES:,} cases; give their variables narrower types"
            ) from None

    def _instances(self, schema: Schema) -> Iterator[Operator]:
        conditions = Conditions(self._facts, schema.ranges)
        for binding in conditions.bindings(tuple(schema.choices), schema.precondition, {}):
            needs = conditions.literals(schema.precondition, binding)
            cost = self._cost(schema, binding)
            if needs is None or needs.true & needs.false or cost is None:
                continue
            condition: Condition | None = Condition(needs)
            if schema.formulas:
                more = [conditions.of(each, binding, needs) for each in schema.formulas]
                condition = all_of([condition, *more])
            if condition is None:
                continue
            precondition, disjunctions = condition
            effect, conditional = self._effects(schema, conditions, binding, precondition)
            if conditional or not precondition.include(effect):
                name = written((schema.name, *(binding[each] for each in schema.choices)))
                yield Operator(name, precondition, effect, cost, disjunctions, conditional)

    def _effects(
        self, schema: Schema, conditions: Conditions, binding: Binding, given: Literals
    ) -> tuple[Literals, tuple[ConditionalEffect, ...]]:
        """Of an addition and a deletion of one fact, the addition wins."""
        effects = {ALWAYS: conditions.literals(schema.effect, binding) or NOTHING}
        for variables, formula, literals in schema.conditional_effects:
            for each in conditions.bindings(variables, needs_of(formula), binding):
                if condition := conditions.of(formula, each, given):
                    effect = conditions.literals(literals, each) or NOTHING
                    if not effect.true and effect.false.bit_count() == 1:
                        # To delete a fact if it is true is to delete it.
                        true, false = condition.literals
                        condition = condition._replace(
                            literals=Literals(true & ~effect.false, false)
                        )
                    effects[condition] = effects.get(condition, NOTHING).joined(effect)
        added, deleted = effects.pop(ALWAYS)
        conditional = []
        for condition, (true, false) in effects.items():
            if (rest := Literals(true & ~added, false & ~(true | added | deleted))) != NOTHING:
                conditional.append(self._shared(ConditionalEffect(condition, rest)))
        return Literals(added, deleted & ~added), tuple(conditional)

    def _shared(self, effect: ConditionalEffect) -> ConditionalEffect:
        """One copy for all operators that have it, since its sets of facts are large."""
        if len(self._distinct_effects) > MOST_INSTANCES:
            raise InputError(f"{self._agent} has more than {MOST_INSTANCES:,} conditional effects")
        return self._distinct_effects.setdefault(effect, effect)

    def _cost(self, schema: Schema, binding: Binding) -> int | None:
        """None if it is not defined, which bars the action."""
        total = 0
        for cost in schema.costs:
            amount = cost if isinstance(cost, int) else self._amounts.get(bound(cost, binding))
            if amount is None:
                return None
            total += amount
        return total if self._has_costs else 0


def _within(reached: Literals, operator: Operator) -> Operator:
    if not operator.conditional_effects:
        return operator
    possible = (each for each in operator.conditional_effects if each.condition.may_hold(reached))
    return operator._replace(conditional_effects=tuple(possible))
