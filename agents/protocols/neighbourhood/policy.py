"""Neighbourhood search on the convener's side.

Its turns alternate. One repairs the bids that prices have left, and improves on the result. The
next improves on the best answer.
"""

from __future__ import annotations

from accord.agents.priority import components_of
from accord.agents.protocols.policy import (
    EpochView,
    LocalSearchPolicy,
    Objective,
    Order,
    Pace,
    Situation,
)

_SHARE_OF_PATIENCE, _LEAST_BEATS = 3, 2
_LONGEST_TURN = 8


class NeighbourhoodPolicy(LocalSearchPolicy):
    def __init__(self, situation: Situation, pace: Pace) -> None:
        super().__init__(situation, pace)
        self._repairs, self._has_ordered = True, False

    @property
    def applies(self) -> bool:
        return self.situation.has_prices

    @property
    def opens(self) -> bool:
        return self.situation.has_answer

    def seconds(self) -> float:
        seconds = max(_SHARE_OF_PATIENCE * self.pace.patience, _LEAST_BEATS * self.situation.beat)
        return seconds * self.situation.breadth

    def longest_seconds(self) -> float:
        return _LONGEST_TURN * self.seconds()

    def prepare(self, objective: Objective) -> None:
        if not (self._repairs or self._has_ordered):
            objective.reformulate(exactly=True)  # so that the agents are given the best answer

    def order(self, epoch: EpochView, objective: Objective | None, is_due: bool) -> Order | None:
        if not is_due:
            return None
        self._has_ordered = True
        initiators = tuple(agents[0] for agents in components_of(epoch.holdings))
        has_answer = bool(objective and objective.costs)
        return {"initiators": initiators, "repairs": self._repairs or not has_answer}

    def is_over(self, epoch: EpochView, objective: Objective | None, overtime: float) -> bool:
        return overtime >= 0 or bool(epoch.stuck)

    def on_turn_over(self, objective: Objective) -> None:
        self._repairs, self._has_ordered = not self._repairs, False
