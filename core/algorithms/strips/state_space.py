"""The joint states as one agent sees them, and as it shows them to the others.

A state that leaves an agent has the public facts, and for each agent a *private id*: a serial
number that only that agent can turn back into private facts, and a bit that says whether any of its
private goals is unmet. Within an agent, the others' private ids lie above the task's facts.
"""

from __future__ import annotations

import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from accord.core.algorithms.strips.successors import Successors
from accord.core.algorithms.strips.task import Condition, Literals, Operator, Task

_ID_BITS = 32
_HEADER = struct.Struct("!IQ")


class Origin(NamedTuple):
    """A node that the agent in some place has numbered."""

    place: int
    number: int


class Node(NamedTuple):
    """A state that is the start, or came from another agent, or follows from its `parent`."""

    state: int
    cost: int
    parent: Node | Origin | None = None
    operator: Operator | None = None


class StateSpace:
    """`unmet` says of each other agent's place whether its private goals are unmet at the start.

    Some agent may need the `unwanted` facts to be false.
    """

    def __init__(
        self,
        task: Task,
        operators: Sequence[Operator],
        place: int,
        unmet: Mapping[int, bool],
        unwanted: int = 0,
    ) -> None:
        self.task, self.operators, self.place = task, operators, place
        self.successors = Successors(operators)
        self.start = Node(task.initial | sum(bit << self._slot(p) for p, bit in unmet.items()), 0)
        others_done = Literals(false=sum(1 << self._slot(other) for other in unmet))
        self.goal = Condition(task.goal.joined(others_done), task.goal_disjunctions)
        self.numbered: list[Node] = []
        self.node_bytes = _HEADER.size + (len(task.public) + _ID_BITS * len(task.agents) + 7) // 8
        self._facts, self._unwanted = (1 << task.size) - 1, unwanted
        self._private_goal_facts = task.private_goal.facts
        self._private_states: list[int] = []
        self._ids: dict[int, int] = {}
        self._private_id(task.initial)

    def is_public(self, operator: Operator) -> bool:
        """One that may change a private goal counts as public, since it may change that bit."""
        return bool(
            operator.facts & self.task.public_facts
            or operator.possible_effect.facts & self._private_goal_facts
        )

    def features(self, state: int) -> int:
        """What can make a state novel: its true facts, and the unwanted ones that are false."""
        return state & self._facts | (self._unwanted & ~state) << self.task.size

    def number(self, node: Node) -> int:
        """Keep the node, for a plan to be traced back through it."""
        self.numbered.append(node)
        return len(self.numbered) - 1

    def encode(self, nodes: Iterable[Node]) -> bytes:
        task, parts = self.task, []
        for node in nodes:
            ids = (node.state | self._private_id(node.state) << self._slot(self.place)) >> task.size
            shown = ids << len(task.public) | node.state & task.public_facts
            parts.append(_HEADER.pack(self.number(node), node.cost))
            parts.append(shown.to_bytes(self.node_bytes - _HEADER.size))
        return b"".join(parts)

    def decode(self, sender: int, data: bytes) -> Iterator[Node]:
        task, length, slot = self.task, self.node_bytes, self._slot(self.place)
        if len(data) % length:
            raise ValueError("a state is cut short")
        for offset in range(0, len(data), length):
            number, cost = _HEADER.unpack_from(data, offset)
            shown = int.from_bytes(data[offset + _HEADER.size : offset + length])
            state = shown >> len(task.public) << task.size | shown & task.public_facts
            own_id = (state >> slot) % (1 << _ID_BITS)
            state ^= own_id << slot | self._private_states[own_id // 2]
            yield Node(state, cost, Origin(sender, number))

    def _slot(self, place: int) -> int:
        return self.task.size + _ID_BITS * place

    def _private_id(self, state: int) -> int:
        private = state & self.task.private_facts
        if private not in self._ids:
            self._ids[private] = 2 * len(self._ids) + (not self.task.private_goal.hold_in(state))
            self._private_states.append(private)
        return self._ids[private]
