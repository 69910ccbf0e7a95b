"""Blind choice on the convener's side, which judges when it has stalled, and among which agents.

A stall leads to more disclosure, so it is measured in choices and never in seconds. A slow network
or a missing agent cannot cause one. Progress is a better answer, or fewer agents with a clash than
ever before. Without progress, a *trial* ends when the variables that still move have each been
chosen some dozens of times. So a conflict among a few variables shows at once, and a tight problem
in which everything moves gets its time.

It takes two trials in a row. The second begins with an order that all agents must obey, and that
makes them resend. If there is an answer, the first trial anneals, and the second tries for an
answer in which each cost is at its least.
"""

from __future__ import annotations

import math
from collections import Counter

from accord.agents.protocols.cooling import cooling_schedule, is_settled
from accord.agents.protocols.policy import EpochView, Objective, Order, Pace, Policy, Situation

_TRIALS = 2

# A trial allows so many choices per variable: the most if this share of the agents or less has a
# clash, and fewer if the swarm is further from an answer. A short trial is always generous.
_CHOICES_PER_VARIABLE, _NEARLY_SOLVED = (6, 48), 1 / 20
_CHOICES_IF_FEW, _SHORT_TRIAL = 16, 200
_CHOICES_FOR_COSTS = 12
_MOST_CHOICES, _MOST_CHOICES_FOR_COSTS = 8_000, 3_000
_FRUITLESS_SWEEPS = 8

# A variable is in the conflict if it was chosen at least this often, beside the most chosen one.
_CONTESTED = 1 / 4


class BlindChoicePolicy(Policy):
    def __init__(self, situation: Situation, pace: Pace) -> None:
        super().__init__(situation, pace)
        self._temperatures = cooling_schedule()
        self._costs: tuple[int, ...] | None = None
        self._least_violations = math.inf
        self._failed_trials = self._ordered_for = self._orders = 0
        self._repeats_before: Counter[str] = Counter()
        self._total_before = 0

    @property
    def applies(self) -> bool:
        return self.situation.permitted == "answer" and not self.situation.has_ring

    @property
    def opens(self) -> bool:
        return False  # it is the only one at its level

    def seconds(self) -> float:
        return math.inf

    def order(self, epoch: EpochView, objective: Objective | None, is_due: bool) -> Order | None:
        targets = objective.targets(hopeful=self._failed_trials > 0) if objective else ()
        anneals = objective is not None and objective.wants_annealing(targets)
        is_new = is_due or targets != epoch.order.targets or self._failed_trials > self._ordered_for
        if not (is_new or (anneals and (is_settled(epoch) or epoch.order.temperature is None))):
            return None
        self._ordered_for, self._orders = self._failed_trials, self._orders + 1
        return {"targets": targets, "temperature": next(self._temperatures) if anneals else None}

    def is_over(self, epoch: EpochView, objective: Objective | None, overtime: float) -> bool:
        costs = objective.costs if objective else ()
        if costs != self._costs:
            self._costs, self._least_violations, self._failed_trials = costs, math.inf, 0
            self._ordered_for = 0
            self._begin_trial(epoch)
            return False
        if epoch.lagging or self._failed_trials > self._ordered_for:
            return False
        is_annealing = epoch.order.temperature is not None
        if not is_annealing and epoch.violations < self._least_violations:
            self._least_violations = epoch.violations
            self._begin_trial(epoch)
        is_fruitless = bool(costs) and is_settled(epoch)
        if is_annealing:
            is_fruitless &= self._orders >= _FRUITLESS_SWEEPS << self.situation.attempt
        if is_fruitless or epoch.stuck or self._has_chosen_enough(epoch):
            self._failed_trials += 1
            if self._failed_trials < _TRIALS:
                self._begin_trial(epoch)
        return self._failed_trials >= _TRIALS

    def involved(self, epoch: EpochView) -> set[str]:
        """The holders of the variables that have no value, or else of those chosen most often."""
        contested = {name for names in epoch.stuck.values() for name in names}
        if not epoch.stuck:
            repeats = epoch.repeats - self._repeats_before
            least = _CONTESTED * max(repeats.values(), default=0)
            contested = {name for name, count in repeats.items() if count >= least}
        holders = (a for a, names in epoch.holdings.items() if not contested.isdisjoint(names))
        return {*holders, *epoch.stuck}

    def _begin_trial(self, epoch: EpochView) -> None:
        self._repeats_before, self._orders = epoch.repeats.copy(), 0
        self._total_before = epoch.repeats.total()

    def _has_chosen_enough(self, epoch: EpochView) -> bool:
        before, repeats = self._repeats_before, epoch.repeats
        moving = sum(count > before[name] for name, count in repeats.items())
        most = _MOST_CHOICES_FOR_COSTS if self._costs else _MOST_CHOICES
        fewest, usual = _CHOICES_PER_VARIABLE
        distance = max(self._least_violations / len(self.situation.hellos), _NEARLY_SOLVED)
        each = _CHOICES_FOR_COSTS if self._costs else max(usual * _NEARLY_SOLVED / distance, fewest)
        patience = each * moving
        enough = min(
            max(patience, min(_CHOICES_IF_FEW * max(moving, 1), _SHORT_TRIAL)),
            max(most, 4 * moving),
        )
        return repeats.total() - self._total_before >= enough * 2.0**self.situation.attempt
