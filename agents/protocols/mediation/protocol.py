"""The convener names a knot of agents. They send their `terms` to the first, who solves them.

The terms leave out whatever is private, and the knot may leave out agents. So the mediator solves a
relaxation: if that has no solution, neither has the problem. A solution is only a `proposal`, which
counts when every agent has confirmed it against all its constraints.
"""

from __future__ import annotations

from accord.agents.local_solver import Knowledge
from accord.agents.protocols.mediation.terms import read_terms, terms_of
from accord.broker.messages import CEILING, Poll, Proposal, Terms
from accord.broker.node import Outgoing
from accord.core.primitives.atoms import Unary, Values
from accord.core.solver.engines.interface import Core, Solution


class Mediation:
    """One agent's role during one epoch, in which the knot may grow but keeps its mediator."""

    def __init__(self, knowledge: Knowledge, order: Poll, values: Values) -> None:
        self._knowledge, self._values = knowledge, values
        self._name = knowledge.part.agent
        self.order = order
        self._terms: Terms | None = None
        self._proposal: Proposal | None = None
        self._pool = knowledge.blank()
        self._pooled: dict[str, Terms] = {}
        self._proposed: dict[str, Proposal] = {}
        self.refutation: frozenset[int] | None = None
        self.refused: int | None = None

    @property
    def busy(self) -> bool:
        is_answered = self._proposal and self._proposal.obeying >= self.order.serial
        return self._name in self.order.knot and not is_answered

    @property
    def is_solving(self) -> bool:
        is_mediator = self.order.knot[:1] == (self._name,)
        return is_mediator and self.busy and self._pooled.keys() >= set(self.order.knot)

    @property
    def draft(self) -> Values | None:
        values = self._proposal.values if self._proposal else None
        is_whole = values is not None and values.keys() == self._knowledge.part.public
        return values if is_whole else None

    def on_terms(self, sender: str, terms: Terms) -> None:
        if sender not in self._pooled:
            self._pool.extend(*read_terms(terms))
            self._pooled[sender] = terms

    def on_proposal(self, sender: str, proposal: Proposal) -> None:
        is_newest = not self._proposal or proposal.obeying > self._proposal.obeying
        if is_newest and self.order.knot[:1] == (sender,):
            self._proposal = proposal

    def step(self) -> Outgoing:
        if self.busy and not self._terms:
            self._terms = terms_of(self._knowledge, self.order.epoch, self._values)
            if (mediator := self.order.knot[0]) == self._name:
                self.on_terms(self._name, self._terms)
            else:
                yield mediator, self._terms
        if self.is_solving and (outcome := self._solve()) is not None:
            self._proposed = {member: self._share(member, outcome) for member in self.order.knot}
            self._proposal = self._proposed.pop(self._name)
            yield from self._proposed.items()

    def resend(self) -> Outgoing:
        if self.busy and self._terms and self.order.knot[0] != self._name:
            yield self.order.knot[0], self._terms
        yield from self._proposed.items()

    def _solve(self) -> Solution | Core | None:
        pool, ceiling = self._pool, self.order.ceiling
        assumptions = []
        if ceiling is not None and pool.knows(CEILING):
            assumptions = [Unary(CEILING, "==", ceiling)]
        pool.checks = self._knowledge.checks
        outcome = pool.solve(assumptions)
        if isinstance(outcome, Solution) and ceiling is None:
            wishes = {n: v for terms in self._pooled.values() for n, v in terms.values.items()}
            known = {name: value for name, value in wishes.items() if pool.knows(name)}
            outcome = pool.solve_keeping([], known) or outcome
        elif isinstance(outcome, Core) and outcome.atoms:
            self.refused = ceiling
        elif isinstance(outcome, Core):
            self.refutation = frozenset(t for terms in self._pooled.values() for t in terms.tags)
        self._knowledge.checks = pool.checks
        return outcome

    def _share(self, member: str, outcome: Solution | Core) -> Proposal:
        values = None
        if isinstance(outcome, Solution):
            public = (name for name in self._pooled[member].domains if not name.startswith("\0"))
            values = {name: outcome.values[name] for name in public}
        return Proposal(epoch=self.order.epoch, obeying=self.order.serial, values=values)
