"""What agents say to each other in a blind choice. Whatever depends on private data is `sealed`.

A leader numbers its choices by `serial`. Only holders are told which variable a choice is about.
"""

from typing import Literal

from accord.broker.messages.base import PeerMessage
from accord.broker.messages.fields import Count, Name
from accord.broker.messages.speller import Speller


class Reopen(PeerMessage):
    """A holder asks the leader to choose again, if the variable is still at this revision."""

    kind: Literal["reopen"] = "reopen"
    variable: Name
    revision: Count

    def describe(self, speller: Speller) -> str:
        return f"asks to choose {self.variable} again"


class Call(PeerMessage):
    """The leader names the values to price. Its partner also gets their secret order.

    If some holders are not asked, the partner is told which of the `others` are.
    """

    kind: Literal["call"] = "call"
    variable: Name
    serial: Count
    sealed: bytes
    others: tuple[Name, ...] | None = None

    def describe(self, speller: Speller) -> str:
        return f"calls for masked prices of {self.variable}"


class Share(PeerMessage):
    """A holder's prices for the leader, less a mask that the partner can draw."""

    kind: Literal["share"] = "share"
    variable: Name
    serial: Count
    sealed: bytes

    def describe(self, speller: Speller) -> str:
        return f"sends a masked share of its prices for {self.variable}"


class Shuffled(PeerMessage):
    """One shuffler's half of the totals, masked and in a secret order, for the chooser."""

    kind: Literal["shuffled"] = "shuffled"
    leader: Name
    serial: Count
    sealed: bytes

    def describe(self, speller: Speller) -> str:
        return "sends its half of some shuffled totals"


class Pick(PeerMessage):
    """The chooser tells the leader the position of a total, or that all are impossible."""

    kind: Literal["pick"] = "pick"
    serial: Count
    sealed: bytes

    def describe(self, speller: Speller) -> str:
        return "picks one of the shuffled totals"


class Chosen(PeerMessage):
    """The leader tells a holder the value. The highest `revision` counts."""

    kind: Literal["chosen"] = "chosen"
    variable: Name
    revision: Count
    sealed: bytes

    def describe(self, speller: Speller) -> str:
        return f"announces a sealed value of {self.variable}"
