"""Tells the convener an agent's state: soon after a change, but not after every one."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from typing import Any

from accord.agents.agent.participation import Participation
from accord.agents.agent.traffic import Traffic
from accord.agents.local_solver import LocalSolution
from accord.broker.messages import CONVENER, Confirmation, Contention, Report, saturated
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.solver.ring import IMPOSSIBLE, LocalCandidate

# Reports are spaced by a share of the order's age: prompt in a short turn, cheap in a long one.
_SPACING = 0.1
_GAP_SECONDS = (0.005, 0.25)

_RECALLED_SOLUTIONS = 64

_WITHHELD = {
    "confirmed": None,
    "refuted": None,
    "refused": None,
    "violations": 0,
    "busy": False,
    "is_capped": True,
}


class Reporter:
    """Notes in `private_values` the private values of each joint candidate, by its digest.

    In an epoch that `is_numbered`, it confirms each local solution under the next of the `numbers`,
    in place of its costs.
    """

    def __init__(
        self,
        participation: Participation,
        private_values: dict[bytes, Values],
        numbers: Iterator[int],
    ) -> None:
        self._private_values, self._numbers = private_values, numbers
        self.polled = False
        self.wake_at = math.inf
        self._participation = participation
        self._start, self._ledger = participation.context.start, participation.context.ledger
        self._last: Report | None = None
        self._last_state: dict[str, Any] = {}
        self._order_began = self._next_at = self._tally_at = 0.0
        self._solutions: deque[tuple[Confirmation, LocalSolution]] = deque(
            maxlen=_RECALLED_SOLUTIONS
        )

    def recall(self, agreed: Confirmation) -> LocalSolution | None:
        """The local solution behind a recent confirmation."""
        return next((full for public, full in reversed(self._solutions) if public == agreed), None)

    def numbered(self, number: int) -> tuple[Confirmation, LocalSolution] | None:
        recent = reversed(self._solutions) if self._start.is_numbered else ()
        return next((each for each in recent if each[0].costs == (number,)), None)

    def report(self, now: float, traffic: Traffic) -> Report | None:
        work, last = self._participation, self._last
        self.wake_at = math.inf
        is_newly_capped = work.is_withdrawn and not (last and last.is_capped)
        if work.current is None and not (self.polled or is_newly_capped):
            return None
        if last is None or last.obeying != work.order.serial:
            self._order_began = now
        elif now < self._tally_at and not (self.polled or work.has_news):
            self.wake_at = self._tally_at
            return None
        elif now < self._next_at and work.refutation is None and work.refused == last.refused:
            self.wake_at = self._next_at
            return None
        state, tally = self._state(), traffic.tally(work.checks)
        if last and not self.polled and state == self._last_state:
            if tally == last.tally:
                return None
            if now < self._tally_at:
                self.wake_at = self._tally_at
                return None
        serial = last.serial + 1 if last else 1
        report = Report(epoch=self._start.epoch, serial=serial, tally=tally, **state)
        gap = _SPACING * (now - self._order_began)
        self._next_at = now + min(max(gap, _GAP_SECONDS[0]), _GAP_SECONDS[1])
        # The convener's next question waits for the report, and so does the end of a short run.
        if self._start.switches is not None or last is None:
            self._next_at = now
        self._tally_at = now + (work.current.tally_seconds if work.current else 0)
        self._last, self._last_state, self.polled = report, state, False
        return report

    def _state(self) -> dict[str, Any]:
        work, protocol = self._participation, self._participation.current
        refutation, refused = work.refutation, work.refused
        if refutation is not None or refused is not None:
            self._ledger.admit_nogood((), CONVENER, work.solver, self._start)
        if (dead_end := protocol.dead_end if protocol else None) is not None:
            self._ledger.admit_nogood(dead_end, CONVENER, work.solver, self._start)
        if work.is_withdrawn:
            return {"obeying": work.order.serial, **_WITHHELD}
        solution = work.solution()
        dual = work.context.priced.bound
        shown = solution and self._shown(self._confirmation(solution))
        return {
            "obeying": work.order.serial,
            "confirmed": None if self._start.is_blind else shown,
            "revisions": shown if self._start.is_blind else None,
            "refuted": None if refutation is None else tuple(sorted(refutation)),
            "refused": refused,
            "dead_end": dead_end,
            "follows": self._followed_switches(),
            "violations": saturated(protocol.violations) if protocol else 0,
            "busy": protocol.busy if protocol else False,
            "cost_gaps": work.cost_gaps,
            "contention": protocol.contention if protocol else Contention(),
            "lower_bound": _in_range(work.lower_bound),
            "has_dual": bool(dual and dual[:2] == (self._start.epoch, work.order.serial)),
            "digest": solution.digest if isinstance(solution, LocalCandidate) else b"",
        }

    def _followed_switches(self) -> tuple[str, ...]:
        if not self._start.switches:
            return ()
        solver = self._participation.solver
        known = filter(solver.knows, self._start.switches)
        return tuple(switch for switch in known if switch not in solver.declared)

    def _confirmation(self, solution: LocalSolution | LocalCandidate) -> Confirmation:
        if isinstance(solution, LocalCandidate):
            if solution.private or solution.digest in self._private_values:
                self._private_values[solution.digest] = solution.private
            return Confirmation(dict(solution.public), solution.costs)
        public = self._participation.solver.subproblem.public
        values = {name: value for name, value in solution.values.items() if name in public}
        last = self._solutions[-1] if self._solutions else None
        if not last or (last[0].values, last[1].costs) != (values, solution.costs):
            costs = (next(self._numbers),) if self._start.is_numbered else solution.costs
            self._solutions.append((Confirmation(values, costs), solution))
        return self._solutions[-1][0]

    def _shown(self, confirmation: Confirmation) -> Confirmation:
        protocol = self._participation.current
        if protocol and self._start.is_blind:
            return confirmation._replace(values=dict(protocol.shown(confirmation.values)))
        self._ledger.note_values(confirmation.values, [CONVENER])
        return confirmation


def _in_range(lower_bound: int | None) -> int | None:
    """A bound may be weakened, but must never be raised, or be taken for `IMPOSSIBLE`."""
    if lower_bound is None or lower_bound < -INTEGER_LIMIT:
        return None
    return lower_bound if lower_bound == IMPOSSIBLE else min(lower_bound, INTEGER_LIMIT)
