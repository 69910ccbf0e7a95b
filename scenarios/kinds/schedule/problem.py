"""A scheduling problem as its file states it, whatever the format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from accord.scenarios.kinds.schedule.downtime import Downtime
from accord.scenarios.kinds.schedule.rows import Key, Layout
from accord.scenarios.kinds.schedule.setups import Setups

Objective = Literal["makespan", "lateness", "tardiness", "late_jobs"]

TIME_LIMIT = 10_000_000
MODE_LIMIT = 64
OPERATION_LIMIT = 1_000_000

LEFT_OUT = -1
"""The mode of an operation that an earlier schedule leaves out."""


def is_sum(objective: Objective, has_options: bool) -> bool:
    """Whether the agents' costs add up. A makespan must be one agent's cost to join penalties."""
    return objective != "lateness" and (objective != "makespan" or has_options)


def goals(objective: Objective, is_repair: bool, has_options: bool) -> tuple[str, ...]:
    """The names of the costs, the most important first.

    Penalties are part of the objective. But to add them to a lateness, one agent would need all
    the due dates. A repair would drop work rather than shift it, unless that counted first.
    """
    applies = {
        "added_or_dropped": is_repair and has_options,
        "displacement": is_repair,
        "penalty": has_options and objective == "lateness",
    }
    return (*(name for name in applies if applies[name]), objective)


def beyond_limit(what: str, value: int, least: int = 0) -> str:
    return f"{what} must be from {least} to {TIME_LIMIT:,}, but is {value}"


class Resource(NamedTuple):
    capacity: int = 1
    downtime: tuple[Downtime, ...] = ()
    setups: Setups | None = None


class Mode(NamedTuple):
    """One way to do an operation. `uses` gives a positive demand within each one's capacity."""

    duration: int
    uses: Mapping[str, int]


class Option(NamedTuple):
    """Of work that may be left out: what it costs to leave it out, and what doing it earns."""

    penalty: int = 0
    reward: int = 0


class Lag(NamedTuple):
    """Limits on the time from a predecessor's end to an operation's start, if both are done."""

    least: int = 0
    most: int | None = None

    @property
    def limits(self) -> str:
        return f"at least {self.least}" if self.most is None else f"{self.least} to {self.most}"


class Job(NamedTuple):
    """The operations of a job that `is_open` do not run at once."""

    name: str
    release: int = 0
    deadline: int | None = None
    due: int | None = None
    weight: int = 1
    is_open: bool = False
    option: Option | None = None


class Operation(NamedTuple):
    """`key` finds it in a solution. `job` and `after` are positions in the problem's lists.

    `lags` go by the positions in `after`. If it is resumable, `pauses_for` has for each mode the
    resource over whose downtime it pauses. Without a `family`, it is in that of its job's name.
    """

    label: str
    key: Key
    job: int
    modes: tuple[Mode, ...]
    after: tuple[int, ...]
    family: str | None = None
    lags: Mapping[int, Lag] = {}
    pauses_for: tuple[str | None, ...] = ()
    option: Option | None = None

    def paused_by(self, mode: int) -> str | None:
        return self.pauses_for[mode] if self.pauses_for else None


class Planned(NamedTuple):
    """An operation in an earlier schedule. It has no `mode` if that is no longer open to it."""

    start: int
    mode: int | None
    has_started: bool

    @property
    def is_left_out(self) -> bool:
        return self.mode == LEFT_OUT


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

    @cached_property
    def has_options(self) -> bool:
        return any(each.option for each in self.jobs) or any(o.option for o in self.operations)

    @cached_property
    def has_max_lags(self) -> bool:
        return any(lag.most is not None for each in self.operations for lag in each.lags.values())

    @cached_property
    def features(self) -> tuple[str, ...]:
        """What it has beyond operations, modes, capacities, dates and downtime."""
        has = {
            "set-ups": any(each.setups for each in self.resources.values()),
            "time lags": any(each.lags for each in self.operations),
            "resumable operations": any(each.pauses_for for each in self.operations),
            "optional work": self.has_options,
            "the objective late_jobs": self.objective == "late_jobs",
        }
        return tuple(name for name in has if has[name])

    def family(self, operation: Operation) -> str:
        return operation.family or self.jobs[operation.job].name

    def presence(self, operation: Operation) -> str | None:
        """The name of the optional operation or job with which it is done or left out."""
        job = self.jobs[operation.job]
        return operation.label if operation.option else job.name if job.option else None
