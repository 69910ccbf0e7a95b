"""What one resource's agent is told of a problem, in a form that can be stored."""

from typing import Literal

from accord.core.algorithms.scheduling.resource import Mode
from accord.scenarios.kinds.schedule.downtime import Downtime
from accord.scenarios.kinds.schedule.problem import Objective, Planned
from accord.scenarios.scenario import Record


def variable(label: str, aspect: Literal["start", "end", "mode", "handover"]) -> str:
    return f"{label}.{aspect}"


class LocalOperation(Record):
    """An operation that the agent serves in some mode. All agents number the operations alike.

    One of the agents that serve it pays its costs and links it to other agents' operations. Only
    there `is_kept` holds, it `awaits` the handovers of predecessors, and it `hands_over` its end.
    """

    label: str
    number: int
    job: int
    job_name: str
    modes: tuple[Mode, ...]
    predecessors: tuple[int, ...]
    successors: tuple[int, ...]
    release: int
    deadline: int | None
    planned: Planned | None
    is_kept: bool
    awaits: dict[str, int]
    hands_over: bool


class Completion(Record):
    """A cost of the time at which the last of some operations ends. They come with numbers."""

    operations: dict[str, int]
    due: int
    weight: int


class ResourceData(Record):
    """The agent that keeps the operations of an open job apart has that job's name in `apart`."""

    size: int
    capacity: int
    downtime: tuple[Downtime, ...]
    apart: str | None
    now: int
    operations: tuple[LocalOperation, ...]
    objective: Objective
    completions: tuple[Completion, ...]
    is_repair: bool
