"""One agent's open states, in the order of best-first width search (Lipovetzky and Geffner).

States form a partition if they have the same goal count, and relaxed plans with as many operators
and as many borrowed literals. The narrowest state comes first, so the search tries what is new
before it combines what it has seen. Wider states wait, and only dead ends are dropped.

A `Guide` orders equally narrow states, and a tie goes to one that came by a preferred operator. The
search for a cheaper plan weighs what is left against the cost so far, as weighted A* does.
"""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from enum import Enum, auto
from random import Random
from typing import NamedTuple

from accord.core.algorithms.strips.goal_count import GoalCount
from accord.core.algorithms.strips.novelty import Partition
from accord.core.algorithms.strips.relaxed_plans import RelaxedPlan, RelaxedPlans
from accord.core.algorithms.strips.state_space import Node, StateSpace

_Entry = tuple[int, float, int, int, bool, int, Node, RelaxedPlan, Partition]
"""The width and the rest of the order, which ends in a serial number. Then what is ordered."""


class Guide(Enum):
    """What orders equally narrow states. Each has problems on which the others are very slow."""

    GOALS = auto()
    """The fewest goals and borrowed literals left, and then the shortest relaxed plan."""
    RELAXED_PLAN = auto()
    """The same without the goals, for where meeting one is often a mistake."""
    CHANGE = auto()
    """As `GOALS`, and then the most public facts gained, for where goals are few and far away.
    Partitions then also differ in how many public facts are true."""


class Strategy(NamedTuple):
    """Nodes that cost `bound` or more are dropped. Under one, a cheaper path reopens a state."""

    guide: Guide
    bound: float = math.inf
    weight: float = 0
    """Under a bound, what an action that seems to be left is taken to cost."""


class Frontier:
    def __init__(
        self,
        space: StateSpace,
        goals: GoalCount,
        relaxed: RelaxedPlans,
        strategy: Strategy,
        random: Random,
    ) -> None:
        self.goal_node: Node | None = None
        self.least_count, self.closest = math.inf, 0
        """The least goal count so far, and the unmet goals of the state that had it."""
        self._space, self._goals, self._relaxed = space, goals, relaxed
        guide, self._bound, self._weight = strategy
        self._is_bounded, self._ranks_goals = self._bound < math.inf, guide != Guide.RELAXED_PLAN
        self._watched = space.task.public_facts if guide == Guide.CHANGE else 0
        self._false_at_start = ~space.task.initial
        self._random = random
        self._costs: dict[int, int] = {}
        self._unrated: list[tuple[Node, bool]] = []
        self._partitions: defaultdict[tuple[int, ...], Partition] = defaultdict(Partition)
        self._open: list[_Entry] = []
        self._pushed = 0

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
        if not (best := self._pop()):
            return None
        node, plan = best
        operators, preferred = self._space.operators, plan.operators
        successors = self._space.successors.by_number(node.state)
        self._random.shuffle(successors)  # so that one search does not fail as the last did
        for number, state in successors:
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
        self._costs[state] = cost if self._is_bounded else 0
        return True

    def _push(self, node: Node, plan: RelaxedPlan, is_preferred: bool) -> None:
        unmet = self._goals.unmet(node.state)
        if not unmet and not (self.goal_node and self.goal_node.cost <= node.cost):
            self.goal_node = node
        count, length = self._goals.count(unmet), plan.length
        if count < self.least_count:
            self.least_count, self.closest = count, unmet
        watched = node.state & self._watched
        partition = self._partitions[count, plan.borrowed, length, watched.bit_count()]
        width = 1 if partition.has_new_fact(self._space.features(node.state)) else 2
        rank: float = count * self._ranks_goals + plan.borrowed
        if self._is_bounded:  # goals count double, because all agents see them alike
            rank = node.cost + self._weight * (2 * count + plan.borrowed + length / 2)
        self._pushed += 1
        gained = (watched & self._false_at_start).bit_count()
        heapq.heappush(
            self._open,
            (width, rank, length, -gained, not is_preferred, self._pushed, node, plan, partition),
        )

    def _pop(self) -> tuple[Node, RelaxedPlan] | None:
        """Most states never get this far, so only here are they tested for a new pair."""
        while self._open:
            entry = heapq.heappop(self._open)
            width, node, plan, partition = entry[0], *entry[6:]
            if self._is_bounded and node.cost > self._costs[node.state]:
                continue
            if width == 3 or partition.has_new_pair(self._space.features(node.state)) or width == 1:
                return node, plan
            heapq.heappush(self._open, (3, *entry[1:]))
        return None
