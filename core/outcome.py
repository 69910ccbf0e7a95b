"""How a run ends, in the solver's terms. A scenario turns this into the user's."""

from collections.abc import Mapping
from dataclasses import field, replace
from enum import StrEnum
from functools import reduce
from typing import NamedTuple

from accord.core.choices import Disclosure, higher
from accord.core.frozen import Frozen
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import Domain


class Status(StrEnum):
    """How a run ended."""

    SOLVED = "solved"
    """The answer is valid, and not proved best."""
    OPTIMAL = "optimal"
    """The answer is proved best."""
    INFEASIBLE = "infeasible"
    """It is proved that there is no answer."""
    UNKNOWN = "unknown"
    """The run was stopped before an answer or a proof."""

    @property
    def has_answer(self) -> bool:
        return self in (Status.SOLVED, Status.OPTIMAL)


class Account(NamedTuple):
    """One agent's own count of what it has sent: messages by kind, recipients and bytes."""

    variables: tuple[str, ...]
    sent: Mapping[str, int]
    audience: int
    bytes: int


class Told(NamedTuple):
    """Values of one variable, and those who have heard of any of them."""

    values: Domain
    recipients: tuple[str, ...]


class Audit(NamedTuple):
    """What one party has given away. It stays with that party, and never crosses the broker.

    For a party with a calendar, `busy_share` bounds the share of its busy time that anyone could
    know for certain, and `cap` is the limit that the party has set on that. That busy time
    is `known`.

    Blind choice found no value at all for the `unplaced` variables. That outcome tells each holder
    that the others rule out whatever suits it. No cap can prevent this, and `busy_share` omits it.

    A party that `has_unlisted` has also sent prices, tables or tokens, or worked on stages.
    """

    level: Disclosure
    proposed: Mapping[str, Told]
    refused: Mapping[str, Told]
    busy_share: float | None
    cap: float | None
    unplaced: tuple[str, ...]
    known: Domain = Domain()
    has_unlisted: bool = False


class Mark(NamedTuple):
    """The best costs and the bounds from a time on, which is that of `time.monotonic`."""

    time: float
    costs: tuple[int, ...]
    bounds: tuple[int, ...]


ENDED_WITHOUT_PROOF = "The search grew too large for an agent before it had a proof."
"""The `reason` if a heuristic that could have settled the problem by itself has finished."""

NO_EFFORT = {"agents": 0, "messages": 0, "bytes": 0, "nogoods": 0, "checks": 0, "processes": 0}


class Outcome(Frozen):
    """The verdict of a run, with its answer or its conflict.

    `conflict` holds subjects of subproblems, and `absent` the agents that were not heard from.
    `costs` are the answer's, tier by tier. No solution's costs are lexicographically below
    `bounds`. The agents that have confirmed the verdict have `accounts`, and the others are
    `unconfirmed`. `climbed` has the highest level of each agent that has worked above `answer`.
    Only a launcher that runs the agents itself gets their `audits`.

    Unless the search simply ran out of time, `reason` says in a whole sentence what has kept the
    run from an answer or a proof. A list of solutions `is_complete` if it is proved to have all.
    """

    status: Status
    values: Values = field(default_factory=dict)
    costs: tuple[int, ...] = ()
    bounds: tuple[int, ...] = ()
    conflict: tuple[str, ...] = ()
    minimal: bool = False
    absent: tuple[str, ...] = ()
    unconfirmed: tuple[str, ...] = ()
    reason: str = ""
    is_complete: bool = False
    climbed: Mapping[str, Disclosure] = field(default_factory=dict)
    effort: Mapping[str, int] = field(default_factory=NO_EFFORT.copy)
    accounts: Mapping[str, Account] = field(default_factory=dict)
    audits: Mapping[str, Audit] = field(default_factory=dict)
    history: tuple[Mark, ...] = field(default=(), compare=False)

    @property
    def disclosed(self) -> Disclosure:
        """The highest level that any agent has worked at."""
        return reduce(higher, self.climbed.values(), "answer")

    def withheld(self, reason: str) -> "Outcome":
        """The same outcome without its answer, which for this reason cannot be given out."""
        return replace(self, status=Status.UNKNOWN, values={}, costs=(), bounds=(), reason=reason)
