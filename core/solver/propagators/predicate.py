"""Propagation of a user's function, by trying values."""

from collections.abc import Callable, Iterable, Sequence
from itertools import product
from math import prod

from accord.core.primitives.domain import Domain
from accord.core.solver.facts import Variable, current
from accord.core.solver.store import ConflictError, Priority, Propagator, Store

_MOST_COMBINATIONS = 2_000
_MOST_VALUES_CHECKED_FORWARD = 20_000


class Predicate(Propagator):
    """Generalised arc consistency while there are few combinations, else forward checking.

    A last open variable that is too wide even for that is left for search to split.
    """

    priority = Priority.COSTLY

    def __init__(self, arguments: Sequence[Variable], function: Callable[..., object]) -> None:
        self.scope = list(dict.fromkeys(arguments))
        self._places = [self.scope.index(argument) for argument in arguments]
        self._function = function
        # The last support found for a place and value often outlives the next change.
        self._residues: dict[tuple[int, int], tuple[int, ...]] = {}

    def propagate(self, store: Store) -> None:
        undecided = [place for place, variable in enumerate(self.scope) if variable.size > 1]
        if not undecided and not self._accepts([variable.min for variable in self.scope]):
            raise ConflictError(current(self.scope))
        limit = _MOST_VALUES_CHECKED_FORWARD if len(undecided) == 1 else _MOST_COMBINATIONS
        if prod(variable.size for variable in self.scope) > limit:
            return
        for place in undecided:
            variable = self.scope[place]
            lost = [value for value in variable.domain if not self._is_supported(place, value)]
            if lost:
                others = current(other for other in self.scope if other is not variable)
                store.forbid((variable, Domain.of(lost)), others)

    def _is_supported(self, place: int, value: int) -> bool:
        domains = [variable.domain for variable in self.scope]
        residue = self._residues.get((place, value))
        if residue and all(map(Domain.__contains__, domains, residue)):
            return True
        choices: list[Iterable[int]] = [*domains[:place], (value,), *domains[place + 1 :]]
        for combination in product(*choices):
            if self._accepts(combination):
                self._residues.update(dict.fromkeys(enumerate(combination), combination))
                return True
        return False

    def _accepts(self, combination: Sequence[int]) -> bool:
        return bool(self._function(*[combination[place] for place in self._places]))
