"""The flexible planning graph. All agents have its facts, and each has only its own actions.

*Limited expansion*: a graph holds only the actions above its `threshold`, the degree to beat.

*Satisfaction propagation*: an action is no better than the worst fact that it needs, and a fact no
better than the best way to have it.

*Mutual exclusion*: an action *tolerates* the facts that it leaves alone and that may hold with all
its needs. Two actions can share a step only if each tolerates the needs of the other. No agent sees
another's actions, so for each fact the test is made against what any of its makers tolerates. That
may miss an exclusion, which extraction then finds, but never invents one.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from accord.core.algorithms.graphplan.exchange import exchange
from accord.core.algorithms.graphplan.task import Action, Task, common, transposed, union
from accord.core.primitives.bits import bits
from accord.core.solver.ring import RingEndpoint, Rounds


class Facts(NamedTuple):
    """By fact: its degree, and the facts that may hold with it. Both are 0 if it is absent."""

    degrees: list[int]
    compatible: list[int]


class Reachable(NamedTuple):
    """The degree and the tolerated facts of an action, or of an agent's makers of one fact."""

    degree: int
    tolerated: int


class Layer(NamedTuple):
    """One step. `offers` has, for each agent, the facts that it can make."""

    before: Facts
    actions: dict[Action, Reachable]
    offers: list[dict[int, Reachable]]
    after: Facts


class Graph:
    def __init__(self, task: Task, threshold: int) -> None:
        self.task, self.threshold = task, threshold
        holds = [task.initial >> fact & 1 for fact in range(task.size)]
        self._initial = Facts([task.top * h for h in holds], [task.initial * h for h in holds])
        self._clobbered = {
            a: task.other_degrees(a.effects) for a in task.actions if a.degree > threshold
        }
        self._layers: list[Layer] = []

    @property
    def depth(self) -> int:
        return len(self._layers)

    @property
    def has_levelled_off(self) -> bool:
        """If so, all later layers are the same as the one at `depth`."""
        return bool(self._layers) and self._layers[-1].before == self._layers[-1].after

    def layer(self, level: int) -> Layer:
        """The step that ends at this level, from 1."""
        return self._layers[min(level, self.depth) - 1]

    def facts(self, level: int) -> Facts:
        return self.layer(level).after if level else self._initial

    def expand_to(self, ring: RingEndpoint, level: int) -> Rounds[None]:
        while self.depth < level and not self.has_levelled_off:
            self._layers.append((yield from self._layer_after(ring, self.facts(self.depth))))
            yield

    def _layer_after(self, ring: RingEndpoint, before: Facts) -> Rounds[Layer]:
        actions = self._applicable(before)
        own: dict[int, Reachable] = {}
        for action, reachable in actions.items():
            for fact in bits(action.effects):
                degree, tolerated = own.get(fact, reachable)
                own[fact] = Reachable(
                    max(degree, reachable.degree), tolerated | reachable.tolerated
                )
        heard = yield from exchange(ring, "facts", ((fact, *each) for fact, each in own.items()))
        offers = [{fact: Reachable(d, mask) for fact, d, mask in rows} for rows in heard]
        degrees, tolerates = list(before.degrees), [0] * self.task.size
        for offer in offers:
            for fact, (degree, tolerated) in offer.items():
                degrees[fact] = max(degrees[fact], degree)
                tolerates[fact] |= tolerated
        tolerated_by = transposed(tolerates)
        made = union(1 << fact for offer in offers for fact in offer)
        with_own: defaultdict[int, int] = defaultdict(int)
        for action in actions:
            others = common(tolerated_by, action.needs, made) & ~self._clobbered[action]
            for fact in bits(action.effects):
                with_own[fact] |= action.effects | others
        together = [0] * self.task.size
        for rows in (yield from exchange(ring, "exclusions", with_own.items())):
            for fact, mask in rows:
                together[fact] |= mask
        both_made = map(int.__and__, together, transposed(together))
        ways = zip(before.compatible, tolerates, tolerated_by, both_made, strict=True)
        return Layer(before, actions, offers, Facts(degrees, list(map(union, ways))))

    def _applicable(self, before: Facts) -> dict[Action, Reachable]:
        present, actions = union(before.compatible), {}
        for action, clobbered in self._clobbered.items():
            compatible = common(before.compatible, action.needs, present)
            if not action.needs & ~compatible:
                degree = min([action.degree, *(before.degrees[f] for f in bits(action.needs))])
                actions[action] = Reachable(degree, compatible & ~clobbered)
        return actions
