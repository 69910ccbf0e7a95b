"""Strong path consistency, among the variables that have few enough values to list.

Each two variables have a relation: the pairs of values that may still go together. A pair is
dropped if some third variable has no value that goes with both, and a value is dropped once it goes
with no value of some variable. That is Mackworth's PC-2, on rows of bits.

A constraint with two open variables gives their relation exactly. The others count through the
store's propagators: what these rule out when a variable takes a value does not go with that value.
Only pairs and values that are in no solution are ever dropped, so it may stop at any moment.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from time import monotonic

from accord.core.primitives.bits import bits
from accord.core.primitives.constraints import Constraint
from accord.core.primitives.domain import Domain
from accord.core.solver.decomposition import pieces
from accord.core.solver.facts import Variable
from accord.core.solver.store import ConflictError, Store

# A few hundred megabytes at most. Further relations are not kept, which can only leave more values.
_MOST_ROWS = 2_000_000


class _OutOfTimeError(Exception):
    pass


def narrow_by_paths(
    store: Store, variables: Iterable[Variable], constraints: Iterable[Constraint], deadline: float
) -> bool:
    """Remove values at the root of a settled store. Returns whether it has removed any.

    Raises `ConflictError` if there is no solution. The store's propagators may then remove more,
    so a caller that wants the fixpoint runs the two by turns.
    """
    network = _PathNetwork(variables, deadline)
    with suppress(_OutOfTimeError):
        for constraint in constraints:
            for piece in pieces(constraint):
                network.tabulate(piece)
        network.close()
        network.probe(store)
        network.close()
    losses = list(network.losses())
    for loss in losses:
        store.forbid(loss, ())
    return bool(losses)


class _PathNetwork:
    """A value is known by its position in its variable's list, and a set of them is a bit mask."""

    def __init__(self, variables: Iterable[Variable], deadline: float) -> None:
        self._deadline, self._room = deadline, _MOST_ROWS
        self._named = {each.name: each for each in variables}
        self._values = {
            each: each.domain
            for each in self._named.values()
            if each.size > 1 and not each.domain.is_wide
        }
        self._left = {each: (1 << each.size) - 1 for each in self._values}
        self._rows: dict[Variable, dict[Variable, list[int]]] = {each: {} for each in self._values}
        """`rows[x][y][a]` has the values of `y` that go with `x = a`. Without rows, all do."""
        self._unsupported: list[tuple[Variable, int]] = []
        self._changed: deque[tuple[Variable, Variable]] = deque()
        self._queued: set[tuple[Variable, Variable]] = set()

    def tabulate(self, constraint: Constraint) -> None:
        """Take in a constraint with one or two open variables, and pass over any other."""
        self._watch_the_time()
        scope = [self._named[name] for name in dict.fromkeys(constraint.scope)]
        open_, values = [x for x in scope if x.size > 1], {x.name: x.min for x in scope}
        if not (0 < len(open_) <= 2 and all(x in self._values for x in open_)):
            return
        x, y = open_[0], open_[-1]

        def allowed() -> int:
            mask = 0
            for b, value in self._remaining(y):
                self._watch_the_time()
                values[y.name] = value
                mask |= constraint.holds(values) << b
            return mask

        if x is y:
            self._unsupported += ((x, a) for a in bits(self._left[x] & ~allowed()))
        else:
            for a, value in self._remaining(x):
                values[x.name] = value
                self._restrict(x, a, y, allowed())

    def probe(self, store: Store) -> None:
        """Give each variable each of its values, and see what the propagators leave the others."""
        for x in self._values:
            for a, value in self._remaining(x):
                self._watch_the_time()
                store.decide(x.equal_to(value))
                try:
                    store.propagate(self._deadline, is_patient=False)
                    for y in store.narrowed():
                        if y is not x and y in self._values:
                            self._watch_the_time()
                            kept = (b for b, each in self._remaining(y) if each in y.domain)
                            self._restrict(x, a, y, sum(1 << b for b in kept))
                except ConflictError:
                    self._unsupported.append((x, a))
                finally:
                    store.backtrack(0)

    def close(self) -> None:
        while self._unsupported or self._changed:
            self._watch_the_time()
            if self._unsupported:
                self._remove(*self._unsupported.pop())
                continue
            x, y = pair = self._changed.popleft()
            self._queued.remove(pair)
            for z in self._rows[y].keys() - {x}:
                self._revise(x, y, z)

    def losses(self) -> Iterator[tuple[Variable, Domain]]:
        for x, a in self._unsupported:
            self._left[x] &= ~(1 << a)
        for x, values in self._values.items():
            if self._left[x].bit_count() < len(values):
                yield x, values - Domain.of(value for _, value in self._remaining(x))

    def _revise(self, x: Variable, y: Variable, z: Variable) -> None:
        """Keep those pairs of `x` and `z` that go with some value of `y`."""
        self._watch_the_time()
        onward, direct = self._rows[y][z], self._rows[x].get(z)
        for a, row in enumerate(self._rows[x][y]):
            unreached = direct[a] if direct else self._left[z]
            while row and unreached:
                b = row.bit_length() - 1
                row, unreached = row ^ 1 << b, unreached & ~onward[b]
            if unreached:
                self._restrict(x, a, z, ~unreached)

    def _restrict(self, x: Variable, a: int, y: Variable, allowed: int) -> None:
        """Drop the pairs of `x = a` with the values of `y` that are not `allowed`."""
        if y not in self._rows[x]:
            size = len(self._values[x]) + len(self._values[y])
            if not (self._left[x] >> a & 1 and self._left[y] & ~allowed and size <= self._room):
                return
            self._room -= size
            self._rows[x][y], self._rows[y][x] = self._all_pairs(x, y), self._all_pairs(y, x)
        there, back = self._rows[x][y], self._rows[y][x]
        if not (lost := there[a] & ~allowed):
            return
        there[a] ^= lost
        if not there[a]:
            self._unsupported.append((x, a))
        for b in bits(lost):
            back[b] ^= 1 << a
            if not back[b]:
                self._unsupported.append((y, b))
        for pair in (x, y), (y, x):
            if pair not in self._queued:
                self._queued.add(pair)
                self._changed.append(pair)

    def _remove(self, x: Variable, a: int) -> None:
        if self._left[x] >> a & 1:
            self._left[x] ^= 1 << a
            if not self._left[x]:
                raise ConflictError(())
            for y in self._rows[x]:
                self._restrict(x, a, y, 0)

    def _all_pairs(self, x: Variable, y: Variable) -> list[int]:
        return [self._left[y] if self._left[x] >> a & 1 else 0 for a in range(len(self._values[x]))]

    def _remaining(self, x: Variable) -> list[tuple[int, int]]:
        left = self._left[x]
        return [(a, value) for a, value in enumerate(self._values[x]) if left >> a & 1]

    def _watch_the_time(self) -> None:
        if monotonic() >= self._deadline:
            raise _OutOfTimeError
