"""The paper's `extend` and `dynPropagate`: a finite relaxation that grows with the lengths.

It has the mandatory steps, and what every length implies for those. It also has each whole
constraint, on the condition that the timelines end there: when that fails, it is a length that must
give way. So the relaxation is exact once all lengths are fixed.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from time import monotonic

from accord.core.algorithms.timelines.layer import Layer, Scope
from accord.core.algorithms.timelines.network import Domains, TimelineNetwork
from accord.core.algorithms.timelines.stepwise import Steps, Stepwise
from accord.core.algorithms.timelines.timeline import LONGEST, step_name
from accord.core.algorithms.timelines.unrolling import Unroller
from accord.core.choices import PropagationLevel
from accord.core.errors import InputError
from accord.core.expressions.tree import Expression, Operation
from accord.core.primitives.domain import Domain
from accord.core.solver.facts import Variable
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.core.solver.path_consistency import narrow_by_paths
from accord.core.solver.store import ConflictError

_SLICE_SECONDS = 0.05
_ZERO = Domain.of([0])

_Extent = tuple[int, bool]
"""A length's lower bound, and whether that is its value."""
_Lengths = tuple[str, ...]
_Layers = dict[Layer, None]
"""A set in a fixed order, so that a run can be repeated."""


class Extension:
    """A store with a layer for each mandatory step, and one for each set of lengths.

    The latter holds the constraints that depend on where those timelines end, and is exchanged as
    they grow. Layers are kept, so no branch builds what another has built.
    """

    def __init__(self, whole: TimelineNetwork, narrowed: Domains) -> None:
        self.whole, self._scope = whole, Scope()
        self.store, self.variables = self._scope.store, self._scope.variables
        flat = FlatSubproblem(whole.bare(narrowed))
        domains = flat.declared | flat.own_domains
        self.is_refuted = not all(domains.values())
        domains = {name: domain or _ZERO for name, domain in domains.items()}
        self._plain = [self._scope.declare(n, domains.pop(n)) for n in flat.subproblem.domains]
        base = self._scope.layer((domains, (*flat.primitives, *flat.cost_definitions)))
        base.attach()
        cost = flat.cost_variables.get(0)
        self.cost = base.auxiliaries[cost] if cost else Variable("cost", _ZERO)
        stepwise: defaultdict[str, list[Stepwise]] = defaultdict(list)
        self._others: defaultdict[_Lengths, list[Expression]] = defaultdict(list)
        for formula in whole.on_timelines:
            if rule := Stepwise.of(formula.expression, whole.lengths):
                stepwise[rule.length].append(rule)
            else:
                held = tuple(name for name in whole.lengths if name in formula.scope)
                self._others[held].append(formula.expression)
        self._steps = {
            name: Steps(whole.timelines_of(name), stepwise[name], self._scope)
            for name in whole.lengths
        }
        self._endings: dict[tuple[_Lengths, tuple[_Extent, ...]], Layer] = {}
        self._extents: Mapping[str, _Extent] = {}
        self._layers: _Layers = {base: None}
        self._base, self._earlier = base, list[tuple[int, Mapping[str, _Extent], _Layers]]()

    @property
    def least_steps(self) -> int:
        """How many steps the longest timeline has at least."""
        return max((self.variables[name].min for name in self.whole.lengths), default=0)

    @property
    def mandatory(self) -> Iterator[Variable]:
        yield from self._plain
        for length, (size, _) in self._extents.items():
            for step in self._steps[length].variables[:size]:
                yield from step

    @property
    def auxiliaries(self) -> Iterator[Variable]:
        return (each for layer in self._layers for each in layer.auxiliaries.values())

    @property
    def domains(self) -> dict[str, Domain]:
        """In the order of declaration. All are empty if the network `is_refuted`."""
        names: list[str] = []
        for name in self.whole.template.domains:
            if timeline := self.whole.timelines.get(name):
                names += (step_name(name, n) for n in range(self.size(timeline.length)))
            else:
                names.append(name)
        return {n: Domain() if self.is_refuted else self.variables[n].domain for n in names}

    def size(self, length: str) -> int:
        """How many steps it has so far."""
        return self._extents[length][0] if self._extents else 0

    @property
    def is_outgrown(self) -> bool:
        """Whether a length has risen or become fixed since the last extension."""
        return self._current_extents() != self._extents

    def propagate(self) -> Iterator[None]:
        """Yields often, and raises `ConflictError` if there is no solution."""
        if self.is_refuted:
            raise ConflictError(())
        while not self.store.is_settled:
            self.store.propagate(monotonic() + _SLICE_SECONDS)
            yield

    def backtrack(self, level: int) -> None:
        while self._earlier and self._earlier[-1][0] > level:
            _, self._extents, layers = self._earlier.pop()
            self._exchange(layers)
        self.store.backtrack(level)  # This also forgets that the earlier layers are due.

    def extend(self) -> Iterator[None]:
        """Adds the mandatory steps, and yields after each layer that it must build."""
        layers, extents, scope = [self._base], self._current_extents(), self._scope
        for length, (size, _) in extents.items():
            steps = self._steps[length]
            while len(steps.layers) < size:
                steps.build_next()
                yield
            layers += chain.from_iterable(steps.layers[:size])
        for lengths, expressions in self._others.items():
            key = lengths, tuple(extents[name] for name in lengths)
            if not (layer := self._endings.get(key)):
                implied = list(self._implied(expressions, lengths, extents))
                try:
                    layer = self._endings[key] = scope.layer(scope.flat(implied))
                except InputError:  # A sum may pass the integer limit, yet fit in this branch.
                    layer = scope.layer(scope.flat(implied, is_for_branch=True))
                yield
            layers.append(layer)
        self._earlier.append((self.store.level, self._extents, self._layers))
        self._extents = extents
        self._exchange(dict.fromkeys(layers))

    def _current_extents(self) -> dict[str, _Extent]:
        lengths = map(self.variables.__getitem__, self.whole.lengths)
        return {each.name: (each.min, each.size == 1) for each in lengths}

    def _exchange(self, layers: _Layers) -> None:
        for layer in self._layers.keys() - layers.keys():
            layer.detach()
        for layer in layers:
            if layer not in self._layers:
                layer.attach()
        self._layers = layers

    def _implied(
        self, expressions: Iterable[Expression], names: _Lengths, extents: Mapping[str, _Extent]
    ) -> Iterator[Expression]:
        least = {name: extents[name][0] for name in names}
        ended = {name: Domain.of([size]) for name, size in least.items()}
        open_ = {
            name: Domain.between(least[name], self._scope.declared[name].max)
            for name in names
            if not extents[name][1]
        }
        longer = [Operation(">", (name, least[name])) for name in open_]
        for expression in expressions:
            whole = Unroller(ended).conjuncts(expression)
            if not longer:
                yield from whole
                continue
            sure = dict.fromkeys(Unroller(ended | open_, is_open=True).conjuncts(expression))
            yield from sure
            yield from (Operation("or", (*longer, each)) for each in whole if each not in sure)


def propagated(
    whole: TimelineNetwork,
    narrowed: Domains,
    seconds: float,
    extends: bool = True,
    level: PropagationLevel = "arc",
) -> Extension:
    """What propagation leaves in so many seconds. Unless it `extends`, it builds no step."""
    extension, deadline = Extension(whole, narrowed), monotonic() + seconds

    def by_turns() -> Iterator[None]:
        yield from extension.propagate()
        while extends and extension.is_outgrown and extension.least_steps <= LONGEST:
            yield from extension.extend()
            yield from extension.propagate()

    def with_paths() -> Iterator[None]:
        rules = [rule.constraint for rule in whole.bare(narrowed).rules]
        yield from by_turns()
        while narrow_by_paths(extension.store, extension.mandatory, rules, deadline):
            yield from by_turns()

    try:
        for _ in with_paths() if level == "path" else by_turns():
            if monotonic() >= deadline:
                break
    except ConflictError:
        extension.is_refuted = True
    return extension
