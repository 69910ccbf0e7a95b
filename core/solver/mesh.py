"""The interface for a scenario's own heuristic whose agents all work at the same time.

Each agent has a *worker*, which runs in short steps and sends bytes straight to any other worker.
The channels of this *mesh* are reliable: all that one worker sends another arrives once, and in
order. If any agent restarts or changes, all workers begin afresh and nothing old reaches them.

Where a swarm has very many agents, those of one process may share a worker, as the vertices of a
graph do in Pregel. It hands over their messages to each other, and sends the rest in batches.

To give a subproblem with `stages` such a heuristic, set its `worker_factory`. The mesh protocol in
`accord.agents` runs the workers. `ring.py` serves heuristics whose agents take turns.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from accord.core.primitives.atoms import Values
from accord.core.solver.ring import LocalCandidate


class MeshEndpoint(Protocol):
    """A worker's connection to a mesh of `size` workers, in which it is at `place`, from 0."""

    @property
    def place(self) -> int: ...

    @property
    def size(self) -> int: ...

    def send(self, place: int, subject: str, data: bytes) -> None:
        """Send any amount to another worker, when this step ends. Watchers see the `subject`."""

    def backlog(self, place: int) -> int:
        """The bytes for that worker that it has not yet acknowledged."""


class Worker(Protocol):
    """Between its steps, the agents read its attributes and report them to the convener.

    If it raises one of `BAD_DATA_ERRORS`, it is stopped, and proves nothing more.
    """

    def receive(self, place: int, data: bytes) -> None:
        """Take what another worker has sent. A `step` follows."""

    def step(self, now: float) -> None:
        """Work for some tens of milliseconds at most. In the simulator, `now` is virtual."""

    @property
    def wake_at(self) -> float:
        """When it wants a step even if nothing comes: 0 while it has work, or else infinity."""

    @property
    def candidates(self) -> Mapping[str, LocalCandidate]:
        """Each member's share of the best answer so far. A new answer is a new mapping."""

    @property
    def distance(self) -> int:
        """How far the search is from its first candidate, in any unit, or `FINISHED`."""

    @property
    def lower_bound(self) -> int | None:
        """As that of a `Heuristic`."""

    @property
    def checks(self) -> int:
        """A count of its work so far, which the result's `checks` add up over all workers."""


class Member(NamedTuple):
    """An agent that a worker runs, with its own `WorkerFactory` and its last answer."""

    agent: str
    factory: Any
    previous: Values


class WorkerFactory(Protocol):
    @property
    def is_shared(self) -> bool:
        """Whether the agents of one process share a worker."""

    @property
    def has_private_shares(self) -> bool:
        """Whether a candidate has private values, which an agent loses if it restarts."""

    def worker(self, mesh: MeshEndpoint, members: Sequence[Member], seed: int) -> Worker:
        """This factory's agent is the first member, and unless it `is_shared` the only one."""
