"""Counts unmet goals, and with them the goals that were met too early and must be undone.

A tower is built from the bottom: putting b on c leaves b clear, which it cannot be while a is on b.
This is a reasonable ordering (Hoffmann, Porteous and Sebastia). An agent guesses such orderings
from its own operators, and for goals that only others can meet, by analogy. They only guide the
search, so a wrong guess costs time and nothing else.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import product
from operator import and_

from accord.core.algorithms.strips.state_space import StateSpace
from accord.core.algorithms.strips.task import Condition, Literals, Operator, bits

_STRESS = 3


def later_goals(goals: int, operators: Sequence[Operator]) -> dict[int, int]:
    """For a goal, those that should be met only after it. Goals in a cycle are not ordered."""
    achievers: defaultdict[int, list[Operator]] = defaultdict(list)
    restored: defaultdict[int, int] = defaultdict(int)
    for operator in operators:
        for goal in bits(operator.effect.true & goals):
            achievers[goal].append(operator)
        for goal in bits(operator.effect.false & goals):
            restored[goal] |= operator.effect.true
    # What meeting a goal always uses up, and undoing it gives back, is taken to exclude it.
    excluded = {
        goal: reduce(and_, (each.precondition.true & each.effect.false for each in ways))
        & restored[goal]
        for goal, ways in achievers.items()
    }
    later = {}
    for goal, ways in achievers.items():
        involved = reduce(and_, (each.precondition.true | each.effect.true for each in ways))
        later[goal] = goals & reduce(and_, (each.effect.false for each in ways))
        later[goal] |= sum(1 << other for other, facts in excluded.items() if facts & involved)
        later[goal] &= ~(1 << goal)
    for middle, after in later.items():
        for goal in later:
            if later[goal] >> middle & 1:
                later[goal] |= after
    return {
        goal: sum(1 << other for other in bits(after) if not later.get(other, 0) >> goal & 1)
        for goal, after in later.items()
    }


def by_analogy(later: Mapping[int, int], names: Mapping[int, str]) -> dict[int, int]:
    """Orders the other named goals: if (on b c) precedes (on a b), then so does (on b floor)."""
    words = {goal: name.strip("()").split() for goal, name in names.items()}

    def relation(first: int, second: int) -> tuple[str, str, frozenset[tuple[int, int]]]:
        pairs = product(enumerate(words[first][1:]), enumerate(words[second][1:]))
        shared = frozenset((i, j) for (i, one), (j, other) in pairs if one == other)
        return words[first][0], words[second][0], shared

    known = {relation(a, b) for a in words for b in bits(later.get(a, 0)) if b in words}
    known = {each for each in known if each[2]}
    guessed: defaultdict[int, int] = defaultdict(int)
    for first, second in product(words.keys() - later.keys(), words) if known else ():
        if relation(first, second) in known:
            guessed[first] |= 1 << second | later.get(second, 0)
    return guessed


class GoalCount:
    """It also learns which goals a search gets stuck on, and has later searches meet them first."""

    def __init__(self, space: StateSpace) -> None:
        goal, task = space.goal, space.task
        self._true, self._false = goal.literals
        self._first_disjunction = goal.literals.facts.bit_length()
        self._disjunctions = [Condition(Literals(), (each,)) for each in goal.disjunctions]
        self._later = later_goals(self._true, space.operators)
        names = {fact: task.public[fact] for fact in bits(self._true & task.public_facts)}
        self._later |= by_analogy(self._later, names)
        self._ordered = sum(1 << each for each, later in self._later.items() if later)
        self._weights: Counter[int] = Counter()
        self._counts: dict[int, int] = {}

    def unmet(self, state: int) -> int:
        """A bit for each goal, whether a literal or a disjunction, that does not hold."""
        unmet = self._true & ~state | self._false & state
        for bit, disjunction in enumerate(self._disjunctions, self._first_disjunction):
            unmet |= (not disjunction.hold_in(state)) << bit
        return unmet

    def count(self, unmet: int) -> int:
        if (count := self._counts.get(unmet)) is None:
            remaining = unmet
            for goal in bits(unmet & self._ordered):
                remaining |= self._later[goal]
            count = remaining.bit_count()
            count += sum(weight for goal, weight in self._weights.items() if remaining >> goal & 1)
            self._counts[unmet] = count
        return count

    def stress(self, unmet: int) -> None:
        """Make these goals count for more."""
        self._weights.update(dict.fromkeys(bits(unmet), _STRESS))
        self._counts = {}
