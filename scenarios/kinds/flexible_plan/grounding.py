"""Grounds the operators and goals, numbers the facts, and gives the actions to their owners.

What no operator can change is tested here, and is in no agent input.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import count, product
from typing import NamedTuple

from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.kinds.flexible_plan.agent_input import OwnerInput, StoredAction, StoredClause
from accord.scenarios.kinds.flexible_plan.model import Atom, Binding, Case, Problem, Schema, bound

BINDING_LIMIT = 1_000_000
CASE_LIMIT = 50_000
FACT_LIMIT = 5_000
LABEL_LIMIT = 200


class _Ground(NamedTuple):
    label: str
    conditions: Mapping[Atom, frozenset[int]]
    effects: Mapping[Atom, int]
    degree: int


class Grounding:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        cases = (case for operator in problem.operators.values() for case in operator.cases)
        self._changeable = {atom[0] for case in cases for atom, _ in case.effects}
        self._actions: defaultdict[str, list[_Ground]] = defaultdict(list)
        self._goals: dict[str, list[_Ground]] = {}
        self._facts: dict[Atom, dict[int, int]] = {}
        self._bindings, self._cases, self._clauses = count(1), count(1), count(1)

    def add_operator(self, operator: Schema) -> None:
        for owner in operator.parameters.get(operator.owner, [operator.owner]):
            self._actions.setdefault(owner, [])
        earlier: defaultdict[str, list[tuple[int, _Ground]]] = defaultdict(list)
        for number, case in enumerate(operator.cases, 1):
            for binding in self._bindings_of(operator, case):
                label = f"({' '.join([operator.name, *binding.values()])})"
                if len(label) > LABEL_LIMIT:
                    raise InputError(f"{quoted(label)} is longer than {LABEL_LIMIT} characters")
                if not (action := self._ground(label, case, binding)):
                    continue
                for other_number, other in earlier[label]:
                    if _overlap(action, other):
                        raise InputError(
                            f"cases {other_number} and {number} can both apply to {label};"
                            " add a condition that tells them apart"
                        )
                earlier[label].append((number, action))
                if action.degree:
                    self._actions[binding.get(operator.owner, operator.owner)].append(action)

    def add_goal(self, goal: Schema) -> None:
        for objects in product(*goal.parameters.values()):
            binding = dict(zip(goal.parameters, objects, strict=True))
            if (label := " ".join([goal.name, *objects])) in self._goals:
                raise InputError(f"there is another goal called {quoted(label)}")
            _spend(self._cases, CASE_LIMIT, "ground cases")
            fitting = (case for case in goal.cases if self._may_apply(goal, case, binding))
            clauses = (self._ground(label, case, binding) for case in fitting)
            self._goals[label] = [clause for clause in clauses if clause]

    def agent_inputs(self) -> list[OwnerInput]:
        """The first agent holds the goals."""
        if not self._actions:
            raise InputError("no operator has an owner, since the owners' types have no objects")
        self._number_facts()
        goals = {
            label: tuple((needs, clause.degree) for clause in own for needs in self._needs(clause))
            for label, own in self._goals.items()
        }
        no_goals: dict[str, tuple[StoredClause, ...]] = {}
        return [
            OwnerInput(
                agent=agent,
                scale=self._problem.scale,
                sizes=tuple(map(len, self._facts.values())),
                actions=tuple(stored for action in own for stored in self._stored(action)),
                goals=tuple((no_goals if place else goals).items()),
            )
            for place, (agent, own) in enumerate(self._actions.items())
        ]

    def _bindings_of(self, schema: Schema, case: Case) -> list[Binding]:
        bindings: list[Binding] = [{}] if self._may_apply(schema, case, {}) else []
        for parameter, objects in schema.parameters.items():
            longer = ({**binding, parameter: each} for binding in bindings for each in objects)
            bindings = [binding for binding in longer if self._may_apply(schema, case, binding)]
        return bindings

    def _may_apply(self, schema: Schema, case: Case, binding: Binding) -> bool:
        """By the tests that never change, as far as their parameters are bound."""
        _spend(self._bindings, BINDING_LIMIT, "ways to bind parameters")
        unbound = schema.parameters.keys() - binding.keys()
        return all(
            (binding.get(left, left) == binding.get(right, right)) == is_same
            for left, right, is_same in case.comparisons
            if unbound.isdisjoint((left, right))
        ) and all(
            self._problem.initial.get(bound(atom, binding), 0) in truths
            for atom, truths in case.conditions
            if atom[0] not in self._changeable and unbound.isdisjoint(atom[1:])
        )

    def _ground(self, label: str, case: Case, binding: Binding) -> _Ground | None:
        _spend(self._cases, CASE_LIMIT, "ground cases")
        conditions: dict[Atom, frozenset[int]] = {}
        for lifted, truths in case.conditions:
            if (atom := bound(lifted, binding))[0] in self._changeable:
                conditions[atom] = truths & conditions.get(atom, truths)
        effects = {bound(atom, binding): truth for atom, truth in case.effects}
        return (
            _Ground(label, conditions, effects, case.degree) if all(conditions.values()) else None
        )

    def _number_facts(self) -> None:
        truths: dict[Atom, dict[int, None]] = {}
        for action in (action for own in self._actions.values() for action in own):
            for atom, truth in action.effects.items():
                truths.setdefault(atom, {self._problem.initial.get(atom, 0): None})[truth] = None
        numbers = count()
        self._facts = {
            atom: {truth: next(numbers) for truth in own}
            for atom, own in truths.items()
            if len(own) > 1
        }
        _spend(numbers, FACT_LIMIT, "truth degrees that changing propositions can take")

    def _needs(self, ground: _Ground) -> Iterator[tuple[int, ...]]:
        """Each set of facts that meets the conditions."""
        choices = []
        for atom, truths in ground.conditions.items():
            if atom in self._facts:
                choices.append([n for truth, n in self._facts[atom].items() if truth in truths])
            elif self._problem.initial.get(atom, 0) not in truths:
                return
        for needs in product(*choices):
            _spend(self._clauses, CASE_LIMIT, "ground cases, counting each truth degree allowed")
            yield needs

    def _stored(self, action: _Ground) -> Iterator[StoredAction]:
        facts = self._facts
        effects = tuple(
            facts[atom][truth] for atom, truth in action.effects.items() if atom in facts
        )
        for needs in self._needs(action):
            if not set(effects).issubset(needs):
                yield action.label, needs, effects, action.degree


def _overlap(first: _Ground, second: _Ground) -> bool:
    return all(own & second.conditions.get(atom, own) for atom, own in first.conditions.items())


def _spend(counter: Iterator[int], limit: int, what: str) -> None:
    if next(counter) > limit:
        raise InputError(f"the problem has more than the limit of {limit:,} {what}")
