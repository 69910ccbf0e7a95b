"""Reconstructs a plan from a goal node, back through the agents that expanded its path.

The agent that holds a stretch of the path walks it back, and hands on the `_Suffix` of the plan. An
action is kept only if it changes a fact that the suffix needs. It goes into the latest step that
comes before its agent's next action, and before all that it would interfere with.
"""

from __future__ import annotations

import struct
from collections.abc import Sequence
from dataclasses import dataclass, field

from accord.core.algorithms.strips.frontier import Node, Origin
from accord.core.algorithms.strips.naming import changer, timed_action_values, truth
from accord.core.algorithms.strips.task import Operator, Task, bits
from accord.core.solver.ring import LocalCandidate, RingEndpoint, Rounds

_HEADER, _FACT = struct.Struct("!?IIQI"), struct.Struct("!I?II")


@dataclass
class _Suffix:
    """The public side of the plan after `link`. Its steps count back from the end, from 1."""

    link: Origin | None
    needed: int
    cost: int = 0
    steps: int = 0
    mentioned: dict[int, int] = field(default_factory=dict)
    changed: dict[int, int] = field(default_factory=dict)

    def packed(self) -> bytes:
        header = _HEADER.pack(bool(self.link), *self.link or (0, 0), self.cost, self.steps)
        return header + b"".join(
            _FACT.pack(f, self.needed >> f & 1, self.mentioned.get(f, 0), self.changed.get(f, 0))
            for f in sorted({*bits(self.needed), *self.mentioned})
        )

    @classmethod
    def unpacked(cls, data: bytes, facts: int) -> _Suffix:
        if len(data) < _HEADER.size or (len(data) - _HEADER.size) % _FACT.size:
            raise ValueError("the rest of a plan is cut short")
        has_link, place, number, cost, steps = _HEADER.unpack_from(data)
        suffix = cls(Origin(place, number) if has_link else None, 0, cost, steps)
        for fact, is_needed, mentioned, changed in _FACT.iter_unpack(data[_HEADER.size :]):
            if fact >= facts:
                raise ValueError("the rest of a plan has a fact that is not public")
            suffix.needed |= is_needed << fact
            suffix.mentioned[fact], suffix.changed[fact] = mentioned, changed
        return suffix


class Reconstruction:
    """One agent's side of it. `sent` are the nodes that the agent has broadcast, by number."""

    def __init__(self, task: Task, sent: Sequence[Node]) -> None:
        self._task, self._sent = task, sent
        self._needed = task.goal.facts & task.private_facts
        self._kept: list[tuple[int, Operator]] = []

    def run(self, ring: RingEndpoint, end: Origin) -> Rounds[tuple[LocalCandidate, int]]:
        """Returns this agent's side of the plan, and the cost of the whole plan."""
        task = self._task
        ring.begin("plan")
        suffix = _Suffix(end, task.goal.facts & task.public_facts)
        while suffix.link:
            if suffix.link.place == ring.place:
                self._walk_back(self._sent[suffix.link.number], suffix)
                ring.broadcast(suffix.packed())
            elif messages := ring.receive():
                suffix = _Suffix.unpacked(messages[-1].data, len(task.public))
            else:
                yield
        return self._candidate(
            suffix.steps, repr((end, suffix.cost, suffix.steps)).encode()
        ), suffix.cost

    def _walk_back(self, node: Node, suffix: _Suffix) -> None:
        public = self._task.public_facts
        needed = self._needed | suffix.needed
        while isinstance(node.parent, Node) and (operator := node.operator):
            if (node.state ^ node.parent.state) & needed:
                needed = needed & ~operator.effect.facts | operator.precondition.facts
                self._keep(operator, suffix)
            node = node.parent
        assert not isinstance(node.parent, Node)
        suffix.link, suffix.needed, self._needed = node.parent, needed & public, needed & ~public

    def _keep(self, operator: Operator, suffix: _Suffix) -> None:
        mentions = bits(operator.facts & self._task.public_facts)
        changes = bits(operator.effect.facts & self._task.public_facts)
        own_next = self._kept[-1][0] if self._kept else 0
        later = [suffix.changed.get(f, 0) for f in mentions]
        later += [suffix.mentioned.get(f, 0) for f in changes]
        step = 1 + max(own_next, *later) if later else max(own_next, 1)
        for fact in mentions:
            suffix.mentioned[fact] = max(step, suffix.mentioned.get(fact, 0))
        suffix.changed |= dict.fromkeys(changes, step)
        suffix.cost, suffix.steps = suffix.cost + operator.cost, max(step, suffix.steps)
        self._kept.append((step, operator))

    def _candidate(self, steps: int, digest: bytes) -> LocalCandidate:
        task, public = self._task, {}
        plan = [(steps - back, operator) for back, operator in reversed(self._kept)]
        for step, operator in plan:
            for fact, value in operator.effect.about(task.public_facts).each():
                public[changer(task.public[fact], step)] = task.number
                public[truth(task.public[fact], step + 1)] = value
        private = timed_action_values(
            task.agent, ((step, operator.name) for step, operator in plan)
        )
        if not task.has_costs:
            return LocalCandidate(public, private, (), digest)
        return LocalCandidate.with_cost(
            public, private, sum(operator.cost for _, operator in plan), digest
        )
