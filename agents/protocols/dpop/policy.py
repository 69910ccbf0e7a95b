"""DPOP on the convener's side. It has one turn, if the convener has found a tree for it."""

from __future__ import annotations

import math

from accord.agents.protocols.policy import EpochView, Objective, Policy

_TURN_BEATS = 20


class DpopPolicy(Policy):
    @property
    def applies(self) -> bool:
        return self.situation.has_pseudo_tree

    @property
    def recurs(self) -> bool:
        return False

    def seconds(self) -> float:
        return math.inf if self.situation.algorithm == "dpop" else _TURN_BEATS * self.situation.beat

    def is_over(self, epoch: EpochView, objective: Objective | None, overtime: float) -> bool:
        return overtime >= 0 or bool(epoch.stuck) or not (epoch.lagging or epoch.busy)
