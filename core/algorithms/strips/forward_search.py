"""Multi-agent forward search (MAFS, Nissim and Brafman) on the token ring.

Each agent expands states with its own operators. When it expands a state that one of its public
operators made, it broadcasts that state for the others to go on from. A broadcast state has the
public facts, and for each agent a *private id*: a number that only that agent can turn back into
private facts, and a bit that says whether any of its private goals is unmet.

The search is complete. Private operators commute with all that others do, so any plan can be
ordered such that each agent's private actions come just before its next public one. For that, an
operator that changes a private goal counts as public. So a round in which nobody has an open state
proves that there is no plan, or none cheaper than the last.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from accord.core.algorithms.strips.frontier import Frontier, Node, Origin
from accord.core.algorithms.strips.reconstruction import Reconstruction
from accord.core.algorithms.strips.successors import Successors
from accord.core.algorithms.strips.task import Literals, Operator, Task, relaxed_reach, relevance
from accord.core.solver.ring import (
    FINISHED,
    IMPOSSIBLE,
    TOKEN_BYTES,
    LocalCandidate,
    RingEndpoint,
    Rounds,
    lower_bound_of,
)

# Enough to outweigh a hop, and few enough that little is spent on states that others have beaten.
_EXPANSIONS_PER_TURN = 32

_ID_BITS = 32
_HEADER = struct.Struct("!IQ")
_STATES, _GOAL = b"s", b"g"


class ForwardSearch:
    """A `Heuristic`. In its states, the others' private ids lie above the task's facts."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._private_goal = task.goal.about(task.private_facts)
        self._private_states: list[int] = []
        self._ids: dict[int, int] = {}
        self._sent: list[Node] = []
        self._shared_bytes = (len(task.public) + _ID_BITS * len(task.agents) + 7) // 8
        self.candidate: LocalCandidate | None = None
        self.distance = 0
        self.lower_bound = 0

    @property
    def routines(self) -> Sequence[Callable[[RingEndpoint], Rounds[None]]]:
        return [self._run]

    def _run(self, ring: RingEndpoint) -> Rounds[None]:
        task = self._task
        reached = yield from self._jointly(
            ring, "reach", partial(relaxed_reach, task.operators), task.start
        )
        if not reached.include(task.goal):
            self.lower_bound = IMPOSSIBLE
            return
        usable = [each for each in task.operators if reached.include(each.precondition)]
        wanted = yield from self._jointly(ring, "needs", partial(relevance, usable), task.goal)
        successors = Successors([each for each in usable if wanted.meet(each.effect)])
        ids = yield from ring.all_gather("tokens", bytes([self._private_id(task.initial)]))
        others = [place for place in range(ring.size) if place != ring.place]
        start = task.initial | sum(ids[place][0] << self._slot(place) for place in others)
        goal = task.goal.joined(Literals(false=sum(1 << self._slot(place) for place in others)))
        frontier = Frontier(goal, task.size)
        frontier.push(Node(start, 0))
        while end := (yield from self._search(ring, frontier, successors, goal)):
            self.candidate, frontier.bound = yield from Reconstruction(task, self._sent).run(
                ring, end
            )
        self.lower_bound, self.distance = lower_bound_of(frontier.bound), FINISHED

    def _jointly(
        self,
        ring: RingEndpoint,
        subject: str,
        closure: Callable[[Literals], Literals],
        reached: Literals,
    ) -> Rounds[Literals]:
        """The fixpoint of all agents' closures, of which they tell each other the public part."""
        task, count = self._task, len(self._task.public)
        while True:
            known = reached.about(task.public_facts)
            reached = closure(reached)
            true, false = reached.about(task.public_facts)
            told = (true << count | false).to_bytes(count // 4 + 1)
            for data in (yield from ring.all_gather(subject, told)):
                heard = Literals(*divmod(int.from_bytes(data), 1 << count))
                reached = reached.joined(heard.about(task.public_facts))
            if known.include(reached.about(task.public_facts)):
                return reached

    def _search(
        self, ring: RingEndpoint, frontier: Frontier, successors: Successors, goal: Literals
    ) -> Rounds[Origin | None]:
        """Search on to the next goal node, or return None if no state is left.

        An agent with open states always broadcasts, so that a silent round means the end.
        """
        ring.begin("states")
        room = TOKEN_BYTES // ring.size // (_HEADER.size + self._shared_bytes)
        has_seen_a_round = False
        while (messages := ring.receive()) or frontier or not has_seen_a_round:
            for message in messages:
                for node in self._decode(message.data[1:], message.place, ring.place):
                    if message.data.startswith(_GOAL):
                        assert isinstance(node.parent, Origin)
                        return node.parent
                    if frontier.is_news(node.state, node.cost):
                        frontier.push(node)
            news, end = self._expand(frontier, successors, goal, min(room, _EXPANSIONS_PER_TURN))
            self.distance = frontier.least_unmet
            if news or frontier:
                ring.broadcast(_STATES + b"".join(self._encode(node, ring.place) for node in news))
            if end:
                ring.broadcast(_GOAL + self._encode(end, ring.place))
                return Origin(ring.place, len(self._sent) - 1)
            has_seen_a_round = True
            yield
        return None

    def _expand(
        self, frontier: Frontier, successors: Successors, goal: Literals, count: int
    ) -> tuple[list[Node], Node | None]:
        """The nodes to broadcast, and a goal node if there is one."""
        news: list[Node] = []
        for _ in range(count):
            if not (frontier and (node := frontier.pop())):
                continue
            if goal.hold_in(node.state):
                return news, node
            if node.operator and self._is_public(node.operator):
                news.append(node)
            for operator, state in successors.of(node.state):
                if frontier.is_news(state, cost := node.cost + operator.cost):
                    frontier.push(Node(state, cost, node, operator))
        return news, None

    def _is_public(self, operator: Operator) -> bool:
        return bool(
            operator.facts & self._task.public_facts
            or operator.effect.facts & self._private_goal.facts
        )

    def _slot(self, place: int) -> int:
        return self._task.size + _ID_BITS * place

    def _private_id(self, state: int) -> int:
        private = state & self._task.private_facts
        if private not in self._ids:
            self._ids[private] = 2 * len(self._ids) + (not self._private_goal.hold_in(state))
            self._private_states.append(private)
        return self._ids[private]

    def _encode(self, node: Node, place: int) -> bytes:
        task = self._task
        ids = (node.state | self._private_id(node.state) << self._slot(place)) >> task.size
        shared = ids << len(task.public) | node.state & task.public_facts
        self._sent.append(node)
        header = _HEADER.pack(len(self._sent) - 1, node.cost)
        return header + shared.to_bytes(self._shared_bytes)

    def _decode(self, data: bytes, sender: int, place: int) -> Iterator[Node]:
        task, length = self._task, _HEADER.size + self._shared_bytes
        if len(data) % length:
            raise ValueError("a state is cut short")
        for offset in range(0, len(data), length):
            number, cost = _HEADER.unpack_from(data, offset)
            shared = int.from_bytes(data[offset + _HEADER.size : offset + length])
            state = shared >> len(task.public) << task.size | shared & task.public_facts
            own_id = (state >> self._slot(place)) % (1 << _ID_BITS)
            state ^= own_id << self._slot(place) | self._private_states[own_id // 2]
            yield Node(state, cost, Origin(sender, number))
