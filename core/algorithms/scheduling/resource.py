"""One resource's view of a scheduling problem, in the terms that its scheduler needs.

It says nothing that the subproblem's rules do not say. The rules alone decide what is an answer.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

Aspect = Literal["start", "end", "mode"]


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


@dataclass(frozen=True)
class ResourceView:
    """What one resource's agent knows of the operations.

    The swarm has `size` operations, and `operations` are those that this agent places in some mode.
    `aspects` says of each public variable which operation's start, end or mode it is. Costs mention
    no other variables. Release dates and deadlines are in the variables' domains. `downtime` holds
    disjoint half-open spans, in rising order, in which the resource does nothing.
    """

    size: int
    capacity: int
    operations: tuple[Operation, ...]
    aspects: Mapping[str, tuple[Aspect, int]]
    downtime: tuple[tuple[int, int], ...] = ()
