"""The portfolio: the protocols that apply to a problem, and whose turn it is.

Some protocols first take a turn in an opening. Then all that recur take turns, round after round.

They take turns because a hopeless search would otherwise take the cores that local search needs.
Joint propagation runs once at the start, or after each turn of a heuristic.
"""

from __future__ import annotations

import logging
import math
from itertools import chain, cycle
from typing import NamedTuple

from accord.agents.protocols.interface import Protocol
from accord.agents.protocols.policy import EpochView, Objective, Pace, Policy, Situation
from accord.agents.protocols.table import from_plugins, protocols
from accord.core.choices import permits

log = logging.getLogger(__name__)

# ABT settles later tiers, and shrinks a conflict.
_TURNS_WITH_DPOP = ("eliminate", "search")


class Turn(NamedTuple):
    protocol: type[Protocol]
    policy: Policy


class Portfolio:
    def __init__(self, situation: Situation) -> None:
        self.pace = Pace(situation)
        opening, self.rotation = _schedule(situation, self.pace)
        self._coming = chain(opening, cycle(self.rotation))
        self.current = next(self._coming)
        self._began: float | None = None
        self._progress_at, self._least_violations = 0.0, math.inf

    def ends_at(self) -> float | None:
        """None until the clock has started, which is when all agents have taken up the turn."""
        if self._began is None:
            return None
        policy = self.current.policy
        return min(self._progress_at + policy.seconds(), self._began + policy.longest_seconds())

    def is_turn_over(self, epoch: EpochView, objective: Objective | None, now: float) -> bool:
        protocol, policy = self.current
        if epoch.order.turn != protocol.turn or (epoch.lagging and self._began is None):
            return False
        if self._began is None or (
            not epoch.lagging and policy.is_progress(epoch.violations, self._least_violations)
        ):
            self._least_violations = min(epoch.violations, self._least_violations)
            self._restart_clock(now)
        return policy.is_over(epoch, objective, now - (self.ends_at() or now))

    def on_better_answer(self, now: float) -> None:
        self._least_violations = math.inf
        self._restart_clock(now)

    def advance(self) -> None:
        if self.current is self.rotation[-1]:
            self.pace.next_round()
        self.current, self._began, self._least_violations = next(self._coming), None, math.inf

    def _restart_clock(self, now: float) -> None:
        self._progress_at = now
        if self._began is None:
            self._began = now


def _schedule(situation: Situation, pace: Pace) -> tuple[list[Turn], list[Turn]]:
    """The turns of the opening, and those of each regular round."""
    turns = [
        Turn(protocol, policy)
        for protocol in protocols()
        if permits(situation.permitted, protocol.needs(situation.is_sealed))
        and (policy := protocol.policy(situation, pace)).applies
        and _is_known_to_all(protocol, situation)
        and (situation.algorithm != "dpop" or protocol.turn in _TURNS_WITH_DPOP)
    ]
    return [t for t in turns if t.policy.opens], [t for t in turns if t.policy.recurs]


def _is_known_to_all(protocol: type[Protocol], situation: Situation) -> bool:
    if protocol in from_plugins():
        for agent, hello in situation.hellos.items():
            if protocol.turn not in hello.plugins:
                log.warning("%s is left out: agent %r lacks its plugin", protocol.turn, agent)
                return False
    return True
