"""Min-conflicts: local search over complete assignments, which tells the search what to try first.

It only advises. Propagators confirm its values, and backtracking takes over where they are wrong.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from random import Random

from accord.core.primitives.constraints import Constraint, Primitive
from accord.core.solver.decomposition import pieces
from accord.core.solver.facts import Variable

_MOST_VALUES_TRIED = 64
_PATIENCE = 200
"""Steps without a better assignment before it gives up."""


class MinConflicts:
    """Each step gives a variable of a broken constraint the value that breaks the fewest."""

    def __init__(self, random: Random) -> None:
        self._random = random
        self._constraints: list[Constraint] = []
        self._numbers: defaultdict[str, list[int]] = defaultdict(list)

    def add(self, constraint: Primitive) -> None:
        for piece in pieces(constraint):  # so that mending one pair counts as progress
            for name in set(piece.scope):
                self._numbers[name].append(len(self._constraints))
            self._constraints.append(piece)

    def improve(self, variables: Sequence[Variable], advice: dict[Variable, int]) -> Iterator[None]:
        """Start from the advice, and leave the best assignment in it. Yields after each step."""
        named = {variable.name: variable for variable in variables}
        values = {name: self._first_value(each, advice.get(each)) for name, each in named.items()}
        broken = set(self._broken(range(len(self._constraints)), values))
        best, fewest, idle = dict(values), len(broken), 0
        while broken and idle < _PATIENCE:
            scope = self._constraints[self._random.choice(sorted(broken))].scope
            if movable := [named[name] for name in scope if named[name].size > 1]:
                variable = self._random.choice(movable)
                broken.difference_update(self._numbers[variable.name])
                broken.update(self._move(variable, values))
            idle += 1
            if len(broken) < fewest:
                best, fewest, idle = dict(values), len(broken), 0
            yield None
        advice.update((named[name], value) for name, value in best.items())

    def _first_value(self, variable: Variable, advised: int | None) -> int:
        if advised is not None and advised in variable.domain:
            return advised
        return variable.domain[self._random.randrange(variable.size)]

    def _move(self, variable: Variable, values: dict[str, int]) -> list[int]:
        """Give the variable its best value, any of equals, and say what that still breaks."""
        name = variable.name
        places = self._random.sample(range(variable.size), min(variable.size, _MOST_VALUES_TRIED))
        outcomes = {}
        for value in [*(variable.domain[place] for place in places), values[name]]:
            values[name] = value
            outcomes[value] = self._broken(self._numbers[name], values)
        values[name] = min(outcomes, key=lambda value: len(outcomes[value]))
        return outcomes[values[name]]

    def _broken(self, numbers: Iterable[int], values: dict[str, int]) -> list[int]:
        return [number for number in numbers if not self._constraints[number].holds(values)]
