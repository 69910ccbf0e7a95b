"""The automaton of the sequences of public moves that an agent's private states allow.

A *move* is what others can see of some public operators: their public precondition and effect. A
*state set* is all the private states that the agent can be in after some moves, with private
actions in between, and what each costs beyond the cheapest. This is the subset construction with
weights, and it is carried out only as far as the automaton is asked about.

The automaton knows only STRIPS. Private facts in disjunctions and conditional effects are *exposed*
to the agent's own clauses instead, so they count as public here, though no other agent sees them.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Generator, Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple, TypeVar

from accord.core.algorithms.strips.successors import Successors
from accord.core.algorithms.strips.task import Condition, Literals, Operator, Task

T = TypeVar("T")
Work = Generator[None, None, T]
"""A search that yields wherever it may be paused."""

WAIT = 0
"""The move that does nothing."""


class Move(NamedTuple):
    """`ways` are the private sides of the operators that look like the one that is `seen`."""

    seen: Operator
    ways: Sequence[Operator]


class _Route(NamedTuple):
    """A way to a private state. Its last action is taken in `step`."""

    cost: int
    length: int = 0
    earlier: _Route | None = None
    step: int = 0
    action: str = ""

    def then(self, operator: Operator, step: int) -> _Route:
        return _Route(self.cost + operator.cost, self.length + 1, self, step, operator.name)


_Routes = dict[int, _Route]


class PrivateAutomaton:
    """State sets are known by their numbers, in the order in which they were found."""

    def __init__(self, task: Task) -> None:
        self.exposed = exposed = task.public_facts | _facts_beyond_strips(task)
        private = task.private_facts & ~exposed
        ways: defaultdict[Operator, list[Operator]] = defaultdict(list)
        unseen = ways[Operator("", Literals(), Literals(), 0)]
        for name, precondition, effect, cost, disjunctions, conditional in task.operators:
            way = Operator(name, precondition.about(private), effect.about(private), cost)
            sides = precondition.about(exposed), effect.about(exposed)
            ways[Operator("", *sides, 0, disjunctions, conditional)].append(way)
        self.moves = [Move(seen, each if each is not unseen else ()) for seen, each in ways.items()]
        self._successors = Successors(unseen)
        self._initial, self._goal = task.initial & private, task.goal.about(private)
        self._costs: list[dict[int, int]] = []
        self._numbers: dict[frozenset[tuple[int, int]], int] = {}
        self._transitions: dict[tuple[int, int], tuple[int, int] | None] = {}

    def first(self) -> Work[int]:
        if not self._costs:
            self._number((yield from self._spread([(self._initial, _Route(0))], 0)))
        return 0

    def after(self, state_set: int, move: int) -> Work[tuple[int, int] | None]:
        """The next state set and the least cost of getting there, if the move can be made."""
        if move == WAIT:
            return state_set, 0
        if (state_set, move) not in self._transitions:
            routes = {state: _Route(cost) for state, cost in self._costs[state_set].items()}
            routes = yield from self._spread(self._moved(routes, move, 0), 0)
            self._transitions[state_set, move] = self._number(routes) if routes else None
        return self._transitions[state_set, move]

    def barred(self, state_set: int) -> Work[list[int]]:
        """The moves that cannot be made."""
        states, barred = self._costs[state_set], []
        for number, move in enumerate(self.moves[1:], 1):
            if not any(way.precondition.hold_in(state) for way in move.ways for state in states):
                barred.append(number)
            yield
        return barred

    def cost_to_finish(self, state_set: int) -> int | None:
        costs = self._costs[state_set].items()
        return min((cost for state, cost in costs if self._goal.hold_in(state)), default=None)

    def actions(self, moves: Sequence[int]) -> list[tuple[int, str]]:
        """The cheapest actions that make these moves and reach the private goal, by step."""
        routes = _finished(self._spread([(self._initial, _Route(0))], 0))
        for step, move in enumerate(moves):
            if move != WAIT:
                routes = _finished(self._spread(self._moved(routes, move, step), step + 1))
        ends = (route for state, route in routes.items() if self._goal.hold_in(state))
        route, actions = min(ends, key=lambda end: end[:2]), []
        while route.earlier:
            actions.append((route.step, route.action))
            route = route.earlier
        return actions[::-1]

    def _moved(self, routes: _Routes, move: int, step: int) -> Iterator[tuple[int, _Route]]:
        for way in self.moves[move].ways:
            for state, route in routes.items():
                if way.precondition.hold_in(state):
                    yield way.effect.applied_to(state), route.then(way, step)

    def _spread(self, seeds: Iterable[tuple[int, _Route]], step: int) -> Work[_Routes]:
        """Dijkstra's search over the private operators, on a graph that is never built whole."""
        routes: _Routes = {}
        arrivals = count()
        queue = [(route[:2], next(arrivals), state, route) for state, route in seeds]
        heapq.heapify(queue)
        while queue:
            *_, state, route = heapq.heappop(queue)
            if routes.setdefault(state, route) is route:
                for operator, successor in self._successors.of(state):
                    if successor not in routes:
                        longer = route.then(operator, step)
                        heapq.heappush(queue, (longer[:2], next(arrivals), successor, longer))
                yield
        return routes

    def _number(self, routes: _Routes) -> tuple[int, int]:
        least = min(route.cost for route in routes.values())
        costs = {state: route.cost - least for state, route in routes.items()}
        number = self._numbers.setdefault(frozenset(costs.items()), len(self._costs))
        if number == len(self._costs):
            self._costs.append(costs)
        return number, least


def _facts_beyond_strips(task: Task) -> int:
    facts = Condition(Literals(), task.goal_disjunctions).facts
    for operator in task.operators:
        if operator.disjunctions or operator.conditional_effects:
            facts |= operator._replace(precondition=Literals(), effect=Literals()).facts
    return facts


def _finished(work: Work[T]) -> T:
    try:
        while True:
            next(work)
    except StopIteration as end:
        result: T = end.value
        return result
