"""What one resource's agent is told of a problem, in a form that can be stored."""

from typing import Literal

from accord.core.algorithms.scheduling.resource import Mode, Pausing
from accord.scenarios.kinds.schedule.downtime import Downtime
from accord.scenarios.kinds.schedule.problem import Objective, Planned
from accord.scenarios.kinds.schedule.setups import Setups
from accord.scenarios.record import Record


def variable(label: str, aspect: Literal["start", "end", "mode", "present", "handover"]) -> str:
    return f"{label}.{aspect}"


class LocalLag(Record):
    """From the end of one operation to the start of another, of which the agent serves one.

    `presence` is that of the earlier operation, and only the later one's agents have it.
    """

    earlier: int
    later: int
    least: int
    most: int | None
    presence: str | None


class LocalOperation(Record):
    """An operation that the agent serves in some mode. All agents number the operations alike.

    One of the agents that serve it pays its costs and links it to other agents' operations. Only
    there `is_kept` holds, it `awaits` the handovers of predecessors, and it `hands_over` its end.

    If it may be left out, its `presence` is its own label, or else the name of its optional job.
    `pausing` says for each mode whose downtime it pauses over.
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
    is_handover_exact: bool = False
    family: str | None = None
    lags: tuple[LocalLag, ...] = ()
    pausing: tuple[Pausing, ...] = ()
    presence: str | None = None

    stored_only_if_set = ("is_handover_exact", "family", "lags", "pausing", "presence")

    @property
    def setup_family(self) -> str:
        return self.family or self.job_name

    def pauses(self, mode: int, has_downtime: bool) -> Pausing:
        pausing = self.pausing[mode] if self.pausing else None
        return pausing if has_downtime or pausing != "here" else None


class Presence(Record):
    """Whether an optional job or operation is done. A job goes by one of the agent's operations.

    One agent pays the `penalty` or earns the `reward`, and for the others they are 0. `planned` is
    what an earlier schedule says, and by work that has started it `is_settled`.
    """

    name: str
    number: int
    is_job: bool
    penalty: int
    reward: int
    planned: bool | None
    is_settled: bool


class Completion(Record):
    """A cost of the time at which the last of some operations ends. They come with numbers."""

    operations: dict[str, int]
    due: int
    weight: int


class ResourceData(Record):
    """The agent that keeps the operations of an open job apart has that job's name in `apart`.

    `has_options` and `has_max_lags` are facts of the whole problem, on which all agents must agree.
    """

    size: int
    capacity: int
    downtime: tuple[Downtime, ...]
    apart: str | None
    now: int
    operations: tuple[LocalOperation, ...]
    objective: Objective
    completions: tuple[Completion, ...]
    is_repair: bool
    setups: Setups | None = None
    presences: tuple[Presence, ...] = ()
    has_options: bool = False
    has_max_lags: bool = False

    stored_only_if_set = ("setups", "presences", "has_options", "has_max_lags")
