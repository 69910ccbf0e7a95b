"""Prices on the convener's side, which orders ascents and attempts to agree.

A turn begins with an ascent, and has another for as long as each halves the gap. Then the agents
attempt to agree, each time with another penalty, until the turn has run out.
"""

from __future__ import annotations

import math
from itertools import cycle

from accord.agents.protocols.policy import EpochView, Objective, Order, Pace, Policy, Situation
from accord.broker.messages import NO_EPOCH, Pricing

_MOST_ROUNDS, _FEWEST_ROUNDS, _ROUNDS_PER_VARIABLE = 80, 20, 4

# The first step of an ascent, as a multiple of each shared variable's part of the gap.
_FIRST_STEP = 3

# Shares of the usual price. A low penalty finds better answers, and a high one finds more.
_PENALTIES = (0.1, 0.2, 0.05, 0.1, 0.4)

_SHARE_OF_PATIENCE = 8

# An order that is under way may overrun the turn by this long.
_OVERRUN_BEATS = 40


class PricesPolicy(Policy):
    def __init__(self, situation: Situation, pace: Pace) -> None:
        super().__init__(situation, pace)
        self._penalties = cycle(_PENALTIES)
        self._gap_at_ascent = math.inf
        self._attempts = 0
        self._is_useless = False
        self._answer_at_order: tuple[object, ...] = NO_EPOCH, ()

    @property
    def applies(self) -> bool:
        return self.situation.has_prices

    @property
    def opens(self) -> bool:
        """Without an answer, propagation and ABT come first, since there may be none."""
        return self.situation.has_answer

    def seconds(self) -> float:
        return _SHARE_OF_PATIENCE * self.pace.patience

    def order(self, epoch: EpochView, objective: Objective | None, is_due: bool) -> Order | None:
        if objective is None or not (is_due or self._is_carried_out(epoch)):
            return None
        shared, gap = max(self.situation.shared, 1), objective.gap
        rounds = min(_FEWEST_ROUNDS + _ROUNDS_PER_VARIABLE * shared, _MOST_ROUNDS)
        if is_due:
            self._attempts = 0
        if is_due or (self._attempts and gap < self._gap_at_ascent / 2 and rounds < _MOST_ROUNDS):
            self._gap_at_ascent = gap
            return {"pricing": Pricing(rounds, _FIRST_STEP * gap / shared, 0)}
        self._attempts += 1
        return {"pricing": Pricing(rounds, gap / shared, next(self._penalties))}

    def is_over(self, epoch: EpochView, objective: Objective | None, overtime: float) -> bool:
        if epoch.stuck or overtime >= _OVERRUN_BEATS * self.situation.beat * 2**self.pace.rounds:
            return True
        return overtime >= 0 and self._attempts > 0 and self._is_carried_out(epoch)

    def _is_carried_out(self, epoch: EpochView) -> bool:
        return not (epoch.lagging or epoch.busy)
