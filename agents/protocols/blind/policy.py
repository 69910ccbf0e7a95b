"""Blind choice on the convener's side, which judges when it has stalled, and among which agents.

A stall leads to more disclosure, so it is measured in choices and never in seconds. A slow network
or a missing agent cannot cause one. Progress is a better answer, or fewer agents with a clash than
ever before. Without progress, a trial fails when the variables that still move have each been
chosen some dozens of times. So a conflict among a few variables shows at once, and a tight problem
in which everything moves gets its time.

A stall is two failed trials in a row. The second begins with an order that all agents must obey,
and that makes them resend. If there is an answer, the trials alternate between seeking one in which
each cost is at its least, and annealing.

If the objective is one sum and all agents permit prices, the run will climb in any case, unless
each cost can be at its least. There the trials are short, and only large steps count as progress.
"""

from __future__ import annotations

import math
from collections import Counter

from accord.agents.protocols.cooling import cooling_schedule, is_settled
from accord.agents.protocols.policy import (
    SMALL_PROBLEM,
    EpochView,
    Objective,
    Order,
    Pace,
    Policy,
    Situation,
)

# While no answer is known, a trial allows so many choices per variable: the most if this share of
# the agents or less has a clash, and fewer if the swarm is further from an answer.
_FEWEST_EACH, _MOST_EACH, _NEARLY_SOLVED = 6, 48, 1 / 20
_EACH_FOR_COSTS = 12

# A short trial costs little, and is always generous. A long one leaves time for the other levels.
_EACH_IF_SHORT, _SHORT_TRIAL = 16, 200
_LONG_TRIAL, _LONG_TRIAL_FOR_COSTS, _EACH_IF_LONG = 8_000, 3_000, 4

# Annealing also fails after so many orders, since agents may have nothing to choose.
_FRUITLESS_ORDERS = 8

# Where prices could serve, progress must halve the gap, or bring the clashes down to this share.
_FAIR_FALL = 0.7

# No level is likely to prove a large problem with several open tiers, so annealing gets this long.
_LENIENT_TRIAL = 30_000

# A variable is in the conflict if it was chosen at least this often, beside the most chosen one.
_CONTESTED = 1 / 4


class BlindChoicePolicy(Policy):
    def __init__(self, situation: Situation, pace: Pace) -> None:
        super().__init__(situation, pace)
        self._temperatures = cooling_schedule()
        self._costs: tuple[int, ...] = ()
        self._least_violations = math.inf
        self._failures = 0
        self._is_hopeful, self._is_order_due = True, False
        self._is_lenient = False
        self._orders = 0
        self._repeats_before: Counter[str] = Counter()

    @property
    def applies(self) -> bool:
        return self.situation.permitted == "answer" and not self.situation.has_ring

    @property
    def opens(self) -> bool:
        return False  # it is the only one at its level

    def seconds(self) -> float:
        return math.inf

    def order(self, epoch: EpochView, objective: Objective | None, is_due: bool) -> Order | None:
        if objective and objective.open_tiers > 1 and self.situation.shared > SMALL_PROBLEM:
            self._is_lenient = True
        if objective and self._is_lenient:
            if not (is_due or is_settled(epoch) or not epoch.order.is_lenient):
                return None
            aims = {"targets": objective.lenient_targets(), "is_lenient": True}
            return {**aims, "temperature": next(self._temperatures)}
        targets = objective.targets(self._is_hopeful) if objective else ()
        anneals = objective is not None and objective.wants_annealing(targets)
        is_new = is_due or self._is_order_due or targets != epoch.order.targets
        if not (is_new or (anneals and (is_settled(epoch) or epoch.order.temperature is None))):
            return None
        self._is_order_due, self._orders = False, self._orders + 1
        return {"targets": targets, "temperature": next(self._temperatures) if anneals else None}

    def is_over(self, epoch: EpochView, objective: Objective | None, overtime: float) -> bool:
        if objective and self._is_progress(objective):
            self._costs, self._least_violations, self._failures = objective.costs, math.inf, 0
            self._begin_trial(epoch)
        elif epoch.order.is_lenient:
            choices = epoch.repeats.total() - self._repeats_before.total()
            return bool(epoch.stuck) or choices >= _LENIENT_TRIAL << self.situation.attempt
        elif not epoch.lagging and self._has_failed(epoch):
            if self._failures:
                return True
            self._failures, self._is_order_due = 1, True
            if self._costs:
                self._is_hopeful, self._least_violations = not self._is_hopeful, math.inf
            self._begin_trial(epoch)
        return False

    def involved(self, epoch: EpochView) -> set[str]:
        """The holders of the variables that have no value, or else of those chosen most often."""
        contested = {name for names in epoch.stuck.values() for name in names}
        if not epoch.stuck:
            repeats = epoch.repeats - self._repeats_before
            least = _CONTESTED * max(repeats.values(), default=0)
            contested = {name for name, count in repeats.items() if count >= least}
        holders = (a for a, names in epoch.holdings.items() if not contested.isdisjoint(names))
        return {*holders, *epoch.stuck}

    def _is_progress(self, objective: Objective) -> bool:
        if not (self._costs and self.situation.may_price):
            return objective.costs != self._costs
        return self._costs[0] - objective.costs[0] >= objective.gap

    def _begin_trial(self, epoch: EpochView) -> None:
        self._repeats_before, self._orders = epoch.repeats.copy(), 0

    def _has_failed(self, epoch: EpochView) -> bool:
        is_annealing, stretch = epoch.order.temperature is not None, 1 << self.situation.attempt
        fair = _FAIR_FALL if self.situation.may_price else 1
        if not is_annealing and epoch.violations < fair * self._least_violations:
            self._least_violations = epoch.violations
            self._failures = self._failures if self._costs else 0
            self._begin_trial(epoch)
        orders = 1 if self.situation.may_price else _FRUITLESS_ORDERS
        is_spent = not is_annealing or self._orders >= orders * stretch
        if self._costs and is_spent and is_settled(epoch):
            return True
        before, repeats = self._repeats_before, epoch.repeats
        moving = len(repeats.items() - before.items())
        return (
            bool(epoch.stuck) or repeats.total() - before.total() >= self._length(moving) * stretch
        )

    def _length(self, moving: int) -> float:
        """The choices in a trial in which so many variables move."""
        distance = max(self._least_violations / len(self.situation.hellos), _NEARLY_SOLVED)
        each, long = max(_MOST_EACH * _NEARLY_SOLVED / distance, _FEWEST_EACH), _LONG_TRIAL
        if self._costs:
            each, long = _EACH_FOR_COSTS, _LONG_TRIAL_FOR_COSTS
        short = min(_EACH_IF_SHORT * max(moving, 1), _SHORT_TRIAL)
        if self.situation.may_price:
            return max(short, self.situation.shared / 2)
        return min(max(each * moving, short), max(long, _EACH_IF_LONG * moving))
