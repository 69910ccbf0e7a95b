"""Bucket elimination (Dechter, 1999) on tables of whole numbers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

FORBIDDEN = 2**61
"""The cost of what is impossible. Any other cost, with its masks, is within a quarter of this."""

NO_COST = -(2**59)
"""Below all costs. It is the largest of none."""


class Factor(NamedTuple):
    """`costs` has an axis for each variable of the `scope`, indexed by the positions of values."""

    scope: tuple[str, ...]
    costs: NDArray[np.int64]


class Elimination:
    """Minimises the sum of the factors, or their largest, over the variables of the `order`.

    Each is taken out of a join of only the factors that have it. So time and memory depend on the
    largest such join, and not on the number of variables.
    """

    def __init__(
        self, factors: Iterable[Factor], order: Sequence[str], sizes: Mapping[str, int], adds: bool
    ) -> None:
        self._sizes, self._adds = sizes, adds
        self._factors = list(factors)
        self._best: list[tuple[str, Factor]] = []
        for name in order:
            bucket = [factor for factor in self._factors if name in factor.scope]
            rest = dict.fromkeys(n for factor in bucket for n in factor.scope if n != name)
            costs = self._joined(bucket, (*rest, name))
            self._best.append((name, Factor(tuple(rest), costs.argmin(axis=-1))))
            self._factors = [factor for factor in self._factors if name not in factor.scope]
            self._factors.append(Factor(tuple(rest), costs.min(axis=-1)))

    def table(self, scope: tuple[str, ...]) -> Factor:
        """The least cost at each combination of these, which include all variables that remain."""
        return Factor(scope, self._joined(self._factors, scope))

    def completed(self, positions: Mapping[str, int]) -> dict[str, int]:
        """The positions of the remaining variables, and the best of the others to go with them."""
        whole = dict(positions)
        for name, (scope, best) in reversed(self._best):
            whole[name] = int(best[tuple(whole[each] for each in scope)])
        return whole

    def _joined(self, factors: Iterable[Factor], scope: tuple[str, ...]) -> NDArray[np.int64]:
        shape = [self._sizes[name] for name in scope]
        joined = np.full(shape, 0 if self._adds else NO_COST, np.int64)
        for own, costs in factors:
            axes = [own.index(name) for name in scope if name in own]
            own_shape = [
                size if name in own else 1 for name, size in zip(scope, shape, strict=True)
            ]
            aligned = np.transpose(costs, axes).reshape(own_shape)
            joined = joined + aligned if self._adds else np.maximum(joined, aligned)
            joined = np.where(joined >= FORBIDDEN // 2, FORBIDDEN, joined)
        return joined
