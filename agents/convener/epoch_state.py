"""The convener's record of one epoch: its standing order, and what the agents have reported."""

from __future__ import annotations

import math
from collections.abc import Mapping

from accord.agents.convener.agreement import Agreement
from accord.agents.convener.opening import Framing
from accord.agents.convener.priority import priority_order
from accord.broker.messages import (
    Epoch,
    Hello,
    MalformedMessageError,
    Poll,
    Report,
    Start,
    within_ranges,
)


class EpochState:
    def __init__(
        self,
        epoch: Epoch,
        framing: Framing,
        hellos: Mapping[str, Hello],
        starts: Mapping[str, Start],
        now: float,
    ) -> None:
        self._hellos = hellos
        self.epoch = epoch
        self.framing = framing
        self.starts = starts
        self.began = self.stirred_at = now
        self.order = Poll(epoch=epoch)
        self.agreement = Agreement(len(starts))
        self.refuted: frozenset[int] | None = None
        self.refuter = ""
        self.refused: int | None = None
        self.lower_bound: int | None = None
        self._reports: dict[str, Report] = {}
        self._entangled: tuple[str, ...] = ()
        self.lagging = set(starts)
        """The agents that have not yet reported under the standing order."""
        self.violations = 0
        self.busy = 0

    def usual_cost_gap(self) -> float | None:
        """The geometric mean of the leads: a unit of temperature that suits any unit of cost."""
        draws = sum(report.cost_gaps.draws for report in self._reports.values())
        logs = sum(report.cost_gaps.logs for report in self._reports.values())
        return math.exp(min(logs / draws, 300)) if draws else None

    def mediation_group(self, size: int) -> tuple[str, ...]:
        """The agents around the one that had the most broken when a mediation group was first asked for."""
        if not self._entangled:
            violations = {agent: report.violations for agent, report in self._reports.items()}
            holdings = {agent: self._hellos[agent].variables for agent in self.starts}
            first = max(holdings, key=lambda agent: violations.get(agent, 0))
            self._entangled = tuple(priority_order(holdings, first))
        return self._entangled[:size]

    def command(self, now: float, **order: object) -> None:
        with within_ranges("the convener"):
            self.order = Poll.model_validate(
                {"epoch": self.epoch, "serial": self.order.serial + 1, **order}
            )
        self.lagging, self.stirred_at = set(self.starts), now

    def take(self, agent: str, report: Report, now: float) -> bool:
        """Return whether the report is the agent's newest."""
        hello, last = self._hellos[agent], self._reports.get(agent)
        if last and report.serial <= last.serial:
            return False
        if report.confirmed and report.digest:
            if len(report.confirmed.costs) != len(hello.tiers):
                raise MalformedMessageError("its costs do not fit the objective")
            self.agreement.confirm_share(agent, report.digest, report.confirmed)
        elif report.confirmed:
            values, costs = report.confirmed
            expected = set(hello.variables).difference(self.starts[agent].without)
            if values.keys() != expected or len(costs) != len(hello.tiers):
                raise MalformedMessageError("it confirms other variables than it holds")
            self.agreement.confirm(agent, report.confirmed)
        searching = report.busy and self.order.turn == "search"
        if (
            searching
            or not last
            or (report.tally, report.confirmed) != (last.tally, last.confirmed)
        ):
            self.stirred_at = now
        if report.obeying == self.order.serial:
            self.lagging.discard(agent)
        if report.refuted is not None and self.refuted is None:
            self.refuted, self.refuter = frozenset(report.refuted), agent
        if report.refused is not None and (self.refused is None or report.refused > self.refused):
            self.refused = report.refused
        if report.lower_bound is not None and (
            self.lower_bound is None or report.lower_bound > self.lower_bound
        ):
            self.lower_bound = report.lower_bound
        self.violations += report.violations - (last.violations if last else 0)
        self.busy += report.busy - (last.busy if last else 0)
        self._reports[agent] = report
        return True
