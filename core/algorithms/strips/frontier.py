"""One agent's open states, in the order of best-first width search (Lipovetzky and Geffner).

States with the same goal count and an equally long relaxed plan form a partition. The narrowest
state comes first, so the search tries what is new before it combines what it has seen. Wider states
wait, and only dead ends are dropped.
"""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence

from accord.core.algorithms.strips.goal_count import GoalCount
from accord.core.algorithms.strips.novelty import Partition
from accord.core.algorithms.strips.relaxed_plans import RelaxedPlan, RelaxedPlans
from accord.core.algorithms.strips.state_space import Node, StateSpace


class Frontier:
    """Nodes that cost `bound` or more are dropped. Under one, a cheaper path reopens a state."""

    def __init__(
        self, space: StateSpace, goals: GoalCount, relaxed: RelaxedPlans, bound: float, attempt: int
    ) -> None:
        self.goal_node: Node | None = None
        self.least_count, self.closest = math.inf, 0
        """The least goal count so far, and the unmet goals of the state that had it."""
        self._space, self._goals, self._relaxed, self._bound = space, goals, relaxed, bound
        self._costs: dict[int, int] = {}
        self._unrated: list[tuple[Node, bool]] = []
        self._partitions: defaultdict[tuple[int, int], Partition] = defaultdict(Partition)
        self._open: dict[int, tuple[Node, RelaxedPlan]] = {}
        self._queues: Sequence[list[tuple[int, ...]]] = [], []
        self._pushed = self._turn = 0

    def __bool__(self) -> bool:
        return bool(self._open or self._unrated)

    @property
    def unrated(self) -> int:
        return len(self._unrated)

    def add(self, node: Node) -> None:
        """Take a node that is the start, or has come from another agent."""
        if self._is_news(node.state, node.cost):
            self._unrated.append((node, True))

    def expand(self) -> Node | None:
        """Add the successors of the best node, and return it. None if no rated node is open."""
        if not (entry := self._pop()):
            return None
        node, plan = entry
        operators, preferred = self._space.operators, plan.operators
        for number, state in self._space.successors.by_number(node.state):
            operator = operators[number]
            if self._is_news(state, cost := node.cost + operator.cost):
                self._unrated.append((Node(state, cost, node, operator), number in preferred))
        return node

    def rate(self) -> None:
        """Open the nodes that have been added. It pays to do that for many at once."""
        unrated, self._unrated = self._unrated, []
        plans = self._relaxed.of([node.state for node, _ in unrated]) if unrated else ()
        for (node, is_preferred), plan in zip(unrated, plans, strict=True):
            if plan:
                self._push(node, plan, is_preferred)

    def _is_news(self, state: int, cost: int) -> bool:
        if cost >= self._costs.get(state, self._bound):
            return False
        self._costs[state] = cost if self._bound < math.inf else 0
        return True

    def _push(self, node: Node, plan: RelaxedPlan, is_preferred: bool) -> None:
        unmet = self._goals.unmet(node.state)
        if not unmet and not (self.goal_node and self.goal_node.cost <= node.cost):
            self.goal_node = node
        count, length = self._goals.count(unmet), plan.taken.bit_count() + plan.borrowed
        if count < self.least_count:
            self.least_count, self.closest = count, unmet
        task = self._space.task
        width = self._partitions[count, length].width(node.state & (1 << task.size) - 1)
        self._pushed += 1
        self._open[self._pushed] = node, plan
        heapq.heappush(self._queues[0], (width, count, length, self._pushed))
        if is_preferred:
            heapq.heappush(self._queues[1], (width, plan.borrowed, length, self._pushed))

    def _pop(self) -> tuple[Node, RelaxedPlan] | None:
        while self._open:
            self._turn += 1
            queue = self._queues[self._turn % len(self._queues)]
            while queue:
                if entry := self._open.pop(heapq.heappop(queue)[-1], None):
                    node = entry[0]
                    if self._bound == math.inf or node.cost == self._costs[node.state]:
                        return entry
        return None
