"""Estimates, from the shape of a model, how long Pumpkin could go without reading its clock.

It stores every step by which a cycle such as `x < y < x` moves a bound. And it extracts a core
by walking every path of implications, of which there are exponentially many once bounds have
gone back and forth between sums.

A cycle of wide variables can keep it busy for minutes. The estimate can be wrong, so the time limit
of a run does not rest on it.
"""

from collections.abc import Collection, Iterable, Sequence
from math import gcd, inf

from accord.core.primitives.atoms import Difference
from accord.core.primitives.constraints import (
    AllDifferent,
    Clause,
    Cumulative,
    Element,
    Linear,
    Maximum,
    Member,
    NoOverlap,
    Predicate,
    Primitive,
    Product,
    Table,
    reject_unknown,
)
from accord.core.primitives.domain import Domain

# Bounds cannot go back and forth for long over fewer values than this.
_FEW_VALUES = 32
_ANY_LAG = (-1, 1)


class StallEstimator:
    """It is told of each variable and constraint, and errs on the side of caution."""

    def __init__(self) -> None:
        self._sizes: dict[str, int] = {}
        self._wide: set[str] = set()
        self._links, self._chains, self._sums = _UnionFind(), _UnionFind(), _UnionFind()
        self._linked: set[str] = set()
        self._total_width = self._widest = 0
        self._least_lag: float = inf
        self._common_divisor = 0

    @property
    def has_cycle_of_sums(self) -> bool:
        return self._sums.has_cycle

    @property
    def steps(self) -> float:
        """The most steps that a cycle of wide variables can take, or a chain as it grows."""
        chain = self._chains.largest**2 / 2
        if not self._links.has_cycle:
            return chain
        if self._least_lag > 0:
            return max(chain, self._widest / self._least_lag)
        return max(chain, self._total_width / (self._common_divisor or inf))

    def steps_with(self, assumed: Iterable[Difference]) -> int:
        """The most steps round a cycle through assumed differences, which may have any lags."""
        ends = {name for atom in assumed if self._are_wide(atom.scope) for name in atom.scope}
        others = sum(self._sizes[name] for name in ends - self._linked)
        return self._total_width + others if ends else 0

    def add_variable(self, name: str, domain: Domain) -> None:
        self._sizes[name] = len(domain)
        if domain.is_wide:
            self._wide.add(name)

    def add(self, constraint: Primitive) -> None:
        match constraint:
            case Member() | Table() | Predicate():
                pass  # they move no bound by way of another
            case Clause(atoms):
                for atom in atoms if self._wide else ():
                    if isinstance(atom, Difference):
                        self._link(atom.scope, [-atom.at_most])
            case Linear():
                self._add_linear(constraint)
            case NoOverlap():
                for clause in constraint.clauses(among=self._wide):
                    self.add(clause)
            case Cumulative(scope, durations):
                if self._link(scope, [duration for duration in durations if duration]):
                    self._common_divisor = 1  # it is refuted value by value, if at all
            case AllDifferent() | Element() | Maximum() | Product():
                self._link(constraint.scope, _ANY_LAG)
            case _:
                reject_unknown(constraint)

    def _add_linear(self, linear: Linear) -> None:
        names = [name for _, name in linear.terms]
        match linear:
            case Linear(((1, _), (-1, _)) | ((-1, _), (1, _)), "<=" | "==" as relation, constant):
                if self._link(names, [-constant] if relation == "<=" else [-constant, constant]):
                    self._chains.join(names)
            case _:
                self._link(names, _ANY_LAG)
        ample = [name for name in names if self._sizes[name] > _FEW_VALUES]
        if len(ample) > 2 and linear.relation != "!=":
            self._sums.join(ample)

    def _are_wide(self, names: Iterable[str]) -> bool:
        return all(name in self._wide for name in names)

    def _link(self, names: Iterable[str], lags: Collection[int]) -> bool:
        """Link the wide variables. Returns whether there are two, as a slow cycle needs."""
        wide = [name for name in names if name in self._wide]
        if len(wide) < 2:
            return False
        self._links.join(wide)
        for name in set(wide) - self._linked:
            self._linked.add(name)
            self._total_width += self._sizes[name]
            self._widest = max(self._widest, self._sizes[name])
        self._least_lag = min([self._least_lag, *lags])
        self._common_divisor = gcd(self._common_divisor, *lags)
        return True


class _UnionFind:
    """Disjoint sets that note a cycle: a join of names that are joined already.

    The standard library has none, and importing networkx would slow every agent's start.
    """

    def __init__(self) -> None:
        self._parents: dict[str, str] = {}
        self._sizes: dict[str, int] = {}
        self.has_cycle = False
        self.largest = 0

    def join(self, names: Sequence[str]) -> None:
        roots = dict.fromkeys(map(self._root, names), self._root(names[0]))
        self.has_cycle |= len(roots) < len(names)
        size = self._sizes[self._root(names[0])] = sum(self._sizes.get(root, 1) for root in roots)
        self.largest = max(self.largest, size)
        self._parents.update(roots)

    def _root(self, name: str) -> str:
        parents = self._parents
        while (parent := parents.get(name, name)) != name:
            parents[name] = name = parents[parent]
        return name
