"""ABT on the convener's side. It applies to every problem, and ends each round.

Its turn is between a tenth and five times as long as local search waited in vain, and is shorter on
larger problems. If at most 40 variables lie outside the largest agent, it follows joint propagation
with a long first turn. So it does among the few agents that have climbed for a conflict.
"""

import math

from accord.agents.protocols.policy import SMALL_PROBLEM, CompletePolicy, Objective

# On a small problem, ABT needs fewer messages than breakout. So it goes first, with a long turn.
_HEAD_START_BEATS = 12
_BEATS_BEFORE_PRICES = 1

# The length of its turn when a heuristic works on a growing horizon too, in units of patience.
_SHARE_BESIDE_HEURISTIC = 0.3


class AbtPolicy(CompletePolicy):
    works_while_busy = True

    @property
    def applies(self) -> bool:
        return True

    @property
    def opens(self) -> bool:
        situation = self.situation
        is_early = situation.is_resumed or situation.has_pooled or self._has_head_start
        return situation.has_climbed if situation.has_ring else is_early

    def seconds(self) -> float:
        situation, pace = self.situation, self.pace
        if situation.grows and situation.has_ring:
            return _SHARE_BESIDE_HEURISTIC * pace.patience
        beats = _HEAD_START_BEATS if self._has_head_start and not pace.rounds else 0
        if situation.has_climbed:
            beats = beats // 2 << situation.attempt  # it gets one at each of two levels
        return pace.search_share * pace.patience + beats * situation.beat

    def longest_seconds(self) -> float:
        """Where prices could serve, it has only a short time to prove a sum best without them."""
        situation = self.situation
        awaits_prices = situation.may_price and not situation.has_prices and self.pace.is_optimising
        return _BEATS_BEFORE_PRICES * situation.beat if awaits_prices else math.inf

    def on_turn_over(self, objective: Objective) -> None:
        objective.on_fruitless_search()

    @property
    def _has_head_start(self) -> bool:
        situation = self.situation
        if situation.has_ring or situation.grows or situation.is_resumed:
            return False
        is_small = situation.is_group or situation.size <= SMALL_PROBLEM
        return is_small and situation.permitted != "constraints"
