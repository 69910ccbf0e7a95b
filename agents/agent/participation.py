"""An agent's work in one epoch: it runs the protocol whose turn it is, and gathers their proofs."""

from __future__ import annotations

import math
from collections import deque
from itertools import chain

from accord.agents.local_solver import LocalSolution
from accord.agents.protocols.interface import NO_COST_GAPS, Context, Outgoing, Protocol
from accord.agents.protocols.table import (
    BUILT_IN,
    protocol_of_message,
    protocols,
    protocols_of_turn,
)
from accord.broker.messages import Assume, CostGaps, MalformedMessageError, PeerMessage, Poll
from accord.core.choices import Disclosure, permits
from accord.core.primitives.atoms import Values
from accord.core.solver.ring import LocalCandidate

# A peer's message may overtake the order that begins its turn. Resending covers any overflow.
_EARLY_MESSAGES = 10_000


class Participation:
    def __init__(self, context: Context, earlier: Participation | None) -> None:
        self.solver = context.solver
        self.order = Poll(epoch=context.start.epoch)
        self.current: Protocol | None = None
        """The protocol that has the turn."""
        self.context = context
        if context.start.switches is not None:
            context.ledger.withhold_if_capped()
        self._running: dict[type[Protocol], Protocol] = {}
        for kind in protocols():
            if protocol := kind.at_start(context, earlier._running.get(kind) if earlier else None):
                self._running[kind] = protocol
        self._early: deque[tuple[str, PeerMessage]] = deque(maxlen=_EARLY_MESSAGES)
        self._must_resend = False
        self._level: Disclosure = "answer"

    @property
    def wake_at(self) -> float:
        return self.current.wake_at if self.current else math.inf

    @property
    def has_news(self) -> bool:
        return self.current.has_news if self.current else True

    @property
    def refutation(self) -> frozenset[int] | None:
        for protocol in self._running.values():
            if (tags := protocol.refutation) is not None:
                return tags
        return None

    @property
    def refused(self) -> int | None:
        return _highest([protocol.refused for protocol in self._running.values()])

    @property
    def lower_bound(self) -> int | None:
        return _highest([protocol.lower_bound for protocol in self._running.values()])

    @property
    def checks(self) -> int:
        """The work to report: that of a protocol with its own count, or else the solver's clock."""
        own = _highest([protocol.checks for protocol in self._running.values()])
        return self.solver.checks if own is None else own

    @property
    def effort(self) -> dict[str, int]:
        return {name: n for each in self._running.values() for name, n in each.effort.items()}

    @property
    def cost_gaps(self) -> CostGaps:
        """Those that rest on the most draws."""
        return max((each.cost_gaps for each in self._running.values()), default=NO_COST_GAPS)

    @property
    def is_withdrawn(self) -> bool:
        """Whether the party's privacy cap keeps it from working at this epoch's level."""
        return self.context.ledger.has_withheld and self.context.start.disclose != "answer"

    @property
    def values(self) -> Values:
        """The agent's latest."""
        solution = self.solution()
        return solution.values if isinstance(solution, LocalSolution) else self._hint()

    def solution(self) -> LocalSolution | LocalCandidate | None:
        if self.current and self.current.finds_solutions:
            return self.current.solution()
        return self._running[protocols()[-1]].solution()

    def pause(self) -> None:
        self.current = None

    def on_order(self, order: Poll) -> None:
        kind = self._protocol_of(order.turn) if order.turn else None
        self._must_resend |= order.resend
        if order.serial <= self.order.serial:
            return
        self.order, self.current = order, None
        if kind and not self.is_withdrawn:
            if kind not in self._running:
                self._running[kind] = kind(self.context)
            self.current, self._level = self._running[kind], self._needs(kind)
            if self.context.start.disclose != "answer":
                self.context.ledger.note_level("nogoods")  # its reports show values
            self.current.on_order(order, self._hint())
        for _ in range(len(self._early)):
            self.on_peer_message(*self._early.popleft())

    def on_assume(self, assume: Assume) -> None:
        for protocol in self._running.values():
            protocol.on_assume(assume)

    def on_peer_message(self, sender: str, message: PeerMessage) -> None:
        self.solver.checks = max(self.solver.checks, message.checks)
        kind = protocol_of_message(type(message))
        if kind and kind in self._running:
            self._running[kind].on_message(sender, message)
        else:
            self._early.append((sender, message))

    def step(self, now: float) -> Outgoing:
        must_resend, self._must_resend = self._must_resend, False
        if not (protocol := self.current):
            return
        start, ledger = self.context.start, self.context.ledger
        is_foreign = type(protocol) not in BUILT_IN
        for peer, message in chain(protocol.resend() if must_resend else (), protocol.step(now)):
            if (is_foreign and not ledger.admit_unknown()) or not ledger.admit(
                peer, message, self.solver, start
            ):
                self.pause()
                return
            ledger.note_level(self._level)
            yield peer, message

    def _protocol_of(self, turn: str) -> type[Protocol]:
        for kind in protocols_of_turn(turn):
            if not kind.applies(self.context):
                continue
            if not permits(self.context.start.disclose, self._needs(kind)):
                raise MalformedMessageError(f"to {turn} takes more disclosure than was agreed")
            return kind
        raise MalformedMessageError(f"this agent has no protocol for the turn {turn!r}")

    def _needs(self, kind: type[Protocol]) -> Disclosure:
        has_seal = getattr(self.context.root.heuristic_factory, "is_sealed", False)
        return kind.needs(has_seal and bool(self.context.start.ring_members))

    def _hint(self) -> Values:
        """That of the last protocol in the table that has one, or else the convener's."""
        running = (self._running[kind] for kind in reversed(protocols()) if kind in self._running)
        return next((each.hint for each in running if each.hint), self.context.given)


def _highest(bounds: list[int | None]) -> int | None:
    return max([bound for bound in bounds if bound is not None], default=None)
