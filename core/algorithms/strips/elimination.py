"""Shortens a plan by action elimination (Nakhost and Müller), without any agent seeing all of it.

The agents replay the plan's public actions in order, and hand on a list of states. The first is the
plan's own. At each action it gives rise to a *variant* that leaves the action out. A variant
follows the rest of the plan as well as it can: it skips what it cannot do or has no need of, and
may reach the purpose of an action by another operator, or after other private actions.

Of two variants that meet in a state the cheaper survives, so one pass can cut out many detours.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from accord.core.algorithms.strips.phases import BUSY, Phases, Steps, packed, unpacked
from accord.core.algorithms.strips.reconstruction import Plan
from accord.core.algorithms.strips.state_space import Node, Origin, StateSpace
from accord.core.algorithms.strips.successors import Successors
from accord.core.algorithms.strips.task import Literals, Operator

_MOST_VARIANTS = 200
_MOST_PRIVATE_STATES = 100

_Path = tuple[Operator, ...]


class _Move(NamedTuple):
    """A public action with the private ones before it."""

    path: _Path
    purpose: Literals


class Elimination:
    def __init__(self, space: StateSpace) -> None:
        self._space = space
        private = [each for each in space.operators if not space.is_public(each)]
        self._public = [each for each in space.operators if space.is_public(each)]
        self._private_successors = Successors(private)
        self._nearby: dict[int, list[tuple[int, _Path]]] = {}

    def run(self, phases: Phases, plan: Plan) -> Steps[Origin | None]:
        """One pass. It returns the goal node of a cheaper plan, if it finds one."""
        space, moves = self._space, self._moves(plan)
        phases.begin("variants")
        space.numbered, self._nearby = [], {}
        turns = [(place, len(list(actions))) for place, actions in groupby(plan.places)]
        nodes = [space.start]
        for turn, (place, count) in enumerate(turns):
            if place != phases.place:
                continue
            if turn:
                sender, data = yield from phases.next_message()
                nodes = list(space.decode(sender, data))
            for _ in range(count):
                nodes = self._after(nodes, next(moves), plan.cost)
                yield BUSY
            if turn + 1 < len(turns):
                phases.send([turns[turn + 1][0]], space.encode(nodes))
        phases.begin("variants")
        if turns and turns[-1][0] != phases.place:
            _, data = yield from phases.next_message()
            return Origin(*unpacked(data)) if data else None
        better = [n for n in nodes if n.cost < plan.cost and space.goal.hold_in(n.state)]
        best = min(better, key=lambda node: node.cost, default=None)
        end = best and Origin(phases.place, space.number(best))
        phases.send(phases.others, packed(end or ()))
        return end

    def _moves(self, plan: Plan) -> Iterator[_Move]:
        path: _Path = ()
        for _, operator, purpose in plan.actions:
            path += (operator,)
            if self._space.is_public(operator):
                yield _Move(path, purpose)
                path = ()

    def _after(self, nodes: Sequence[Node], move: _Move, bound: int) -> list[Node]:
        """The plan's own node comes first, and then the variants from the youngest on."""
        own = move.path[-1]
        ways = [each for each in self._public if each.possible_effect.include(move.purpose)]
        ways.sort(key=lambda each: (each.cost, each is not own))
        cheapest = {(first := _followed(nodes[0], move.path)).state: first}
        for node in (nodes[0], *(self._repaired(each, move, ways) for each in nodes)):
            rival = cheapest.get(node.state)
            if node.cost < (rival.cost if rival else bound):
                cheapest[node.state] = node
        return list(cheapest.values())[:_MOST_VARIANTS]

    def _repaired(self, node: Node, move: _Move, ways: Sequence[Operator]) -> Node:
        task, state = self._space.task, node.state
        if move.purpose.hold_in(state):
            return node
        # No private action changes a public fact.
        lacking, present = ~state & task.public_facts, state & task.public_facts
        ways = [
            way
            for way in ways
            if not (way.precondition.true & lacking or way.precondition.false & present)
        ]
        rest = state & ~task.private_facts
        for private, path in self._paths_from(state & task.private_facts) if ways else ():
            for way in ways:
                if way.applies_in(rest | private):
                    return _followed(node, (*path, way))
        return _followed(node, move.path) if ways else node

    def _paths_from(self, private: int) -> list[tuple[int, _Path]]:
        """The nearest private states, each with the cheapest private actions that lead to it."""
        if private not in self._nearby:
            paths: dict[int, _Path] = {private: ()}
            costs, queue = {private: 0}, [(0, private)]
            while queue and len(paths) < _MOST_PRIVATE_STATES:
                cost, state = heapq.heappop(queue)
                for operator, after in self._private_successors.of(state):
                    if after not in costs or cost + operator.cost < costs[after]:
                        costs[after], paths[after] = cost + operator.cost, (*paths[state], operator)
                        heapq.heappush(queue, (costs[after], after))
            self._nearby[private] = sorted(paths.items(), key=lambda each: costs[each[0]])
        return self._nearby[private]


def _followed(node: Node, path: _Path) -> Node:
    """The node after these actions, or the same node if one of them does not apply."""
    end = node
    for operator in path:
        if not operator.applies_in(end.state):
            return node
        end = Node(operator.applied_to(end.state), end.cost + operator.cost, end, operator)
    return end
