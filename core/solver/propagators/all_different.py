"""Value elimination for variables that must all differ."""

from collections.abc import Sequence

from accord.core.primitives.domain import Domain
from accord.core.solver.facts import Variable
from accord.core.solver.store import ConflictError, Priority, Propagator, Store


class AllDifferent(Propagator):
    """A fixed variable takes its value from the others."""

    priority = Priority.COSTLY

    def __init__(self, scope: Sequence[Variable]) -> None:
        self.scope = scope
        self._has_repeat = len(set(scope)) < len(scope)

    def propagate(self, store: Store) -> None:
        if self._has_repeat:
            raise ConflictError(())
        taken = self._taken()
        used = Domain.of(taken)
        undecided = [variable for variable in self.scope if variable.size > 1]
        for variable in undecided:
            for value in variable.domain & used:
                store.forbid(variable.equal_to(value), [taken[value].equal_to(value)])

    def _taken(self) -> dict[int, Variable]:
        taken: dict[int, Variable] = {}
        for variable in self.scope:
            if variable.size == 1:
                holder = taken.setdefault(variable.min, variable)
                if holder is not variable:
                    raise ConflictError([(holder, holder.domain), (variable, variable.domain)])
        return taken
