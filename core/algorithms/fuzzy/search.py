"""What both fuzzy solvers share: the previous solution, the best so far, and the orderings."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import NamedTuple

from accord.core.algorithms.fuzzy.consistency import Degrees, FuzzyNetwork, Watch
from accord.core.algorithms.fuzzy.problem import FuzzyProblem
from accord.core.primitives.atoms import Values


class Optimum(NamedTuple):
    """A best solution. If nothing beats the floor, `values` is None and `degree` is the floor."""

    values: Values | None
    degree: int
    checks: int
    nodes: int


class Search:
    """One run of a solver. A node is one assignment of a value to a variable.

    The previous solution is the first to beat, if it still is one. That is why neither solver
    moves anything unless it gains a degree by it.
    """

    def __init__(
        self, problem: FuzzyProblem, previous: Values | None, watch: Watch | None = None
    ) -> None:
        self.network = FuzzyNetwork(problem, watch)
        self.nodes = 0
        self.previous = {
            name: value
            for name, value in (previous or {}).items()
            if value in problem.domains.get(name, ())
        }
        self.best: Values | None = None
        self.threshold = problem.floor
        if len(self.previous) == len(problem.domains):
            self.offer(self.previous, self.network.consistency(problem.constraints, self.previous))

    def offer(self, values: Values, degree: int) -> None:
        if degree > self.threshold:
            self.best, self.threshold = values, degree

    def optimum(self) -> Optimum:
        names, best = self.network.problem.domains, self.best
        values = None if best is None else {name: best[name] for name in names}
        return Optimum(values, self.threshold, self.network.checks, self.nodes)

    def next_variable(self, names: Iterable[str], degrees: Degrees, fixed: Collection[str]) -> str:
        """The one with the fewest values, then with the most links to variables not yet fixed."""

        def links(name: str) -> int:
            scopes = (constraint.scope for constraint in self.network.constraints_on(name))
            return sum(other != name and other not in fixed for scope in scopes for other in scope)

        self.network.watch()
        sizes = {name: len(degrees[name]) for name in names}
        fewest = min(sizes.values())
        return max((name for name, size in sizes.items() if size == fewest), key=links)

    def ordered_values(self, name: str, degrees: Degrees, beta: int) -> list[int]:
        """The best first, then the previous one. Degrees above `beta` are worth no more than it."""
        values, before = degrees[name], self.previous.get(name)
        return sorted(values, key=lambda value: (-min(beta, values[value]), value != before))
