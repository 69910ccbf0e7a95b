"""The convener: it keeps the roster and the clock, and holds no constraint.

It starts a controller once every agent has said hello, and another whenever one has restarted or
changed. It declares an answer only when all agents have confirmed the same values, and a bound or
infeasibility only when one has derived it. Silence proves nothing: it makes the convener ask again.
"""

from __future__ import annotations

import logging
from collections.abc import Iterable
from dataclasses import replace
from typing import Literal, NamedTuple

from accord.agents.convener.controller import Controller, Services
from accord.agents.convener.horizons import HorizonController
from accord.agents.convener.inquirer import Inquirer
from accord.agents.convener.inquiry import Found
from accord.agents.convener.question import Question
from accord.agents.convener.roster import Member, Roster
from accord.agents.protocols.policy import beat_of
from accord.broker.messages import (
    CONVENER,
    NO_EPOCH,
    Bye,
    Envelope,
    Epoch,
    Failed,
    Hello,
    MalformedMessageError,
    Message,
    Offer,
    Poll,
    Reply,
    Report,
    Stop,
    Tally,
)
from accord.broker.node import Reconnected
from accord.core.choices import Disclosure, higher, permits
from accord.core.errors import RunError
from accord.core.outcome import Mark, Outcome, Status
from accord.core.wording import printable

log = logging.getLogger(__name__)

Phase = Literal["gathering", "working", "stopping", "resting"]
_Received = Hello | Offer | Report | Reply | Failed | Bye | Reconnected

# Periods are counted in heartbeats, which grow with the swarm.
_BEATS_TO_STALL = 2
_BEATS_TO_ABSENCE = 12
_BEATS_AT_REST = 20
_BEATS_TO_RESEND = 0.25  # by then the other clients of a lost node have reconnected too

# Steering may look at every agent. A large swarm is steered only so often that this takes a fixed
# share of the time, however many reports come.
_LARGE_SWARM, _STEERING_SECONDS_PER_AGENT = 200, 5e-6


class Progress(NamedTuple):
    activity: str
    agents: int
    present: int
    in_step: int
    tally: Tally
    is_decided: bool


class Convener:
    """A `Node`. `incarnation` must differ each time that a convener starts."""

    name = CONVENER

    def __init__(self, question: Question, incarnation: int) -> None:
        self.finished = self._must_resend = False
        self._incarnation = incarnation
        self.epoch = NO_EPOCH
        self._roster = Roster({}, {})
        self._pending_stops: dict[str, Stop] = {}
        self._inbox: list[tuple[str, _Received]] = []
        self._outbox: list[Envelope] = []
        self._now = self._next_steering = self._next_beat = 0.0
        self.ask(question)

    def ask(self, question: Question) -> None:
        """Put a new question, in place of any that is open. Agents that it does not name leave."""
        leaving = Stop(epoch=self.epoch, status=Status.UNKNOWN, leaving=True)
        members = self._roster.members
        known = [*members, *(agent for agent, stop in self._pending_stops.items() if stop.leaving)]
        self._pending_stops = {agent: leaving for agent in known if agent not in question.revisions}
        self._roster = Roster(question.revisions, members)
        self._question = question
        self._beat = beat_of(len(self._roster))
        self._climbed: dict[str, Disclosure] = {}
        self.level: Disclosure = "answer"
        """The highest at which any agent has worked on this question."""
        self.history: list[Mark] = []
        """Whoever reads the wall clock for the convener keeps this."""
        self._controller: Controller | None = None
        self._verdict: Outcome | None = None
        self._failure: RunError | None = None
        self.unconfirmed: tuple[str, ...] = ()
        """The agents that had not confirmed the verdict when the wait for them ended."""
        self.is_outdated = False
        """Whether an agent has changed or restarted since the verdict."""
        self._enter("gathering")

    def dismiss(self) -> None:
        """Tell all agents to end, and finish."""
        self._question = replace(self._question, final=True)
        self._verdict = self._verdict or Outcome(Status.UNKNOWN)
        stop = Stop(epoch=self.epoch, status=Status.UNKNOWN)
        self._pending_stops |= dict.fromkeys(self._roster.members, stop)
        self._enter("stopping")

    def give_up(self) -> None:
        """End the question with the best that is known, as when time is up."""
        if not self._verdict:
            best = self._best_so_far()
            is_unfinished = best.status == "unknown" or self._question.lists
            self._conclude(replace(best, absent=self._absent() if is_unfinished else ()))

    def stop_waiting(self) -> None:
        """Do without the confirmations of the verdict that are still missing."""
        if self.phase == "stopping":
            self.unconfirmed, self._pending_stops = tuple(self._pending_stops), {}
            self.finished = self._question.final
            self._enter("resting")

    def stop_for(self, agent: str) -> Stop:
        """The verdict for this agent, or before there is one, what it would be now."""
        hello, controller = self._roster.members[agent].hello, self._controller
        answer = controller.optimiser.answer if controller else None
        stage, digest = controller.origin if controller else (0, b"")
        return Stop(
            epoch=self.epoch,
            incarnation=hello.incarnation if hello else None,
            status=self._verdict.status if self._verdict else Status.UNKNOWN,
            agreed=answer[agent] if answer else None,
            final=self._question.final,
            stage=stage,
            digest=digest,
            is_numbered=bool(controller and controller.is_answer_numbered),
        )

    @property
    def agents(self) -> int:
        return len(self._roster)

    @property
    def found(self) -> Found | None:
        """The latest of a list of solutions. The search waits until it is told to `go_on`."""
        return self._controller.found if self._controller and self.phase == "working" else None

    def go_on(self) -> None:
        if self._controller:
            self._controller.found = None

    @property
    def is_decided(self) -> bool:
        """Whether there is an answer or a refutation, even if it is still being improved."""
        if self._verdict:
            return self._verdict.status != Status.UNKNOWN
        return bool(self.best or (self._controller and self._controller.explainer))

    @property
    def has_answered(self) -> bool:
        """Whether there is a verdict, and the agents have it or have had their chance."""
        return self.finished or self.phase == "resting"

    @property
    def best(self) -> object:
        """Differs each time that a better answer is found."""
        return self._controller and self._controller.optimiser.answer

    @property
    def scores(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The costs and the bounds so far."""
        best = self._verdict or self._best_so_far()
        return best.costs, best.bounds

    @property
    def has_goal(self) -> bool:
        """Whether some answers are better than others, by their costs or by their decisions."""
        return bool(self.scores[0] or self._question.order)

    @property
    def progress(self) -> Progress:
        state = self._controller.state if self._controller else None
        activity: str = self.phase
        if self._controller and state and self.phase == "working":
            activity = "explain" if self._controller.explainer else state.order.turn or activity
        present = len(self._roster) - len(self._absent())
        in_step = state.agreement.in_step if state else 0
        tally = self._roster.tally
        return Progress(activity, self.agents, present, in_step, tally, self.is_decided)

    def outcome(self) -> Outcome:
        """The verdict, or before that the best so far. Raises `RunError` if the run failed."""
        if self._failure:
            raise self._failure
        best = self._verdict or self._best_so_far()
        effort = {"agents": len(self._roster), **self._roster.tally._asdict()}
        accounts = dict(self._roster.accounts)
        return replace(
            best,
            effort=effort,
            accounts=accounts,
            unconfirmed=self.unconfirmed,
            climbed=dict(self._climbed),
            history=tuple(self.history),
        )

    def receive(self, sender: str, message: Message) -> None:
        if not isinstance(message, _Received):
            raise MalformedMessageError("the convener expects no such message")
        if sender not in self._roster and isinstance(message, Hello):
            raise MalformedMessageError("the sender is not on the roster")
        self._inbox.append((sender, message))

    def step(self, now: float) -> list[Envelope]:
        self._now = now
        inbox, self._inbox = self._inbox, []
        for sender, message in inbox:
            self._handle(sender, message)
        may_steer = now >= self._next_steering
        if may_steer:
            if self.agents > _LARGE_SWARM:
                self._next_steering = now + _STEERING_SECONDS_PER_AGENT * self.agents
            try:
                self._steer()
            except RunError as error:
                self._fail(error)
        if now >= self._next_beat:
            self._on_beat()
        if not self._pending_stops:
            self.stop_waiting()
        steer_at = self._controller.wake_at if self._controller and self.phase == "working" else 0
        steer_at = steer_at if may_steer else self._next_steering
        self.wake_at = min(self._next_beat, steer_at) if steer_at > now else self._next_beat
        outbox, self._outbox = self._outbox, []
        return outbox

    def _handle(self, agent: str, message: _Received) -> None:
        member = self._roster.members.get(agent) or Member()
        heard_before, member.heard_at = member.heard_at, self._now
        state = self._controller.state if self._controller and self.phase == "working" else None
        match message:
            case Bye() if stop := self._pending_stops.get(agent):
                if (message.epoch, message.final) == (stop.epoch, stop.final):
                    del self._pending_stops[agent]
                    self._roster.take_account(agent, member, stop, message)
            case Failed() if agent in self._roster:
                self._fail(RunError(f"agent {agent!r} failed: {printable(message.cause)}"))
                self._pending_stops.pop(agent, None)
            case Reconnected():
                self._resend_soon()
            case Hello() if agent in self._roster:
                if state and agent in state.starts and message == member.hello:
                    member.heard_at = heard_before  # one that never takes its start is absent
                self._on_hello(agent, member, message)
            case Offer() if (
                isinstance(self._controller, HorizonController) and agent in self._roster
            ):
                self._controller.on_offer(agent, message)
            case Reply() if self._controller:
                self._controller.totals.on_reply(agent, message)
            case Report() if state and message.epoch == state.epoch:
                try:
                    if agent in state.starts and state.take(agent, message, self._now):
                        self._roster.adds_checks = state.starts[agent].mesh is not None
                        self._roster.count(member, message.tally)
                except MalformedMessageError as error:
                    log.warning("dropped a report from %r: %s", agent, error)

    def _resend_soon(self) -> None:
        self._must_resend = True
        self._next_beat = min(self._next_beat, self._now + _BEATS_TO_RESEND * self._beat)

    def _on_hello(self, agent: str, member: Member, hello: Hello) -> None:
        # An agent can be ahead only of a convener that has restarted.
        is_ahead, self.epoch = hello.epoch > self.epoch, max(self.epoch, hello.epoch)
        state = self._controller.state if self._controller else None
        known = member.hello
        if known and known.incarnation == hello.incarnation and not is_ahead:
            if self._controller and self._controller.on_hello(agent, hello):
                return
            if state and self.phase == "working" and agent in state.starts:
                self._send(agent, state.starts[agent])
                self._send(agent, state.order)
                if hello.epoch == state.epoch and agent in state.reports:
                    self._resend_soon()  # It has had its start, and so has reconnected.
            return
        if known and known.incarnation != hello.incarnation and known.revision == hello.revision:
            log.info("agent %r has restarted or changed", agent)
        if not known:
            log.info("agent %r is here", agent)
        member.hello = hello
        self.is_outdated = self._verdict is not None
        if self._controller and not self._verdict:
            # Its data may differ now, so even the best answer must be confirmed anew.
            best = self._controller.optimiser.outcome().values or self._question.previous
            self._question, self._controller = replace(self._question, previous=best), None
            self._enter("gathering")

    def _steer(self) -> None:
        if self.phase == "gathering" and not self._roster.unready():
            log.info("all %d agents are here", len(self._roster))
            hellos = self._roster.hellos()
            kind = HorizonController if any(h.first_stage for h in hellos.values()) else Controller
            kind = Inquirer if self._question.lists or self._question.order else kind
            services = Services(self._beat, self._new_epoch, self._send, self._note_level)
            self._controller = kind(hellos, self._question, services)
            self._enter("working")
        if self.phase == "working" and self._controller:
            self._controller.steer(self._now)
            if self._controller.is_done:
                if not self._controller.state:
                    self._new_epoch()  # which tells this verdict from the last
                self._conclude(self._controller.outcome())

    def _on_beat(self) -> None:
        must_resend, self._must_resend = self._must_resend, False
        self._next_beat = self._now + self._beat * (
            _BEATS_AT_REST if self.phase == "resting" else 1
        )
        if self._now > self._phase_began + _BEATS_TO_ABSENCE * self._beat:
            if self.phase == "stopping":
                self.stop_waiting()
                return
            self._pending_stops.clear()
        for agent, stop in self._pending_stops.items():
            self._send(agent, stop)
        state = self._controller.state if self._controller else None
        if self.phase == "gathering":
            self._poll(
                {*self._roster.unready(), *self._silent_for(self._beat)},
                Poll(epoch=NO_EPOCH, disclose="answer"),
            )
        elif self.phase == "resting":
            self._poll(self._roster.members, Poll(epoch=self.epoch, disclose="answer"))
        elif self.phase == "working" and state:
            if must_resend or self._now > state.active_at + _BEATS_TO_STALL * self._beat:
                state.active_at = self._now
                self._poll(state.starts, state.order.amended(resend=True))
            else:
                self._poll(state.starts.keys() & self._silent_for(self._beat), state.order)

    def _fail(self, error: RunError) -> None:
        if not self._failure:
            self._failure, self._verdict = error, None
            self.dismiss()

    def _conclude(self, verdict: Outcome) -> None:
        self._verdict = verdict
        self._pending_stops |= {agent: self.stop_for(agent) for agent in self._roster.members}
        self._enter("stopping")

    def _best_so_far(self) -> Outcome:
        return self._controller.outcome() if self._controller else Outcome(Status.UNKNOWN)

    def _absent(self) -> tuple[str, ...]:
        state = self._controller.state if self._controller else None
        silent = self._silent_for(_BEATS_TO_ABSENCE * self._beat)
        missing = {
            *self._roster.unready(),
            *(state.starts.keys() & silent if state else silent),
        }
        return tuple(agent for agent in self._roster.members if agent in missing)

    def _silent_for(self, seconds: float) -> set[str]:
        return self._roster.silent_since(self._now - seconds)

    def _note_level(self, agent: str, level: Disclosure) -> None:
        if not permits(self._climbed.get(agent, "answer"), level):
            log.info("agent %r is asked to work at the level %s", agent, level)
            self._climbed[agent] = level
            self.level = higher(self.level, level)

    def _new_epoch(self) -> Epoch:
        self.epoch = Epoch(self.epoch.number + 1, self._incarnation)
        return self.epoch

    def _enter(self, phase: Phase) -> None:
        self.phase, self._phase_began = phase, self._now
        delays = {"working": self._beat, "resting": _BEATS_AT_REST * self._beat}
        self.wake_at = self._next_beat = self._now + delays.get(phase, 0.0)

    def _poll(self, agents: Iterable[str], poll: Poll) -> None:
        for agent in sorted(agents):
            self._send(agent, poll)

    def _send(self, agent: str, message: Message) -> None:
        self._outbox.append(Envelope(CONVENER, agent, message))
