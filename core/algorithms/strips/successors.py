"""Finds the operators that apply in a state without trying them all."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from accord.core.algorithms.strips.task import Operator, bits

_Entry = tuple[int, int, int, int, int, Operator | None]
"""An operator's number, the facts of its precondition and those that must be true, the facts that
it keeps and those that it adds. Last comes the operator, if those do not say all."""


class Successors:
    """Each operator is filed under the two of its preconditions that the fewest others share."""

    def __init__(self, operators: Sequence[Operator]) -> None:
        self._operators = operators
        uses = Counter(fact for each in operators for fact in bits(each.precondition.true))
        filed: defaultdict[int, defaultdict[int, list[_Entry]]]
        filed = defaultdict(lambda: defaultdict(list))
        for number, operator in enumerate(operators):
            needs, effect = operator.precondition, operator.effect
            first, second, *_ = *sorted(bits(needs.true), key=uses.__getitem__), -1, -1
            is_plain = not (operator.disjunctions or operator.conditional_effects)
            entry = number, needs.facts, needs.true, ~effect.false, effect.true
            filed[first][second].append((*entry, None if is_plain else operator))
        self._filed = {
            first: [(0 if second < 0 else 1 << second, each) for second, each in by_second.items()]
            for first, by_second in filed.items()
        }
        self._keys = sum(1 << fact for fact in filed if fact >= 0)
        self._filed.setdefault(-1, [])

    def of(self, state: int) -> list[tuple[Operator, int]]:
        """Each operator that applies, with the state that it leads to."""
        return [(self._operators[number], after) for number, after in self.by_number(state)]

    def by_number(self, state: int) -> list[tuple[int, int]]:
        found = []
        for first in (-1, *bits(state & self._keys)):
            for second, entries in self._filed[first]:
                if second and not state & second:
                    continue
                for number, facts, true, kept, added, operator in entries:
                    if state & facts != true:
                        continue
                    if not operator:
                        found.append((number, state & kept | added))
                    elif operator.applies_in(state):
                        found.append((number, operator.applied_to(state)))
        return found
