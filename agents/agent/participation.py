"""One agent's work in one epoch: it runs the protocol whose turn it is, and sums up the state."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from accord.agents.local_solver import LocalSolver
from accord.agents.protocols.abt.protocol import Abt
from accord.agents.protocols.breakout import Breakout
from accord.agents.protocols.propagation import JointPropagation
from accord.agents.protocols.token_ring import TokenRing
from accord.broker.messages import (
    COST_BOUND,
    AddLink,
    Ask,
    Backtrack,
    Budget,
    CostGaps,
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
    Token,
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
    """Values of all the subproblem's variables, and the agent's cost in each tier."""

    values: Values
    costs: tuple[int, ...]


class Participation:
    """`audit` has an engine confirm a candidate. `home` are the values of the agent's last answer."""

    def __init__(
        self,
        solver: LocalSolver,
        start: Start,
        home: Values,
        seed: str,
        audit: Callable[[Values], LocalSolution | None],
        token_ring: TokenRing | None,
    ) -> None:
        self.solver = solver
        self.order = Poll(epoch=start.epoch)
        self._start, self._home, self._seed, self._audit = start, home, seed, audit
        if start.ranges:
            ranges = {name: Domain.between(*span) for name, span in start.ranges.items()}
            solver.extend(ranges, map(self._budget_rule, start.budgets))
        self._abt = Abt(solver, start, {**home, **start.values})
        self._propagation: JointPropagation | None = None
        self._repair: Breakout | None = None
        self._token_ring = token_ring
        self._mediation: Mediation | None = None
        self._early: deque[tuple[str, PeerMessage]] = deque(maxlen=_EARLY_MESSAGES)
        self._resend = False
        self._audited: tuple[Values, LocalSolution | None] | None = None

    @property
    def refutation(self) -> frozenset[int] | None:
        """The tags of a proof that the epoch's problem has no solution."""
        if self._abt.refuted or (self._propagation and self._propagation.refuted):
            return self.solver.tags
        return self._mediation.refutation if self._mediation else None

    @property
    def refused(self) -> int | None:
        refusals = self._abt.refused, self._mediation.refused if self._mediation else None
        return max((cost_bound for cost_bound in refusals if cost_bound is not None), default=None)

    @property
    def violations(self) -> int:
        if self.order.turn == "propagate" and self._propagation:
            return self._propagation.balance
        if token_ring := self._running_token_ring:
            return token_ring.heuristic.violations
        return self._repair.violations if self.order.turn == "repair" and self._repair else 0

    @property
    def cost_gaps(self) -> CostGaps:
        return self._repair.cost_gaps if self._repair else CostGaps()

    @property
    def lower_bound(self) -> int | None:
        return self._token_ring.heuristic.lower_bound if self._token_ring else None

    @property
    def busy(self) -> bool:
        if self._running_token_ring:
            return True
        if self.order.turn == "repair" and self._repair:
            return self._repair.busy
        if self.order.turn == "mediate" and self._mediation:
            return self._mediation.busy
        return self.order.turn == "search" and self._abt.busy

    @property
    def wake_at(self) -> float:
        if token_ring := self._running_token_ring:
            return token_ring.wake_at
        if self.order.turn == "repair" and self._repair:
            return self._repair.wake_at
        if self.order.turn == "mediate" and self._mediation:
            return 0.0 if self._mediation.is_solving else math.inf
        if self.order.turn == "search":
            return 0.0 if self._abt.busy else self._abt.wake_at
        return math.inf

    @property
    def ring_size(self) -> int:
        """0 unless it is the heuristics' turn."""
        return token_ring.ring.size if (token_ring := self._running_token_ring) else 0

    @property
    def _running_token_ring(self) -> TokenRing | None:
        return self._token_ring if self.order.turn == "repair" else None

    def solution(self) -> LocalSolution | Share | None:
        if token_ring := self._running_token_ring:
            candidate = token_ring.heuristic.candidate
            return (
                candidate
                if candidate is None or isinstance(candidate, Share)
                else self._confirmed(candidate)
            )
        if self.order.turn == "repair" and self._repair:
            return None if self._repair.violations else self._confirmed_candidate(self._repair)
        if self.order.turn == "mediate" and self._mediation:
            proposed = self._mediation.candidate
            return None if proposed is None else self._confirmed(proposed)
        if (found := self._abt.solution) is None:
            return None
        values = {name: found[name] for name in self.solver.subproblem.domains}
        return LocalSolution(values, self.solver.flat.costs_in(found))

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
            self._propagation = self._propagation or JointPropagation(self.solver, self._start)
        elif self._running_token_ring:
            self._resend = True  # a token may have gone with the last epoch
        elif order.turn == "repair":
            self._repair = self._repair or Breakout(
                self.solver, self._start, self._home, self._seed
            )
            self._repair.on_order(order)
        elif order.turn == "mediate":
            from accord.agents.protocols.mediation.protocol import Mediation

            self._mediation = self._mediation or Mediation(self.solver, order, self._candidate())
            self._mediation.order = order
        elif order.turn == "search":
            self._abt.wish(self._candidate())
            if order.cost_bound is not None and COST_BOUND in self._start.ranges:
                self._abt.on_cost_bound(order.cost_bound)
        for _ in range(len(self._early)):
            self.on_peer_message(*self._early.popleft())

    def on_peer_message(self, sender: str, message: PeerMessage) -> None:
        self.solver.checks = max(self.solver.checks, message.checks)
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
            case Token() if self._token_ring:
                self._token_ring.on_token(sender, message)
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
        elif token_ring := self._running_token_ring:
            yield from token_ring.resend(self._start.epoch) if resend else ()
            yield from token_ring.step(self._start.epoch)
        elif self.order.turn == "repair" and self._repair:
            yield from self._repair.resend() if resend else ()
            yield from self._repair.step(now)
        elif self.order.turn == "mediate" and self._mediation:
            yield from self._mediation.resend() if resend else ()
            yield from self._mediation.step()
        elif self.order.turn == "search":
            yield from self._abt.resend() if resend else ()
            yield from self._abt.step(now)

    def _candidate(self) -> Values:
        """The values that the next protocol should start from."""
        proposed = self._mediation.candidate if self._mediation else None
        return proposed or (self._repair.landscape.values if self._repair else self._start.values)

    def _confirmed_candidate(self, repair: Breakout) -> LocalSolution | None:
        candidate = dict(repair.landscape.values)
        if repair.landscape.needs_audit:
            return self._confirmed(candidate)
        if self._audited is None or self._audited[0] != candidate:
            self._audited = candidate, LocalSolution(candidate, repair.landscape.own_costs())
        return self._audited[1]

    def _confirmed(self, candidate: Values) -> LocalSolution | None:
        if self._audited is None or self._audited[0] != candidate:
            self._audited = candidate, self._audit(candidate)
        return self._audited[1]

    def _budget_rule(self, budget: Budget) -> Linear:
        """Whatever is left is passed on, so that no agent below is squeezed for nothing."""
        cost = self.solver.flat.cost_variables[budget.tier]
        terms = ((1, cost), *((1, name) for name in budget.passed), (-1, budget.own))
        return Linear(terms, "==" if budget.passed else "<=", 0)
