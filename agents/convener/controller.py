"""Steers a fixed set of agents to an outcome, through levels, epochs, turns and cost bounds."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from accord.agents.convener.agreement import Answer, values_of
from accord.agents.convener.epoch_state import EpochState
from accord.agents.convener.explainer import Explainer
from accord.agents.convener.inquiry import Found
from accord.agents.convener.ladder import Ladder
from accord.agents.convener.opening import Formulation, seats_of, starts
from accord.agents.convener.optimiser import Optimiser
from accord.agents.convener.portfolio import Portfolio, Turn
from accord.agents.convener.pseudo_tree import pseudo_tree, why_no_tree
from accord.agents.convener.question import Question
from accord.agents.convener.totals import Queries, Totals
from accord.agents.priority import priority_order
from accord.agents.protocols.policy import (
    Situation,
    beat_of,
    has_heuristics,
    has_sealed_ring,
    may_price,
)
from accord.broker.messages import NO_EPOCH, Branch, DualBound, Epoch, Hello, Message, Poll
from accord.core.choices import Disclosure, higher, lower, permits
from accord.core.outcome import Outcome

log = logging.getLogger(__name__)


class Services(NamedTuple):
    """What a controller needs from the convener."""

    beat: float
    new_epoch: Callable[[], Epoch]
    send: Callable[[str, Message], None]
    note_level: Callable[[str, Disclosure], None]


class Controller:
    """The optimiser says what each epoch is about, or the explainer once the problem is refuted.

    The ladder says at which level of disclosure, and among which agents.
    """

    def __init__(self, hellos: Mapping[str, Hello], question: Question, services: Services) -> None:
        self._hellos = dict(hellos)
        self._roots = self._hellos
        """The hellos for the whole problem, where `_hellos` are for a stage."""
        self._question = question
        self._beat, self._new_epoch, self._send, self._note_level = services
        self._ladder = Ladder(hellos, question.floor, question.algorithm)
        self.totals = Totals(hellos, self._beat, self._send)
        self.optimiser = Optimiser(hellos, question.previous, question.gap)
        self.explainer: Explainer | None = None
        self.state: EpochState | None = None
        self.wake_at = math.inf
        self.is_done = False
        self.origin = 0, b""
        """The stage of the best answer, or the digest of its candidate."""
        self.is_answer_numbered = False
        self.found: Found | None = None
        """If solutions are listed, the latest, until it is taken."""
        self._masks_costs = all(h.key and not h.first_stage for h in hellos.values())
        self._ring_since: Epoch | None = None
        self._awaited: set[str] = set()
        self._has_pooled = self._knows_least = False
        self._may_price = may_price(hellos, question.algorithm)
        self._take_rung()
        if len({hello.has_worker for hello in hellos.values()}) > 1:
            log.warning("only backtracking can run, as some agents are of an earlier release")
        if question.algorithm == "dpop" and not self._branches:
            self._ladder.obstacle = why_no_tree(hellos)

    def outcome(self) -> Outcome:
        """The best that is known so far."""
        return replace((self.explainer or self.optimiser).outcome(), reason=self._ladder.obstacle)

    def on_hello(self, agent: str, hello: Hello) -> bool:
        """Take a repeated hello, and return whether it was awaited."""
        if agent not in self._awaited or not permits(hello.disclose, self._hello_level):
            return False
        if len(hello.tiers) != len(self._hellos[agent].tiers):
            return False
        self._awaited.remove(agent)
        self._hellos[agent] = hello
        if not self._awaited:
            self.optimiser.guess_gap(self._hellos)
        if not (self._awaited or self._masks_costs or self.optimiser.answer):
            self.optimiser = Optimiser(self._hellos, self._question.previous, self._question.gap)
        return True

    def steer(self, now: float) -> None:
        """Learn from the reports, and then open an epoch or give an order if one is due."""
        if not self.totals.is_pending(now) and self.state:
            self._learn(self.state, now)
        if self.totals.is_pending(now):
            self.wake_at = self.totals.wake_at
            return
        leader = self.explainer or self.optimiser
        deadline = self.explainer.deadline if self.explainer else math.inf
        if not leader.is_done and self.state and self.state.formulation == self._formulation:
            self._end_turn_if_over(self.state, now)
        self.is_done = leader.is_done or now >= deadline or bool(self._ladder.obstacle)
        if self.is_done or self._awaits_hellos(now):
            return
        if not self.explainer:
            self._portfolio.current.policy.prepare(self.optimiser)
        if not self.state or self.state.formulation != self._formulation:
            self.state = self._open(self._formulation, now)
        self._update_order(self.state, self._portfolio.current, now)
        self.wake_at = min(self._portfolio.ends_at() or math.inf, deadline)

    @property
    def _formulation(self) -> Formulation:
        formulation, rung = (self.explainer or self.optimiser).formulation, self._ladder.rung
        cost_bounds = () if rung.level == "answer" else formulation.cost_bounds
        return replace(formulation, rung=rung, cost_bounds=cost_bounds)

    def _learn(self, state: EpochState, now: float) -> None:
        is_current = state.formulation.rung == self._ladder.rung
        if self.explainer:
            self._explain(state, self.explainer, now)
        elif state.refuted is not None and not state.formulation.cost_bounds:
            self._begin_explaining(state, state.refuted, now)
        elif state.capped and is_current:
            self._ladder.on_capped(state.capped[0])
            self._take_rung()
        elif not state.formulation.rung.group:
            self._optimise(state, now)
        elif state.is_agreed and is_current:
            self._ladder.on_group_solved()
            self._take_rung()

    def _optimise(self, state: EpochState, now: float) -> None:
        if (answer := state.agreement.take_answer()) is not None:
            self.totals.begin(self._weigh(state, answer), now)
        elif state.take_dual():
            self.totals.begin(self._add_up_dual(state.epoch, state.order.serial), now)
        if state.lower_bound is not None:
            self.optimiser.on_lower_bound(state.lower_bound)
        self._take_refusal(state)

    def _weigh(self, state: EpochState, answer: Answer) -> Queries:
        """Find out what an answer costs. Only if it is the best so far, ask for its values."""
        optimiser, portfolio = self.optimiser, self._portfolio
        is_first, by_search = optimiser.answer is None, portfolio.current.policy.is_complete
        if self._masks_costs and not self._knows_least:
            optimiser.set_least((yield from self.totals.costs(state.epoch, None, ())))
            self._knows_least = True
        if self._masks_costs:
            costs = yield from self.totals.costs(state.epoch, answer, optimiser.costs)
        else:
            costs = optimiser.costs_of(answer)
        if not optimiser.is_better(costs):
            return
        if state.is_blind:
            answer = yield from self.totals.values(state.epoch, answer)
        optimiser.adopt(answer, costs, by_search)
        self.is_answer_numbered = state.is_numbered
        portfolio.pace.is_optimising = True
        portfolio.on_better_answer(self.totals.now)
        if state.formulation.rung != self._ladder.rung:  # it had not stalled after all
            self._ladder.rung = state.formulation.rung
            self._take_rung()
        elif is_first and by_search and len(portfolio.rotation) > 1:
            portfolio.advance()  # local search improves a first answer faster

    def _add_up_dual(self, epoch: Epoch, serial: int) -> Queries:
        self.optimiser.on_dual(
            DualBound(epoch, serial, (yield from self.totals.dual(epoch, serial)))
        )

    def _take_refusal(self, state: EpochState) -> None:
        if cost_bounds := state.formulation.cost_bounds:
            proved = state.refused if state.refuted is None else cost_bounds[-1]
            if proved is not None and cost_bounds == self.optimiser.formulation.cost_bounds:
                self.optimiser.on_refused(proved)

    def _begin_explaining(self, state: EpochState, tags: frozenset[int], now: float) -> None:
        nearest = len(self._hellos[state.refuter].subjects)
        conflict = self._blamed(state, tags)[::-1]
        self.explainer = Explainer(conflict, nearest, now, self._question.explain_seconds)
        self._ladder.rung, self._awaited = state.formulation.rung, set()
        self._has_ring = False  # a heuristic knows only the whole problem
        self._include_other_holders(self.explainer)

    def _explain(self, state: EpochState, explainer: Explainer, now: float) -> None:
        if state.formulation != self._formulation:
            return
        if state.refuted is not None:
            explainer.on_refuted(set(self._blamed(state, state.refuted)), now)
        elif state.capped:
            explainer.give_up()
        elif state.is_agreed:
            explainer.on_answer()
        elif now > state.began + explainer.trial_seconds:
            explainer.on_overdue()
        self._include_other_holders(explainer)

    def _include_other_holders(self, explainer: Explainer) -> None:
        """A conflict that is minimal for a group may shrink with all who have a part in it."""
        group, conflict = self._ladder.rung.group, set(explainer.outcome().conflict)
        if not (group and explainer.is_done and len(conflict) > 1):
            return
        others = {a for a, h in self._hellos.items() if not conflict.isdisjoint(h.subjects)} - group
        if others and explainer.outcome().minimal and self._ladder.include(others):
            explainer.begin_again()
        elif others:
            explainer.give_up()

    def _blamed(self, state: EpochState, tags: frozenset[int]) -> list[str]:
        """The subjects of the agents that a refutation rests on, from the refuter outward."""
        parts: dict[str, list[str]] = {}
        for agent, hello in self._hellos.items():
            start = state.starts.get(agent)
            tag, without = (start.tag, start.without) if start else (hello.incarnation, ())
            if tag in tags or not tags.isdisjoint(hello.past_incarnations):
                parts[agent] = [subject for subject in hello.subjects if subject not in without]
        holdings = {agent: self._hellos[agent].variables for agent in (*state.starts, *parts)}
        order = priority_order(holdings, first=state.refuter)
        return list(dict.fromkeys(subject for agent in order for subject in parts.get(agent, ())))

    def _end_turn_if_over(self, state: EpochState, now: float) -> None:
        portfolio, policy = self._portfolio, self._portfolio.current.policy
        if not portfolio.is_turn_over(state, self._objective, now):
            return
        policy.on_turn_over(self.optimiser)
        portfolio.advance()
        if portfolio.pace.rounds and not (self.explainer or self._ladder.is_final):
            self._ladder.on_stall(policy.involved(state), self.optimiser.answer is not None)
            self._take_rung()

    def _take_rung(self) -> None:
        """Those who climb must say hello again. That shows that they are here, and did not stall
        the swarm by their absence."""
        level, group, _ = self._ladder.rung
        can_run = has_heuristics if permits(level, "domains") else has_sealed_ring
        self._has_ring = not group and can_run(self._hellos)
        self._hello_level = lower(level, "domains")
        self._awaited = {
            agent
            for agent in group or self._hellos
            if not permits(self._hellos[agent].disclose, self._hello_level)
            or (self.state and level != "answer")
        }
        self._ask_at = 0.0
        is_resumed = bool(self._question.previous) and not self.state
        self._portfolio = Portfolio(self._situation(is_resumed))
        self._portfolio.pace.is_optimising = self.optimiser.answer is not None
        if self.state and level != "answer":
            log.info("stalled; %d agents climb to %s", len(self._awaited), level)

    def _awaits_hellos(self, now: float) -> bool:
        if self._awaited and now >= self._ask_at:
            self._ask_at = self.wake_at = now + self._beat
            for agent in sorted(self._awaited):
                self._send(agent, Poll(epoch=NO_EPOCH, disclose=self._hello_level))
        return bool(self._awaited)

    def _open(self, formulation: Formulation, now: float) -> EpochState:
        epoch, algorithm = self._new_epoch(), self._question.algorithm
        self._ring_since = (self._ring_since or epoch) if self._has_ring else None
        if self.optimiser.answer and formulation.rung.level == "answer":
            formulation = replace(formulation, values=values_of(self.optimiser.answer))
        situation = self._situation(is_resumed=False)
        openings = starts(
            epoch,
            self._hellos,
            formulation,
            algorithm,
            self._ring_since,
            seats_of(self._roots, self._ring_since),
            self._masks_costs,
            situation.has_prices,
            self._branches if situation.has_pseudo_tree and not formulation.dual else {},
        )
        for agent, start in openings.items():
            self._send(agent, start)
        for agent in self.state.starts if self.state else ():
            if agent not in openings:  # so that it stops working on the last one
                self._send(agent, Poll(epoch=epoch, disclose="answer"))
        if self.explainer:
            self._portfolio = Portfolio(situation)
        return EpochState(epoch, formulation, self._hellos, openings, now)

    def _update_order(self, state: EpochState, turn: Turn, now: float) -> None:
        protocol, policy = turn
        order = policy.order(state, self._objective, is_due=state.order.turn != protocol.turn)
        if order is None:
            return
        state.give_order(turn, order, now)
        needed = higher(protocol.needs(policy.situation.is_sealed), self._ladder.lowest)
        self._has_pooled |= needed == "constraints"
        for agent in state.order.mediation_group or state.starts:
            self._note_level(agent, needed)
        for agent in state.starts:
            self._send(agent, state.order)

    @cached_property
    def _branches(self) -> dict[str, Branch]:
        is_asked_for = self._question.algorithm == "dpop"
        return pseudo_tree(self._hellos, is_asked_for) if is_asked_for or self._may_price else {}

    @property
    def _objective(self) -> Optimiser | None:
        return None if self.explainer else self.optimiser

    def _situation(self, is_resumed: bool) -> Situation:
        level, group, attempt = self._ladder.rung
        hellos = {
            agent: hello for agent, hello in self._hellos.items() if not group or agent in group
        }
        is_whole = not (group or self.explainer)
        return Situation(
            hellos,
            beat_of(len(hellos)),
            level,
            has_ring=self._has_ring,
            grows=any(hello.first_stage for hello in hellos.values()),
            is_resumed=is_resumed,
            has_pooled=self._has_pooled and level == "constraints",
            has_climbed=self._ladder.has_climbed and level != "answer",
            is_group=bool(group),
            attempt=attempt,
            algorithm=self._question.algorithm,
            has_answer=self.optimiser.answer is not None,
            may_price=self._may_price and is_whole,
            has_pseudo_tree=is_whole and permits(level, "domains") and bool(self._branches),
        )
