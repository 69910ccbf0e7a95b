"""Generalised arc consistency for tables. A set of rows is the bits of an integer."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import prod

from accord.core.primitives.domain import Domain
from accord.core.solver.facts import Fact, Variable, current
from accord.core.solver.store import ConflictError, Priority, Propagator, Store


class _Table(Propagator):
    priority = Priority.COSTLY

    def __init__(self, scope: Sequence[Variable], rows: Iterable[tuple[int, ...]]) -> None:
        self.scope = list(dict.fromkeys(scope))
        first = [scope.index(variable) for variable in scope]
        # A row that gives a repeated variable two values can never match.
        possible = sorted(row for row in rows if row == tuple(row[place] for place in first))
        self._all_rows = (1 << len(possible)) - 1
        self._columns = {
            variable: _rows_by_value([row[place] for row in possible])
            for place, variable in enumerate(scope)
        }

    def _live_rows(self) -> int:
        live = self._all_rows
        for variable, column in self._columns.items():
            domain = variable.domain
            live &= sum(rows for value, rows in column.items() if value in domain)
        return live


def _rows_by_value(column: Sequence[int]) -> dict[int, int]:
    rows: defaultdict[int, int] = defaultdict(int)
    for number, value in enumerate(column):
        rows[value] |= 1 << number
    return dict(rows)


class AllowedRows(_Table):
    """A value stays while it is in a row whose values are all still in their domains."""

    def propagate(self, store: Store) -> None:
        live = self._live_rows()
        if not live:
            raise ConflictError(self._why_dead(self._all_rows))
        for variable, column in self._columns.items():
            supported = [value for value, rows in column.items() if rows & live]
            if len(supported) < variable.size:
                lost = variable.domain - Domain.of(supported)
                dead = sum(rows for value, rows in column.items() if value in lost)
                store.forbid((variable, lost), self._why_dead(dead))

    def _why_dead(self, dead: int) -> list[Fact]:
        because = []
        for variable, column in self._columns.items():
            domain = variable.domain
            gone = [value for value, rows in column.items() if rows & dead and value not in domain]
            if gone:
                because.append(variable.outside(Domain.of(gone)))
                dead &= ~sum(column[value] for value in gone)
        return because


class ForbiddenRows(_Table):
    """A value goes when the rows with it list every combination of the other domains."""

    def propagate(self, store: Store) -> None:
        live = self._live_rows()
        combinations = prod(variable.size for variable in self.scope)
        if live.bit_count() == combinations:
            raise ConflictError(current(self.scope))
        for variable, column in self._columns.items():
            needed = combinations // variable.size
            if live.bit_count() < needed:
                continue
            lost = [value for value, rows in column.items() if (rows & live).bit_count() == needed]
            if lost:
                others = current(other for other in self.scope if other is not variable)
                store.forbid((variable, Domain.of(lost)), others)
                return  # the counts are stale now, and the change wakes this propagator again
