"""What agents say to each other in the built-in protocols.

Any message may be lost, repeated or overtaken, so values and domains travel as whole states with a
serial number.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple

from msgspec import Meta

from accord.broker.messages.base import PeerMessage
from accord.broker.messages.fields import (
    COST_BOUND,
    COUNT_LIMIT,
    PRICE_LIMIT,
    RING_LIMIT,
    Count,
    Identifier,
    Name,
    Peer,
    Value,
)
from accord.broker.messages.speller import Speller, between, counted, listed
from accord.core.primitives.atoms import Difference, Nogood, Unary
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.solver.ring import Broadcast, Post

_DEEPEST_FIELD = 32


class Mention(NamedTuple):
    """What the recipient of a nogood needs to know of a variable that it may never have met."""

    decider: Peer
    low: Value
    high: Value


class Setting(NamedTuple):
    """A merged variable's value in breakout. The highest version wins, and then the rank."""

    version: Count
    rank: Count
    value: Value


class Prune(PeerMessage):
    """These shared variables can only take values in these inclusive spans."""

    kind: Literal["prune"] = "prune"
    serial: Count
    domains: dict[Name, tuple[tuple[Value, Value], ...]]
    tags: tuple[Identifier, ...]

    def describe(self, speller: Speller) -> str:
        left = (f"{name} to {speller.choices(name, spans)}" for name, spans in self.domains.items())
        return f"narrows {listed(left)}" if self.domains else "has no objection yet"


class Ok(PeerMessage):
    """All of the sender's current values that the recipient follows. The highest serial wins."""

    kind: Literal["ok"] = "ok"
    serial: Count
    values: dict[Name, Value]

    def describe(self, speller: Speller) -> str:
        return f"proposes {speller.values(self.values)}"


class Backtrack(PeerMessage, dict=True):
    """A nogood, for the lowest-priority agent that decides one of its variables."""

    kind: Literal["nogood"] = "nogood"
    unary: tuple[Unary, ...]
    differences: tuple[Difference, ...]
    tags: tuple[Identifier, ...]
    mentions: dict[Name, Mention]

    @cached_property
    def nogood(self) -> Nogood:
        return Nogood(self.unary + self.differences, frozenset(self.tags))

    def check(self) -> None:
        if not self.mentions or set(self.nogood.scope) - {COST_BOUND} != set(self.mentions):
            raise ValueError("the mentions must be exactly the variables of the atoms")
        if any(mention.low > mention.high for mention in self.mentions.values()):
            raise ValueError("a mentioned variable has no values")
        if any(abs(atom[2]) > 2 * INTEGER_LIMIT + 1 for atom in self.nogood.atoms):
            raise ValueError("an atom's constant is out of range")

    def describe(self, speller: Speller) -> str:
        conditions = [*self._describe_unary(speller), *self._describe_differences(speller)]
        return f"refuses: nothing works when {' and '.join(conditions)}"

    def _describe_unary(self, speller: Speller) -> Iterator[str]:
        for name in dict.fromkeys(atom.variable for atom in self.unary):
            own = [(r, speller.value(name, v)) for n, r, v in self.unary if n == name]
            bounds, holes = dict(own), [value for relation, value in own if relation == "!="]
            equal = bounds.get("==")
            words = between(equal or bounds.get(">="), equal or bounds.get("<="))
            if holes:
                words += f"{' but ' if words else ''}not {listed(holes)}"
            yield f"{name} is {words}"

    def _describe_differences(self, speller: Speller) -> Iterator[str]:
        limits = {(left, right): at_most for left, right, at_most in self.differences}
        while limits:
            (left, right), most = limits.popitem()
            back = limits.pop((right, left), None)
            least = None if back is None else speller.distance(-back)
            if most == back == 0:
                yield f"{left} equals {right}"
            elif most == back:
                yield f"{left} is within {speller.distance(most)} of {right}"
            else:
                yield f"{left} minus {right} is {between(least, speller.distance(most))}"


class AddLink(PeerMessage):
    """Keep the sender informed of these variables."""

    kind: Literal["add-link"] = "add-link"
    variables: tuple[Name, ...]

    def describe(self, speller: Speller) -> str:
        return f"asks to follow {listed(self.variables)}"


class Ask(PeerMessage):
    """What would these values of these merged variables cost the recipient?"""

    kind: Literal["ask"] = "ask"
    serial: Count
    candidates: dict[Name, tuple[tuple[Value, Value], ...]]

    def describe(self, speller: Speller) -> str:
        return f"asks what it would cost to move {listed(self.candidates)}"


class Quote(PeerMessage):
    """For each candidate in rising order: the weight that it breaks, and its cost if any."""

    kind: Literal["quote"] = "quote"
    serial: Count
    hard: dict[Name, tuple[Count, ...]]
    soft: dict[Name, tuple[Annotated[float, Meta(ge=-PRICE_LIMIT, le=PRICE_LIMIT)], ...]]

    def describe(self, speller: Speller) -> str:
        clashes = (
            f"{name} clashes at {sum(map(bool, weights))} of {counted(len(weights), 'value')}"
            for name, weights in self.hard.items()
        )
        wishes = (f"has wishes for {name}" for name in self.soft)
        return f"answers: {listed([*clashes, *wishes]) or 'any value will do'}"


class Move(PeerMessage):
    """Merged variables have new values."""

    kind: Literal["move"] = "move"
    settings: dict[Name, Setting]

    def describe(self, speller: Speller) -> str:
        values = {name: setting.value for name, setting in self.settings.items()}
        return f"tries {speller.values(values)}"


class Token(PeerMessage):
    """The broadcasts of the last round, for the next agent in the ring. `hop` counts the passes.

    On a sealed ring it also carries each `sealed` post as far as its recipient.
    """

    kind: Literal["baton"] = "baton"
    lane: Count
    hop: Count
    broadcasts: tuple[Broadcast, ...]
    sealed: tuple[Post, ...] = ()

    def check(self) -> None:
        for place, phase, _, _ in self.broadcasts:
            if not (0 <= place < RING_LIMIT and 0 <= phase <= COUNT_LIMIT):
                raise ValueError("a broadcast's place or phase is out of range")
        for sender, recipient, phase, _, _ in self.sealed:
            is_placed = 0 <= sender < RING_LIMIT and 0 <= recipient < RING_LIMIT
            if not (is_placed and 0 <= phase <= COUNT_LIMIT):
                raise ValueError("a post's places or phase are out of range")

    def describe(self, speller: Speller) -> str:
        told = [broadcast.subject for broadcast in self.broadcasts]
        subjects = listed(
            dict.fromkeys([*told, *(f"sealed {each.subject}" for each in self.sealed)])
        )
        return f"hands on token {self.lane} with {subjects or 'no news'}"


class Batch(PeerMessage):
    """The next stretch of what one worker of a mesh writes to another, by its `number` from 1.

    The sender has all the recipient's batches up to the one that is `acknowledged`. A batch with
    the number 0 says only that.
    """

    kind: Literal["batch"] = "batch"
    number: Count
    acknowledged: Count
    subjects: tuple[Name, ...] = ()
    data: bytes = b""

    def describe(self, speller: Speller) -> str:
        if not self.number:
            return f"acknowledges batch {self.acknowledged}"
        return f"sends batch {self.number} with {listed(self.subjects) or 'no news'}"


class Terms(PeerMessage):
    """For a mediator: the sender's constraints over public variables, and its current values."""

    kind: Literal["terms"] = "terms"
    domains: dict[Name, tuple[tuple[Value, Value], ...]]
    constraints: tuple[tuple[str, dict[str, Any]], ...]
    values: dict[Name, Value]
    tags: tuple[Identifier, ...]

    def check(self) -> None:
        if not all(_is_plain(fields, _DEEPEST_FIELD) for _, fields in self.constraints):
            raise ValueError("a constraint is not plain data")

    def describe(self, speller: Speller) -> str:
        return f"discloses {counted(len(self.constraints), 'constraint')}"


def _is_plain(data: object, depth: int) -> bool:
    """Whether JSON could carry it, with at most so many levels."""
    if isinstance(data, dict) and all(isinstance(key, str) for key in data):
        data = list(data.values())
    if isinstance(data, list):
        return depth > 0 and all(_is_plain(item, depth - 1) for item in data)
    return data is None or isinstance(data, int | float | str)


class Proposal(PeerMessage):
    """The recipient's values in the mediator's solution, or None if it has found none."""

    kind: Literal["proposal"] = "proposal"
    obeying: Count
    values: dict[Name, Value] | None

    def describe(self, speller: Speller) -> str:
        return "finds no way" if self.values is None else f"suggests {speller.values(self.values)}"
