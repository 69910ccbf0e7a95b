"""dynDFS: depth-first search that extends the network whenever a length's lower bound rises.

Propagation may raise a bound, the new steps bring new constraints, and those propagate in turn. So
lengths are narrowed by the steps as much as the steps by the lengths, and need not be chosen first.
After each solution, the rest of the search is for a cheaper one.

A branch may be endless. Each pass therefore cuts off the branches that outgrow a number of steps,
which doubles from pass to pass. A pass that cuts off nothing better than its answer is a proof.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter

from accord.core.algorithms.timelines.extension import Extension
from accord.core.algorithms.timelines.network import TimelineNetwork
from accord.core.algorithms.timelines.timeline import LONGEST
from accord.core.errors import InputError
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.solver.central import in_slices
from accord.core.solver.facts import Fact, Variable, negated
from accord.core.solver.ring import FINISHED, IMPOSSIBLE, LocalCandidate, RingEndpoint, Rounds
from accord.core.solver.store import ConflictError

_LARGEST_ENUMERATED = 8


@dataclass(frozen=True)
class Strategy:
    """The choices that the algorithm leaves open."""

    choose: Callable[[Extension], Fact | None] = lambda _: None
    """An undecided fact about what exists so far, which is tried before its negation.

    Without one, the network is extended if it can be, and else a default choice is made.
    """
    first_steps: int = 4
    """How long a timeline may get in the first pass."""


class DynDfs:
    """The `Heuristic` of an agent that holds the whole network.

    A solution that the network lacks costs at least `omitted_cost`. The `details` of a solution
    take the place of its values.
    """

    def __init__(
        self,
        whole: TimelineNetwork,
        omitted_cost: int = IMPOSSIBLE,
        strategy: Strategy | None = None,
        details: Callable[[Values], Values] | None = None,
    ) -> None:
        self._whole, self._omitted_cost = whole, omitted_cost
        self._strategy, self._details = strategy or Strategy(), details
        self.distance = 0
        self.candidate: LocalCandidate | None = None
        self.lower_bound = -INTEGER_LIMIT
        self._best = self._least_cut = IMPOSSIBLE

    @property
    def routines(self) -> Sequence[Callable[[RingEndpoint], Rounds[None]]]:
        return [lambda _: in_slices(self.search())]

    def search(self) -> Iterator[None]:
        """Yields often. It ends with a proof, or after the pass that has the most steps."""
        extension, steps = Extension(self._whole, {}), self._strategy.first_steps
        while steps < 2 * LONGEST and self.lower_bound < min(self._best, self._omitted_cost):
            self._least_cut = IMPOSSIBLE
            yield from self._pass(extension, min(steps, LONGEST))
            self._prove(self._least_cut)
            steps *= 2
        self.distance = FINISHED

    def _pass(self, extension: Extension, steps: int) -> Iterator[None]:
        store, cost = extension.store, extension.cost
        branches = [(0, store.always)]
        while branches and self.lower_bound < self._best:
            level, fact = branches.pop()
            extension.backtrack(level)
            try:
                store.decide(fact)
                store.require(cost.at_most(self._best - 1), ())
                choice = yield from self._next_choice(extension, steps)
            except ConflictError:
                yield
                continue
            except InputError:  # With so many steps, some expression passes the integer limit.
                self._least_cut = min(self._least_cut, cost.min)
                yield
                continue
            if not branches:  # All that is left to search lies below this node.
                self._prove(min(cost.min, self._least_cut))
            if extension.least_steps > steps:
                self._least_cut = min(self._least_cut, cost.min)
            elif choice:
                branches += [(store.level, negated(choice)), (store.level, choice)]
            else:
                self._keep(extension)

    def _next_choice(self, extension: Extension, steps: int) -> Rounds[Fact | None]:
        """The paper's dynPropagate. It stops early if the strategy has a choice to make."""
        while True:
            yield from extension.propagate()
            if extension.least_steps > steps:
                return None
            if choice := self._strategy.choose(extension):
                return choice
            if not extension.is_outgrown:
                return _default_choice(extension)
            yield from extension.extend()

    def _prove(self, least_cost: int) -> None:
        self.lower_bound = max(self.lower_bound, min(least_cost, self._best, self._omitted_cost))

    def _keep(self, extension: Extension) -> None:
        self._best, template = extension.cost.min, self._whole.template
        values = {name: domain.min for name, domain in extension.domains.items()}
        public = {
            name: value
            for name, value in values.items()
            if not template.public.isdisjoint((name, name.partition("[")[0]))
        }
        self.candidate = LocalCandidate(
            public,
            self._details(values) if self._details else values,
            (self._best,) * len(template.tiers),
            str(self._best).encode(),
        )


def ending(extension: Extension, length: str) -> Fact | None:
    """The choice that a length ends with the steps that it has, if that is undecided."""
    variable = extension.variables[length]
    is_open = variable.size > 1 and not extension.is_outgrown
    return variable.equal_to(variable.min) if is_open else None


def _least_open(variables: Iterable[Variable]) -> Variable | None:
    """The undecided one that has the fewest values."""
    return min((each for each in variables if each.size > 1), key=attrgetter("size"), default=None)


def _default_choice(extension: Extension) -> Fact | None:
    """First the shortest open length ends, since only then do all its constraints propagate.

    Then the smallest domain is split. Auxiliaries come last, if propagation has left any open.
    """
    lengths = (extension.variables[name] for name in extension.whole.lengths)
    if undecided := [each for each in lengths if each.size > 1]:
        length = min(undecided, key=attrgetter("min"))
        return length.equal_to(length.min)
    if not (variable := _least_open(extension.mandatory) or _least_open(extension.auxiliaries)):
        return None
    is_enumerated = variable.size <= _LARGEST_ENUMERATED
    return variable.at_most(variable.min if is_enumerated else (variable.min + variable.max) // 2)
