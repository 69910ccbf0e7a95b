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

    def include(self, other: Literals) -> bool:
        return not (other.true & ~self.true or other.false & ~self.false)

    def meet(self, other: Literals) -> bool:
        return bool(self.true & other.true or self.false & other.false)

    def each(self) -> Iterator[tuple[int, int]]:
        """Each fact's number with its truth, 0 or 1."""
        yield from ((fact, 1) for fact in bits(self.true))
        yield from ((fact, 0) for fact in bits(self.false))


class Operator(NamedTuple):
    """A ground action. Its effect makes no fact both true and false."""

    name: str
    precondition: Literals
    effect: Literals
    cost: int

    @property
    def facts(self) -> int:
        return self.precondition.facts | self.effect.facts


@dataclass(frozen=True)
class Task:
    """Of `size` facts the first are the `public` ones, which are alike for all `agents`.

    The `goal` has the public goals of all agents, and this one's private goals.
    """

    agent: str
    agents: tuple[str, ...]
    public: tuple[str, ...]
    size: int
    initial: int
    goal: Literals
    operators: tuple[Operator, ...]
    has_costs: bool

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


def relaxed_reach(operators: Iterable[Operator], reached: Literals) -> Literals:
    """The literals that are reachable if what has once been true or false stays so."""
    waiting = list(operators)
    while True:
        blocked = []
        for operator in waiting:
            if reached.include(operator.precondition):
                reached = reached.joined(operator.effect)
            else:
                blocked.append(operator)
        if len(blocked) == len(waiting):
            return reached
        waiting = blocked


def relevance(operators: Sequence[Operator], wanted: Literals) -> Literals:
    """The wanted literals and, in turn, the preconditions of the operators that achieve any."""
    while True:
        before = wanted
        for operator in operators:
            if wanted.meet(operator.effect):
                wanted = wanted.joined(operator.precondition)
        if wanted == before:
            return wanted
