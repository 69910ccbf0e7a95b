"""dynDFS: depth-first search that extends the network whenever a length's lower bound rises.

Propagation may raise a bound, the new steps bring new constraints, and those propagate in turn. So
lengths are narrowed by the steps as much as the steps by the lengths, and need not be chosen first.

A branch may be endless. Each pass therefore cuts off the branches that outgrow a number of steps,
which doubles from pass to pass. A pass that cuts off nothing better than its answer is a proof.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from time import monotonic

from accord.core.algorithms.timelines.network import Domains, TimelineNetwork
from accord.core.algorithms.timelines.timeline import LONGEST
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.solver.facts import is_false, is_true
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.core.solver.network import Network
from accord.core.solver.ring import FINISHED, IMPOSSIBLE, LocalCandidate, RingEndpoint, Rounds
from accord.core.solver.store import ConflictError
from accord.core.solver.subproblem import Subproblem

_SLICE_SECONDS = 0.05
_FIRST_PASS_STEPS = 4
_LARGEST_ENUMERATED = 8


class Extension:
    """A finite relaxation of a network on timelines, with its propagators."""

    def __init__(self, whole: TimelineNetwork, narrowed: Domains, is_bare: bool = False) -> None:
        self._whole = whole
        self.subproblem: Subproblem = whole.bare(narrowed) if is_bare else whole.extended(narrowed)
        self._sizes = None if is_bare else [self.subproblem.domains[n].min for n in whole.lengths]
        flat = FlatSubproblem(self.subproblem)
        self.cost = flat.cost_variables.get(0)
        self.network = Network()
        for name, domain in (flat.declared | flat.own_domains).items():
            self.network.add_variable(name, domain)
        for primitive in (*flat.primitives, *flat.cost_definitions):
            self.network.add(primitive)

    @property
    def domains(self) -> dict[str, Domain]:
        return {name: self.network.domain(name) for name in self.subproblem.domains}

    @property
    def least_cost(self) -> int:
        return self.network.domain(self.cost).min if self.cost else 0

    @property
    def least_sizes(self) -> list[int]:
        return [self.network.domain(name).min for name in self._whole.lengths]

    @property
    def is_outgrown(self) -> bool:
        return self.least_sizes != self._sizes

    def following(self) -> Extension:
        return Extension(self._whole, self.domains)


def propagated(
    whole: TimelineNetwork, narrowed: Domains, seconds: float, extends: bool = True
) -> Extension:
    """Propagate and extend by turns, until nothing changes or time is up."""
    extension = Extension(whole, narrowed, is_bare=True)
    deadline = monotonic() + seconds
    while extension.network.propagate(deadline - monotonic()) and extends and extension.is_outgrown:
        if monotonic() >= deadline or max(extension.least_sizes, default=0) > LONGEST:
            break
        extension = extension.following()
    return extension


class DynDfs:
    """The `Heuristic` of an agent that holds the whole network.

    A solution that the network lacks costs at least `omitted_cost`.
    """

    def __init__(self, whole: TimelineNetwork, omitted_cost: int = IMPOSSIBLE) -> None:
        self._whole, self._omitted_cost = whole, omitted_cost
        self.distance = 0
        self.candidate: LocalCandidate | None = None
        self.lower_bound = -INTEGER_LIMIT
        self._best = self._least_cut = IMPOSSIBLE

    @property
    def routines(self) -> Sequence[Callable[[RingEndpoint], Rounds[None]]]:
        return [self._in_slices]

    def search(self) -> Iterator[None]:
        """Yields often. It ends with a proof, or after the pass that has the most steps."""
        steps = _FIRST_PASS_STEPS
        while steps < 2 * LONGEST and self.lower_bound < min(self._best, self._omitted_cost):
            self._least_cut = IMPOSSIBLE
            yield from self._pass(min(steps, LONGEST))
            self.lower_bound = min(self._best, self._least_cut, self._omitted_cost)
            steps *= 2
        self.distance = FINISHED

    def _in_slices(self, ring: RingEndpoint) -> Rounds[None]:
        began = monotonic()
        for _ in self.search():
            if monotonic() > began + _SLICE_SECONDS:
                yield
                began = monotonic()

    def _pass(self, steps: int) -> Iterator[None]:
        root = Extension(self._whole, {}, is_bare=True)
        branches: list[tuple[Extension, int, tuple[str, Domain] | None]] = [(root, 0, None)]
        while branches and (self.candidate is None or self._whole.template.tiers):
            extension, level, choice = branches.pop()
            network, store = extension.network, extension.network.store
            if network.refuted:
                continue
            store.backtrack(level)
            try:
                if choice:
                    fact = network.variables[choice[0]], choice[1]
                    if is_false(fact):
                        continue
                    if not is_true(fact):
                        store.decide(fact)
                if extension.cost:
                    cheaper = Domain.between(-INTEGER_LIMIT, self._best - 1)
                    store.require((network.variables[extension.cost], cheaper), ())
                elif self.candidate:
                    return
                while not store.is_settled:
                    store.propagate(monotonic() + _SLICE_SECONDS)
                    yield
            except ConflictError:
                continue
            if max(extension.least_sizes, default=0) > steps:
                self._least_cut = min(self._least_cut, extension.least_cost)
            elif extension.is_outgrown:
                branches.append((extension.following(), 0, None))
            elif name := self._undecided(extension):
                halves = self._halves(name, network.domain(name))
                branches += [(extension, store.level, (name, half)) for half in reversed(halves)]
            else:
                self._keep(extension)
            yield

    def _undecided(self, extension: Extension) -> str | None:
        """The smallest domain first. Auxiliaries come last, if propagation has left any open."""
        variables = extension.network.variables
        for names in (extension.subproblem.domains, variables):
            sizes = {name: len(variables[name].domain) for name in names}
            if max(sizes.values(), default=1) > 1:
                return min(sizes, key=lambda name: sizes[name] if sizes[name] > 1 else math.inf)
        return None

    def _halves(self, name: str, domain: Domain) -> tuple[Domain, Domain]:
        is_enumerated = name in self._whole.lengths or len(domain) <= _LARGEST_ENUMERATED
        middle = domain.min if is_enumerated else (domain.min + domain.max) // 2
        return domain.clipped(domain.min, middle), domain.clipped(middle + 1, domain.max)

    def _keep(self, extension: Extension) -> None:
        self._best = extension.least_cost
        values = {name: domain.min for name, domain in extension.domains.items()}
        costs = (self._best,) * len(self._whole.template.tiers)
        self.candidate = LocalCandidate({}, values, costs, str(self._best).encode())
