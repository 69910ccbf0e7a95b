"""An agent: one party's state machine. It follows the convener from epoch to epoch."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

from accord.agents.agent.checks import CandidateChecker, check_start, check_stop
from accord.agents.agent.participation import Participation
from accord.agents.agent.replies import Replier
from accord.agents.agent.reporter import Reporter
from accord.agents.agent.stages import StagedSubproblem
from accord.agents.agent.traffic import Traffic
from accord.agents.fuzzy_repair import FuzzyRepair
from accord.agents.ledger import Ledger
from accord.agents.local_solver import LocalSolver
from accord.agents.priced_solver import PricedSolver
from accord.agents.process import Process
from accord.agents.protocols.interface import Context
from accord.broker.messages import (
    CONVENER,
    LEAST,
    NO_EPOCH,
    Assume,
    Bye,
    Confirmation,
    Envelope,
    Epoch,
    Grow,
    MalformedMessageError,
    Message,
    PeerMessage,
    Poll,
    Query,
    Start,
    Stop,
)
from accord.broker.node import Reconnected, deliver
from accord.broker.sealing.keyring import Keyring
from accord.core.choices import Disclosure, higher
from accord.core.errors import RunError
from accord.core.outcome import Audit, Status
from accord.core.primitives.atoms import Unary, Values
from accord.core.settings import Settings
from accord.core.solver.engines.interface import Core
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.core.solver.subproblem import Subproblem

# A peer's message may overtake the start of its epoch. This many wait. The oldest are dropped,
# and their senders resend them later.
_EARLY_MESSAGES = 10_000
_PAST_INCARNATIONS = 16


class Verdict(NamedTuple):
    """How an epoch ended. An answer has the values of the whole subproblem, private ones too."""

    status: Status
    values: Values
    epoch: Epoch
    audit: Audit
    effort: dict[str, int]


class Candidate(NamedTuple):
    """A confirmation that may become part of the answer, with the private values behind it."""

    confirmed: Confirmation
    stage: int
    digest: bytes
    values: Values


class _Work(NamedTuple):
    participation: Participation
    reporter: Reporter


class Agent:
    """A `Node`. `incarnation` must differ each time that a party's agent starts or changes.

    `previous` are the values of its last answer, from which it starts. A `keyring` and a `ledger`
    are given by whoever needs them too, to seal its messages or to store its audit. Given a
    `process`, it may share a worker with the other agents in that.
    """

    def __init__(
        self,
        subproblem: Subproblem,
        settings: Settings,
        incarnation: int,
        revision: int = 0,
        previous: Values | None = None,
        keyring: Keyring | None = None,
        ledger: Ledger | None = None,
        process: Process | None = None,
    ) -> None:
        self.name = subproblem.agent
        self.wake_at = 0.0
        self.finished = False
        self.verdict: Verdict | None = None
        self.on_candidate: Callable[[Candidate], None] | None = None
        self._shown: object = None
        self._settings, self._process = settings, process
        self._keyring, self._ledger = keyring or Keyring(), ledger or Ledger(settings)
        self._hello_level: Disclosure = "answer"
        self._numbers = count(LEAST + 1)
        self._history: deque[tuple[int, Subproblem]] = deque(maxlen=_PAST_INCARNATIONS)
        self._epoch = NO_EPOCH
        self._solver: LocalSolver | None = None
        self._stage = 0
        self._previous: Values = {
            name: value
            for name, value in (previous or {}).items()
            if value in subproblem.domains.get(name, ()) or subproblem.worker_factory
        }
        self._early: deque[Envelope] = deque(maxlen=_EARLY_MESSAGES)
        self._outbox: list[Envelope] = []
        self._traffic = Traffic()
        self.revise(subproblem, incarnation, revision)

    def revise(self, subproblem: Subproblem, incarnation: int, revision: int) -> None:
        """Take up a changed subproblem, keeping what was learned for as long as it stands."""
        self._ledger.revise(subproblem)
        self._ceiling = self._ledger.ceiling
        self._stages = StagedSubproblem(subproblem, incarnation, self._ceiling)
        self._replier = Replier(self._stages)
        self._private_values: dict[bytes, Values] = {}
        self._incarnation, self._revision = incarnation, revision
        self._past_incarnations = tuple(
            past for past, was in self._history if subproblem.tightens(was)
        )
        self._history.append((incarnation, subproblem))
        self._plain = LocalSolver(self._stages.root, self._settings)
        self._priced = PricedSolver(self._stages.root)
        self._fuzzy = FuzzyRepair(subproblem, self._previous, self._settings.search.repair)
        self._work: _Work | None = None
        self._stop: Stop | None = None
        self._say_hello()
        self.wake_at = 0.0

    def receive(self, sender: str, message: Message) -> None:
        match message:
            case PeerMessage() if sender != CONVENER:
                if work := self._work_for(sender, message):
                    work.on_peer_message(sender, message)
            case Poll() if sender == CONVENER:
                self._on_poll(message)
            case Start() if sender == CONVENER:
                self._on_start(message)
            case Grow() if sender == CONVENER:
                offer = self._stages.offer(message)
                self._send(CONVENER, offer)
            case Query() if sender == CONVENER:
                self._on_query(message)
            case Stop() if sender == CONVENER:
                self._on_stop(message)
            case Assume() if sender == CONVENER:
                if work := self._work_for(sender, message):
                    work.on_assume(message)
            case Reconnected():
                self._say_hello()  # which has the convener order all agents to resend
            case _:
                raise MalformedMessageError("an agent expects no such message from this sender")

    def step(self, now: float) -> list[Envelope]:
        self.wake_at = math.inf
        if self._stop:
            self._accept(self._stop, now)
        elif self._work:
            participation, reporter = self._work
            for peer, message in participation.step(now):
                self._send(peer, message.stamped(participation.solver.checks))
            if report := reporter.report(now, self._traffic):
                self._send(CONVENER, report)
                if report.confirmed:
                    self._show_candidate(report.confirmed, report.digest, reporter)
            self.wake_at = min(participation.wake_at, reporter.wake_at)
        outbox, self._outbox = self._outbox, []
        return outbox

    def _work_for(self, sender: str, message: Assume | PeerMessage) -> Participation | None:
        """That of the message's epoch. If the epoch has yet to start here, the message waits."""
        if message.epoch == self._epoch:
            return self._work.participation if self._work else None
        if message.epoch > self._epoch:
            self._early.append(Envelope(sender, self.name, message))
        return None

    def _show_candidate(self, confirmed: Confirmation, digest: bytes, reporter: Reporter) -> None:
        candidate = self._epoch, confirmed, digest
        if not self.on_candidate or candidate == self._shown:
            return
        self._shown = candidate
        if digest:
            values: Values = {**confirmed.values, **self._private_values.get(digest, {})}
            self.on_candidate(Candidate(confirmed, 0, digest, values))
        elif solution := reporter.recall(confirmed):
            values = self._stages.detailed(self._stage, solution.values)
            self.on_candidate(Candidate(confirmed, self._stage, digest, values))

    def _on_poll(self, poll: Poll) -> None:
        if self._work and poll.epoch == self._epoch:
            self._work.participation.on_order(poll)
            self._work.reporter.polled = True
            return
        if poll.epoch > self._epoch:
            # It may have overtaken its start. If not, the swarm has gone on without this agent.
            self._early.append(Envelope(CONVENER, self.name, poll))
            if self._work:
                self._work.participation.pause()
        self._hello_level = higher(self._hello_level, poll.disclose or "constraints")
        self._say_hello()

    def _on_query(self, query: Query) -> None:
        if self._work and query.epoch == self._epoch:
            participation, reporter = self._work
            reply = self._replier.reply(query, participation.context, reporter)
            self._send(CONVENER, reply)
            if reply.values is not None:
                self._show_candidate(Confirmation(reply.values, (query.candidate,)), b"", reporter)

    def _on_start(self, start: Start) -> None:
        if start.incarnation != self._incarnation or start.epoch <= self._epoch:
            return
        whole = self._stages.flat_at(start.stage)
        flat = FlatSubproblem(whole.subproblem.without(start.without)) if start.without else whole
        check_start(start, flat, self._ceiling)
        if self.verdict and self.verdict.epoch >= self._epoch:  # so this is another question
            self._fuzzy = FuzzyRepair(
                self._stages.root.subproblem, self._previous, self._settings.search.repair
            )
        fuzzy = self._fuzzy if flat is self._stages.root else None
        solver = LocalSolver(flat, self._settings, start.tag, fuzzy)
        solver.checks = self._solver.checks if self._solver else 0
        if self._solver and start.stage == self._stage:
            solver.inherit(self._solver, start.standing_tags)
        if start.ranges:
            solver.add_budgets(start.budgets, start.ranges)
            self._priced.prune(solver, start.dual)
        self._epoch, self._stage, self._solver, self._stop = start.epoch, start.stage, solver, None
        plain = self._plain if flat is self._plain.flat else LocalSolver(flat, self._settings)
        earlier = self._work.participation if self._work else None
        is_new_level = earlier and earlier.context.start.disclose != start.disclose
        self._keyring.learn(start.keys)
        context = Context(
            start,
            solver,
            self._priced,
            self._stages.root.subproblem,
            self._previous,
            self._settings,
            CandidateChecker(plain),
            self._keyring,
            self._ledger,
            avoided=self._ledger.take_given(start, flat, self._previous),
            recent=dict(earlier.values) if earlier and is_new_level else {},
            process=self._process,
        )
        participation = Participation(context, earlier)
        self._work = _Work(
            participation, Reporter(participation, self._private_values, self._numbers)
        )
        for _ in range(len(self._early)):
            if getattr((early := self._early.popleft()).message, "epoch", NO_EPOCH) >= self._epoch:
                deliver(self, early)

    def _on_stop(self, stop: Stop) -> None:
        if not stop.final and (stop.incarnation != self._incarnation or stop.epoch < self._epoch):
            return
        check_stop(stop, self._stages.flat_at(stop.stage).subproblem)
        if not (self._stop and self._stop.final):
            self._stop = stop

    def _accept(self, stop: Stop, now: float) -> None:
        values = self._complete(stop, stop.agreed) if stop.agreed else {}
        if values is None:
            self.wake_at = now
            return
        if stop.agreed:
            values = self._stages.detailed(stop.stage, values)
        effort = self._work.participation.effort if self._work else {}
        if self._fuzzy.count:
            effort = {**effort, "repairs": self._fuzzy.count}
        self.verdict = Verdict(stop.status, values, stop.epoch, self._ledger.audit(), effort)
        self._previous, self._hello_level = values or self._previous, "answer"
        self._stop, self.finished = None, stop.final
        if self._work:
            self._work.participation.pause()
        bye = Bye(
            epoch=stop.epoch,
            final=stop.final,
            tally=self._traffic.tally(self._work.participation.checks if self._work else 0),
            sent=dict(self._traffic.kinds),
            audience=len(self._traffic.audience),
        )
        self._send(CONVENER, bye)

    def _complete(self, stop: Stop, agreed: Confirmation) -> Values | None:
        """Add private values to the agreed ones, or return None if that takes another slice."""
        if stop.digest:
            factory = self._stages.root.subproblem.worker_factory
            is_own = stop.incarnation in (None, self._incarnation)
            if not is_own and (factory is None or factory.has_private_shares):
                raise RunError("it has restarted since it confirmed the answer, and lost its share")
            return {**agreed.values, **self._private_values.get(stop.digest, {})}
        if (
            self._work
            and stop.stage == self._stage
            and (recalled := self._work.reporter.recall(agreed))
        ):
            return recalled.values
        # The agent has long moved on, or restarted, since it confirmed these values.
        flat = self._stages.flat_at(stop.stage)
        if flat is not self._plain.flat:
            self._plain = LocalSolver(flat, self._settings)
        own: tuple[int, ...] | None = agreed.costs
        if stop.is_numbered:
            is_own = stop.incarnation == self._incarnation
            own = self._replier.costs.get(agreed.costs[0]) if is_own else None
        costs = {name: own[tier] for tier, name in flat.cost_variables.items()} if own else {}
        assumptions = [Unary(name, "==", value) for name, value in (agreed.values | costs).items()]
        outcome = self._plain.solve_keeping(assumptions, {})
        if isinstance(outcome, Core):
            raise RunError("the agreed answer breaks this agent's constraints")
        if outcome and own is None:
            outcome = self._plain.cheapen(assumptions, outcome)  # no dearer than it confirmed
        return outcome and {name: outcome.values[name] for name in flat.subproblem.domains}

    def _say_hello(self) -> None:
        factory = self._stages.root.subproblem.worker_factory
        process = self._process if factory and factory.is_shared else None
        state = {
            "epoch": self._epoch,
            "past_incarnations": self._past_incarnations,
            "revision": self._revision,
            "key": self._keyring.public_key,
            "process": process.number if process else None,
        }
        hello = self._stages.hello(self._hello_level).amended(**state)
        self._send(CONVENER, hello)

    def _send(self, recipient: str, message: Message) -> None:
        self._outbox.append(envelope := Envelope(self.name, recipient, message))
        self._traffic.count(envelope)
