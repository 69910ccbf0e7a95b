"""Breakout on the convener's side: its cost targets, and its temperatures."""

from __future__ import annotations

import math

from accord.agents.protocols.cooling import cooling_schedule, is_settled
from accord.agents.protocols.policy import (
    EpochView,
    LocalSearchPolicy,
    Objective,
    Order,
    Pace,
    Situation,
)

# Over wide domains, breakout can gain a little with every move for hours. So however it fares, its
# turn ends after this many times the patience, divided by the complete search's share.
_LONGEST_TURN = 20

# Sweeps that are under way may overrun the turn by this long.
_SWEEP_BEATS = 4


class BreakoutPolicy(LocalSearchPolicy):
    def __init__(self, situation: Situation, pace: Pace) -> None:
        super().__init__(situation, pace)
        self._temperatures = cooling_schedule()
        self._temperature_unit = 1.0
        self._round_of_met_targets = 0

    @property
    def applies(self) -> bool:
        return not (self.situation.has_ring or self.situation.grows)

    @property
    def opens(self) -> bool:
        """After a change to a problem that had an answer, a few moves may be enough."""
        return self.situation.is_resumed

    def longest_seconds(self) -> float:
        if self.situation.has_pooled:
            return math.inf
        return _LONGEST_TURN * self.pace.patience / self.pace.search_share

    def order(self, epoch: EpochView, objective: Objective | None, is_due: bool) -> Order | None:
        # Every second round tries for an answer in which each cost is at its least.
        rounds = self.pace.rounds
        is_hopeful = rounds % 2 == 1 and rounds != self._round_of_met_targets
        targets = objective.targets(is_hopeful) if objective else ()
        anneals = objective is not None and objective.wants_annealing(targets)
        if not (is_due or targets != epoch.order.targets or (anneals and is_settled(epoch))):
            return None
        self._temperature_unit = _usual_cost_gap(epoch) or self._temperature_unit
        temperature = self._temperature_unit * next(self._temperatures) if anneals else None
        return {"targets": targets, "temperature": temperature}

    def is_over(self, epoch: EpochView, objective: Objective | None, overtime: float) -> bool:
        is_annealing, has_settled = epoch.order.temperature is not None, is_settled(epoch)
        if has_settled and not is_annealing:
            self._round_of_met_targets = self.pace.rounds  # and that was not enough
        is_sweeping = is_annealing and not has_settled
        return overtime >= (_SWEEP_BEATS * self.situation.beat if is_sweeping else 0)


def _usual_cost_gap(epoch: EpochView) -> float | None:
    """The geometric mean of the gaps, as a unit of temperature that suits any unit of cost."""
    draws = sum(report.cost_gaps.draws for report in epoch.reports.values())
    logs = sum(report.cost_gaps.logs for report in epoch.reports.values())
    return math.exp(min(logs / draws, 300)) if draws else None
