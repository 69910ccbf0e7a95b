"""The distributed stochastic algorithm (DSA), as a plugin that adds a protocol.

    ACCORD_PLUGINS=examples/dsa.py accord solve examples/petersen.col --colors 3

Each agent keeps a solution of its own constraints, and tells its neighbours the values that it
shares with them. While they disagree, it now and then moves to a solution that is closer to theirs.
"""

import math
from typing import Literal

from accord.agents.local_solver import LocalSolution
from accord.agents.protocols.interface import Context, Outgoing, Protocol
from accord.agents.protocols.policy import LocalSearchPolicy
from accord.broker.messages import PeerMessage, Speller
from accord.broker.messages.fields import Count, Name, Value
from accord.core.solver.engines.interface import Solution

PROBABILITY, ROUND_SECONDS = 0.7, 0.005


class MyValues(PeerMessage):
    kind: Literal["my-values"] = "my-values"
    serial: Count
    values: dict[Name, Value]

    def describe(self, speller: Speller) -> str:
        return f"has chosen {speller.values(self.values)}"


class DsaPolicy(LocalSearchPolicy):
    def seconds(self) -> float:
        return 10 * self.pace.patience  # its moves are many and small


class Dsa(Protocol):
    turn, disclosure, messages, policy = "dsa", "domains", (MyValues,), DsaPolicy
    command, activity = "run DSA", "running DSA"
    wake_at = 0.0

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._random, self._serial = context.random(), 0
        self._solution: LocalSolution | None = None
        self._heard: dict[str, MyValues] = {}
        self._shared: dict[str, list[str]] = {}
        for name in sorted(context.solver.subproblem.public):
            for peer in context.start.holders.get(name, ()):
                self._shared.setdefault(peer.agent, []).append(name)

    def on_message(self, sender: str, message: MyValues) -> None:
        if sender not in self._heard or message.serial > self._heard[sender].serial:
            self._heard[sender] = message
            self.wake_at = 0.0 if self.wake_at == math.inf else self.wake_at

    def step(self, now: float) -> Outgoing:
        if now < self.wake_at:
            return
        if not self._solution or (self.violations and self._random.random() < PROBABILITY):
            # Each variable follows a random neighbour, so the commonest value is the likeliest.
            votes = self._votes()
            self._random.shuffle(votes)
            found = self.context.solver.solve_keeping([], dict(votes))
            if isinstance(found, Solution):
                self._solution = self.context.solver.local_solution(found.values)
                self._serial += 1
                yield from self.resend()
        self.wake_at = now + ROUND_SECONDS if self.violations else math.inf

    def resend(self) -> Outgoing:
        for peer, names in self._shared.items() if self._solution else ():
            values = {name: self._solution.values[name] for name in names}
            yield peer, MyValues(epoch=self.context.start.epoch, serial=self._serial, values=values)

    def solution(self) -> LocalSolution | None:
        return self._solution

    @property
    def violations(self) -> int:
        own = self._solution
        return sum(own.values[name] != value for name, value in self._votes()) if own else 1

    def _votes(self) -> list[tuple[str, int]]:
        heard = [(self._shared.get(peer, ()), said.values) for peer, said in self._heard.items()]
        return [(name, values[name]) for names, values in heard for name in names if name in values]


PROTOCOLS = [Dsa]
