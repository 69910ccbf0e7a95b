"""Mediation: the agents of a group send their constraints (`terms`) to one, which solves them.

The terms leave out whatever is private, and the group may leave out agents. So the mediator solves
a relaxation: if that has no solution, neither has the problem. A solution is only a `proposal`,
which counts when every agent has confirmed it against all its constraints.
"""

from __future__ import annotations

import math

from accord.agents.local_solver import LocalSolution
from accord.agents.protocols.interface import Context, Outgoing, Protocol
from accord.agents.protocols.mediation.policy import MediationPolicy
from accord.broker.messages import COST_BOUND, Poll, Proposal, Terms
from accord.core.primitives.atoms import Unary, Values
from accord.core.solver.engines.interface import Core, Solution


class Mediation(Protocol):
    """Within an epoch the group may grow, but it keeps its mediator."""

    turn = "mediate"
    disclosure = "constraints"
    messages = (Terms, Proposal)
    policy = MediationPolicy
    command, activity = "mediate", "mediating"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._solver = solver = context.solver
        self._name = solver.subproblem.agent
        self._order = Poll(epoch=context.start.epoch)
        self._values: Values | None = None
        self._terms: Terms | None = None
        self._proposal: Proposal | None = None
        self._pool = solver.blank()
        self._pooled: dict[str, Terms] = {}
        self._proposed: dict[str, Proposal] = {}
        self._refutation: frozenset[int] | None = None
        self._refused: int | None = None

    @property
    def busy(self) -> bool:
        is_answered = self._proposal and self._proposal.obeying >= self._order.serial
        return self._name in self._group and not is_answered

    @property
    def _is_solving(self) -> bool:
        is_mediator = self._group[:1] == (self._name,)
        return is_mediator and self.busy and self._pooled.keys() >= set(self._group)

    @property
    def hint(self) -> Values:
        return self._candidate or {}

    @property
    def wake_at(self) -> float:
        return 0.0 if self._is_solving else math.inf

    @property
    def refutation(self) -> frozenset[int] | None:
        return self._refutation

    @property
    def refused(self) -> int | None:
        return self._refused

    def solution(self) -> LocalSolution | None:
        candidate = self._candidate
        return None if candidate is None else self.context.check(candidate)

    def on_order(self, order: Poll, hint: Values) -> None:
        self._order = order
        self._values = hint if self._values is None else self._values

    def on_message(self, sender: str, message: Terms | Proposal) -> None:
        match message:
            case Terms():
                self.on_terms(sender, message)
            case Proposal():
                self.on_proposal(sender, message)

    def on_terms(self, sender: str, terms: Terms) -> None:
        from accord.agents.protocols.mediation.terms import read_terms  # few runs need it

        if sender not in self._pooled:
            self._pool.extend(*read_terms(terms))
            self._pooled[sender] = terms

    def on_proposal(self, sender: str, proposal: Proposal) -> None:
        is_newest = not self._proposal or proposal.obeying > self._proposal.obeying
        if is_newest and self._group[:1] == (sender,):
            self._proposal = proposal

    def step(self, now: float) -> Outgoing:
        from accord.agents.protocols.mediation.terms import terms_of

        if self.busy and not self._terms:
            self._terms = terms_of(self._solver, self._order.epoch, self._values or {})
            if (mediator := self._group[0]) == self._name:
                self.on_terms(self._name, self._terms)
            else:
                yield mediator, self._terms
        if self._is_solving and (outcome := self._solve()) is not None:
            self._proposed = {member: self._proposal_for(member, outcome) for member in self._group}
            self._proposal = self._proposed.pop(self._name)
            yield from self._proposed.items()

    def resend(self) -> Outgoing:
        if self.busy and self._terms and self._group[0] != self._name:
            yield self._group[0], self._terms
        yield from self._proposed.items()

    @property
    def _candidate(self) -> Values | None:
        """The values proposed to this agent, if they cover its public variables."""
        values = self._proposal.values if self._proposal else None
        is_whole = values is not None and values.keys() == self._solver.subproblem.public
        return values if is_whole else None

    @property
    def _group(self) -> tuple[str, ...]:
        return self._order.mediation_group

    def _solve(self) -> Solution | Core | None:
        pool, cost_bound = self._pool, self._order.cost_bound
        assumptions = []
        if cost_bound is not None and pool.knows(COST_BOUND):
            assumptions = [Unary(COST_BOUND, "==", cost_bound)]
        pool.checks = self._solver.checks
        outcome = pool.solve(assumptions)
        if isinstance(outcome, Solution) and cost_bound is None:
            wishes = {n: v for terms in self._pooled.values() for n, v in terms.values.items()}
            known = {name: value for name, value in wishes.items() if pool.knows(name)}
            outcome = pool.solve_keeping([], known) or outcome
        elif isinstance(outcome, Core) and outcome.atoms:
            self._refused = cost_bound
        elif isinstance(outcome, Core):
            self._refutation = frozenset(t for terms in self._pooled.values() for t in terms.tags)
        self._solver.checks = pool.checks
        return outcome

    def _proposal_for(self, member: str, outcome: Solution | Core) -> Proposal:
        values = None
        if isinstance(outcome, Solution):
            public = (name for name in self._pooled[member].domains if not name.startswith("\0"))
            values = {name: outcome.values[name] for name in public}
        return Proposal(epoch=self._order.epoch, obeying=self._order.serial, values=values)
