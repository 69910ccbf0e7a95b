"""One resource's view of a scheduling problem, in the terms that its scheduler needs.

It says nothing that the subproblem's rules do not say. The rules alone decide what is an answer.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

Aspect = Literal["start", "end", "mode", "present", "job present"]
Pausing = Literal["here", "elsewhere"] | None
"""Whose downtime an operation pauses over in some mode: this resource's, another's, or nobody's."""


class Mode(NamedTuple):
    """One way to do an operation.

    `placers` is the number of agents that must agree on its time: those whose resources it uses, or
    one if it uses none. `demand` is what it takes of this resource, or None if this agent is not
    among them.
    """

    duration: int
    placers: int
    demand: int | None


class Operation(NamedTuple):
    """Operations are numbered across the swarm, each higher than its predecessors.

    Two that are linked by a precedence have the same `job`, which is less than the swarm's number
    of operations. One that `has_started` keeps its time, as do its predecessors.
    """

    number: int
    job: int
    modes: tuple[Mode, ...]
    predecessors: tuple[int, ...] = ()
    successors: tuple[int, ...] = ()
    has_started: bool = False
    planned: tuple[int, int] | None = None
    """The start and the mode that it had in an earlier schedule, near which it should stay."""
    release: int = 0
    family: int = 0
    pausing: tuple[Pausing, ...] = ()
    """By mode, if it pauses in any."""
    is_kept: bool = False
    """Whether this agent places it when it is left out."""


class Lag(NamedTuple):
    """Limits on the time from one operation's end to its successor's start, if both are done."""

    earlier: int
    later: int
    least: int
    most: int | None


class Option(NamedTuple):
    """An operation, or its whole job, that may be left out. It then takes no time and no resource.

    `planned` is whether an earlier schedule does it. If that `is_settled`, it cannot change.
    """

    number: int
    is_job: bool
    planned: bool | None
    is_settled: bool


@dataclass(frozen=True)
class ResourceView:
    """What one resource's agent knows of the operations.

    The swarm has `size` operations, and `operations` are those that this agent places in some mode.
    `aspects` says of each public variable what it is of which operation. Costs mention no other
    variables. Deadlines and pins are in the variables' domains. `downtime` holds disjoint half-open
    spans, in rising order, in which the resource does nothing. `setups` go from family to family,
    and their last row is for the first operation. The flags are the same in all agents.
    """

    size: int
    capacity: int
    operations: tuple[Operation, ...]
    aspects: Mapping[str, tuple[Aspect, int]]
    downtime: tuple[tuple[int, int], ...] = ()
    setups: Sequence[Sequence[int]] = ()
    lags: tuple[Lag, ...] = ()
    options: tuple[Option, ...] = ()
    has_options: bool = False
    has_max_lags: bool = False
    counts_late_jobs: bool = False
