"""Counts unmet goals, and with them the goals that were met too early and must be undone.

A tower is built from the bottom: putting b on c leaves b clear, which it cannot be while a is on b.
This is a reasonable ordering (Hoffmann, Porteous and Sebastia). An agent guesses such orderings
from its own operators. They only guide the search, so a wrong guess costs time and nothing else.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import reduce
from operator import and_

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


class GoalCount:
    """It also learns which goals a search gets stuck on, and has later searches meet them first."""

    def __init__(self, goal: Condition, operators: Sequence[Operator]) -> None:
        self._true, self._false = goal.literals
        self._first_disjunction = goal.literals.facts.bit_length()
        self._disjunctions = [Condition(Literals(), (each,)) for each in goal.disjunctions]
        self._later = later_goals(self._true, operators)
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
