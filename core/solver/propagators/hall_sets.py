"""Arc consistency for all-different, by a maximum matching and its Hall sets (after Régin).

The matching is our own because it is repaired from call to call, and a failed augmenting path is
the explanation of the conflict.
"""

from collections.abc import Iterable, Mapping, Sequence

from accord.core.primitives.domain import Domain
from accord.core.solver.facts import Variable
from accord.core.solver.store import ConflictError, Priority, Propagator, Store


class HallSets(Propagator):
    """If k variables have just k values between them, no other variable may take one of those.

    Each variable is matched to a value of its own. A variable leads to those that hold its other
    values, and all that it leads to is a Hall set unless one of them has a value that nobody holds.
    Fixed variables are left to `AllDifferent`.
    """

    priority = Priority.LATE

    def __init__(self, scope: Sequence[Variable]) -> None:
        self.scope = scope
        self._last_matching: dict[int, Variable] = {}

    def propagate(self, store: Store) -> None:
        undecided = [variable for variable in self.scope if variable.size > 1]
        tight = _tight(undecided)
        holders = self._match(tight)
        for values in _hall_sets(holders):
            members = {holders[value]: None for value in values}
            because = [(member, values) for member in members]
            for variable in undecided:
                if variable not in members:
                    store.forbid((variable, values), because)

    def _match(self, variables: Sequence[Variable]) -> dict[int, Variable]:
        wanted = set(variables)
        holders = {
            value: holder
            for value, holder in self._last_matching.items()
            if holder in wanted and value in holder.domain
        }
        self._last_matching = holders
        matched = set(holders.values())
        for variable in variables:
            if variable not in matched:
                _augment(holders, variable)
        return holders


def _tight(variables: Sequence[Variable]) -> list[Variable]:
    """The variables that may be in a Hall set: k variables with at most k values each."""
    tight = sorted((v for v in variables if v.size < len(variables)), key=lambda v: v.size)
    while tight and tight[-1].size > len(tight):
        tight.pop()
    return tight


def _augment(holders: dict[int, Variable], newcomer: Variable) -> None:
    """Match the newcomer along an augmenting path, or fail with the variables that were visited."""
    wanted_by: dict[int, tuple[Variable, int | None]] = {}
    queue: list[tuple[Variable, int | None]] = [(newcomer, None)]
    for variable, held in queue:
        for value in variable.domain:
            if value in wanted_by:
                continue
            wanted_by[value] = variable, held
            if value not in holders:
                vacant: int | None = value
                while vacant is not None:
                    holders[vacant], vacant = wanted_by[vacant]
                return
            queue.append((holders[value], value))
    values = Domain.of(wanted_by)
    raise ConflictError([(variable, values) for variable, _ in queue])


def _hall_sets(holders: Mapping[int, Variable]) -> Iterable[Domain]:
    """The values of the least Hall set around each variable that is in any, smallest first."""
    bits = {value: 1 << place for place, value in enumerate(holders)}
    vacant = 1 << len(bits)
    reach = []
    for holder in holders.values():
        mask = 0
        for value in holder.domain:
            mask |= bits.get(value, vacant)
        reach.append(mask)
    for place, bit in enumerate(bits.values()):  # Warshall's transitive closure
        onward = reach[place]
        reach = [mask | onward if mask & bit else mask for mask in reach]
    for mask in sorted({mask for mask in reach if mask < vacant}, key=int.bit_count):
        yield Domain.of(value for value, bit in bits.items() if mask & bit)
