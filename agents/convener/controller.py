"""Steers a fixed set of agents to an outcome, through epochs, turns and cost bounds."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from accord.agents.convener.epoch_state import EpochState
from accord.agents.convener.explainer import Explainer
from accord.agents.convener.opening import Formulation, disclosure_of, starts
from accord.agents.convener.optimiser import Optimiser
from accord.agents.convener.portfolio import Portfolio, Turn
from accord.agents.convener.question import Question
from accord.agents.priority import priority_order
from accord.agents.protocols.policy import Situation
from accord.broker.messages import Epoch, Hello, Message, Poll
from accord.core.choices import Disclosure, permits
from accord.core.outcome import Outcome


class Services(NamedTuple):
    """What a controller needs from the convener."""

    beat: float
    new_epoch: Callable[[], Epoch]
    send: Callable[[str, Message], None]


class Controller:
    """The optimiser says what each epoch is about, or the explainer once the problem is refuted."""

    def __init__(self, hellos: Mapping[str, Hello], question: Question, services: Services) -> None:
        self._hellos = hellos
        self._question = question
        self._beat, self._new_epoch, self._send = services
        self._permitted = disclosure_of(hellos.values(), question.algorithm)
        self._disclosed: Disclosure = "nogoods" if self._permitted == "nogoods" else "domains"
        self._has_ring = self._disclosed != "nogoods" and all(
            hello.has_heuristic for hello in hellos.values()
        )
        self._ring_since: Epoch | None = None
        self._portfolio = Portfolio(self._situation(is_resumed=bool(question.previous)))
        self.optimiser = Optimiser(hellos, question.previous)
        self.explainer: Explainer | None = None
        self.state: EpochState | None = None
        self.wake_at = math.inf
        self.is_done = False
        self.origin = 0, b""
        """The stage of the best answer, or the digest of its candidate."""

    def outcome(self) -> Outcome:
        """The best that is known so far."""
        return replace((self.explainer or self.optimiser).outcome(), disclosed=self._disclosed)

    def steer(self, now: float) -> None:
        """Learn from the reports, and then open an epoch or give an order if one is due."""
        if self.state and self.explainer:
            self._explain(self.state, self.explainer, now)
        elif self.state:
            self._optimise(self.state, now)
        leader = self.explainer or self.optimiser
        deadline = self.explainer.deadline if self.explainer else math.inf
        self.is_done = leader.is_done or now >= deadline
        if self.is_done:
            return
        if self.state and self.state.formulation == leader.formulation:
            self._end_turn_if_over(self.state, now)
        if not self.explainer:
            self._portfolio.current.policy.prepare(self.optimiser)
        if not self.state or self.state.formulation != leader.formulation:
            self.state = self._open(leader.formulation, now)
        self._update_order(self.state, self._portfolio.current, now)
        self.wake_at = min(self._portfolio.ends_at() or math.inf, deadline)

    def _optimise(self, state: EpochState, now: float) -> None:
        optimiser, portfolio = self.optimiser, self._portfolio
        is_first, by_search = optimiser.answer is None, portfolio.current.policy.is_complete
        answer = state.agreement.take_answer()
        if answer is not None and optimiser.on_answer(answer, by_search):
            portfolio.pace.is_optimising = True
            portfolio.on_better_answer(now)
            if is_first and by_search:
                portfolio.advance()  # local search improves a first answer faster
        if state.lower_bound is not None:
            optimiser.on_lower_bound(state.lower_bound)
        self._take_refusal(state)
        if state.refuted is not None and not state.formulation.cost_bounds:
            nearest = len(self._hellos[state.refuter].subjects)
            conflict = self._blamed(state, state.refuted)[::-1]
            self.explainer = Explainer(conflict, nearest, now, self._question.explain_seconds)
            self._has_ring = False  # a heuristic knows only the whole problem

    def _take_refusal(self, state: EpochState) -> None:
        if cost_bounds := state.formulation.cost_bounds:
            proved = state.refused if state.refuted is None else cost_bounds[-1]
            if proved is not None:
                self.optimiser.on_refused(proved)

    def _explain(self, state: EpochState, explainer: Explainer, now: float) -> None:
        if state.refuted is not None:
            explainer.on_refuted(set(self._blamed(state, state.refuted)), now)
        elif state.is_agreed:
            explainer.on_answer()
        elif now > state.began + explainer.trial_seconds:
            explainer.on_overdue()

    def _blamed(self, state: EpochState, tags: frozenset[int]) -> list[str]:
        """The subjects of the agents that a refutation rests on, from the refuter outward."""
        blamed: dict[str, None] = {}
        holdings = {agent: hello.variables for agent, hello in self._hellos.items()}
        for agent in priority_order(holdings, first=state.refuter):
            hello, start = self._hellos[agent], state.starts.get(agent)
            if start and not tags.isdisjoint([start.tag, *hello.past_incarnations]):
                blamed |= dict.fromkeys(s for s in hello.subjects if s not in start.without)
        return list(blamed)

    def _end_turn_if_over(self, state: EpochState, now: float) -> None:
        if self._portfolio.is_turn_over(state, self._objective, now):
            self._portfolio.current.policy.on_turn_over(self.optimiser)
            self._portfolio.advance()

    def _open(self, formulation: Formulation, now: float) -> EpochState:
        epoch, algorithm = self._new_epoch(), self._question.algorithm
        self._ring_since = (self._ring_since or epoch) if self._has_ring else None
        openings = starts(epoch, self._hellos, formulation, algorithm, self._ring_since)
        for agent, start in openings.items():
            self._send(agent, start)
        for agent in self.state.starts if self.state else ():
            if agent not in openings:
                self._send(agent, Poll(epoch=epoch))  # so that it stops working on the last one
        if self.explainer:
            self._portfolio = Portfolio(self._situation(is_resumed=False))
        return EpochState(epoch, formulation, self._hellos, openings, now)

    def _update_order(self, state: EpochState, turn: Turn, now: float) -> None:
        protocol, policy = turn
        order = policy.order(state, self._objective, is_due=state.order.turn != protocol.turn)
        if order is None:
            return
        if not permits(self._disclosed, protocol.disclosure):
            self._disclosed = protocol.disclosure
        state.give_order(turn, order, now)
        for agent in state.starts:
            self._send(agent, state.order)

    @property
    def _objective(self) -> Optimiser | None:
        return None if self.explainer else self.optimiser

    def _situation(self, is_resumed: bool) -> Situation:
        return Situation(
            self._hellos,
            self._beat,
            self._permitted,
            has_ring=self._has_ring,
            grows=any(hello.first_stage for hello in self._hellos.values()),
            is_resumed=is_resumed,
            has_pooled=self._disclosed == "constraints",
        )
