"""Multi-agent best-first width search, in which all agents work at the same time.

The agents first agree on the public literals that can be reached and may be needed. Then they run
one `joint_search` after another. If one stalls, the next has more patience, follows another
`Guide`, and gives more weight to the goals that were left. If one finds a plan, `elimination`
shortens it, and the next seeks a cheaper one. If one runs out of states, that proves the last plan
best, or that there is none.

Without a metric, every action costs 1.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Mapping
from functools import partial, reduce
from itertools import cycle

from accord.core.algorithms.strips.elimination import Elimination
from accord.core.algorithms.strips.frontier import Frontier, Guide, Strategy
from accord.core.algorithms.strips.goal_count import GoalCount
from accord.core.algorithms.strips.joint_search import Failure, JointSearch
from accord.core.algorithms.strips.phases import BUSY, WAITING, Phases, Steps
from accord.core.algorithms.strips.reconstruction import Plan, Reconstruction
from accord.core.algorithms.strips.relaxed_plans import RelaxedPlans
from accord.core.algorithms.strips.state_space import Origin, StateSpace
from accord.core.algorithms.strips.task import Literals, Operator, Task, relaxed_reach, relevance
from accord.core.solver.mesh import MeshEndpoint
from accord.core.solver.ring import FINISHED, IMPOSSIBLE, LocalCandidate, lower_bound_of

_FIRST_PATIENCE, _PATIENCE_GROWTH = 8000, 1.25

# Searches for a cheaper plan take these in turn, as multiples of the mean cost of an action.
_WEIGHTS = 3, 2, 5, 1

# A plan counts once all agents have reported it, which they may take a quarter of a second to do.
_OFFER_SECONDS = 0.3


class ForwardSearch:
    """A `Worker`, whose `checks` are the states that it has expanded."""

    def __init__(self, task: Task, mesh: MeshEndpoint, seed: int) -> None:
        self.candidates: Mapping[str, LocalCandidate] = {}
        self.lower_bound = self.checks = 0
        self.wake_at = 0.0
        self._task, self._phases = task, Phases(mesh)
        self._random = random.Random(f"{seed} {task.agent}")
        self._routine = self._run()
        self._frontier: Frontier | None = None
        self._is_finished = False
        self._plans = 0
        self._unoffered: Plan | None = None
        self._offer_at = 0.0

    @property
    def distance(self) -> int:
        if self._is_finished:
            return FINISHED
        return 0 if self._frontier is None else self._frontier.closest.bit_count()

    def receive(self, place: int, data: bytes) -> None:
        self._phases.deliver(place, data)

    def step(self, now: float) -> None:
        is_busy = next(self._routine, WAITING)
        if self._unoffered and (now >= self._offer_at or self._is_finished):
            candidate = self._unoffered.candidate(self._task, b"plan %d" % self._plans)
            self.candidates = {self._task.agent: candidate}
            self._unoffered, self._offer_at = None, now + _OFFER_SECONDS
        self.wake_at = 0.0 if is_busy else self._offer_at if self._unoffered else math.inf

    def _run(self) -> Steps[None]:
        task, least_cost = self._task, math.inf
        reached = yield from self._jointly(
            "reach", partial(relaxed_reach, task.operators), task.start
        )
        if task.whole_goal.may_hold(reached):
            usable = [each for each in task.operators if each.condition.may_hold(reached)]
            goal = task.whole_goal.all_literals
            wanted = yield from self._jointly("needs", partial(relevance, usable), goal)
            useful = [each for each in usable if wanted.meet(each.possible_effect)]
            least_cost = yield from self._search(useful, wanted.false)
        if least_cost == math.inf:
            self.lower_bound = IMPOSSIBLE
        elif task.has_costs:
            self.lower_bound = lower_bound_of(least_cost)
        self._is_finished = True

    def _jointly(
        self, subject: str, closure: Callable[[Literals], Literals], reached: Literals
    ) -> Steps[Literals]:
        """The fixpoint of all agents' closures, of which they tell each other the public part."""
        public = self._task.public_facts
        while True:
            known = reached.about(public)
            reached = closure(reached)
            reached = reached.joined((yield from self._exchange(subject, reached)))
            if known.include(reached.about(public)):
                return reached

    def _exchange(self, subject: str, literals: Literals) -> Steps[Literals]:
        """Tell the public ones of these literals, and return all that the others tell."""
        public, size = self._task.public_facts, len(self._task.public)
        true, false = literals.about(public)
        told = (true << size | false).to_bytes(size // 4 + 1)
        heard = yield from self._phases.all_gather(subject, told)
        theirs = (Literals(*divmod(int.from_bytes(data), 1 << size)) for data in heard.values())
        return reduce(Literals.joined, theirs, Literals()).about(public)

    def _search(self, operators: list[Operator], unwanted: int) -> Steps[float]:
        """Returns the least cost of a plan, which is infinite if there is none."""
        task, phases = self._task, self._phases
        if not task.has_costs:
            operators = [each._replace(cost=1) for each in operators]
        self._random.shuffle(operators)
        gives = reduce(Literals.joined, (each.possible_effect for each in operators), Literals())
        others_give = yield from self._exchange("effects", gives)
        is_unmet = not task.private_goal.hold_in(task.initial)
        heard = yield from phases.all_gather("start", bytes([is_unmet]))
        unmet = {place: any(data) for place, data in heard.items()}
        space = StateSpace(task, operators, phases.place, unmet, unwanted)
        relaxed, goals = RelaxedPlans(task, operators, others_give), GoalCount(space)
        elimination = Elimination(space)
        costs = [each.cost for each in operators if each.cost] or [1]
        weights = (weight * sum(costs) / len(costs) for weight in cycle(_WEIGHTS))
        guides = cycle(Guide)
        strategy, patience = Strategy(next(guides)), _FIRST_PATIENCE
        while True:
            self._frontier = frontier = Frontier(space, goals, relaxed, strategy, self._random)
            ending = yield from JointSearch(phases, space, frontier, patience, self._count).run()
            if ending is Failure.EXHAUSTED:
                return strategy.bound
            if isinstance(ending, Origin):
                bound = yield from self._shortened(space, elimination, ending)
                strategy = Strategy(strategy.guide, bound, next(weights))
                continue
            patience = math.ceil(patience * _PATIENCE_GROWTH)
            if strategy.bound == math.inf:
                if strategy.guide != Guide.RELAXED_PLAN:
                    goals.stress(frontier.closest)
                strategy = Strategy(next(guides))
            else:
                strategy = strategy._replace(weight=next(weights))

    def _shortened(
        self, space: StateSpace, elimination: Elimination, end: Origin | None
    ) -> Steps[int]:
        """Offer the plan to this goal node, and each shorter one. Returns the last one's cost."""
        while end:
            plan = yield from Reconstruction(space, end).run(self._phases)
            self._unoffered, self._plans = plan, self._plans + 1
            yield BUSY
            end = yield from elimination.run(self._phases, plan)
        return plan.cost

    def _count(self, expanded: int) -> None:
        self.checks += expanded
