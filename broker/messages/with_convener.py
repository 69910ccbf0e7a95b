"""What the convener says, and what agents say to it."""

from __future__ import annotations

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from accord.broker.messages.fields import (
    MAX_MESSAGE_BYTES,
    ORIGIN_LIMIT,
    PRICE_LIMIT,
    RING_LIMIT,
    SCALE_LIMIT,
    BaseMessage,
    Count,
    Epoch,
    Identifier,
    Name,
    Origin,
    Peer,
    SignedCount,
    Turn,
    Value,
)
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


class Tally(NamedTuple):
    """What one agent has sent to other agents, and its clock of constraint checks."""

    messages: Count = 0
    bytes: Count = 0
    nogoods: Count = 0
    checks: Count = 0


class Poll(BaseMessage):
    """The convener's standing order, of which the highest serial counts.

    An agent answers with a report, or with a hello if it is not in this epoch. The search keeps
    to the `cost_bound`. The repair keeps to the `targets` and, given a `temperature`, makes a few
    sweeps. Mediation is among the agents of the `mediation_group`, of which the first is the
    mediator.
    """

    kind: Literal["poll"] = "poll"
    epoch: Epoch
    serial: Count = 0
    turn: Turn | None = None
    cost_bound: Value | None = None
    targets: tuple[Value | None, ...] = ()
    temperature: Annotated[float, Field(ge=0, le=PRICE_LIMIT)] | None = None
    mediation_group: tuple[Name, ...] = ()
    resend: bool = False


class Hello(BaseMessage):
    """An agent joins. `incarnation` is a random number that differs with each start and each change.

    `past_incarnations` are those whose constraints all still hold. `revision` counts the user's
    changes. A subproblem that grows has a `first_stage`, and `is_hopeless` if it has no solution at
    any.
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

    @model_validator(mode="after")
    def _is_in_range(self) -> Self:
        if self.epoch.number > ORIGIN_LIMIT:
            raise ValueError("the epoch's number is out of range")
        if any(tier.span and tier.span[0] > tier.span[1] for tier in self.tiers):
            raise ValueError("a tier's least cost is above its most")
        return self


class Grow(BaseMessage):
    """The convener asks what the agent's subproblem is at a stage. Only a start takes it there."""

    kind: Literal["grow"] = "grow"
    stage: Annotated[Count, Field(ge=1)]
    has_heuristics: bool


class Offer(BaseMessage):
    """The agent's subproblem at a `Stage`. There is no `hello` if the stage is too large."""

    kind: Literal["offer"] = "offer"
    incarnation: Identifier
    stage: Count
    hello: Hello | None = None
    following: Origin = 0
    overrun_cost: Value = 0
    is_exhaustive: bool = False
    is_disproof: bool = False


class Start(BaseMessage):
    """The convener opens an epoch and tells one agent its place in it.

    `tag` marks what the agent derives from now on. What it has learned stays only if it rests on
    `standing_tags` alone. The epoch is about the agent's subproblem `without` some subjects, and
    under `budgets`, whose variables have these `ranges`. It starts from an earlier answer's
    `values`.

    The repair search moves `merged_variables` (by default, each variable is its own), tells their
    other `holders`, and weighs tiers by `scales`. Given a `ring`, the heuristics run in its place.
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
    stage: Count = 0


class Confirmation(NamedTuple):
    """The public values of a local solution, and what it costs the agent in each tier."""

    values: dict[Name, Value]
    costs: tuple[Value, ...]


class CostGaps(NamedTuple):
    """By how much the best value led the next best, summed as logarithms over some draws."""

    draws: Count = 0
    logs: Annotated[float, Field(ge=-1e12, le=1e12)] = 0.0


class Report(BaseMessage):
    """An agent's state under the order with the serial `obeying`.

    `refuted` are the tags of an empty nogood, and `refused` is a cost bound that is proved too low.
    `violations` is, when propagating, the serials of the prunes sent less those seen; and when
    repairing, the number of broken conditions. An agent is `busy` if it has work of its own left.
    `lower_bound` is a lower bound on the first tier that its heuristic has proved. With a `digest`,
    what is `confirmed` is its share of that joint candidate.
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
    tally: Tally


class Failed(BaseMessage):
    """An agent cannot go on. The details may be private, so they stay in its own log."""

    kind: Literal["failed"] = "failed"
    cause: str


class Stop(BaseMessage):
    """The verdict, with the recipient's confirmation that is part of the answer, if there is one.

    Unless it is `final`, it is for one `incarnation` only, and the agent stays for the next change.
    An agent that is `leaving` gets no verdict: the swarm goes on without it.
    If the subproblem grows, the answer is from a `stage`, or else from the candidate with this
    `digest`.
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


class Bye(BaseMessage):
    """An agent has the verdict of this epoch.

    Since it started, it has `sent` so many messages of each kind, to an `audience` of other agents.
    """

    kind: Literal["bye"] = "bye"
    epoch: Epoch
    final: bool
    tally: Tally
    sent: dict[Name, Count] | None = None
    audience: Count = 0


class Standing(BaseMessage):
    """For watchers: the convener's best `Outcome` so far, its verdict, or why the run failed."""

    kind: Literal["standing"] = "standing"
    status: Status
    is_verdict: bool
    values: dict[Name, Value] = {}
    costs: tuple[SignedCount, ...] = ()
    bounds: tuple[SignedCount, ...] = ()
    conflict: tuple[str, ...] = ()
    minimal: bool = False
    failure: str = ""


class Notice(BaseMessage):
    """For watchers: the convener's public view as JSON, by which they can spell values.

    Once the problem's `revision` has a verdict, there is its `status`, and the public `result` as
    JSON and as `text`. `assignment` is that of the last answer, which may be older.
    """

    kind: Literal["notice"] = "notice"
    public_view: str = ""
    revision: Count = 0
    status: Status | None = None
    result: str = ""
    text: str = ""
    assignment: str = ""

    @classmethod
    def fitting(cls, public_view: str, **fields: object) -> Notice:
        """With as much as can be sent. Without the public view, watchers see plain numbers."""
        fields["public_view"] = public_view
        for bulk in ("public_view", "text", "assignment", "result"):
            if len((notice := cls.model_validate(fields)).payload) <= MAX_MESSAGE_BYTES:
                return notice
            fields.pop(bulk, None)
        return cls.model_validate(fields)
