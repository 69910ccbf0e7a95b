"""One search by all agents at the same time, from the start until the leader ends it.

Each agent expands states with its own operators. When it expands a state that one of its public
operators made, it broadcasts that state for the others to go on from (MAFS, Nissim and Brafman).

That is complete. Private operators commute with all that others do, so any plan can be ordered such
that each agent's private actions come just before its next public one. So if all agents run out of
states, there is no plan under the bound.

The leader is the agent in place 0. It ends the search at the first goal that it hears of, when
`termination` shows that no state is left, or when the search has stalled.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum

from accord.core.algorithms.strips.frontier import Frontier
from accord.core.algorithms.strips.phases import Phases, Steps, packed, unpacked
from accord.core.algorithms.strips.state_space import Node, Origin, StateSpace
from accord.core.algorithms.strips.termination import BatchCounts

_LEADER = 0
_STATES, _IDLE, _GOAL = b"s", b"i", b"g"

# A step is long enough to outweigh its messages, and so short that others' progress is soon used.
# While there is no progress to use, steps grow to several times that length.
_EXPANSIONS_PER_STEP, _SUCCESSORS_PER_STEP = 16, 128
_STATES_PER_GROWTH, _MOST_GROWTH = 1000, 8

# An agent stops expanding while another is this many steps behind, which bounds every queue.
_WINDOW = 8


class Failure(Enum):
    EXHAUSTED = b"e"
    STALLED = b"r"


Ending = Origin | Failure
"""An origin is that of a goal node."""


class JointSearch:
    """It has stalled when the leader has seen `patience` states and none has come closer."""

    def __init__(
        self,
        phases: Phases,
        space: StateSpace,
        frontier: Frontier,
        patience: int,
        on_expanded: Callable[[int], None],
    ) -> None:
        self._phases, self._space, self._frontier = phases, space, frontier
        self._patience, self._on_expanded = patience, on_expanded
        self._counts = BatchCounts(phases.size)
        self._ending: Ending | None = None
        self._has_claimed = False
        self._in_vain = 0

    def run(self) -> Steps[Ending]:
        phases, frontier = self._phases, self._frontier
        phases.begin("states")
        self._space.numbered = []
        frontier.add(self._space.start)
        while True:
            for place, data in phases.receive():
                self._take(place, data[:1], data[1:])
            if not (self._ending or self._has_claimed):
                self._work()
            if self._ending:
                return self._ending
            yield bool(frontier) and not (self._has_claimed or self._is_ahead)

    @property
    def _is_ahead(self) -> bool:
        step_bytes = self._growth * _EXPANSIONS_PER_STEP * self._space.node_bytes
        return self._phases.backlog > _WINDOW * step_bytes

    @property
    def _growth(self) -> int:
        return min(1 + self._in_vain // _STATES_PER_GROWTH, _MOST_GROWTH)

    def _take(self, place: int, kind: bytes, data: bytes) -> None:
        if kind == _STATES:
            self._counts.count(place)
            for node in self._space.decode(place, data):
                self._frontier.add(node)
                self._in_vain += 1
        elif kind == _IDLE:
            if self._counts.proves_end(place, unpacked(data)):
                self._end(Failure.EXHAUSTED)
        else:
            self._end(Origin(*unpacked(data)) if kind == _GOAL else Failure(kind))

    def _work(self) -> None:
        phases, frontier = self._phases, self._frontier
        if not self._is_ahead:
            self._expand()
        least_count = frontier.least_count
        frontier.rate()
        if frontier.least_count < least_count:
            self._in_vain = 0
        if frontier.goal_node:
            self._has_claimed = True
            self._tell_leader(_GOAL, (phases.place, self._space.number(frontier.goal_node)))
        elif not frontier and (report := self._counts.idle_report()):
            self._tell_leader(_IDLE, report)
        if phases.place == _LEADER and self._in_vain > self._patience:
            self._end(Failure.STALLED)

    def _expand(self) -> None:
        frontier, space = self._frontier, self._space
        most = self._growth * _EXPANSIONS_PER_STEP
        enough = frontier.unrated + self._growth * _SUCCESSORS_PER_STEP
        expanded: list[Node] = []
        while len(expanded) < most and frontier.unrated < enough:
            if not (node := frontier.expand()):
                break
            expanded.append(node)
        self._in_vain += len(expanded)
        self._on_expanded(len(expanded))
        news = [each for each in expanded if each.operator and space.is_public(each.operator)]
        if news and self._phases.others:
            self._phases.send(self._phases.others, _STATES + space.encode(news))
            self._counts.count(space.place)

    def _tell_leader(self, kind: bytes, numbers: tuple[int, ...]) -> None:
        if self._phases.place == _LEADER:
            self._take(_LEADER, kind, packed(numbers))
        else:
            self._phases.send([_LEADER], kind + packed(numbers))

    def _end(self, ending: Ending) -> None:
        """Only the first ending counts. The leader passes it on, so all agents have the same."""
        if self._ending:
            return
        self._ending = ending
        if self._phases.place == _LEADER:
            data = _GOAL + packed(ending) if isinstance(ending, Origin) else ending.value
            self._phases.send(self._phases.others, data)
