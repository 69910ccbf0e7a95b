"""What agents say to each other."""

from __future__ import annotations

from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from accord.broker.messages.fields import (
    COST_BOUND,
    COUNT_LIMIT,
    PRICE_LIMIT,
    RING_LIMIT,
    BaseMessage,
    Count,
    Epoch,
    Identifier,
    Name,
    Peer,
    Value,
)
from accord.core.primitives.atoms import Difference, Nogood, Unary
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.solver.ring import Post


class Mention(NamedTuple):
    """What the recipient of a nogood needs to know of a variable that it may never have met."""

    decider: Peer
    low: Value
    high: Value


class Setting(NamedTuple):
    """A merged variable's value in the repair search. The highest version wins, and then the rank."""

    version: Count
    rank: Count
    value: Value


class _PeerMessage(BaseMessage):
    """Between agents. `checks` is the sender's clock of non-concurrent constraint checks."""

    epoch: Epoch
    checks: Count = 0


class Prune(_PeerMessage):
    """These shared variables can only take values in these inclusive spans."""

    kind: Literal["prune"] = "prune"
    serial: Count
    domains: dict[Name, tuple[tuple[Value, Value], ...]]
    tags: tuple[Identifier, ...]


class Ok(_PeerMessage):
    """All of the sender's current values that the recipient follows. The highest serial wins."""

    kind: Literal["ok"] = "ok"
    serial: Count
    values: dict[Name, Value]


class Backtrack(_PeerMessage):
    """A nogood, for the lowest-priority agent that decides one of its variables."""

    kind: Literal["nogood"] = "nogood"
    unary: tuple[Unary, ...]
    differences: tuple[Difference, ...]
    tags: tuple[Identifier, ...]
    mentions: dict[Name, Mention]

    @cached_property
    def nogood(self) -> Nogood:
        return Nogood(self.unary + self.differences, frozenset(self.tags))

    @model_validator(mode="after")
    def _is_well_formed(self) -> Self:
        if not self.mentions or set(self.nogood.scope) - {COST_BOUND} != set(self.mentions):
            raise ValueError("the mentions must be exactly the variables of the atoms")
        if any(mention.low > mention.high for mention in self.mentions.values()):
            raise ValueError("a mentioned variable has no values")
        if any(abs(atom[2]) > 2 * INTEGER_LIMIT + 1 for atom in self.nogood.atoms):
            raise ValueError("an atom's constant is out of range")
        return self


class AddLink(_PeerMessage):
    """Keep the sender informed of these variables."""

    kind: Literal["add-link"] = "add-link"
    variables: tuple[Name, ...]


class Ask(_PeerMessage):
    """What would these values of these merged variables cost the recipient?"""

    kind: Literal["ask"] = "ask"
    serial: Count
    candidates: dict[Name, tuple[tuple[Value, Value], ...]]


class Quote(_PeerMessage):
    """For each candidate in rising order: the weight that it breaks, and its cost if any."""

    kind: Literal["quote"] = "quote"
    serial: Count
    hard: dict[Name, tuple[Count, ...]]
    soft: dict[Name, tuple[Annotated[float, Field(ge=-PRICE_LIMIT, le=PRICE_LIMIT)], ...]]


class Move(_PeerMessage):
    """Merged variables have new values."""

    kind: Literal["move"] = "move"
    settings: dict[Name, Setting]


class Token(_PeerMessage):
    """The posts of the last round, for the next agent in the ring. `hop` counts the handovers."""

    kind: Literal["baton"] = "baton"
    lane: Count
    hop: Count
    posts: tuple[Post, ...]

    @model_validator(mode="after")
    def _is_in_range(self) -> Self:
        for place, phase, _, _ in self.posts:
            if not (0 <= place < RING_LIMIT and 0 <= phase <= COUNT_LIMIT):
                raise ValueError("a post's place or phase is out of range")
        return self


class Terms(_PeerMessage):
    """For a mediator: the sender's constraints over public variables, and its present values."""

    kind: Literal["terms"] = "terms"
    domains: dict[Name, tuple[tuple[Value, Value], ...]]
    constraints: tuple[tuple[str, dict[str, Any]], ...]
    values: dict[Name, Value]
    tags: tuple[Identifier, ...]


class Proposal(_PeerMessage):
    """The recipient's share of the mediator's solution under an order, if there is one."""

    kind: Literal["proposal"] = "proposal"
    obeying: Count
    values: dict[Name, Value] | None
