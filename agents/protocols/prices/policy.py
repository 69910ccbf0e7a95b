"""Prices on the convener's side, which orders ascents and attempts to agree.

A turn begins with an ascent. Then the agents attempt to agree, each time with another penalty,
until the turn has run out.
"""

from __future__ import annotations

import math
from itertools import cycle

from accord.agents.protocols.policy import EpochView, Objective, Order, Pace, Policy, Situation
from accord.broker.messages import Pricing

_ROUNDS_OF_ASCENT, _ROUNDS_OF_ATTEMPT = 80, 120

EARLY_ROUNDS = 1 / 3
"""In this share of an attempt's rounds, prices still move when the bids agree."""

# The first step of an ascent, as a multiple of each shared variable's part of the gap.
_FIRST_STEP = 3

# Shares of the usual price. A low penalty finds better answers, and a high one finds more. Beyond
# so many shared variables the last disputes take longer to settle, and the penalties are higher.
_PENALTIES, _MANY_VARIABLES = (0.05, 0.2, 0.1, 0.4), 50

_SHARE_OF_PATIENCE = 8

# A turn has up to so many attempts if they fail on no more than this share of the variables.
_ATTEMPTS_IF_NEAR, _NEAR = 3, 1 / 12

# Each of those attempts may overrun the first turn by this long, since half of one gives nothing.
_OVERRUN_BEATS = 60
# With few shared variables ABT is likely to do better, so slow rounds must not keep it waiting.
# Much less than this would cut the first ascent short on a slow network, and lose its bound.
_OVERRUN_BEATS_IF_FEW = 16


class PricesPolicy(Policy):
    def __init__(self, situation: Situation, pace: Pace) -> None:
        super().__init__(situation, pace)
        self._penalties = cycle(_PENALTIES)
        self._attempts = 0

    @property
    def applies(self) -> bool:
        return self.situation.has_prices

    @property
    def opens(self) -> bool:
        """Without an answer, propagation and ABT come first, since there may be none."""
        return self.situation.has_answer

    def seconds(self) -> float:
        return _SHARE_OF_PATIENCE * self.pace.patience * self.situation.breadth

    def order(self, epoch: EpochView, objective: Objective | None, is_due: bool) -> Order | None:
        if objective is None or not (is_due or _is_carried_out(epoch)):
            return None
        shared, breadth = max(self.situation.shared, 1), math.sqrt(self.situation.breadth)
        step = objective.gap / shared
        self._attempts = 0 if is_due else self._attempts + 1
        if is_due:
            return {"pricing": Pricing(round(_ROUNDS_OF_ASCENT * breadth), _FIRST_STEP * step, 0)}
        penalty = next(self._penalties) * max(math.sqrt(shared / _MANY_VARIABLES), 1)
        return {"pricing": Pricing(round(_ROUNDS_OF_ATTEMPT * breadth), step, penalty)}

    def is_over(self, epoch: EpochView, objective: Objective | None, overtime: float) -> bool:
        beats = _OVERRUN_BEATS * min(max(self._attempts, 1), _ATTEMPTS_IF_NEAR)
        if self.situation.breadth < 1:
            beats = _OVERRUN_BEATS_IF_FEW
        if epoch.stuck or overtime >= beats * self.situation.beat * 2**self.pace.rounds:
            return True
        is_near = 0 < epoch.disputed <= _NEAR * self.situation.shared
        is_spent = overtime >= 0 and not (is_near and self._attempts < _ATTEMPTS_IF_NEAR)
        return is_spent and _is_attempt(epoch) and _is_carried_out(epoch)


def _is_attempt(epoch: EpochView) -> bool:
    return bool(epoch.order.pricing and epoch.order.pricing.penalty)


def _is_carried_out(epoch: EpochView) -> bool:
    """After its early rounds, an attempt is over as soon as its bids agree."""
    if epoch.lagging or not (pricing := epoch.order.pricing):
        return False
    left = max(report.violations for report in epoch.reports.values())
    is_late = _is_attempt(epoch) and left < (1 - EARLY_ROUNDS) * pricing.rounds
    return not epoch.busy or (is_late and epoch.is_agreed)
