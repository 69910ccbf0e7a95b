"""What the convener says to agents."""

from collections.abc import Mapping
from typing import Annotated, Literal, NamedTuple

from msgspec import Meta

from accord.broker.messages.base import Message
from accord.broker.messages.fields import (
    COST_BOUND,
    NO_EPOCH,
    PRICE_LIMIT,
    RING_LIMIT,
    SCALE_LIMIT,
    Assumption,
    Count,
    Epoch,
    Identifier,
    Name,
    Peer,
    PositiveCount,
    PublicKey,
    SignedCount,
    Value,
    Word,
)
from accord.broker.messages.speller import Speller, listed
from accord.broker.messages.to_convener import Confirmation
from accord.core.choices import Algorithm, Disclosure
from accord.core.outcome import Status

MOST_CELLS = 2**17
"""Of any table in DPOP, which so fits in one message."""


class Budget(NamedTuple):
    """An agent's cost in a tier, plus the variables `passed` on, must fit the variable `own`."""

    tier: Count
    own: Name
    passed: tuple[Name, ...]


class Ring(NamedTuple):
    """An agent's place among `size`, and its neighbours, in the ring formed `since` an epoch."""

    since: Epoch
    size: Annotated[int, Meta(ge=0, le=RING_LIMIT)]
    place: Annotated[int, Meta(ge=0, le=RING_LIMIT - 1)]
    before: Name
    after: Name


class Seat(NamedTuple):
    """An agent's part in the mesh formed `since` an epoch: its worker is run by the `leader`.

    Only a leader is told its worker's `members`, itself first, and the `leaders` of all workers.
    """

    since: Epoch
    leader: Name
    members: tuple[Name, ...] = ()
    leaders: tuple[Name, ...] = ()


class Committee(NamedTuple):
    """Who makes the blind choices of one variable, and its `place` among the first choices.

    The last holders have one of the `cues` each. Such a holder is asked only if the `guard` has
    that value or, where the variable is its own guard, if that value is among the candidates.
    """

    place: Count
    holders: Annotated[tuple[Name, ...], Meta(min_length=2)]
    chooser: Name
    guard: Name | None = None
    cues: tuple[Value, ...] = ()

    @property
    def leader(self) -> str:
        return self.holders[0]

    @property
    def partner(self) -> str:
        return self.holders[1]

    @property
    def others(self) -> tuple[str, ...]:
        return self.holders[2:]

    @property
    def guarded(self) -> dict[str, int]:
        return dict(zip(reversed(self.others), reversed(self.cues), strict=False))


class Pricing(NamedTuple):
    """So many rounds of prices, from a first `step`, or with a `penalty` for disagreeing."""

    rounds: Annotated[int, Meta(ge=1, le=1_000)]
    step: Annotated[float, Meta(ge=1e-12, le=1e15)]
    penalty: Annotated[float, Meta(ge=0, le=1_000)]


class DualBound(NamedTuple):
    """The `total` of the agents' shares at the prices that an order ended with."""

    epoch: Epoch
    serial: Count
    total: SignedCount


class Branch(NamedTuple):
    """An agent's place in DPOP's tree. All but `codes` and `strides` name variables by code.

    Each of the `children` has its separator. The `eliminated` variables, in order, have the holders
    whose masks come off there, and the `masked` ones have the agent that takes this one's off. A
    cut variable moves on to its next value after as many `cases` as its stride.
    """

    parent: Name | None
    separator: tuple[Name, ...]
    children: dict[Name, tuple[Name, ...]]
    eliminated: dict[Name, tuple[Name, ...]]
    masked: dict[Name, Name]
    sizes: dict[Name, Annotated[int, Meta(ge=1, le=MOST_CELLS)]]
    codes: dict[Name, Name]
    strides: dict[Name, PositiveCount]
    cases: PositiveCount

    @property
    def contacts(self) -> set[str]:
        maskers = (holder for holders in self.eliminated.values() for holder in holders)
        return {*filter(None, [self.parent]), *self.children, *self.masked.values(), *maskers}


class Poll(Message):
    """The convener's current order, which names the protocol whose `turn` it is.

    The highest serial counts. An agent answers with a report, or with a hello if it is not in this
    epoch. Complete protocols keep to the `cost_bound`. Breakout keeps to the `targets`, and anneals
    if it is given a `temperature`. The first agent of the `mediation_group` is the mediator.
    If the order `is_lenient`, blind choice gives up on a cost that will not keep to its target.
    Prices move as the `pricing` says. Each of the `initiators` begins a neighbourhood search, which
    either `repairs` the last bids or improves on the epoch's values.

    A hello in answer may `disclose` this much. If that is missing, it says all that it may.
    """

    kind: Literal["poll"] = "poll"
    epoch: Epoch
    serial: Count = 0
    turn: Word | None = None
    cost_bound: Value | None = None
    targets: tuple[Value | None, ...] = ()
    temperature: Annotated[float, Meta(ge=0, le=PRICE_LIMIT)] | None = None
    is_lenient: bool = False
    mediation_group: tuple[Name, ...] = ()
    pricing: Pricing | None = None
    initiators: tuple[Name, ...] = ()
    repairs: bool = False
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


class Assume(Message):
    """The agent must keep to these `atoms` in place of earlier ones. The highest serial counts.

    They are about variables that it decides, or about the epoch's switches.
    """

    kind: Literal["assume"] = "assume"
    epoch: Epoch
    serial: Count
    atoms: tuple[Assumption, ...]

    def describe(self, speller: Speller) -> str:
        atoms = (f"{name} {sign} {speller.value(name, value)}" for name, sign, value in self.atoms)
        return f"asks for a solution with {listed(atoms) or 'any values'}"


class Grow(Message):
    """The convener asks for the agent's subproblem at a stage. Only a start opens that stage."""

    kind: Literal["grow"] = "grow"
    stage: PositiveCount
    has_heuristics: bool

    def describe(self, speller: Speller) -> str:
        return f"asks for stage {self.stage}"


class Start(Message):
    """The convener opens an epoch and tells one agent its place in it.

    `tag` marks what the agent derives from now on. The agent keeps what it has learned only if that
    rests on `standing_tags` alone. It solves its subproblem `without` some subjects, and under
    `budgets`, whose variables have these `ranges`. It starts from an earlier answer's `values`.

    Local search moves the variables that `merged_variables` maps to one name as one. It tells their
    other `holders`, and weighs the tiers by `scales`. Given a `ring`, a heuristic runs instead,
    which is sealed if the `ring_members` are named. Given `committees`, the agents choose blindly.
    Both need the peers' `keys`. If the epoch `is_numbered`, a confirmation has a number in place of
    its costs, by which the convener may ask about it. Given a `mesh`, the heuristic runs on that.

    Prices need the `sharers` of each shared variable, its decider first, and DPOP needs a `branch`.
    ABT is guided and pruned by the prices of the `dual` bound.

    If there are `switches`, even none, the convener will send assumptions. A switch is a variable
    of one agent that the convener decides.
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
    scales: tuple[Annotated[float, Meta(gt=0, le=SCALE_LIMIT)], ...] = ()
    ring: Ring | None = None
    ring_members: tuple[Name, ...] = ()
    mesh: Seat | None = None
    keys: dict[Name, PublicKey] = {}
    stage: Count = 0
    committees: dict[Name, Committee] | None = None
    is_numbered: bool = False
    beat: Annotated[float, Meta(ge=0, le=1e6)] = 0.0
    sharers: dict[Name, Annotated[tuple[Name, ...], Meta(min_length=2)]] | None = None
    branch: Branch | None = None
    dual: DualBound | None = None
    switches: tuple[Name, ...] | None = None

    @property
    def is_blind(self) -> bool:
        return self.committees is not None

    @property
    def introduced_keys(self) -> Mapping[str, bytes]:
        return self.keys

    def describe(self, speller: Speller) -> str:
        if self.is_blind:
            return f"opens epoch {self.epoch.number} for blind choice"
        aim = " to lower the cost" if COST_BOUND in self.ranges else ""
        if self.without:
            aim = f" without {listed(self.without)}"
        if self.switches is not None:
            aim = " to search under assumptions"
        if self.stage:
            aim = f" at stage {self.stage}{aim}"
        return f"opens epoch {self.epoch.number}{aim}, and gives it rank {self.rank}"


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
