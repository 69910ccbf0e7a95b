"""What the convener says, and what agents say to it."""

from __future__ import annotations

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from accord.broker.messages.base import Message
from accord.broker.messages.fields import (
    COST_BOUND,
    NO_EPOCH,
    ORIGIN_LIMIT,
    PRICE_LIMIT,
    RING_LIMIT,
    SCALE_LIMIT,
    Count,
    Epoch,
    Identifier,
    Name,
    Origin,
    Peer,
    PublicKey,
    SignedCount,
    Value,
    Word,
)
from accord.broker.messages.speller import Speller, counted, listed
from accord.core.choices import Algorithm, Disclosure
from accord.core.expressions.costs import Aggregate
from accord.core.outcome import Status
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.solver.ring import IMPOSSIBLE


class CostRange(NamedTuple):
    """The least and the most that one agent's share of a tier can cost, if it has any."""

    aggregate: Aggregate
    span: tuple[Value, Value] | None


class Budget(NamedTuple):
    """An agent's cost in a tier, plus the variables `passed` on, must fit the variable `own`."""

    tier: Count
    own: Name
    passed: tuple[Name, ...]


class Ring(NamedTuple):
    """An agent's place among `size`, and its neighbours, in the ring formed `since` an epoch."""

    since: Epoch
    size: Annotated[Count, Field(le=RING_LIMIT)]
    place: Annotated[Count, Field(le=RING_LIMIT - 1)]
    before: Name
    after: Name


class Committee(NamedTuple):
    """Who makes the blind choices of one variable, and its `place` among the first choices."""

    place: Count
    holders: Annotated[tuple[Name, ...], Field(min_length=2)]
    chooser: Name

    @property
    def leader(self) -> str:
        return self.holders[0]

    @property
    def partner(self) -> str:
        return self.holders[1]

    @property
    def others(self) -> tuple[str, ...]:
        return self.holders[2:]


class Tally(NamedTuple):
    """What one agent has sent to other agents, and its clock of constraint checks."""

    messages: Count = 0
    bytes: Count = 0
    nogoods: Count = 0
    checks: Count = 0


class Poll(Message):
    """The convener's current order, which names the protocol whose `turn` it is.

    The highest serial counts. An agent answers with a report, or with a hello if it is not in this
    epoch. Complete protocols keep to the `cost_bound`. Breakout keeps to the `targets`, and anneals
    if it is given a `temperature`. The first agent of the `mediation_group` is the mediator.

    A hello in answer may `disclose` this much. If that is missing, it says all that it may.
    """

    kind: Literal["poll"] = "poll"
    epoch: Epoch
    serial: Count = 0
    turn: Word | None = None
    cost_bound: Value | None = None
    targets: tuple[Value | None, ...] = ()
    temperature: Annotated[float, Field(ge=0, le=PRICE_LIMIT)] | None = None
    mediation_group: tuple[Name, ...] = ()
    resend: bool = False
    disclose: Disclosure | None = None

    def describe(self, speller: Speller) -> str:
        if self.resend:
            return "asks for all state again"
        if self.temperature is not None:
            return "says to try cheaper values"
        if self.epoch == NO_EPOCH and self.disclose not in (None, "answer"):
            return f"asks it to climb to {self.disclose}"
        order = f"says to {speller.command(self.turn)}" if self.turn else "asks for news"
        return order if self.cost_bound is None else f"{order} at a cost up to {self.cost_bound}"


class Hello(Message):
    """An agent joins. Its `incarnation` is a random number, new at each start and each change.

    `past_incarnations` are those whose constraints all still hold. `revision` counts the user's
    changes. A subproblem with a growing horizon has a `first_stage`, and `is_hopeless` if no stage
    has a solution. `plugins` are the turns of the protocols that the agent has from plugins.

    An agent holds back the spans of its `tiers` below `nogoods`, and its `ties` below `domains`. If
    it does, `disclose` is the level of this hello, and the agent `permits` a higher one. An agent
    with a `key` can choose blindly and mask its costs.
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

    @property
    def ceiling(self) -> Disclosure:
        return self.permits or self.disclose

    @model_validator(mode="after")
    def _is_in_range(self) -> Self:
        if self.epoch.number > ORIGIN_LIMIT:
            raise ValueError("the epoch's number is out of range")
        if any(tier.span and tier.span[0] > tier.span[1] for tier in self.tiers):
            raise ValueError("a tier's least cost is above its most")
        return self

    def describe(self, speller: Speller) -> str:
        return f"is here, and holds {listed(self.variables) or 'nothing public'}"


class Grow(Message, defer_build=True):
    """The convener asks for the agent's subproblem at a stage. Only a start opens that stage."""

    kind: Literal["grow"] = "grow"
    stage: Annotated[Count, Field(ge=1)]
    has_heuristics: bool

    def describe(self, speller: Speller) -> str:
        return f"asks for stage {self.stage}"


class Offer(Message, defer_build=True):
    """The agent's subproblem at a `Stage`. There is no `hello` if the stage is too large."""

    kind: Literal["offer"] = "offer"
    incarnation: Identifier
    stage: Count
    hello: Hello | None = None
    following: Origin = 0
    overrun_cost: Value = 0
    is_exhaustive: bool = False
    is_disproof: bool = False

    def describe(self, speller: Speller) -> str:
        if self.hello is None:
            return f"declines stage {self.stage}"
        held = counted(len(self.hello.variables), "public variable")
        return f"offers stage {self.stage}, with {held}"


class Start(Message):
    """The convener opens an epoch and tells one agent its place in it.

    `tag` marks what the agent derives from now on. The agent keeps what it has learned only if that
    rests on `standing_tags` alone. It solves its subproblem `without` some subjects, and under
    `budgets`, whose variables have these `ranges`. It starts from an earlier answer's `values`.

    Local search moves the variables that `merged_variables` maps to one name as one. It tells their
    other `holders`, and weighs the tiers by `scales`. Given a `ring`, a heuristic runs instead,
    which is sealed if the `ring_members` are named. Given `committees`, the agents choose blindly.
    Both need the peers' `keys`. If the epoch `is_numbered`, a confirmation has a number in place of
    its costs, by which the convener may ask about it.
    """

    kind: Literal["start"] = "start"
    epoch: Epoch
    incarnation: Identifier
    algorithm: Algorithm
    disclose: Disclosure
    rank: Count
    deciders: dict[Name, Peer]
    followers: dict[Name, tuple[Name, ...]]
    tag: Identifier
    standing_tags: tuple[Identifier, ...]
    without: tuple[Name, ...] = ()
    budgets: tuple[Budget, ...] = ()
    ranges: dict[Name, tuple[Value, Value]] = {}
    values: dict[Name, Value] = {}
    merged_variables: dict[Name, Name] = {}
    holders: dict[Name, tuple[Peer, ...]] = {}
    scales: tuple[Annotated[float, Field(gt=0, le=SCALE_LIMIT)], ...] = ()
    ring: Ring | None = None
    ring_members: tuple[Name, ...] = ()
    keys: dict[Name, PublicKey] = {}
    stage: Count = 0
    committees: dict[Name, Committee] | None = None
    is_numbered: bool = False
    beat: Annotated[float, Field(ge=0, le=1e6)] = 0.0

    @property
    def is_blind(self) -> bool:
        return self.committees is not None

    def describe(self, speller: Speller) -> str:
        if self.is_blind:
            return f"opens epoch {self.epoch.number} for blind choice"
        aim = " to lower the cost" if COST_BOUND in self.ranges else ""
        if self.without:
            aim = f" without {listed(self.without)}"
        if self.stage:
            aim = f" at stage {self.stage}{aim}"
        return f"opens epoch {self.epoch.number}{aim}, and gives it rank {self.rank}"


class Confirmation(NamedTuple):
    """The public values of a local solution, and what it costs the agent in each tier."""

    values: dict[Name, Value]
    costs: tuple[Value, ...]


class CostGaps(NamedTuple):
    """The gaps in cost between the best and the next best value, as a sum of logarithms."""

    draws: Count = 0
    logs: Annotated[float, Field(ge=-1e12, le=1e12)] = 0.0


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
    chosen. An agent that `is_capped` will disclose no more.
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
    lower_bound: Annotated[int, Field(ge=-INTEGER_LIMIT, le=IMPOSSIBLE)] | None = None
    digest: bytes = b""
    contention: Contention = Contention()
    revisions: Confirmation | None = None
    is_capped: bool = False
    tally: Tally

    def describe(self, speller: Speller) -> str:
        if self.refuted is not None:
            return "has proved that this epoch has no solution"
        if self.is_capped:
            return "has reached its privacy cap"
        if self.revisions is not None:
            return "is content with the values chosen"
        if self.confirmed is not None:
            return f"confirms {speller.values(self.confirmed.values) or 'its local solution'}"
        if self.refused is not None:
            return f"has proved that the cost exceeds {self.refused}"
        return "is thinking" if self.busy else "has no local solution yet"


class Failed(Message, defer_build=True):
    """An agent cannot go on. The details may be private, so they stay in its own log."""

    kind: Literal["failed"] = "failed"
    cause: str

    def describe(self, speller: Speller) -> str:
        return f"fails: {self.cause}"


class Stop(Message):
    """The verdict. If there is an answer, `agreed` is the recipient's confirmation in it.

    A stop that is not `final` is for one `incarnation` only, and the agent stays for the next
    change. An agent that is `leaving` gets no verdict, as the swarm goes on without it. With a
    growing horizon, the answer comes from a `stage`, or else from the candidate with this `digest`.
    If it `is_numbered`, the confirmation has its number in place of its costs.
    """

    kind: Literal["stop"] = "stop"
    epoch: Epoch
    incarnation: Identifier | None = None
    status: Status
    agreed: Confirmation | None = None
    final: bool = True
    leaving: bool = False
    stage: Count = 0
    digest: bytes = b""
    is_numbered: bool = False

    def describe(self, speller: Speller) -> str:
        if self.leaving:
            return "says that the swarm goes on without it"
        if self.status == Status.INFEASIBLE:
            return "declares that there is no solution"
        if self.status == Status.UNKNOWN:
            return "lets it go" if self.incarnation is None else "ends the search without an answer"
        answer = "the optimum" if self.status == Status.OPTIMAL else "agreement"
        agreed = f": {speller.values(self.agreed.values)}" if self.agreed else ""
        return f"declares {answer}{agreed}"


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
