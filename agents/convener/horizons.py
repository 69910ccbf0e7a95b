"""Steers a problem with a growing horizon from stage to stage, while its heuristic works beside.

A solution either fits the open stage or overruns it. So the bound is the lesser of what ABT has
proved of the stage and of what an overrun costs, and a refuted stage proves infeasibility only if
it is exhaustive. The agents begin at stage 0, in which there is nothing to search.

A candidate may cost more than `INTEGER_LIMIT`, but no bound does. So a high cost is never taken for
`IMPOSSIBLE`, and such a candidate is never proved best.

There is an answer when the agents agree at some stage, or all confirm the same candidate of the
heuristic. The heuristic may also prove a lower bound or infeasibility. The problem is infeasible
too if one agent has no solution alone, or if a stage finds an invariant that rules out the goal.

Without an objective, the first answer ends the run, unless it is a candidate of workers on a mesh.
They may go on to better ones, such as shorter plans, so their latest counts until they finish.

Such a problem has at most one tier. It is not propagated, its conflict is not shrunk, and no nogood
outlives a stage or a change.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Mapping
from dataclasses import replace

from accord.agents.convener.agreement import Answer
from accord.agents.convener.controller import Controller, Services
from accord.agents.convener.epoch_state import EpochState
from accord.agents.convener.optimiser import Optimiser
from accord.agents.convener.portfolio import Portfolio
from accord.agents.convener.question import Question
from accord.agents.protocols.policy import Situation, has_mesh
from accord.broker.messages import Grow, Hello, Offer
from accord.core.errors import RunError
from accord.core.expressions.costs import across_agents
from accord.core.outcome import ENDED_WITHOUT_PROOF, Outcome, Status
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.solver.ring import FINISHED, IMPOSSIBLE, whole_cost

log = logging.getLogger(__name__)


class HorizonController(Controller):
    """The `optimiser` is that of the open stage. Its bounds say nothing of longer stages."""

    def __init__(self, hellos: Mapping[str, Hello], question: Question, services: Services) -> None:
        super().__init__(hellos, question, services)
        if not all(hello.first_stage and len(hello.tiers) <= 1 for hello in hellos.values()):
            raise RunError("the agents do not all have the same kind of problem")
        self._overall = Optimiser(hellos, question.previous, question.gap)
        self._lower_bound = self._overrun_cost = -IMPOSSIBLE
        self._is_settled, self._is_exhaustive, self._is_disproof = True, False, False
        self._wanted: int | None = max(hello.first_stage for hello in hellos.values())
        self._declined = 0
        self._is_ring_working, self._is_ring_complete = self._has_ring, False
        self._ring_turn = self._portfolio.rotation[0]
        """If there is a ring. It needs no stage, so it also runs while none is open."""
        self._offers: dict[str, Offer] = {}
        self._ask_at = 0.0
        self._culprits = [hello for hello in hellos.values() if hello.is_hopeless][:1]

    def outcome(self) -> Outcome:
        outcome = self._overall.outcome()
        if self._culprits:
            conflict = tuple(subject for hello in self._culprits for subject in hello.subjects)
            outcome = Outcome(Status.INFEASIBLE, conflict=conflict, minimal=len(conflict) == 1)
        elif not self._overall.is_done:
            outcome = replace(outcome, reason=self._ladder.obstacle or self._reason())
        return outcome

    def _reason(self) -> str:
        """The limit that more time would not overcome, if there is one."""
        if self._is_too_costly:
            return (
                f"The answer's cost passes the limit of {INTEGER_LIMIT:,} units,"
                " beyond which no answer is proved best."
            )
        # Workers find an answer in the end, even if they cannot prove one best.
        may_get_on = self._is_ring_complete or (has_mesh(self._roots) and not self._overall.answer)
        if not self._declined or (self._is_ring_working and may_get_on):
            return ""
        if self._is_ring_complete and self._hellos is self._roots:
            return ENDED_WITHOUT_PROOF
        return (
            f"The search stopped short of a proof, because its stage {self._declined}"
            " is too large for an agent."
        )

    @property
    def _is_too_costly(self) -> bool:
        return any(cost > INTEGER_LIMIT for cost in self._overall.costs)

    @property
    def _awaits_better_candidate(self) -> bool:
        has_candidate = bool(self.origin[1]) and not self._overall.costs
        return has_candidate and self._is_ring_working and has_mesh(self._roots)

    def on_offer(self, agent: str, offer: Offer) -> None:
        if (offer.stage, offer.incarnation) != (self._wanted, self._roots[agent].incarnation):
            return
        if offer.hello:
            self._offers[agent] = offer
        else:
            log.info("stage %d is too large to search", offer.stage)
            self._wanted, self._declined = None, offer.stage

    def steer(self, now: float) -> None:
        if self.state:
            self._take_answers(self.state, now)
            self._take_proofs(self.state)
            self._notice_finished_ring(self.state)
        if self._is_too_costly and self._lower_bound >= INTEGER_LIMIT:
            self._is_settled, self._wanted = True, None  # no stage holds so costly an answer
        is_stuck = self._is_settled and self._wanted is None and not self._is_ring_working
        is_final = self._overall.is_done and not self._awaits_better_candidate
        self.is_done = is_final or bool(self._culprits or self._ladder.obstacle) or is_stuck
        if self.is_done:
            return
        if self.state and self._awaits_better_candidate:
            self._update_order(self.state, self._ring_turn, now)
            self.wake_at = math.inf
            return
        if self.state:
            self._end_turn_if_over(self.state, now)
        policy = self._portfolio.current.policy
        has_grown = policy.is_complete and self._is_settled and self._grow(now)
        if not self._is_settled:
            policy.prepare(self.optimiser)
        if has_grown or not self.state or self.state.formulation != self._formulation:
            self.state = self._open(self._formulation, now)
        if not self._is_settled:
            self._update_order(self.state, self._portfolio.current, now)
        elif self._is_ring_working:
            self._update_order(self.state, self._ring_turn, now)
        self.wake_at = self._portfolio.ends_at() or math.inf

    def _take_answers(self, state: EpochState, now: float) -> None:
        if (answer := state.agreement.take_answer()) and self._is_disproof:
            self._lower_bound = IMPOSSIBLE
        elif answer:
            self._consider(answer, next(iter(state.starts.values())).stage, b"", now)
        for digest, shares in state.agreement.take_candidates():
            self._consider(shares, 0, digest, now)

    def _consider(self, answer: Answer, stage: int, digest: bytes, now: float) -> None:
        costs = self._costs_of_candidate(answer) if digest else self._overall.costs_of(answer)
        is_later = self._awaits_better_candidate and digest not in (b"", self.origin[1])
        if self._overall.answer is not None and costs >= self._overall.costs and not is_later:
            return
        self._overall.adopt(answer, costs, by_search=not digest)
        self._adopt(answer, by_search=not digest)
        self.origin = stage, digest
        self._portfolio.on_better_answer(now)

    def _costs_of_candidate(self, shares: Answer) -> tuple[int, ...]:
        own = [whole_cost(each.values, cost) for each in shares.values() for cost in each.costs]
        tiers = next(iter(self._roots.values())).tiers
        return tuple(across_agents(tier.aggregate, own) for tier in tiers)

    def _adopt(self, answer: Answer, by_search: bool) -> None:
        """The stage seeks an answer that is cheaper than this one, and within the limit."""
        costs = tuple(min(cost, INTEGER_LIMIT + 1) for cost in self._overall.costs)
        self.optimiser.adopt(answer, costs, by_search)

    def _notice_finished_ring(self, state: EpochState) -> None:
        """A report that says so has the agent's last share and bound, so no more will come."""
        is_reported = state.turn is self._ring_turn and not state.lagging
        if (
            self._is_ring_working
            and is_reported
            and state.violations == FINISHED * len(self._roots)
        ):
            self._is_ring_working = False
            self._portfolio = Portfolio(
                Situation(self._roots, self._beat, self._ladder.rung.level, grows=True)
            )

    def _take_proofs(self, state: EpochState) -> None:
        if state.lower_bound is not None:
            self._lower_bound, self._is_ring_complete = (
                max(self._lower_bound, state.lower_bound),
                True,
            )
        if not self._is_settled:
            self._take_refusal(state)
            self.optimiser.on_lower_bound(self._lower_bound)
            is_empty = state.refuted is not None and not state.formulation.cost_bounds
            for bound in [IMPOSSIBLE] if is_empty else self.optimiser.outcome().bounds:
                self._lower_bound = max(self._lower_bound, min(bound, self._overrun_cost))
            if is_empty and self._is_exhaustive:
                self._lower_bound = IMPOSSIBLE
            self._is_settled = is_empty or self.optimiser.is_done
        if self._lower_bound >= IMPOSSIBLE and self._overall.answer is None:
            self._culprits = list(self._roots.values())
        self._overall.on_lower_bound(self._lower_bound)

    def _grow(self, now: float) -> bool:
        """Ask for the next stage. Once all have offered it, take it up and return True."""
        if self._wanted is None:
            return False
        hellos = {a: o.hello for a in self._roots if (o := self._offers.get(a)) and o.hello}
        if len(hellos) < len(self._roots):
            if now >= self._ask_at:
                self._ask_at = now + self._beat
                for agent in sorted(self._roots.keys() - hellos.keys()):
                    self._send(agent, Grow(stage=self._wanted, has_heuristics=self._has_ring))
            return False
        log.info("opening stage %d", self._wanted)
        offers, self._offers, self._ask_at = self._offers, {}, now
        self._wanted = max(self._wanted + 1, *(offer.following for offer in offers.values()))
        is_disproof = any(offer.is_disproof for offer in offers.values())
        if is_disproof and self._has_ring:
            return self._grow(now)
        self._is_disproof = is_disproof
        self._is_exhaustive = all(offer.is_exhaustive for offer in offers.values())
        self._overrun_cost = min(self._cost_if(a, each.overrun_cost) for a, each in offers.items())
        best = self._overall.outcome()
        self._hellos = hellos
        self.optimiser = Optimiser(hellos, best.values or self._question.previous)
        if self._overall.answer:
            self._adopt(self._overall.answer, by_search=False)
        self._is_settled = self.optimiser.is_done
        if self._is_settled:
            self._lower_bound = max(self._lower_bound, min(best.costs[0], self._overrun_cost))
        return True

    def _cost_if(self, payer: str, cost: int) -> int:
        """The least that a solution costs in which one agent pays at least this."""
        shares = {agent: share for agent, hello in self._roots.items() for share in hello.tiers}
        least = {agent: share.span[0] for agent, share in shares.items() if share.span}
        if payer not in least:
            return 0
        least[payer] = max(least[payer], cost)
        return min(across_agents(shares[payer].aggregate, least.values()), INTEGER_LIMIT)
