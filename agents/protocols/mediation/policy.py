"""Mediation on the convener's side, which chooses the group.

The mediator is the agent that had the most violations when mediation first had the turn in this
epoch. The group is the agents most closely tied to it. It starts with 32 agents, and doubles in
size with each round, up to 256.
"""

from __future__ import annotations

from accord.agents.priority import priority_order
from accord.agents.protocols.policy import CompletePolicy, EpochView, Objective, Order
from accord.broker.messages import NO_EPOCH

_FIRST_GROUP, _LARGEST_GROUP = 32, 256
_SHARE_OF_PATIENCE = 12


class MediationPolicy(CompletePolicy):
    _ranked_in = NO_EPOCH
    _ranking: tuple[str, ...] = ()

    @property
    def opens(self) -> bool:
        return self.situation.has_pooled

    def seconds(self) -> float:
        return _SHARE_OF_PATIENCE * self.pace.patience

    def order(self, epoch: EpochView, objective: Objective | None, is_due: bool) -> Order | None:
        order = super().order(epoch, objective, is_due)
        return order and {**order, "mediation_group": self._group(epoch)}

    def is_over(self, epoch: EpochView, objective: Objective | None, overtime: float) -> bool:
        """It ends early once the mediator has answered, unless that has moved the cost bound."""
        has_answered = not (epoch.lagging or epoch.busy)
        is_unmoved = objective is None or epoch.order.cost_bound == objective.cost_bound
        return overtime >= 0 or (has_answered and is_unmoved)

    def _group(self, epoch: EpochView) -> tuple[str, ...]:
        if self._ranked_in != epoch.epoch:
            violations = {agent: report.violations for agent, report in epoch.reports.items()}
            holdings = epoch.holdings
            mediator = max(holdings, key=lambda agent: violations.get(agent, 0))
            self._ranked_in, self._ranking = epoch.epoch, tuple(priority_order(holdings, mediator))
        return self._ranking[: min(_FIRST_GROUP * 2**self.pace.rounds, _LARGEST_GROUP)]
