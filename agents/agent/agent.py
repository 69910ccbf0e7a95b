"""An agent: one party's state machine. It follows the convener from epoch to epoch."""

from __future__ import annotations

import math
from collections import Counter, deque
from collections.abc import Callable
from typing import NamedTuple

from accord.agents.agent.hello import HelloBuilder
from accord.agents.agent.participation import LocalSolution, Participation
from accord.agents.agent.reporter import Reporter
from accord.agents.local_solver import LocalSolver
from accord.agents.protocols.token_ring import TokenRing
from accord.broker.messages import (
    CONVENER,
    NO_EPOCH,
    ORIGIN_LIMIT,
    Backtrack,
    Bye,
    Confirmation,
    Envelope,
    Epoch,
    Grow,
    MalformedMessageError,
    Message,
    PeerMessage,
    Poll,
    Report,
    Start,
    Stop,
    Tally,
    saturated,
)
from accord.broker.node import deliver
from accord.core.choices import permits
from accord.core.errors import RunError
from accord.core.outcome import Status
from accord.core.primitives.atoms import Unary, Values
from accord.core.settings import Settings
from accord.core.solver.engines.interface import Core, Solution
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.core.solver.subproblem import Subproblem

# A peer's message may overtake the start of its epoch. This many wait; resending covers the rest.
_EARLY_MESSAGES = 10_000
_PAST_INCARNATIONS = 16


class Verdict(NamedTuple):
    """How an epoch ended. An answer has the values of the whole subproblem, private ones too."""

    status: Status
    values: Values
    epoch: Epoch


class Candidate(NamedTuple):
    """What the agent has `confirmed` at a `stage` or in a candidate, and its values if that wins."""

    confirmed: Confirmation
    stage: int
    digest: bytes
    values: Values


class Agent:
    """A `Node`. `incarnation` must differ each time that a party's agent starts or changes."""

    def __init__(
        self,
        subproblem: Subproblem,
        settings: Settings,
        incarnation: int,
        revision: int = 0,
        home: Values | None = None,
    ) -> None:
        self.name = subproblem.agent
        self.wake_at = 0.0
        self.finished = False
        self.verdict: Verdict | None = None
        self.on_candidate: Callable[[Candidate], None] | None = None
        self._candidate: object = None
        self._settings = settings
        self._history: deque[tuple[int, Subproblem]] = deque(maxlen=_PAST_INCARNATIONS)
        self._epoch = NO_EPOCH
        self._solver: LocalSolver | None = None
        self._stage = 0
        self._home: Values = {
            name: value
            for name, value in (home or {}).items()
            if value in subproblem.domains.get(name, ())
        }
        self._early: deque[Envelope] = deque(maxlen=_EARLY_MESSAGES)
        self._outbox: list[Envelope] = []
        self._tally = Tally()
        self._sent: Counter[str] = Counter()
        self._audience: set[str] = set()
        self.revise(subproblem, incarnation, revision)

    def revise(self, subproblem: Subproblem, incarnation: int, revision: int) -> None:
        """Take up a changed subproblem, keeping what was learned for as long as it stands."""
        self._hellos = HelloBuilder(subproblem, incarnation, self._settings.disclose)
        self._private_shares: dict[bytes, Values] = {}
        self._incarnation, self._revision = incarnation, revision
        self._past_incarnations = tuple(
            past for past, was in self._history if subproblem.tightens(was)
        )
        self._history.append((incarnation, subproblem))
        self._plain = LocalSolver(self._hellos.root, self._settings)
        self._work: tuple[Participation, Reporter] | None = None
        self._token_ring: TokenRing | None = None
        self._stop: Stop | None = None
        self._say_hello()
        self.wake_at = 0.0

    def receive(self, sender: str, message: Message) -> None:
        match message:
            case Poll() if sender == CONVENER:
                self._on_poll(message)
            case Start() if sender == CONVENER:
                self._on_start(message)
            case Grow() if sender == CONVENER:
                offer = self._hellos.offer(message)
                self._outbox.append(Envelope(self.name, CONVENER, offer))
            case Stop() if sender == CONVENER:
                self._on_stop(message)
            case _ if isinstance(message, PeerMessage) and sender != CONVENER:
                if message.epoch > self._epoch:
                    self._early.append(Envelope(sender, self.name, message))
                elif self._work and message.epoch == self._epoch:
                    self._work[0].on_peer_message(sender, message)
            case _:
                raise MalformedMessageError("an agent expects no such message from this sender")

    def step(self, now: float) -> list[Envelope]:
        self.wake_at = math.inf
        if self._stop:
            self._accept(self._stop, now)
        elif self._work:
            participation, reporter = self._work
            for peer, message in participation.step(now):
                self._send(peer, message, saturated(participation.solver.checks))
            if report := reporter.report(now, self._tally):
                self._outbox.append(Envelope(self.name, CONVENER, report))
                self._show_candidate(report, reporter)
            self.wake_at = min(participation.wake_at, reporter.wake_at)
        outbox, self._outbox = self._outbox, []
        for envelope in outbox:
            self._sent[envelope.message.kind] += 1
        return outbox

    def _show_candidate(self, report: Report, reporter: Reporter) -> None:
        confirmed, digest = report.confirmed, report.digest
        candidate = report.epoch, confirmed, digest
        if not (self.on_candidate and confirmed) or candidate == self._candidate:
            return
        self._candidate = candidate
        if digest:
            values: Values = {**confirmed.values, **self._private_shares.get(digest, {})}
            self.on_candidate(Candidate(confirmed, 0, digest, values))
        elif solution := reporter.recall(confirmed):
            values = self._hellos.detailed(self._stage, solution.values)
            self.on_candidate(Candidate(confirmed, self._stage, digest, values))

    def _on_poll(self, poll: Poll) -> None:
        if self._work and poll.epoch == self._epoch:
            self._work[0].on_order(poll)
            self._work[1].polled = True
            return
        if poll.epoch > self._epoch:
            # It may have overtaken its start. If not, the swarm has gone on without this agent.
            self._early.append(Envelope(CONVENER, self.name, poll))
            if self._work:
                self._work[0].pause()
        self._say_hello()

    def _on_start(self, start: Start) -> None:
        if start.incarnation != self._incarnation or start.epoch <= self._epoch:
            return
        whole = self._hellos.flat_at(start.stage)
        flat = FlatSubproblem(whole.subproblem.without(start.without)) if start.without else whole
        self._vet(start, flat)
        solver = LocalSolver(flat, self._settings, start.tag)
        solver.checks = self._solver.checks if self._solver else 0
        if self._solver and start.stage == self._stage:
            solver.inherit(self._solver, start.standing_tags)
        self._epoch, self._solver, self._stop = start.epoch, solver, None
        self._stage, root = start.stage, self._hellos.root.subproblem
        auditor = self._plain if flat is self._plain.flat else LocalSolver(flat, self._settings)
        seed = f"{self._settings.seed} {self.name} {start.epoch.number}"
        if not (start.ring and root.heuristic_factory) or start.without:
            self._token_ring = None
        elif not self._token_ring or self._token_ring.ring != start.ring:
            previous = self._home if root.stages else start.values
            heuristic = root.heuristic_factory.heuristic(root, previous, self._settings.seed)
            self._token_ring = TokenRing(heuristic, start.ring)
        participation = Participation(
            solver,
            start,
            self._home,
            seed,
            lambda candidate: _audit(auditor, candidate),
            self._token_ring,
        )
        self._work = participation, Reporter(participation, start.epoch, self._private_shares)
        for _ in range(len(self._early)):
            if getattr((early := self._early.popleft()).message, "epoch", NO_EPOCH) >= self._epoch:
                deliver(self, early)

    def _vet(self, start: Start, flat: FlatSubproblem) -> None:
        """Refuse a start that would draw out something private, or that does not fit the subproblem."""
        if not permits(self._settings.disclose, start.disclose):
            raise MalformedMessageError(
                f"it asks for {start.disclose}, which this agent does not disclose"
            )
        if start.epoch.number > ORIGIN_LIMIT:
            raise MalformedMessageError("its epoch's number would not fit this agent's hello")
        private = flat.declared.keys() - flat.subproblem.public
        followed = {name for names in start.followers.values() for name in names}
        named = (
            followed | start.deciders.keys() | start.merged_variables.keys() | start.values.keys()
        )
        budgeted = {name for budget in start.budgets for name in (budget.own, *budget.passed)}
        if not named <= flat.subproblem.public | budgeted | set(start.merged_variables.values()):
            raise MalformedMessageError("it names a variable that is not public here")
        if not private.isdisjoint([*named, *start.holders, *start.ranges]):
            raise MalformedMessageError("it names a variable that is not public here")
        passed = {name for budget in start.budgets for name in budget.passed}
        if not followed <= (flat.subproblem.public | passed) - start.deciders.keys():
            raise MalformedMessageError("it has others follow what this agent does not decide")
        if not budgeted <= start.ranges.keys() or len(start.scales) != len(flat.subproblem.tiers):
            raise MalformedMessageError("its budgets do not fit the objective")
        if start.ring and start.ring.place >= start.ring.size:
            raise MalformedMessageError("its place is outside the ring")
        if any(budget.tier not in flat.cost_variables for budget in start.budgets):
            raise MalformedMessageError("its budgets do not fit the objective")

    def _on_stop(self, stop: Stop) -> None:
        if not stop.final and (stop.incarnation != self._incarnation or stop.epoch < self._epoch):
            return
        subproblem = self._hellos.flat_at(stop.stage).subproblem
        is_share = stop.digest and subproblem.stages
        if stop.agreed and not is_share and stop.agreed.values.keys() != subproblem.public:
            raise MalformedMessageError("its values are not those of this agent's variables")
        if stop.agreed and len(stop.agreed.costs) != len(subproblem.tiers):
            raise MalformedMessageError("its costs do not fit the objective")
        if not (self._stop and self._stop.final):
            self._stop = stop

    def _accept(self, stop: Stop, now: float) -> None:
        values = self._complete(stop, stop.agreed) if stop.agreed else {}
        if values is None:
            self.wake_at = now
            return
        if stop.agreed:
            values = self._hellos.detailed(stop.stage, values)
        self.verdict = Verdict(stop.status, values, stop.epoch)
        self._home = values or self._home
        self._stop, self.finished = None, stop.final
        if self._work:
            self._work[0].pause()
        bye = Bye(
            epoch=stop.epoch,
            final=stop.final,
            tally=self._tally,
            sent=self._sent,
            audience=len(self._audience),
        )
        self._outbox.append(Envelope(self.name, CONVENER, bye))

    def _complete(self, stop: Stop, agreed: Confirmation) -> Values | None:
        """Add private values to the agreed ones, or return None if that takes another slice."""
        if stop.digest:
            return {**agreed.values, **self._private_shares.get(stop.digest, {})}
        if self._work and stop.stage == self._stage and (recalled := self._work[1].recall(agreed)):
            return recalled.values
        # The agent has long moved on, or restarted, since it confirmed these values.
        flat = self._hellos.flat_at(stop.stage)
        if flat is not self._plain.flat:
            self._plain = LocalSolver(flat, self._settings)
        costs = {name: agreed.costs[tier] for tier, name in flat.cost_variables.items()}
        assumptions = [Unary(name, "==", value) for name, value in (agreed.values | costs).items()]
        outcome = self._plain.solve_keeping(assumptions, {})
        if isinstance(outcome, Core):
            raise RunError("the agreed answer breaks this agent's constraints")
        return outcome and {name: outcome.values[name] for name in flat.subproblem.domains}

    def _say_hello(self) -> None:
        state = {
            "epoch": self._epoch,
            "past_incarnations": self._past_incarnations,
            "revision": self._revision,
        }
        hello = self._hellos.hello().model_copy(update=state)
        self._outbox.append(Envelope(self.name, CONVENER, hello))

    def _send(self, peer: str, message: PeerMessage, checks: int) -> None:
        message = message.model_copy(update={"checks": checks})
        self._outbox.append(Envelope(self.name, peer, message))
        self._audience.add(peer)
        self._tally = Tally(
            self._tally.messages + 1,
            self._tally.bytes + len(message.payload),
            self._tally.nogoods + isinstance(message, Backtrack),
            checks,
        )


def _audit(auditor: LocalSolver, candidate: Values) -> LocalSolution | None:
    """Confirm a candidate, and complete it if it leaves private variables open."""
    subproblem = auditor.subproblem
    if (
        subproblem.heuristic_factory
        and (costs := subproblem.costs_if_solved(candidate)) is not None
    ):
        return LocalSolution(candidate, costs)
    outcome = auditor.solve([Unary(name, "==", value) for name, value in candidate.items()])
    if isinstance(outcome, Solution):
        values = {name: outcome.values[name] for name in subproblem.domains}
        return LocalSolution(values, auditor.flat.costs_in(outcome.values))
    return None
