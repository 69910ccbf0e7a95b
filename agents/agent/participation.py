"""One agent's work in one epoch: it runs the protocol whose turn it is, and sums up the state."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from accord.agents.local_solver import Knowledge
from accord.agents.protocols.abt.protocol import Abt
from accord.agents.protocols.breakout import Repair
from accord.agents.protocols.propagation import JointPropagation
from accord.agents.protocols.token_ring import Relay
from accord.broker.messages import (
    CEILING,
    AddLink,
    Ask,
    Backtrack,
    Baton,
    Budget,
    Leads,
    MalformedMessageError,
    Move,
    Ok,
    PeerMessage,
    Poll,
    Proposal,
    Prune,
    Quote,
    Start,
    Terms,
    Turn,
)
from accord.broker.node import Outgoing
from accord.core.choices import Disclosure, permits
from accord.core.primitives.atoms import Values
from accord.core.primitives.constraints import Linear
from accord.core.primitives.domain import Domain
from accord.core.solver.ring import Share

if TYPE_CHECKING:
    from accord.agents.protocols.mediation.protocol import Mediation


# A peer's message may overtake the order that begins its turn. Resending covers any overflow.
_EARLY_MESSAGES = 10_000

_DISCLOSURES: dict[Turn | None, Disclosure] = {
    "propagate": "domains",
    "repair": "domains",
    "mediate": "constraints",
}


class LocalSolution(NamedTuple):
    """Values of all the part's variables, and the agent's cost in each tier."""

    values: Values
    costs: tuple[int, ...]


class Contribution:
    """`audit` has an engine confirm a draft. `home` are the values of the agent's last answer."""

    def __init__(
        self,
        knowledge: Knowledge,
        start: Start,
        home: Values,
        seed: str,
        audit: Callable[[Values], LocalSolution | None],
        relay: Relay | None,
    ) -> None:
        self.knowledge = knowledge
        self.order = Poll(epoch=start.epoch)
        self._start, self._home, self._seed, self._audit = start, home, seed, audit
        if start.ranges:
            ranges = {name: Domain.between(*span) for name, span in start.ranges.items()}
            knowledge.extend(ranges, map(self._budget_rule, start.budgets))
        self._abt = Abt(knowledge, start, {**home, **start.values})
        self._propagation: JointPropagation | None = None
        self._repair: Repair | None = None
        self._relay = relay
        self._mediation: Mediation | None = None
        self._early: deque[tuple[str, PeerMessage]] = deque(maxlen=_EARLY_MESSAGES)
        self._resend = False
        self._audited: tuple[Values, LocalSolution | None] | None = None

    @property
    def refutation(self) -> frozenset[int] | None:
        """The tags of a proof that the epoch's problem has no solution."""
        if self._abt.refuted or (self._propagation and self._propagation.refuted):
            return self.knowledge.tags
        return self._mediation.refutation if self._mediation else None

    @property
    def refused(self) -> int | None:
        refusals = self._abt.refused, self._mediation.refused if self._mediation else None
        return max((ceiling for ceiling in refusals if ceiling is not None), default=None)

    @property
    def unrest(self) -> int:
        if self.order.turn == "propagate" and self._propagation:
            return self._propagation.balance
        if relay := self._running_relay:
            return relay.specialist.unrest
        return self._repair.unrest if self.order.turn == "repair" and self._repair else 0

    @property
    def leads(self) -> Leads:
        return self._repair.leads if self._repair else Leads()

    @property
    def floor(self) -> int | None:
        return self._relay.specialist.floor if self._relay else None

    @property
    def busy(self) -> bool:
        if self._running_relay:
            return True
        if self.order.turn == "repair" and self._repair:
            return self._repair.busy
        if self.order.turn == "mediate" and self._mediation:
            return self._mediation.busy
        return self.order.turn == "search" and self._abt.busy

    @property
    def wake_at(self) -> float:
        if relay := self._running_relay:
            return relay.wake_at
        if self.order.turn == "repair" and self._repair:
            return self._repair.wake_at
        if self.order.turn == "mediate" and self._mediation:
            return 0.0 if self._mediation.is_solving else math.inf
        if self.order.turn == "search":
            return 0.0 if self._abt.busy else self._abt.wake_at
        return math.inf

    @property
    def ring_size(self) -> int:
        """0 unless it is the specialists' turn."""
        return relay.ring.size if (relay := self._running_relay) else 0

    @property
    def _running_relay(self) -> Relay | None:
        return self._relay if self.order.turn == "repair" else None

    def solution(self) -> LocalSolution | Share | None:
        if relay := self._running_relay:
            draft = relay.specialist.draft
            return draft if draft is None or isinstance(draft, Share) else self._confirmed(draft)
        if self.order.turn == "repair" and self._repair:
            return None if self._repair.unrest else self._confirmed_draft(self._repair)
        if self.order.turn == "mediate" and self._mediation:
            proposed = self._mediation.draft
            return None if proposed is None else self._confirmed(proposed)
        if (found := self._abt.solution) is None:
            return None
        values = {name: found[name] for name in self.knowledge.part.domains}
        return LocalSolution(values, self.knowledge.flat.costs_in(found))

    def pause(self) -> None:
        self.order = self.order.model_copy(update={"turn": None})

    def on_order(self, order: Poll) -> None:
        if not permits(self._start.disclose, _DISCLOSURES.get(order.turn, "nogoods")):
            raise MalformedMessageError(f"to {order.turn} takes more disclosure than was agreed")
        self._resend |= order.resend
        if order.serial <= self.order.serial:
            return
        self.order = order
        if order.turn == "propagate":
            self._propagation = self._propagation or JointPropagation(self.knowledge, self._start)
        elif self._running_relay:
            self._resend = True  # a baton may have gone with the last epoch
        elif order.turn == "repair":
            self._repair = self._repair or Repair(
                self.knowledge, self._start, self._home, self._seed
            )
            self._repair.on_order(order)
        elif order.turn == "mediate":
            from accord.agents.protocols.mediation.protocol import Mediation

            self._mediation = self._mediation or Mediation(self.knowledge, order, self._draft())
            self._mediation.order = order
        elif order.turn == "search":
            self._abt.wish(self._draft())
            if order.ceiling is not None and CEILING in self._start.ranges:
                self._abt.on_ceiling(order.ceiling)
        for _ in range(len(self._early)):
            self.on_peer_message(*self._early.popleft())

    def on_peer_message(self, sender: str, message: PeerMessage) -> None:
        self.knowledge.checks = max(self.knowledge.checks, message.checks)
        match message:
            case Ok():
                self._abt.on_ok(sender, message)
            case Backtrack():
                self._abt.on_nogood(sender, message)
            case AddLink():
                self._abt.on_add_link(sender, message)
            case Prune() if self._propagation:
                self._propagation.on_prune(sender, message)
            case Ask() if self._repair:
                self._repair.on_ask(sender, message)
            case Quote() if self._repair:
                self._repair.on_quote(sender, message)
            case Move() if self._repair:
                self._repair.on_move(sender, message)
            case Baton() if self._relay:
                self._relay.on_baton(sender, message)
            case Terms() if self._mediation:
                self._mediation.on_terms(sender, message)
            case Proposal() if self._mediation:
                self._mediation.on_proposal(sender, message)
            case _:
                self._early.append((sender, message))

    def step(self, now: float) -> Outgoing:
        resend, self._resend = self._resend, False
        if self.order.turn == "propagate" and self._propagation:
            yield from self._propagation.resend() if resend else ()
            yield from self._propagation.propagate()
        elif relay := self._running_relay:
            yield from relay.resend(self._start.epoch) if resend else ()
            yield from relay.step(self._start.epoch)
        elif self.order.turn == "repair" and self._repair:
            yield from self._repair.resend() if resend else ()
            yield from self._repair.step(now)
        elif self.order.turn == "mediate" and self._mediation:
            yield from self._mediation.resend() if resend else ()
            yield from self._mediation.step()
        elif self.order.turn == "search":
            yield from self._abt.resend() if resend else ()
            yield from self._abt.step(now)

    def _draft(self) -> Values:
        """The values that the next protocol should start from."""
        proposed = self._mediation.draft if self._mediation else None
        return proposed or (self._repair.landscape.values if self._repair else self._start.values)

    def _confirmed_draft(self, repair: Repair) -> LocalSolution | None:
        draft = dict(repair.landscape.values)
        if repair.landscape.needs_audit:
            return self._confirmed(draft)
        if self._audited is None or self._audited[0] != draft:
            self._audited = draft, LocalSolution(draft, repair.landscape.own_costs())
        return self._audited[1]

    def _confirmed(self, draft: Values) -> LocalSolution | None:
        if self._audited is None or self._audited[0] != draft:
            self._audited = draft, self._audit(draft)
        return self._audited[1]

    def _budget_rule(self, budget: Budget) -> Linear:
        """Whatever is left is passed on, so that no agent below is squeezed for nothing."""
        cost = self.knowledge.flat.cost_variables[budget.tier]
        terms = ((1, cost), *((1, name) for name in budget.passed), (-1, budget.own))
        return Linear(terms, "==" if budget.passed else "<=", 0)
