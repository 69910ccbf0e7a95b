"""Arc consistency for the element constraint, which indexes into a list of variables."""

from collections.abc import Collection, Iterable, Sequence

from accord.core.primitives.domain import Domain
from accord.core.solver.facts import Variable, disjoint, within
from accord.core.solver.lower_bounds import LowerBound, Term
from accord.core.solver.store import Propagator, Store


class Element(Propagator):
    """`items[index] == result`."""

    def __init__(self, index: Variable, items: Sequence[Variable], result: Variable) -> None:
        self.scope = [index, *items, result]

    def propagate(self, store: Store) -> None:
        index, *items, result = self.scope
        store.require(index.between(0, len(items) - 1), ())
        for place in index.domain:
            item = items[place]
            if disjoint(result.domain, item.domain):
                apart = [(item, item.domain), result.outside(item.domain)]
                store.forbid(index.equal_to(place), apart)
        places = index, index.domain
        candidates = [items[place] for place in index.domain]
        offered = Domain.covering(span for item in candidates for span in item.domain.spans)
        if not within(result.domain, offered):
            store.require((result, offered), [places, *((item, offered) for item in candidates)])
        if len(set(candidates)) == 1:
            store.require((candidates[0], result.domain), [places, (result, result.domain)])

    def lower_bounds(self, moving: Collection[Term]) -> Iterable[LowerBound]:
        index, *items, result = self.scope
        candidates = [items[place] for place in index.domain.clipped(0, len(items) - 1)]
        because = [(index, index.domain)]
        for sign in (1, -1) if candidates else ():
            yield LowerBound((sign, result), [((sign, item), 0) for item in candidates], because)
            if len(set(candidates)) == 1:
                yield LowerBound((sign, candidates[0]), [((sign, result), 0)], because)
