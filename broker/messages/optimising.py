"""What agents say to each other in the protocols that lower a sum of costs.

Each message belongs to the convener's order with the serial `obeying`.
"""

from typing import Annotated, Literal, NamedTuple

from msgspec import Meta

from accord.broker.messages.base import PeerMessage
from accord.broker.messages.fields import Count, Identifier, Name, SignedCount, Value
from accord.broker.messages.speller import Speller, counted, listed
from accord.core.solver.linear.prices import MOST_CATEGORIES, MOST_PAID

Price = Annotated[int, Meta(ge=-MOST_PAID, le=MOST_PAID)]


class Bid(PeerMessage):
    """The `values` that are cheapest for a holder at the prices of a round.

    Round 0 has no prices. There it says which values of small variables it `minds`, and which of
    those variables it has `tests` on. All other values of a variable are alike to it.
    """

    kind: Literal["bid"] = "bid"
    obeying: Count
    round: Count
    values: dict[Name, Value] = {}
    minds: dict[Name, tuple[Value, ...]] = {}
    tests: tuple[Name, ...] = ()

    def describe(self, speller: Speller) -> str:
        return f"bids for {speller.values(self.values)}" if self.round else "asks for prices"


class PriceList(PeerMessage):
    """A decider's prices for one holder. `pulls` have a value, and the penalty for leaving it."""

    kind: Literal["prices"] = "prices"
    obeying: Count
    round: Count
    prices: dict[Name, Annotated[tuple[Price, ...], Meta(max_length=MOST_CATEGORIES)]]
    pulls: dict[Name, tuple[Value, Annotated[int, Meta(ge=0, le=MOST_PAID)]]] = {}

    def describe(self, speller: Speller) -> str:
        return f"sets the prices of {listed(self.prices)} for round {self.round}"


class Parcel(NamedTuple):
    """New values of the variables that two agents share. Only the recipient can open it."""

    sender: Name
    recipient: Name
    sealed: bytes


class Trial(PeerMessage):
    """The token of neighbourhood search. The highest `hop` counts.

    The trial with this `number` has `visited` some agents, and must still go to those `pending`.
    `rise` is what it has added to their costs, plus a mask that the first of them knows.
    """

    kind: Literal["trial"] = "trial"
    obeying: Count
    hop: Count = 0
    number: Count = 0
    is_repair: bool = False
    is_accepted: bool = False
    visited: tuple[Name, ...] = ()
    pending: tuple[Name, ...] = ()
    parcels: tuple[Parcel, ...] = ()
    rise: SignedCount = 0

    def describe(self, speller: Speller) -> str:
        if not self.visited:
            return "hands over the next trial"
        state = "accepted" if self.is_accepted else "tried"
        return f"passes on changes that {counted(len(self.visited), 'agent')} {state}"


class Util(PeerMessage):
    """DPOP's table for a parent: the least that the sender's branch costs, in one `case`."""

    kind: Literal["util"] = "util"
    case: Count
    sealed: bytes
    tags: tuple[Identifier, ...]

    def describe(self, speller: Speller) -> str:
        return f"sends a sealed table of {len(self.sealed):,} bytes with the costs of its branch"


class Decision(PeerMessage):
    """DPOP's values for a child. There are none if an earlier case was as good."""

    kind: Literal["decision"] = "decision"
    case: Count
    is_last: bool
    sealed: bytes | None

    def describe(self, speller: Speller) -> str:
        return "ends a case" if self.sealed is None else "sends the sealed values above its branch"
