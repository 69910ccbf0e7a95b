"""One agent's ground planning task. A set of facts is an integer, with one bit for each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple


def bits(facts: int) -> list[int]:
    """The numbers of the facts in a set."""
    found = []
    while facts:
        found.append(highest := facts.bit_length() - 1)
        facts ^= 1 << highest
    return found


class Literals(NamedTuple):
    """Some facts as true, and some as false."""

    true: int = 0
    false: int = 0

    @property
    def facts(self) -> int:
        return self.true | self.false

    def hold_in(self, state: int) -> bool:
        return state & self.true == self.true and not state & self.false

    def applied_to(self, state: int) -> int:
        return state & ~self.false | self.true

    def about(self, facts: int) -> Literals:
        return Literals(self.true & facts, self.false & facts)

    def joined(self, other: Literals) -> Literals:
        return Literals(self.true | other.true, self.false | other.false)

    def negated(self) -> Literals:
        return Literals(self.false, self.true)

    def include(self, other: Literals) -> bool:
        return not (other.true & ~self.true or other.false & ~self.false)

    def meet(self, other: Literals) -> bool:
        return bool(self.true & other.true or self.false & other.false)

    def each(self) -> Iterator[tuple[int, int]]:
        """Each fact's number with its truth, 0 or 1."""
        yield from ((fact, 1) for fact in bits(self.true))
        yield from ((fact, 0) for fact in bits(self.false))


class Condition(NamedTuple):
    """A formula in negation normal form: the literals hold, and one of each of the disjunctions."""

    literals: Literals
    disjunctions: tuple[tuple[Condition, ...], ...] = ()

    @property
    def all_literals(self) -> Literals:
        """Those at any depth. A fact may be among both the true and the false ones."""
        found = self.literals
        for alternatives in self.disjunctions:
            for alternative in alternatives:
                found = found.joined(alternative.all_literals)
        return found

    @property
    def facts(self) -> int:
        return self.all_literals.facts

    def hold_in(self, state: int) -> bool:
        return self.literals.hold_in(state) and all(
            any(each.hold_in(state) for each in alternatives) for alternatives in self.disjunctions
        )

    def may_hold(self, reached: Literals) -> bool:
        """Whether it holds if all the `reached` literals do, even those that contradict."""
        return reached.include(self.literals) and all(
            any(each.may_hold(reached) for each in alternatives)
            for alternatives in self.disjunctions
        )


Disjunctions = tuple[tuple[Condition, ...], ...]


class ConditionalEffect(NamedTuple):
    condition: Condition
    effect: Literals


class Operator(NamedTuple):
    """A ground action. No one of its effects makes a fact both true and false.

    It applies where the `precondition` holds, and one alternative of each of the `disjunctions`.
    """

    name: str
    precondition: Literals
    effect: Literals
    cost: int
    disjunctions: Disjunctions = ()
    conditional_effects: tuple[ConditionalEffect, ...] = ()

    @property
    def condition(self) -> Condition:
        """The whole precondition."""
        return Condition(self.precondition, self.disjunctions)

    @property
    def reads(self) -> int:
        """The facts in its precondition or in the condition of an effect."""
        facts = self.condition.facts if self.disjunctions else self.precondition.facts
        for condition, _ in self.conditional_effects:
            facts |= condition.facts
        return facts

    @property
    def possible_effect(self) -> Literals:
        """What it may bring about. A fact may be among both the true and the false ones."""
        possible = self.effect
        for _, effect in self.conditional_effects:
            possible = possible.joined(effect)
        return possible

    @property
    def facts(self) -> int:
        return self.reads | self.possible_effect.facts

    def applies_in(self, state: int) -> bool:
        return self.precondition.hold_in(state) and (
            not self.disjunctions or self.condition.hold_in(state)
        )

    def effect_in(self, state: int) -> Literals:
        """What it brings about in this state, where an addition beats a deletion."""
        true, false = self.effect
        for condition, effect in self.conditional_effects:
            if condition.hold_in(state):
                true, false = true | effect.true, false | effect.false
        return Literals(true, false & ~true)

    def applied_to(self, state: int) -> int:
        return self.effect_in(state).applied_to(state)


@dataclass(frozen=True)
class Task:
    """Of `size` facts the first are the `public` ones, which are alike for all `agents`.

    The `goal` has the public goals of all agents, and this one's private goals. So have the
    `goal_disjunctions`, each of which is over public facts alone or over private facts alone.
    """

    agent: str
    agents: tuple[str, ...]
    public: tuple[str, ...]
    size: int
    initial: int
    goal: Literals
    operators: tuple[Operator, ...]
    has_costs: bool
    goal_disjunctions: Disjunctions = ()

    @cached_property
    def public_facts(self) -> int:
        return (1 << len(self.public)) - 1

    @cached_property
    def private_facts(self) -> int:
        return (1 << self.size) - 1 - self.public_facts

    @cached_property
    def number(self) -> int:
        """What stands for the agent in shared variables, where 0 is nobody."""
        return 1 + self.agents.index(self.agent)

    @property
    def start(self) -> Literals:
        return Literals(self.initial, (1 << self.size) - 1 - self.initial)

    @property
    def whole_goal(self) -> Condition:
        return Condition(self.goal, self.goal_disjunctions)

    @cached_property
    def public_goal(self) -> Condition:
        return self._goal_about(self.public_facts)

    @cached_property
    def private_goal(self) -> Condition:
        return self._goal_about(self.private_facts)

    def _goal_about(self, facts: int) -> Condition:
        """A disjunction without facts counts as both public and private."""
        disjunctions = (
            alternatives
            for alternatives in self.goal_disjunctions
            if not any(each.facts & ~facts for each in alternatives)
        )
        return Condition(self.goal.about(facts), tuple(disjunctions))


def relaxed_reach(operators: Iterable[Operator], reached: Literals) -> Literals:
    """The literals that are reachable if what has once been true or false stays so."""
    waiting = [(each.condition, each.effect, each.conditional_effects) for each in operators]
    while True:
        before, blocked = reached, []
        for entry in waiting:
            condition, effect, conditional_effects = entry
            if reached.include(condition.literals) and condition.may_hold(reached):
                reached = reached.joined(effect)
                waiting += [(*each, ()) for each in conditional_effects]
            else:
                blocked.append(entry)
        if reached == before:
            return reached
        waiting = blocked


def relevance(operators: Sequence[Operator], wanted: Literals) -> Literals:
    """The wanted literals and, in turn, what the operators need that may achieve any.

    Such an operator needs its precondition, the conditions of its wanted effects, and the opposite
    of the conditions of its harmful ones. So a plan stays one without all the other operators.
    """
    needs = [(each.possible_effect, each.condition.all_literals, each) for each in operators]
    while True:
        before = wanted
        for possible_effect, precondition, operator in needs:
            if wanted.meet(possible_effect):
                wanted = wanted.joined(precondition)
                for condition, effect in operator.conditional_effects:
                    if wanted.meet(effect):
                        wanted = wanted.joined(condition.all_literals)
                    if wanted.meet(effect.negated()):
                        wanted = wanted.joined(condition.all_literals.negated())
        if wanted == before:
            return wanted
