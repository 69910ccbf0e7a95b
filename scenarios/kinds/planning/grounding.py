"""Grounds one agent's factor. It takes any public fluent to be within the others' reach."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from accord.core.algorithms.strips.task import Literals, Operator, Task, relaxed_reach
from accord.core.errors import InputError
from accord.scenarios.kinds.planning.factor import MOST_INSTANCES, Factor, PublicFacts, Schema
from accord.scenarios.reading.pddl.model import Atom, Literal, bound, written


class Grounding:
    """`unreachable` are the goals that the agent can tell by itself to be out of reach."""

    def __init__(self, agent: str, agents: tuple[str, ...], factor: Factor, public: PublicFacts):
        self._factor, self._has_costs = factor, public.has_metric
        self._amounts = dict(factor.amounts)
        self._changing = {atom[0] for schema in factor.schemas for atom, _ in schema.effect}
        # Keys say whether a fact is private, since another agent may have it in public.
        self._initial = {(atom, False) for atom in public.initial}
        self._initial |= {(atom, True) for atom in factor.initial if factor.is_private(atom)}
        self._numbers = {(atom, False): number for number, atom in enumerate(public.fluents)}
        found = (operator for schema in factor.schemas for operator in self._operators(schema))
        if len(operators := list(islice(found, MOST_INSTANCES + 1))) > MOST_INSTANCES:
            raise InputError(f"{agent} has more than {MOST_INSTANCES:,} ground actions")
        goals = [(goal, False) for goal in public.goal]
        goals += [(goal, True) for goal in factor.goal if factor.is_private(goal.atom)]
        wanted = {goal: self._literals([goal]) for goal in goals}
        task = Task(
            agent,
            agents,
            tuple(map(written, public.fluents)),
            len(self._numbers),
            sum(1 << number for key, number in self._numbers.items() if key in self._initial),
            self._literals(goal for goal in goals if wanted[goal]) or Literals(),
            (),
            public.has_metric,
        )
        anything = Literals(task.public_facts, task.public_facts)
        self._reached = reached = relaxed_reach(operators, task.start.joined(anything))
        usable = tuple(each for each in operators if reached.include(each.precondition))
        self.task = replace(task, operators=usable)
        self.unreachable = [
            goal
            for goal, literals in wanted.items()
            if not (literals and reached.include(literals))
        ]

    def can_change(self, private: Atom) -> bool:
        """Whether both truths of a private fact are within the agent's relaxed reach."""
        number = self._numbers.get((private, True))
        return number is not None and self._reached.include(Literals(1 << number, 1 << number))

    def _operators(self, schema: Schema) -> Iterator[Operator]:
        for binding in self._bindings(schema):
            precondition = self._literals(self._bound(schema.precondition, binding))
            effect = self._literals(self._bound(schema.effect, binding))
            cost = self._cost(schema, binding)
            if precondition and effect and cost is not None:
                # Of an addition and a deletion of one fact, the addition wins.
                effect = Literals(effect.true, effect.false & ~effect.true)
                if not (precondition.true & precondition.false or precondition.include(effect)):
                    name = written((schema.name, *(binding[each] for each in schema.choices)))
                    yield Operator(name, precondition, effect, cost)

    def _bindings(self, schema: Schema) -> Iterator[dict[str, str]]:
        """Backtracks over the parameters, and tests each precondition as soon as it is ground."""
        order: list[str] = []
        tests: list[list[Literal]] = []
        waiting = list(schema.precondition)
        while free := [variable for variable in schema.choices if variable not in order]:
            lacking = {each: set(free).intersection(each.atom) for each in waiting}
            fixed = [lacking[e] for e in waiting if e.atom[0] not in self._changing and lacking[e]]
            nearest = min(fixed, key=len, default=free)
            order.append(min(sorted(nearest), key=lambda each: len(schema.choices[each])))
            tests.append([each for each in waiting if lacking[each] <= {order[-1]}])
            waiting = [each for each in waiting if each not in tests[-1]]

        def extend(binding: dict[str, str]) -> Iterator[dict[str, str]]:
            if (depth := len(binding)) == len(order):
                yield binding
                return
            for value in schema.choices[order[depth]]:
                longer = {**binding, order[depth]: value}
                if not any(self._is_false(*each) for each in self._bound(tests[depth], longer)):
                    yield from extend(longer)

        return extend({})

    def _bound(
        self, literals: Sequence[Literal], binding: dict[str, str]
    ) -> Iterator[tuple[Literal, bool]]:
        for atom, is_positive in literals:
            ground = bound(atom, binding)
            yield Literal(ground, is_positive), self._factor.is_private(ground)

    def _literals(self, literals: Iterable[tuple[Literal, bool]]) -> Literals | None:
        """Those that may change, or None if one of the others is false."""
        facts = {True: 0, False: 0}
        for literal, is_private in literals:
            if self._is_false(literal, is_private):
                return None
            if self._is_fluent(literal.atom, is_private):
                number = self._numbers.setdefault((literal.atom, is_private), len(self._numbers))
                facts[literal.is_positive] |= 1 << number
        return Literals(facts[True], facts[False])

    def _is_fluent(self, atom: Atom, is_private: bool) -> bool:
        return atom[0] in self._changing if is_private else (atom, False) in self._numbers

    def _is_false(self, literal: Literal, is_private: bool) -> bool:
        """Whether it is so for good."""
        atom, is_positive = literal
        is_true = atom[1] == atom[2] if atom[0] == "=" else (atom, is_private) in self._initial
        return is_true != is_positive and not self._is_fluent(atom, is_private)

    def _cost(self, schema: Schema, binding: dict[str, str]) -> int | None:
        """None if it is not defined, which bars the action."""
        total = 0
        for cost in schema.costs:
            amount = cost if isinstance(cost, int) else self._amounts.get(bound(cost, binding))
            if amount is None:
                return None
            total += amount
        return total if self._has_costs else 0
