"""One agent's open list, in the order of best-first width search (Lipovetzky and Geffner).

A state is of width 1 if it has a fact that no earlier state had with as many goals unmet, and of
width 2 if it has such a pair of facts. Wider states wait, and none is dropped. So the search tries
what is new before it combines what it has seen. It takes in turn the narrowest state and the narrow
one that is nearest to the goal, since each order alone has problems on which it is very slow.
"""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from itertools import cycle
from typing import NamedTuple

from accord.core.algorithms.strips.task import Literals, Operator, bits


class Origin(NamedTuple):
    """A node of the agent in some place of the ring."""

    place: int
    number: int


class Node(NamedTuple):
    """A state that is the start, or came from another agent, or follows from its `parent`."""

    state: int
    cost: int
    parent: Node | Origin | None = None
    operator: Operator | None = None


class Frontier:
    """Only the `size` lowest facts count for width. Nodes that cost `bound` or more are dropped."""

    def __init__(self, goal: Literals, size: int) -> None:
        self.bound = math.inf
        self.least_unmet = goal.facts.bit_count()
        self._goal, self._facts = goal, (1 << size) - 1
        self._costs: dict[int, int] = {}
        self._partners: defaultdict[int, list[int]] = defaultdict(lambda: [0] * size)
        self._open: dict[int, Node] = {}
        self._by_width: list[tuple[int, ...]] = []
        self._by_goals: list[tuple[int, ...]] = []
        self._turns = cycle([self._by_width, self._by_goals])
        self._pushed = 0

    def __bool__(self) -> bool:
        return bool(self._open)

    def is_news(self, state: int, cost: int) -> bool:
        return cost < self._costs.get(state, math.inf) and cost < self.bound

    def push(self, node: Node) -> None:
        state = fresh = node.state
        self._costs[state] = node.cost
        unmet = self._unmet(state)
        if isinstance(node.parent, Node) and self._unmet(node.parent.state) == unmet:
            fresh &= ~node.parent.state
        self.least_unmet = min(unmet, self.least_unmet)
        width = self._width(state & self._facts, fresh, self._partners[unmet]) if unmet else 0
        self._pushed += 1
        self._open[self._pushed] = node
        heapq.heappush(self._by_width, (width, unmet, node.cost, self._pushed))
        heapq.heappush(self._by_goals, (width > 2, unmet, width, node.cost, self._pushed))

    def pop(self) -> Node | None:
        """The next node, or None if a cheaper path or plan has since made it useless."""
        queue, node = next(self._turns), None
        while not node:
            node = self._open.pop(heapq.heappop(queue)[-1], None)
        return node if node.cost == self._costs[node.state] and node.cost < self.bound else None

    def _unmet(self, state: int) -> int:
        return (self._goal.true & ~state | self._goal.false & state).bit_count()

    @staticmethod
    def _width(state: int, fresh: int, partners: list[int]) -> int:
        """`partners` has for each fact those it was seen with. A new pair has a `fresh` one."""
        lacking = [
            seen for fact in bits(state & fresh) if state & (seen := partners[fact]) != state
        ]
        if not lacking:
            return 3
        for fact in bits(state):
            partners[fact] |= state
        return 2 if all(lacking) else 1
