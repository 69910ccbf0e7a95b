"""The least-constraining value ordering: try what leaves the other variables the most values."""

from collections.abc import Iterator, Sequence

from accord.core.solver.facts import Fact, Variable
from accord.core.solver.store import ConflictError, Store

# A count, not a time, so that the choice is the same however the search is sliced.
_MOST_PROPAGATIONS = 2_000


def least_constraining(
    store: Store, options: Sequence[Fact], others: Sequence[Variable]
) -> Iterator[Fact | None]:
    """Yields None after trying each option, and then the first of the best."""
    left = []
    for option in options:
        left.append(_values_left(store, option, others))
        yield None
    yield options[left.index(max(left))]


def _values_left(store: Store, option: Fact, others: Sequence[Variable]) -> int:
    store.decide(option)
    try:
        for _ in range(_MOST_PROPAGATIONS):
            if store.is_settled:
                break
            store.propagate(deadline=0)
        return sum(other.size for other in others)
    except ConflictError:
        return -1
    finally:
        store.backtrack(store.level - 1)
