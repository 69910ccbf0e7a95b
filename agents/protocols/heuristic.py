"""What the token ring and the mesh share. Each runs a scenario's own heuristic."""

from __future__ import annotations

from abc import abstractmethod
from typing import Self

from accord.agents.protocols.interface import Context, Protocol
from accord.agents.protocols.policy import LocalSearchPolicy
from accord.broker.messages import Start


class HeuristicPolicy(LocalSearchPolicy):
    @property
    def opens(self) -> bool:
        return False  # it is the first of each round


class HeuristicProtocol(Protocol):
    """An instance outlives epochs for as long as the agent's place in it stays the same."""

    turn = "repair"
    disclosure = "domains"
    command, activity = "repair", "repairing"

    @staticmethod
    @abstractmethod
    def place_in(start: Start) -> object:
        """The agent's place in the ring or the mesh, which differs once any agent has changed."""

    @classmethod
    def at_start(cls, context: Context, earlier: Self | None) -> Self | None:
        if not cls.applies(context):
            return None
        if earlier is None or cls.place_in(earlier.context.start) != cls.place_in(context.start):
            return cls(context)
        earlier.context = context
        return earlier

    @property
    def busy(self) -> bool:
        return True
