"""What a kind of problem implements so that its parties can be invited, and bring their own data.

An inviter's file has the public terms alone. They divide into the convener's public view and the
`Terms` of each party. On its own machine, a party adds its data to its terms, and so gets the agent
input that `accord split` would have made from the whole problem.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from accord.core.choices import Disclosure
from accord.core.errors import InputError
from accord.core.wording import printable, quoted
from accord.scenarios.reading.entries import refuse_misplaced
from accord.scenarios.reading.node import Node
from accord.scenarios.record import Record
from accord.scenarios.scenario import AgentInput, PublicView


class OwnData(NamedTuple):
    """A party's `entry`, as it would stand in a whole problem, its `files` and its `links`."""

    entry: Node | None = None
    files: Sequence[Path] = ()
    links: Sequence[str] = ()

    def only_entry(self, agent: str, section: str, keys: Sequence[str]) -> dict[str, Node]:
        """The entry's fields, for a kind that takes no other file and lists it under `section`."""
        if self.files or self.links:
            cause = f"these terms take only a .yaml or .json file with the entry of {quoted(agent)}"
            raise InputError(printable(f"{self.files[0] if self.files else 'a link'}: {cause}"))
        if self.entry is None:
            return {}
        refuse_misplaced(self.entry, agent, (), keys, [section])
        return self.entry.fields(f"the entry of {quoted(agent)}", optional=keys)


class Terms(Record, ABC):
    """What an invitation tells one party. Somebody else wrote it, so it must name no file."""

    agent: str

    def describe(self) -> list[str]:
        """Lines that tell the party what it agrees to, and what data it may bring."""
        return [printable(line) for line in self._lines()]

    @abstractmethod
    def _lines(self) -> Iterable[str]:
        """Those of `describe`, with the inviter's text not yet escaped."""

    @abstractmethod
    def agent_input(self, data: OwnData) -> AgentInput:
        """Raises `InputError`, with the file and the line, if the data does not fit the terms."""


class PublicTerms(NamedTuple):
    """All that an inviter knows."""

    public_view: PublicView
    parties: Sequence[Terms]
    least_disclosure: Disclosure = "answer"
