"""One agent's subproblem for "there is a plan of so many steps", as in planning by SAT.

All agents hold, for each public fact and step, its truth and who changes it. A fact keeps its truth
exactly if nobody changes it. An agent changes a fact only by a move of its own with that effect.
No other agent may change a fact that the move mentions, so the moves of a step fit in any order.

Which sequences of moves the agent's private states allow is left to its `Planner`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from accord.core.algorithms.strips.automaton import PrivateAutomaton
from accord.core.algorithms.strips.naming import NOBODY, changer, timed_action_values, truth
from accord.core.algorithms.strips.planner import Planner, cost_in, move_in
from accord.core.algorithms.strips.task import Task, bits
from accord.core.expressions.costs import Term, Tier
from accord.core.primitives.atoms import Unary, Values
from accord.core.primitives.constraints import Clause
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.solver.subproblem import Rule, Subproblem


def max_step_cost(task: Task, steps: int) -> int:
    """The most that an agent can pay in a step, if all budgets are to fit the engines."""
    return INTEGER_LIMIT // (4 * len(task.agents) * (steps + 1))


class Horizon:
    def __init__(self, task: Task, automaton: PrivateAutomaton, steps: int) -> None:
        self._task, self._automaton, self._steps = task, automaton, steps
        self._makers: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        for number, move in enumerate(automaton.moves):
            for literal in move.effect.each():
                self._makers[literal].append(number)

    def subproblem(self) -> Subproblem:
        task, steps = self._task, self._steps
        domains = {}
        for step in range(steps):
            for fact in task.public:
                domains[changer(fact, step)] = Domain.between(NOBODY, len(task.agents))
        for step in range(steps + 1):
            domains |= {truth(fact, step): Domain.between(0, 1) for fact in task.public}
        public = frozenset(domains)
        moves = Domain.between(0, len(self._automaton.moves) - 1)
        domains |= {move_in(step): moves for step in range(steps)}
        costs = [cost_in(step) for step in range(steps + 1) if task.has_costs]
        max_cost = max_step_cost(task, steps) if costs else None
        domains |= dict.fromkeys(costs, Domain.between(0, max_cost or 0))
        return Subproblem(
            task.agent,
            domains,
            public,
            tuple(Rule(Clause(tuple(atoms))) for atoms in self._clauses()),
            tiers=(Tier("sum", tuple(map(Term, costs))),) if costs else (),
            planner=partial(Planner, self._automaton, steps, max_cost),
        )

    def timed_actions(self, solution: Values) -> Values:
        moves = [solution[move_in(step)] for step in range(self._steps)]
        return timed_action_values(self._task.agent, self._automaton.actions(moves))

    def _clauses(self) -> Iterator[list[Unary]]:
        task = self._task
        for step, literals in [(0, task.start), (self._steps, task.goal)]:
            for fact, value in literals.about(task.public_facts).each():
                yield [self._is(fact, step, value)]
        for step in range(self._steps):
            yield from self._successor_states(step)
            yield from self._moves(step)

    def _successor_states(self, step: int) -> Iterator[list[Unary]]:
        for fact, name in enumerate(self._task.public):
            kept = Unary(changer(name, step), "==", NOBODY)
            not_mine = Unary(changer(name, step), "!=", self._task.number)
            for value in (0, 1):
                unless_before = self._is(fact, step, 1 - value)
                yield [unless_before, kept.negated(), self._is(fact, step + 1, value)]
                yield [unless_before, kept, self._is(fact, step + 1, 1 - value)]
                makers = (Unary(move_in(step), "==", n) for n in self._makers[fact, 1 - value])
                yield [unless_before, not_mine, *makers]

    def _moves(self, step: int) -> Iterator[list[Unary]]:
        task = self._task
        for number, (precondition, effect, ways) in enumerate(self._automaton.moves):
            unless = Unary(move_in(step), "!=", number)
            yield from ([unless, self._is(f, step, value)] for f, value in precondition.each())
            yield from ([unless, self._is(f, step + 1, value)] for f, value in effect.each())
            for fact in bits(precondition.facts | effect.facts):
                name = changer(task.public[fact], step)
                yield [unless, Unary(name, "==", NOBODY), Unary(name, "==", task.number)]
            if least := min((way.cost for way in ways), default=0):
                yield [unless, Unary(cost_in(step), ">=", least)]

    def _is(self, fact: int, step: int, value: int) -> Unary:
        return Unary(truth(self._task.public[fact], step), "!=", 1 - value)
