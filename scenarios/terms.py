"""What a kind of problem implements so that its parties can be invited, and bring their own data.

An inviter's file has the public terms alone. They divide into the convener's public view and the
`Terms` of each party. On its own machine, a party adds its data to its terms, and so gets the agent
input that `accord split` would have made from the whole problem.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from accord.core.choices import Disclosure
from accord.scenarios.reading.node import Node
from accord.scenarios.scenario import AgentInput, PublicView, Record


class OwnData(NamedTuple):
    """A party's `entry`, as it would stand in a whole problem, and its other `files`."""

    entry: Node | None = None
    files: Sequence[Path] = ()


class Terms(Record, ABC):
    """What an invitation tells one party. Somebody else wrote it, so it must name no file."""

    agent: str

    @abstractmethod
    def describe(self) -> Sequence[str]:
        """Lines that tell the party what it agrees to, and what data it may bring."""

    @abstractmethod
    def agent_input(self, data: OwnData) -> AgentInput:
        """Raises `InputError`, with the file and the line, if the data does not fit the terms."""


class PublicTerms(NamedTuple):
    """All that an inviter knows."""

    public_view: PublicView
    parties: Sequence[Terms]
    least_disclosure: Disclosure = "answer"
