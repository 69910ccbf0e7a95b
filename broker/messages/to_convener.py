"""What agents say to the convener."""

from typing import Annotated, Literal, NamedTuple

from msgspec import Meta

from accord.broker.messages.base import Message
from accord.broker.messages.fields import (
    ORIGIN_LIMIT,
    Assumption,
    Count,
    Epoch,
    Identifier,
    Name,
    Origin,
    PositiveCount,
    PublicKey,
    SignedCount,
    Value,
    Word,
)
from accord.broker.messages.speller import Speller, counted, listed
from accord.core.choices import Disclosure
from accord.core.expressions.costs import Aggregate
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.solver.ring import IMPOSSIBLE

CHECKSUM_BYTES = 8


class CostRange(NamedTuple):
    """The least and the most that one agent's share of a tier can cost, if it has any."""

    aggregate: Aggregate
    span: tuple[Value, Value] | None


class Tally(NamedTuple):
    """What one agent has sent to other agents, and its clock of constraint checks."""

    messages: Count = 0
    bytes: Count = 0
    nogoods: Count = 0
    checks: Count = 0


class Hello(Message):
    """An agent joins. Its `incarnation` is a random number, new at each start and each change.

    `past_incarnations` are those whose constraints all still hold. `revision` counts the user's
    changes. A subproblem with a growing horizon has a `first_stage`, and `is_hopeless` if no stage
    has a solution. `plugins` are the turns of the protocols that the agent has from plugins.

    An agent holds back the spans of its `tiers` below `nogoods`, and its `ties` below `domains`. If
    it does, `disclose` is the level of this hello, and the agent `permits` a higher one. An agent
    with a `key` can choose blindly and mask its costs.

    One that gives the `sizes` and `checksums` of its variables' declared domains can run DPOP, and
    one that `takes_prices` can also bid and improve. Each of the `guards` is a variable, and the
    value of another without which it does not matter here.

    One that `has_worker` has a heuristic for the mesh. It shares that worker with all agents that
    name the same `process`. All parties to meetings say `has_calendar`, which bears on their order.
    """

    kind: Literal["hello"] = "hello"
    epoch: Epoch
    incarnation: Identifier
    past_incarnations: tuple[Identifier, ...] = ()
    revision: Count = 0
    variables: tuple[Name, ...]
    subjects: tuple[Name, ...]
    tiers: tuple[CostRange, ...] = ()
    ties: tuple[tuple[Name, Name], ...] = ()
    has_heuristic: bool = False
    disclose: Disclosure
    priority: SignedCount | None = None
    stage: Count = 0
    first_stage: Origin = 0
    is_hopeless: bool = False
    plugins: tuple[Word, ...] = ()
    key: PublicKey | None = None
    seals_heuristic: bool = False
    permits: Disclosure | None = None
    sizes: tuple[PositiveCount, ...] | None = None
    checksums: bytes = b""
    takes_prices: bool = False
    guards: dict[Name, tuple[Name, Value]] = {}
    has_worker: bool = False
    has_calendar: bool = False
    process: Identifier | None = None

    @property
    def ceiling(self) -> Disclosure:
        return self.permits or self.disclose

    def checksum_at(self, position: int) -> bytes:
        return self.checksums[position * CHECKSUM_BYTES : (position + 1) * CHECKSUM_BYTES]

    def check(self) -> None:
        if self.epoch.number > ORIGIN_LIMIT:
            raise ValueError("the epoch's number is out of range")
        if any(tier.span and tier.span[0] > tier.span[1] for tier in self.tiers):
            raise ValueError("a tier's least cost is above its most")
        if self.sizes is not None and len(self.sizes) != len(self.variables):
            raise ValueError("the sizes are not those of the variables")

    def describe(self, speller: Speller) -> str:
        return f"is here, and holds {listed(self.variables) or 'nothing public'}"


class Offer(Message):
    """The agent's subproblem at a `Stage`. There is no `hello` if the stage is too large."""

    kind: Literal["offer"] = "offer"
    incarnation: Identifier
    stage: Count
    hello: Hello | None = None
    following: Origin = 0
    overrun_cost: Value = 0
    is_exhaustive: bool = False
    is_disproof: bool = False

    def check(self) -> None:
        if self.hello is not None:
            self.hello.check()

    def describe(self, speller: Speller) -> str:
        if self.hello is None:
            return f"declines stage {self.stage}"
        held = counted(len(self.hello.variables), "public variable")
        return f"offers stage {self.stage}, with {held}"


class Confirmation(NamedTuple):
    """The public values of a local solution, and what it costs the agent in each tier."""

    values: dict[Name, Value]
    costs: tuple[Value, ...]


class CostGaps(NamedTuple):
    """The gaps in cost between the best and the next best value, as a sum of logarithms."""

    draws: Count = 0
    logs: Annotated[float, Meta(ge=-1e12, le=1e12)] = 0.0


class Contention(NamedTuple):
    """The effort that an agent has spent on choosing each variable again, in choices.

    If it is `stuck`, it can do no more, and those variables have no value.
    """

    repeats: dict[Name, Count] = {}
    stuck: tuple[Name, ...] | None = None


class Report(Message):
    """An agent's state under the order with the serial `obeying`.

    `refuted` are the tags of an empty nogood, `refused` is a cost bound that is proved too low, and
    `lower_bound` is proved for the first tier. `violations` is the current protocol's count of what
    is unsettled. An agent is `busy` if it has work of its own left. With a `digest`, what it has
    `confirmed` is its share of the joint candidate with that digest.

    In a blind epoch it confirms `revisions` instead, which count how often each variable has been
    chosen. An agent that `is_capped` will disclose no more. One that `has_dual` has proved its
    share of the dual bound under this order. A `dead_end` is a nogood that only the convener can
    resolve, by changing its assumptions. The agent `follows` the switches of others that it has met
    in nogoods, and needs the assumptions about those too.
    """

    kind: Literal["report"] = "report"
    epoch: Epoch
    serial: Count
    obeying: Count
    confirmed: Confirmation | None
    refuted: tuple[Identifier, ...] | None
    refused: Value | None
    violations: SignedCount
    busy: bool
    cost_gaps: CostGaps = CostGaps()
    lower_bound: Annotated[int, Meta(ge=-INTEGER_LIMIT, le=IMPOSSIBLE)] | None = None
    digest: bytes = b""
    contention: Contention = Contention()
    revisions: Confirmation | None = None
    is_capped: bool = False
    has_dual: bool = False
    dead_end: tuple[Assumption, ...] | None = None
    follows: tuple[Name, ...] = ()
    tally: Tally

    def describe(self, speller: Speller) -> str:
        if self.refuted is not None:
            return "has proved that this epoch has no solution"
        if self.is_capped:
            return "has reached its privacy cap"
        if self.dead_end is not None:
            return "has proved that the assumptions leave no solution"
        if self.revisions is not None:
            return "is content with the values chosen"
        if self.confirmed is not None:
            return f"confirms {speller.values(self.confirmed.values) or 'its local solution'}"
        if self.refused is not None:
            return f"has proved that the cost exceeds {self.refused}"
        return "is thinking" if self.busy else "has no local solution yet"


class Failed(Message):
    """An agent cannot go on. The details may be private, so they stay in its own log."""

    kind: Literal["failed"] = "failed"
    cause: str

    def describe(self, speller: Speller) -> str:
        return f"fails: {self.cause}"


class Bye(Message):
    """An agent has the verdict of this epoch.

    Since it started, it has `sent` so many messages of each kind, to an `audience` of other agents.
    """

    kind: Literal["bye"] = "bye"
    epoch: Epoch
    final: bool
    tally: Tally
    sent: dict[Name, Count] | None = None
    audience: Count = 0

    def describe(self, speller: Speller) -> str:
        act = "signs off" if self.final else "has the verdict"
        return f"{act} after {counted(self.tally.messages, 'message')}"
