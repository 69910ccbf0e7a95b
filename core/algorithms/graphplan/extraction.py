"""Plan extraction, as a sequence of fuzzy dynamic problems at each level of the graph.

A level's problem changes whenever the level above wants other facts, and whenever a memo from the
level below restricts it. Each is solved with forward checking and backjumping, best degree first
and guided by the last solution. An agent settles the variables that it can, and then calls on the
agents that it has assigned facts to. The last of them goes on to the level below.

A failure is the part of the demand that is at fault. If it has nothing that a support added, that
support is not to blame, and no other need be tried.

Once the graph has levelled off, memosets are moved up until two levels have the same ones, which
proves that no better plan exists.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from accord.core.algorithms.graphplan.call_stack import Call, CallStack, Reply, Search
from accord.core.algorithms.graphplan.graph import Graph
from accord.core.algorithms.graphplan.memos import Memos
from accord.core.algorithms.graphplan.supports import Fields, Support, Supports, goal_supports
from accord.core.algorithms.graphplan.task import Action
from accord.core.primitives.bits import bits
from accord.core.solver.ring import RingEndpoint, Rounds


class Extraction:
    """One agent's side of the search of one graph. `memos` and `effort` outlive it."""

    def __init__(
        self, ring: RingEndpoint, graph: Graph, memos: Memos, effort: Counter[str]
    ) -> None:
        self._ring, self._graph, self._task, self._memos = ring, graph, graph.task, memos
        self._effort = effort
        self._fields = fields = Fields(graph.task.size, ring.size)
        self._own_variables = (
            fields.mask << fields.open
            | fields.mask << fields.assigned[ring.place]
            | ((1 << len(graph.task.goals)) - 1) << fields.goals
        )
        self._call_stack = CallStack(ring, memos, self._meet)
        self._supports: dict[int, Supports] = {}
        self._goal_supports: dict[int, Sequence[Support]] = {}
        self._last_solution: dict[tuple[int, int], Support] = {}
        self.taken: list[tuple[int, Action]] = []
        """This agent's actions in the plan that `plan` has just found, with times from 0."""

    def plan(self, steps: int) -> Rounds[Reply]:
        """Some plan of at most so many steps that beats the graph's threshold."""
        self.taken = []
        return self._call_stack.run("extraction", self._reach_goals(steps))

    def is_hopeless(self, steps: int) -> Rounds[bool]:
        """Whether `plan` would fail for any number of steps, given that it has for these."""
        if not self._graph.has_levelled_off:
            return False
        return not (yield from self._call_stack.run("proof", self._close_memosets(steps))).degree

    def _reach_goals(self, steps: int) -> Search:
        """Choosing the goals' clauses is like one more step, which only has needs."""
        task, graph, first = self._task, self._graph, self._fields.goals
        self._goal_supports = {
            variable: goal_supports(clauses, variable, graph.facts(steps), graph.threshold)
            for variable, clauses in enumerate(task.goals, first)
        }
        degree, state = yield Call(0, steps + 1, 0, self._own_variables >> first << first)
        return Reply(min([degree, *task.goal_degrees(state)]), state) if degree else Reply(0, 0)

    def _close_memosets(self, steps: int) -> Search:
        """Move each memoset up a level if it fails there too. Fails if that empties a level.

        A memoset can be reached only from one of the level below or higher. So if a level in the
        unchanging part of the graph has none of its own, those above it can be reached only from
        each other, which is never. And the goals cannot be met without one of them.
        """
        fields, levels = self._fields, self._memos.levels
        for level in range(self._graph.depth, steps + 1):
            memosets = [memo for memo, at in levels.items() if at == level and memo <= fields.mask]
            for memoset in sorted(memosets, key=int.bit_count):
                reply = yield Call(0, level + 1, level - 1, memoset)
                if not reply.degree:
                    self._call_stack.memoise(memoset, level + 1)
            if all(levels[memoset] > level for memoset in memosets):
                return Reply(0, 0)
        return Reply(self._task.top, 0)

    def _meet(self, call: Call) -> Search:
        variables = call.demand & self._own_variables
        return self._assign(call, variables) if variables else self._pass_on(call)

    def _assign(self, call: Call, variables: int) -> Search:
        place, level, lowest, demand = call
        variable, viable = self._tightest(level, variables, demand)
        last = self._last_solution.get((level, variable))
        # Among equals a fact persists, so that nobody acts for nothing.
        viable.sort(key=lambda s: (-s.degree, s.adds > self._fields.mask, s is not last))
        fault = 1 << variable
        for support in viable:
            self._effort["nodes"] += 1
            added, extended = support.adds & ~demand, demand & ~support.settles | support.adds
            if not (failure := self._memos.within(extended, level)):
                self._last_solution[level, variable] = support
                reply = yield Call(place, level, lowest, extended)
                if reply.degree:
                    return self._take(support.action, level, reply)
                failure = reply.mask
            if not failure & added:
                return Reply(0, failure)
            fault |= failure & ~support.adds
        for support in self._domain(level, variable):
            fault = support.explained(demand, fault)
        return Reply(0, fault)

    def _tightest(self, level: int, variables: int, demand: int) -> tuple[int, list[Support]]:
        """The variable with the fewest supports that the demand does not bar, and those."""
        best: tuple[int, list[Support]] | None = None
        for variable in bits(variables):
            viable = [each for each in self._domain(level, variable) if not each.bars & demand]
            if best is None or len(viable) < len(best[1]):
                best = variable, viable
                if not viable:
                    break
        assert best
        return best

    def _domain(self, level: int, variable: int) -> Sequence[Support]:
        if variable >= self._fields.goals:
            return self._goal_supports[variable]
        level = min(level, self._graph.depth)
        if level not in self._supports:
            layer = self._graph.layer(level)
            self._supports[level] = Supports(self._task, self._fields, layer, self._ring.place)
        return self._supports[level].of(variable)

    def _take(self, action: Action | None, level: int, rest: Reply) -> Reply:
        if not action:
            return rest
        self.taken.append((level - 1, action))
        state = rest.mask & ~self._task.other_degrees(action.effects) | action.effects
        return Reply(min(rest.degree, action.degree), state)

    def _pass_on(self, call: Call) -> Search:
        """Call the next agent that has facts to make, or else the level below."""
        fields, ring, (_, level, lowest, demand) = self._fields, self._ring, call
        if memo := self._memos.within(demand, level):
            return Reply(0, memo)
        onward = ((ring.place + hops) % ring.size for hops in range(1, ring.size))
        if makers := [place for place in onward if demand >> fields.assigned[place] & fields.mask]:
            reply = yield call._replace(place=makers[0])
        elif level - 1 == lowest:
            return Reply(self._task.top, self._task.initial)
        else:
            self._effort["steps"] += 1
            reply = yield Call(ring.place, level - 1, lowest, fields.wanting(demand & fields.mask))
            reply = reply if reply.degree else Reply(0, fields.wanted_in(reply.mask))
        if not reply.degree:
            self._call_stack.memoise(reply.mask, level)
        return reply
