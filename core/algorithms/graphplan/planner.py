"""Flexible Graphplan's main loop, as the heuristic of a subproblem with a growing horizon.

At each length it extracts ever better plans until none is left, so each is the shortest of its
degree. Each raises the degree to beat, and the graph is built anew without the actions that cannot
beat it: that costs little, and exposes more exclusions.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from accord.core.algorithms.graphplan.extraction import Extraction
from accord.core.algorithms.graphplan.graph import Graph
from accord.core.algorithms.graphplan.local_changes import LocalChangesExtraction
from accord.core.algorithms.graphplan.memos import Memos
from accord.core.algorithms.graphplan.plans import (
    STEP_LIMIT,
    Plan,
    TimedAction,
    cost_of,
    values_of,
)
from accord.core.algorithms.graphplan.task import Task
from accord.core.choices import ExtractionMethod
from accord.core.errors import InputError
from accord.core.expressions.costs import Tier
from accord.core.primitives.atoms import Values
from accord.core.solver.ring import FINISHED, IMPOSSIBLE, LocalCandidate, RingEndpoint, Rounds
from accord.core.solver.stages import Stage
from accord.core.solver.subproblem import Subproblem


def root_subproblem(
    agent: str, task: Task, goals: Sequence[str], method: ExtractionMethod
) -> Subproblem:
    """One agent's subproblem for a flexible plan. `goals` are what a conflict names."""
    search = _WithoutStages(task, method)
    return Subproblem(agent, {}, frozenset(), (), tuple(goals), (Tier("max", ()),), search, search)


class FlexibleGraphplan:
    """A `Heuristic`. Each candidate has all plans so far, so none is lost if one is passed over."""

    def __init__(self, task: Task, method: ExtractionMethod) -> None:
        self._task = task
        self._extraction = LocalChangesExtraction if method == "flc" else Extraction
        self.effort: Counter[str] = Counter()
        self._plans: list[Plan] = []
        self.candidate: LocalCandidate | None = None
        self.distance = 0
        self.lower_bound = 0

    @property
    def routines(self) -> Sequence[Callable[[RingEndpoint], Rounds[None]]]:
        return [self._run]

    def _run(self, ring: RingEndpoint) -> Rounds[None]:
        task, memos = self._task, Memos()
        graph = Graph(task, threshold=0)
        extraction = self._extraction(ring, graph, memos, self.effort)
        for steps in range(STEP_LIMIT - 1):
            while graph.threshold < task.top:
                yield from graph.expand_to(ring, steps)
                degree, state = yield from extraction.plan(steps)
                if not degree:
                    break
                timed_actions = [
                    TimedAction(time, ring.place, a.label, a.degree) for time, a in extraction.taken
                ]
                self._publish(Plan(degree, steps, timed_actions, task.goal_degrees(state)))
                graph = Graph(task, threshold=degree)
                extraction = self._extraction(ring, graph, memos, self.effort)
            if graph.threshold == task.top:
                break
            self.lower_bound = steps + 1  # the cost of a plan without compromise, one step longer
            if (yield from extraction.is_hopeless(steps)):
                break
            yield
        else:
            self.distance = FINISHED
            return
        self.lower_bound = self.candidate.costs[0] if self.candidate else IMPOSSIBLE

    def _publish(self, plan: Plan) -> None:
        self._plans = [*(worse for worse in self._plans if worse.steps < plan.steps), plan]
        cost = cost_of(plan, self._task.top)
        self.candidate = LocalCandidate(values_of(self._plans), {}, (cost,), b"%d" % cost)


@dataclass(frozen=True)
class _WithoutStages:
    """A `HeuristicFactory`, and `Stages` that decline every stage, so that ABT never runs."""

    task: Task
    method: ExtractionMethod
    least_cost = 0
    first = 1

    def heuristic(self, subproblem: Subproblem, previous: Values, seed: int) -> FlexibleGraphplan:
        return FlexibleGraphplan(self.task, self.method)

    def is_affordable(self, number: int, has_heuristics: bool) -> bool:
        if not has_heuristics:
            raise InputError(
                "flexible plans share a planning graph, so they cannot be made with"
                " --disclose nogoods or --algorithm abt-classic"
            )
        return False

    def at(self, number: int) -> Stage[Subproblem]:
        raise LookupError("a flexible plan has no stages")
