"""Tells the convener an agent's state: soon after a change, but not after every one."""

from __future__ import annotations

import math
from collections import deque
from typing import Any

from accord.agents.agent.participation import Participation
from accord.agents.local_solver import LocalSolution
from accord.broker.messages import Confirmation, Epoch, Report, Tally, saturated
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.solver.ring import IMPOSSIBLE, LocalCandidate

# Reports are spaced by a share of the order's age: prompt in a short turn, cheap in a long one.
_SPACING = 0.1
_GAP_SECONDS = (0.005, 0.25)

_RECALLED_SOLUTIONS = 64


class Reporter:
    """Notes in `private_values` the private values of each joint candidate, by its digest."""

    def __init__(
        self, participation: Participation, epoch: Epoch, private_values: dict[bytes, Values]
    ) -> None:
        self._private_values = private_values
        self.polled = False
        self.wake_at = math.inf
        self._participation = participation
        self._epoch = epoch
        self._last: Report | None = None
        self._last_state: dict[str, Any] = {}
        self._order_began = self._next_at = self._tally_at = 0.0
        self._solutions: deque[tuple[Confirmation, LocalSolution]] = deque(
            maxlen=_RECALLED_SOLUTIONS
        )

    def recall(self, agreed: Confirmation) -> LocalSolution | None:
        """The local solution behind a recent confirmation."""
        return next((full for public, full in reversed(self._solutions) if public == agreed), None)

    def report(self, now: float, tally: Tally) -> Report | None:
        work, last = self._participation, self._last
        self.wake_at = math.inf
        if work.current is None and not self.polled:
            return None
        if last is None or last.obeying != work.order.serial:
            self._order_began = now
        elif now < self._next_at and work.refutation is None and work.refused == last.refused:
            self.wake_at = self._next_at
            return None
        state, tally = self._state(), tally._replace(checks=saturated(work.solver.checks))
        if last and not self.polled and state == self._last_state:
            if tally == last.tally:
                return None
            if now < self._tally_at:
                self.wake_at = self._tally_at
                return None
        serial = last.serial + 1 if last else 1
        report = Report(epoch=self._epoch, serial=serial, tally=tally, **state)
        gap = _SPACING * (now - self._order_began)
        self._next_at = now + min(max(gap, _GAP_SECONDS[0]), _GAP_SECONDS[1])
        self._tally_at = now + (work.current.tally_seconds if work.current else 0)
        self._last, self._last_state, self.polled = report, state, False
        return report

    def _state(self) -> dict[str, Any]:
        work, protocol = self._participation, self._participation.current
        solution = work.solution()
        return {
            "obeying": work.order.serial,
            "confirmed": solution and self._confirmation(solution),
            "refuted": None if work.refutation is None else tuple(sorted(work.refutation)),
            "refused": work.refused,
            "violations": saturated(protocol.violations) if protocol else 0,
            "busy": protocol.busy if protocol else False,
            "cost_gaps": work.cost_gaps,
            "lower_bound": _in_range(work.lower_bound),
            "digest": solution.digest if isinstance(solution, LocalCandidate) else b"",
        }

    def _confirmation(self, solution: LocalSolution | LocalCandidate) -> Confirmation:
        if isinstance(solution, LocalCandidate):
            if solution.private or solution.digest in self._private_values:
                self._private_values[solution.digest] = solution.private
            return Confirmation(dict(solution.public), solution.costs)
        public = self._participation.solver.subproblem.public
        values = {name: value for name, value in solution.values.items() if name in public}
        confirmation = Confirmation(values, solution.costs)
        if not self._solutions or self._solutions[-1][0] != confirmation:
            self._solutions.append((confirmation, solution))
        return confirmation


def _in_range(lower_bound: int | None) -> int | None:
    """A bound may be weakened, but must never be raised, or be taken for `IMPOSSIBLE`."""
    if lower_bound is None or lower_bound < -INTEGER_LIMIT:
        return None
    return lower_bound if lower_bound == IMPOSSIBLE else min(lower_bound, INTEGER_LIMIT)
