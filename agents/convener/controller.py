"""Steers a fixed roster of agents to an outcome: through epochs, turns and cost bounds."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from accord.agents.convener.epoch_state import EpochState
from accord.agents.convener.explainer import Explainer
from accord.agents.convener.opening import Framing, disclosure_of, starts
from accord.agents.convener.optimiser import Optimiser
from accord.agents.convener.priority import priority_order
from accord.agents.convener.question import Question
from accord.agents.convener.turns import Turns
from accord.broker.messages import Epoch, Hello, Message, Poll, Turn
from accord.core.choices import Disclosure
from accord.core.outcome import Outcome

# A sweep in progress may overrun the repair's turn by this many beats.
_SWEEP_BEATS = 4

_COMPLETE_TURNS = ("mediate", "search")


class Office(NamedTuple):
    """What the convener lends to an inquiry: its unit of time, its epochs and its voice."""

    beat: float
    new_epoch: Callable[[], Epoch]
    send: Callable[[str, Message], None]


class Controller:
    """First the optimiser leads. If the problem is refuted, the explainer takes over."""

    def __init__(self, hellos: Mapping[str, Hello], question: Question, office: Office) -> None:
        self._hellos = hellos
        self._question = question
        self._beat, self._new_epoch, self._send = office
        self._permitted = disclosure_of(hellos.values(), question.algorithm)
        self._disclosed: Disclosure = "nogoods" if self._permitted == "nogoods" else "domains"
        self._has_ring = self._disclosed != "nogoods" and all(
            hello.has_heuristic for hello in hellos.values()
        )
        self._ring_since: Epoch | None = None
        self._turns = self._new_turns(resumed=bool(question.previous))
        self._least_violations = math.inf
        self._unit_of_temperature = 1.0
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
        if self.state and not self.explainer:
            self._optimise(self.state, now)
        elif self.state and self.explainer:
            self._explain(self.state, self.explainer, now)
        leader = self.explainer or self.optimiser
        deadline = self.explainer.deadline if self.explainer else math.inf
        self.is_done = leader.is_done or now >= deadline
        if self.is_done:
            return
        if self.state and self.state.framing == leader.framing:
            self._pace(self.state, now)
        if not self.explainer and self._turns.current != "repair":
            self.optimiser.reframe(exactly=self._turns.current == "propagate")
        if not self.state or self.state.framing != leader.framing:
            self.state = self._open(leader.framing, now)
        self._update_order(self.state, self._turns.current, now)
        self.wake_at = min(self._turns.ends_at() or math.inf, deadline)

    def _optimise(self, state: EpochState, now: float) -> None:
        optimiser, searching = self.optimiser, self._turns.current in _COMPLETE_TURNS
        is_first = optimiser.answer is None
        answer = state.agreement.take_answer()
        if answer is not None and optimiser.on_answer(answer, searching):
            self._least_violations = math.inf
            self._turns.is_optimising = True
            self._turns.restart_clock(now)
            if is_first and searching:
                self._turns.advance()  # the repair search improves faster, if it may
        if state.lower_bound is not None:
            optimiser.on_lower_bound(state.lower_bound)
        self._take_refusal(state)
        if state.refuted is not None and not state.framing.cost_bounds:
            nearest = len(self._hellos[state.refuter].subjects)
            conflict = self._blamed(state, state.refuted)[::-1]
            self.explainer = Explainer(conflict, nearest, now, self._question.explain_seconds)
            self._has_ring = False  # heuristics know only the whole problem

    def _take_refusal(self, state: EpochState) -> None:
        if state.framing.cost_bounds:
            proved = state.refused if state.refuted is None else state.framing.cost_bounds[-1]
            if proved is not None:
                self.optimiser.on_refused(proved)

    def _explain(self, state: EpochState, explainer: Explainer, now: float) -> None:
        if state.refuted is not None:
            explainer.on_refuted(set(self._blamed(state, state.refuted)), now)
        elif state.agreement.is_reached:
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

    def _pace(self, state: EpochState, now: float) -> None:
        """End the turn if it has run its course."""
        turns = self._turns
        if state.order.turn != turns.current or (state.lagging and turns.ends_at() is None):
            return
        is_record = turns.current == "repair" and not state.lagging
        if (is_record and state.violations < self._least_violations) or turns.ends_at() is None:
            self._least_violations = min(state.violations, self._least_violations)
            turns.restart_clock(now)
        if turns.current == "repair" and state.order.temperature is None and self._has_swept(state):
            turns.is_hopeful = False  # the targets are met, and that was not enough
        ends_at = turns.ends_at() or now
        if state.order.temperature is not None and not self._has_swept(state):
            ends_at += _SWEEP_BEATS * self._beat
        at_fixpoint = turns.current == "propagate" and not state.lagging and state.violations == 0
        if now >= ends_at or at_fixpoint or self._is_mediated(state):
            if turns.current == "search":
                self.optimiser.on_fruitless_search()
            self._least_violations = math.inf
            turns.advance()

    def _is_mediated(self, state: EpochState) -> bool:
        """Whether the mediator has had its say, and that has left the question as it was."""
        if state.order.turn != "mediate" or state.lagging or state.busy:
            return False
        return bool(self.explainer) or state.order.cost_bound == self.optimiser.cost_bound

    def _has_swept(self, state: EpochState) -> bool:
        is_still = not (state.lagging or state.busy or state.violations)
        return is_still and state.agreement.is_reached

    def _open(self, framing: Framing, now: float) -> EpochState:
        epoch = self._new_epoch()
        self._ring_since = (self._ring_since or epoch) if self._has_ring else None
        openings = starts(epoch, self._hellos, framing, self._question.algorithm, self._ring_since)
        state = EpochState(epoch, framing, self._hellos, openings, now)
        for agent, start in state.starts.items():
            self._send(agent, start)
        for agent in self.state.starts if self.state else ():
            if agent not in state.starts:
                self._send(agent, Poll(epoch=epoch))  # so that it stops working on the last one
        if self.explainer:
            self._turns, self._least_violations = self._new_turns(resumed=False), math.inf
        return state

    def _update_order(self, state: EpochState, turn: Turn, now: float) -> None:
        last = state.order
        optimiser = None if self.explainer else self.optimiser
        cost_bound = optimiser.cost_bound if optimiser and turn in _COMPLETE_TURNS else None
        is_breakout = turn == "repair" and not self._has_ring
        targets = optimiser.targets(self._turns.is_hopeful) if optimiser and is_breakout else ()
        sweeps = bool(optimiser and is_breakout and optimiser.wants_sweeps(targets))
        is_stale = (turn, cost_bound, targets) != (last.turn, last.cost_bound, last.targets)
        if is_stale or (sweeps and self._has_swept(state)):
            self._unit_of_temperature = state.usual_cost_gap() or self._unit_of_temperature
            temperature = (
                self._unit_of_temperature * next(self._turns.temperatures) if sweeps else None
            )
            mediation_group = (
                state.mediation_group(self._turns.group_size) if turn == "mediate" else ()
            )
            self._disclosed = "constraints" if mediation_group else self._disclosed
            state.command(
                now,
                turn=turn,
                cost_bound=cost_bound,
                targets=targets,
                temperature=temperature,
                mediation_group=mediation_group,
            )
            for agent in state.starts:
                self._send(agent, state.order)

    def _new_turns(self, resumed: bool) -> Turns:
        held = Counter(name for hello in self._hellos.values() for name in hello.variables)
        mediates = self._permitted == "constraints"
        if self._has_ring:
            shared = sum(count > 1 for count in held.values())
            return Turns.with_heuristics(self._beat, shared, mediates)
        if self._disclosed == "constraints":  # a mediator was needed once, so its trials are hard
            return Turns(self._beat, len(held), [], ["mediate", "search", "repair"])
        if self._disclosed == "nogoods":
            return Turns(self._beat, len(held), [], ["search"])
        # What one agent holds, it can settle without a message.
        spread = len(held) - max(len(hello.variables) for hello in self._hellos.values())
        return Turns.with_breakout(self._beat, spread, resumed, mediates)
