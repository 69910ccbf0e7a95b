"""A planning task as a subproblem with a growing horizon.

Stage 1 seeks an invariant that proves the goal unreachable. Stage n seeks a plan of n - 1 steps.
With backtracking alone, the first agent learns what the others can do one nogood at a time, and
anew for each horizon. So the stages suit only plans of a few steps, and forward search finds the
longer ones.

While the two take turns, a stage has up to about 3,000 clauses for each agent.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from accord.core.algorithms.strips.automaton import PrivateAutomaton
from accord.core.algorithms.strips.forward_search import ForwardSearch
from accord.core.algorithms.strips.horizon import Horizon, max_step_cost
from accord.core.algorithms.strips.invariant import invariant_subproblem
from accord.core.algorithms.strips.task import Condition, Operator, Task
from accord.core.expressions.costs import Tier
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.solver.mesh import Member, MeshEndpoint
from accord.core.solver.stages import Stage
from accord.core.solver.subproblem import Subproblem

# In clauses. While forward search runs too, ABT gets only stages that take no time to set up.
_LARGEST_ALONE, _LARGEST_BESIDE_SEARCH = 200_000, 3_000
_LONGEST = 500


def root_subproblem(task: Task, goals: Sequence[str], is_hopeless: bool) -> Subproblem:
    """One agent's subproblem for a planning task.

    `goals` are what a conflict names. If it `is_hopeless`, the agent knows by itself that they
    fail.
    """
    stages = _PlanningStages(task, None if is_hopeless else 0)
    tiers = (Tier("sum", ()),) if task.has_costs else ()
    return Subproblem(
        task.agent,
        {},
        frozenset(),
        (),
        tuple(goals),
        tiers,
        worker_factory=stages,
        stages=stages,
    )


def _mentions(operator: Operator) -> int:
    """About as many as the clauses that it takes."""
    count = (operator.precondition.facts | operator.effect.facts).bit_count()
    for alternatives in operator.disjunctions:
        count += sum(map(_size, alternatives))
    for condition, effect in operator.conditional_effects:
        count += _size(condition) + effect.facts.bit_count()
    return count


def _size(condition: Condition) -> int:
    nested = (each for alternatives in condition.disjunctions for each in alternatives)
    return 1 + condition.literals.facts.bit_count() + sum(map(_size, nested))


@dataclass
class _PlanningStages:
    """A `WorkerFactory` and `Stages`."""

    task: Task
    least_cost: int | None
    first = 1
    is_shared, has_private_shares = False, True

    def worker(self, mesh: MeshEndpoint, members: Sequence[Member], seed: int) -> ForwardSearch:
        return ForwardSearch(self.task, mesh, seed)

    def is_affordable(self, number: int, has_heuristics: bool) -> bool:
        task = self.task
        goal = sum(_size(each) for either in task.goal_disjunctions for each in either)
        mentions = sum(map(_mentions, task.operators))
        if number > 1:
            # No longer horizon could have this action either.
            if any(each.cost > max_step_cost(task, number - 1) for each in task.operators):
                return False
            automaton = self._automaton
            seen = sum(_mentions(move.seen) for move in automaton.moves)
            mentions = (number - 1) * (6 * automaton.exposed.bit_count() + 3 * seen)
        largest = _LARGEST_BESIDE_SEARCH if has_heuristics else _LARGEST_ALONE
        return mentions + goal <= largest and number <= _LONGEST

    def at(self, number: int) -> Stage[Subproblem]:
        task, steps = self.task, number - 1
        if not steps:
            return Stage(invariant_subproblem(task), following=2, is_disproof=True)
        horizon = Horizon(task, self._automaton, steps)
        # A shortest plan repeats no state. The agent with the most private facts speaks for all.
        facts = len(task.public) + len(task.agents) * task.private_facts.bit_count()
        excluded = self._least_excluded_cost(steps)
        return Stage(
            horizon.subproblem(),
            following=number + max(steps // 2, 1),
            overrun_cost=min(self._cost_of_more_moves(steps), excluded or INTEGER_LIMIT),
            is_exhaustive=number >= 2**facts and not excluded,
            details=horizon.timed_actions,
        )

    def _cost_of_more_moves(self, steps: int) -> int:
        """What this agent pays at least if it makes the most moves of a plan that is too long."""
        costs = (way.cost for move in self._automaton.moves for way in move.ways)
        most_moves = steps // len(self.task.agents) + 1
        return most_moves * min(costs, default=INTEGER_LIMIT)

    def _least_excluded_cost(self, steps: int) -> int | None:
        """The least that a step costs which the horizon leaves out, if there can be such a step.

        Between two moves, a cheapest plan repeats no private state.
        """
        task, max_cost = self.task, max_step_cost(self.task, steps)
        actions = (steps + 1) << task.private_facts.bit_count() if task.private_facts else 1
        return (
            max_cost + 1 if any(actions * each.cost > max_cost for each in task.operators) else None
        )

    @cached_property
    def _automaton(self) -> PrivateAutomaton:
        return PrivateAutomaton(self.task)
