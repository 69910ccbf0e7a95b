"""Finds the operators that apply in a state without trying them all."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from accord.core.algorithms.strips.task import Operator, bits


class Successors:
    """Each operator is filed under the one of its preconditions that the fewest others share."""

    def __init__(self, operators: Sequence[Operator]) -> None:
        uses = Counter(fact for each in operators for fact in bits(each.precondition.true))
        self._filed: defaultdict[int, list[Operator]] = defaultdict(list)
        for operator in operators:
            key = min(bits(operator.precondition.true), key=uses.__getitem__, default=-1)
            self._filed[key].append(operator)
        self._keys = sum(1 << fact for fact in self._filed if fact >= 0)

    def of(self, state: int) -> Iterator[tuple[Operator, int]]:
        for key in (-1, *bits(state & self._keys)):
            for operator in self._filed[key]:
                true, false = operator.precondition
                if state & true == true and not state & false:
                    yield operator, operator.effect.applied_to(state)
