"""A scheduling problem as its file states it, whatever the format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from accord.scenarios.kinds.schedule.downtime import Downtime
from accord.scenarios.kinds.schedule.rows import Key, Layout

Objective = Literal["makespan", "lateness", "tardiness"]

TIME_LIMIT = 10_000_000
MODE_LIMIT = 64
OPERATION_LIMIT = 1_000_000


def beyond_limit(what: str, value: int, least: int = 0) -> str:
    return f"{what} must be from {least} to {TIME_LIMIT:,}, but is {value}"


class Resource(NamedTuple):
    capacity: int = 1
    downtime: tuple[Downtime, ...] = ()


class Mode(NamedTuple):
    """One way to do an operation. `uses` gives a positive demand within each one's capacity."""

    duration: int
    uses: Mapping[str, int]


class Job(NamedTuple):
    """The operations of a job that `is_open` do not run at once."""

    name: str
    release: int = 0
    deadline: int | None = None
    due: int | None = None
    weight: int = 1
    is_open: bool = False


class Operation(NamedTuple):
    """`key` finds it in a solution. `job` and `after` are positions in the problem's lists."""

    label: str
    key: Key
    job: int
    modes: tuple[Mode, ...]
    after: tuple[int, ...]


class Planned(NamedTuple):
    """An operation in an earlier schedule. It has no `mode` if that is no longer open to it."""

    start: int
    mode: int | None
    has_started: bool


@dataclass(frozen=True)
class Problem:
    """`planned` holds the positions of the operations that an earlier schedule has, if any."""

    layout: Layout
    resources: Mapping[str, Resource]
    jobs: Sequence[Job]
    operations: Sequence[Operation]
    objective: Objective = "makespan"
    now: int = 0
    planned: Mapping[int, Planned] = field(default_factory=dict)
