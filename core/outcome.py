"""How a run ends, in the solver's terms. A scenario turns this into the user's."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple

from accord.core.choices import Disclosure
from accord.core.primitives.atoms import Values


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


NO_EFFORT = {"agents": 0, "messages": 0, "bytes": 0, "nogoods": 0, "checks": 0, "processes": 0}


@dataclass(frozen=True)
class Outcome:
    """The verdict of a run, with its answer or its conflict.

    `conflict` holds subjects of subproblems, and `absent` the agents that were not heard from.
    `costs` are the answer's, tier by tier. No solution's costs are lexicographically below
    `bounds`. The agents that have confirmed the verdict have `accounts`, and the others are
    `unconfirmed`.

    Unless the search simply ran out of time, `reason` says in a whole sentence what has kept the
    run from an answer or a proof.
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
    disclosed: Disclosure = "nogoods"
    effort: Mapping[str, int] = field(default_factory=NO_EFFORT.copy)
    accounts: Mapping[str, Account] = field(default_factory=dict)

    def withheld(self, reason: str) -> "Outcome":
        """The same outcome without its answer, which for this reason cannot be given out."""
        return replace(self, status=Status.UNKNOWN, values={}, costs=(), bounds=(), reason=reason)
