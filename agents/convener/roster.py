"""The agents that a question names: who is here, and what each has sent."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from accord.broker.messages import Bye, Hello, Stop, Tally, saturated
from accord.core.outcome import Account


@dataclass
class Member:
    """What the convener knows of one agent. `tally` is its own count, since it started."""

    hello: Hello | None = None
    tally: Tally = field(default_factory=Tally)
    heard_at: float | None = None


class Roster:
    """`revisions` are the question's. What is known of the `earlier` members carries over."""

    def __init__(self, revisions: Mapping[str, int], earlier: Mapping[str, Member]) -> None:
        self._revisions = revisions
        self.members = {agent: earlier.get(agent) or Member() for agent in revisions}
        self.tally = Tally()
        """Of all agents, since the question was put."""
        self.adds_checks = False
        """Workers on a mesh each count their own work. Otherwise the checks are a shared clock."""
        self.accounts: dict[str, Account] = {}

    def __contains__(self, agent: str) -> bool:
        return agent in self.members

    def __len__(self) -> int:
        return len(self.members)

    def hellos(self) -> dict[str, Hello]:
        return {agent: member.hello for agent, member in self.members.items() if member.hello}

    def unready(self) -> list[str]:
        """Those that have not said hello with the data that the question is about."""
        return [
            agent
            for agent, member in self.members.items()
            if not member.hello or member.hello.revision != self._revisions[agent]
        ]

    def silent_since(self, moment: float) -> set[str]:
        return {
            agent
            for agent, member in self.members.items()
            if member.heard_at is None or member.heard_at <= moment
        }

    def count(self, member: Member, tally: Tally) -> None:
        before = member.tally if tally.messages >= member.tally.messages else Tally()
        columns = zip(self.tally, tally, before, strict=True)
        sums = (saturated(total + max(new - old, 0)) for total, new, old in columns)
        clock, self.tally = max(self.tally.checks, tally.checks), Tally(*sums)
        if not self.adds_checks:
            self.tally = self.tally._replace(checks=clock)
        member.tally = tally

    def take_account(self, agent: str, member: Member, stop: Stop, bye: Bye) -> None:
        self.count(member, bye.tally)
        if member.hello and bye.sent is not None:
            public = {*member.hello.variables, *(stop.agreed.values if stop.agreed else ())}
            self.accounts[agent] = Account(
                tuple(sorted(public)), bye.sent, bye.audience, bye.tally.bytes
            )
