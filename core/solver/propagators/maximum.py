"""Bounds consistency for a maximum."""

from collections.abc import Collection, Iterable, Sequence

from accord.core.solver.facts import Fact, Variable
from accord.core.solver.lower_bounds import LowerBound, Term, lag_bounds
from accord.core.solver.store import Propagator, Store


class Maximum(Propagator):
    """`max(operands) == result`."""

    def __init__(self, operands: Sequence[Variable], result: Variable) -> None:
        self.scope = [*dict.fromkeys(operands), result]

    def propagate(self, store: Store) -> None:
        *operands, result = self.scope
        for operand in operands:
            if operand.min > result.min:
                store.require(result.at_least(operand.min), [operand.at_least(operand.min)])
            if operand.max > result.max:
                store.require(operand.at_most(result.max), [result.at_most(result.max)])
        highest = max(operand.max for operand in operands)
        if highest < result.max:
            store.require(result.at_most(highest), [each.at_most(highest) for each in operands])
        reaching = [operand for operand in operands if operand.max >= result.min]
        if len(reaching) == 1 and reaching[0].min < result.min:
            store.require(reaching[0].at_least(result.min), self._others_fall_short())

    def lower_bounds(self, moving: Collection[Term]) -> Iterable[LowerBound]:
        *operands, result = self.scope
        for operand in operands:
            yield from lag_bounds(operand, 0, result, ())
        yield LowerBound((-1, result), [((-1, operand), 0) for operand in operands], ())
        reaching = [operand for operand in operands if operand.max >= result.min]
        if len(reaching) == 1:
            yield from lag_bounds(result, 0, reaching[0], self._others_fall_short())

    def _others_fall_short(self) -> list[Fact]:
        *operands, result = self.scope
        short = [
            operand.at_most(result.min - 1) for operand in operands if operand.max < result.min
        ]
        return [result.at_least(result.min), *short]
