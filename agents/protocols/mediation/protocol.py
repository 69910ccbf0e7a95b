"""The convener names a mediation group of agents. They send their `terms` to the first, who solves them.

The terms leave out whatever is private, and the mediation group may leave out agents. So the
mediator solves a relaxation: if that has no solution, neither has the problem. A solution is only a
`proposal`, which counts when every agent has confirmed it against all its constraints.
"""

from __future__ import annotations

from accord.agents.local_solver import LocalSolver
from accord.agents.protocols.mediation.terms import read_terms, terms_of
from accord.broker.messages import COST_BOUND, Poll, Proposal, Terms
from accord.broker.node import Outgoing
from accord.core.primitives.atoms import Unary, Values
from accord.core.solver.engines.interface import Core, Solution


class Mediation:
    """One agent's role during one epoch, in which the mediation group may grow but keeps its mediator."""

    def __init__(self, solver: LocalSolver, order: Poll, values: Values) -> None:
        self._solver, self._values = solver, values
        self._name = solver.subproblem.agent
        self.order = order
        self._terms: Terms | None = None
        self._proposal: Proposal | None = None
        self._pool = solver.blank()
        self._pooled: dict[str, Terms] = {}
        self._proposed: dict[str, Proposal] = {}
        self.refutation: frozenset[int] | None = None
        self.refused: int | None = None

    @property
    def busy(self) -> bool:
        is_answered = self._proposal and self._proposal.obeying >= self.order.serial
        return self._name in self.order.mediation_group and not is_answered

    @property
    def is_solving(self) -> bool:
        is_mediator = self.order.mediation_group[:1] == (self._name,)
        return is_mediator and self.busy and self._pooled.keys() >= set(self.order.mediation_group)

    @property
    def candidate(self) -> Values | None:
        values = self._proposal.values if self._proposal else None
        is_whole = values is not None and values.keys() == self._solver.subproblem.public
        return values if is_whole else None

    def on_terms(self, sender: str, terms: Terms) -> None:
        if sender not in self._pooled:
            self._pool.extend(*read_terms(terms))
            self._pooled[sender] = terms

    def on_proposal(self, sender: str, proposal: Proposal) -> None:
        is_newest = not self._proposal or proposal.obeying > self._proposal.obeying
        if is_newest and self.order.mediation_group[:1] == (sender,):
            self._proposal = proposal

    def step(self) -> Outgoing:
        if self.busy and not self._terms:
            self._terms = terms_of(self._solver, self.order.epoch, self._values)
            if (mediator := self.order.mediation_group[0]) == self._name:
                self.on_terms(self._name, self._terms)
            else:
                yield mediator, self._terms
        if self.is_solving and (outcome := self._solve()) is not None:
            self._proposed = {
                member: self._share(member, outcome) for member in self.order.mediation_group
            }
            self._proposal = self._proposed.pop(self._name)
            yield from self._proposed.items()

    def resend(self) -> Outgoing:
        if self.busy and self._terms and self.order.mediation_group[0] != self._name:
            yield self.order.mediation_group[0], self._terms
        yield from self._proposed.items()

    def _solve(self) -> Solution | Core | None:
        pool, cost_bound = self._pool, self.order.cost_bound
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
            self.refused = cost_bound
        elif isinstance(outcome, Core):
            self.refutation = frozenset(t for terms in self._pooled.values() for t in terms.tags)
        self._solver.checks = pool.checks
        return outcome

    def _share(self, member: str, outcome: Solution | Core) -> Proposal:
        values = None
        if isinstance(outcome, Solution):
            public = (name for name in self._pooled[member].domains if not name.startswith("\0"))
            values = {name: outcome.values[name] for name in public}
        return Proposal(epoch=self.order.epoch, obeying=self.order.serial, values=values)
