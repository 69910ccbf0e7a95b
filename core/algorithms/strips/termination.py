"""Detects that a search has run out of states everywhere, by counting on each channel (Mattern).

Agents broadcast states in batches. An agent with nothing to do tells the leader how many batches it
has sent, and how many it has had from each other agent. The search is over when the latest reports
of all agents have the same counts.

That is sound however old the reports are. Only a batch can wake an agent. The first agent to wake
after its report got a batch that it had not counted. Its sender had not counted that batch either,
so sent it after its own report, and must have woken earlier still.

The mesh repairs loss and repeats. After a restart it begins every worker afresh, with new counts.
"""

from __future__ import annotations


class BatchCounts:
    def __init__(self, agents: int) -> None:
        self._counts = [0] * agents
        self._reported: tuple[int, ...] | None = None
        self._reports: dict[int, tuple[int, ...]] = {}

    def count(self, sender: int) -> None:
        """Count a batch that this agent has sent, or has received and added to its open states."""
        self._counts[sender] += 1

    def idle_report(self) -> tuple[int, ...] | None:
        """What to tell the leader now that nothing is left to do, unless it has been told."""
        if (counts := tuple(self._counts)) == self._reported:
            return None
        self._reported = counts
        return counts

    def proves_end(self, place: int, report: tuple[int, ...]) -> bool:
        """As the leader, take an agent's latest report."""
        self._reports[place] = report
        return all(self._reports.get(each) == report for each in range(len(self._counts)))
