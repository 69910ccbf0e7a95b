"""The convener's record of one epoch: its current order, and what the agents have reported."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from accord.agents.convener.agreement import Agreement
from accord.agents.convener.opening import Formulation
from accord.agents.convener.portfolio import Turn
from accord.agents.protocols.policy import Order
from accord.broker.messages import (
    Epoch,
    Hello,
    MalformedMessageError,
    Poll,
    Report,
    Start,
    within_ranges,
)
from accord.core.choices import lower


class EpochState:
    def __init__(
        self,
        epoch: Epoch,
        formulation: Formulation,
        hellos: Mapping[str, Hello],
        starts: Mapping[str, Start],
        now: float,
    ) -> None:
        self._hellos = hellos
        self.epoch = epoch
        self.formulation = formulation
        self.starts = starts
        self.is_blind = any(start.is_blind for start in starts.values())
        self.is_numbered = any(start.is_numbered for start in starts.values())
        self.began = now
        self.active_at = now
        """When the swarm last showed that it has not stalled."""
        self.order = Poll(epoch=epoch, disclose=lower(formulation.rung.level, "domains"))
        self.turn: Turn | None = None
        """Whom the order is for."""
        self.reports: dict[str, Report] = {}
        """Each agent's latest."""
        self.lagging = set(starts)
        """The agents that have not yet reported under the current order."""
        self.violations = self.busy = 0
        """The sums over the latest reports."""
        self.repeats: Counter[str] = Counter()
        self.stuck: dict[str, tuple[str, ...]] = {}
        """How often each variable has been chosen again, and the agents that are stuck on some."""
        self.capped: list[str] = []
        self.agreement = Agreement(len(starts))
        self.refuted: frozenset[int] | None = None
        self.refuter = ""
        self.refused: int | None = None
        self.lower_bound: int | None = None
        self.dead_ends: dict[str, frozenset[object]] = {}
        """The atoms of each agent's latest nogood for the convener."""
        self.has_new_followers = False
        """Whether an agent has begun to follow a switch. Whoever acts on that resets it."""
        self._with_dual: set[str] = set()

    @property
    def holdings(self) -> Mapping[str, Sequence[str]]:
        """The public variables of each agent that takes part."""
        return {agent: self._hellos[agent].variables for agent in self.starts}

    @property
    def is_agreed(self) -> bool:
        return self.agreement.is_reached

    @property
    def disputed(self) -> int:
        """On how many variables the latest local solutions differ."""
        return self.agreement.disputed

    def give_order(self, turn: Turn, order: Order, now: float) -> None:
        header = {"epoch": self.epoch, "serial": self.order.serial + 1, "turn": turn.protocol.turn}
        fields: dict[str, Any] = {**header, "disclose": self.order.disclose, **order}
        is_new_turn = self.order.turn != turn.protocol.turn
        with within_ranges("the convener"):
            self.order = Poll(**fields)
        self.turn, self.lagging, self.active_at = turn, set(self.starts), now
        self._with_dual, self.stuck = set(), {} if is_new_turn else self.stuck

    def take_dual(self) -> bool:
        """Whether all agents have just proved their shares of the dual bound under this order."""
        is_whole = len(self._with_dual) == len(self.starts)
        if is_whole:
            self._with_dual = set()
        return is_whole

    def take(self, agent: str, report: Report, now: float) -> bool:
        """Return whether the report is the agent's newest."""
        last = self.reports.get(agent)
        if last and report.serial <= last.serial:
            return False
        self._take_confirmation(agent, report)
        self._take_proofs(agent, report)
        self._take_contention(agent, report)
        is_working = report.busy and self.turn and self.turn.policy.works_while_busy
        is_news = not last or _news(report) != _news(last)
        if is_working or is_news:
            self.active_at = now
        if report.obeying == self.order.serial:
            self.lagging.discard(agent)
            if report.has_dual and not (last and last.has_dual and last.obeying == report.obeying):
                self._with_dual.add(agent)
        self.has_new_followers |= report.follows != (last.follows if last else ())
        self.violations += report.violations - (last.violations if last else 0)
        self.busy += report.busy - (last.busy if last else 0)
        self.reports[agent] = report
        return True

    def _take_confirmation(self, agent: str, report: Report) -> None:
        hello = self._hellos[agent]
        if report.confirmed and report.digest:
            if len(report.confirmed.costs) != len(hello.tiers):
                raise MalformedMessageError("its costs do not fit the objective")
            self.agreement.confirm_share(agent, report.digest, report.confirmed)
        elif confirmed := report.revisions if self.is_blind else report.confirmed:
            values, costs = confirmed
            expected = set(hello.variables).difference(self.starts[agent].without)
            if values.keys() != expected or len(costs) != (
                1 if self.starts[agent].is_numbered else len(hello.tiers)
            ):
                raise MalformedMessageError("it confirms other variables than it holds")
            self.agreement.confirm(agent, confirmed)

    def _take_contention(self, agent: str, report: Report) -> None:
        repeats, stuck = report.contention
        for name, count in repeats.items():
            self.repeats[name] = count
        self.stuck.pop(agent, None)
        if stuck is not None and (self.is_blind or report.obeying == self.order.serial):
            self.stuck[agent] = stuck
        if report.is_capped:
            self.capped.append(agent)

    def _take_proofs(self, agent: str, report: Report) -> None:
        if report.refuted is not None and self.refuted is None:
            self.refuted, self.refuter = frozenset(report.refuted), agent
        if report.dead_end is not None:
            self.dead_ends[agent] = frozenset(report.dead_end)
        self.refused = _higher(self.refused, report.refused)
        self.lower_bound = _higher(self.lower_bound, report.lower_bound)


def _news(report: Report) -> tuple[object, ...]:
    return report.tally, report.confirmed, report.revisions, report.contention, report.dead_end


def _higher(known: int | None, reported: int | None) -> int | None:
    return known if reported is None or (known is not None and known >= reported) else reported
