"""A scheduling problem as the activities of preference-based search."""

from collections.abc import Iterator, Mapping
from dataclasses import MISSING, fields, is_dataclass
from typing import Any

from accord.core.algorithms.preferences.activities import Activity, FlexibleActivity, horizon
from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.kinds.schedule.model.resource import variable
from accord.scenarios.kinds.schedule.precedence import in_order
from accord.scenarios.kinds.schedule.problem import Job, Mode, Operation, Problem, Resource

# Each open choice keeps a time window for every operation, and the order of placements has a bit
# for every pair. So both searches take memory that grows with the square of these.
MOST_OPERATIONS, MOST_PLACEMENTS = 2_000, 20_000

# Any other field must have its default, so that a feature of schedules is refused until it is
# modelled here. Due dates, weights and, without set-ups, families have no bearing on the makespan.
_MODELLED: dict[type, set[str]] = {
    Problem: {"layout", "resources", "jobs", "operations", "objective"},
    Resource: {"capacity"},
    Job: {"name", "release", "deadline", "due", "weight", "is_open"},
    Operation: {"label", "key", "job", "modes", "after", "family"},
    Mode: {"duration", "uses"},
}
_ACCEPTED = (
    "it minimises the makespan under durations, demands, capacities, precedences, releases,"
    " deadlines, open jobs and alternative machines"
)

Choice = tuple[int, int]
"""An operation's start and mode."""


class Shop:
    """Raises `InputError` for what the search does not model, in words that follow its name.

    An activity has its operation's label. An operation that takes no time is no activity. It hands
    its release and predecessors on to its successors, and its deadline back to its predecessors.
    """

    def __init__(self, problem: Problem) -> None:
        if unmodelled := next(_unmodelled(problem), None):
            raise InputError(f"does not model {unmodelled}; {_ACCEPTED}")
        if len(problem.operations) > MOST_OPERATIONS:
            raise InputError(f"takes at most {MOST_OPERATIONS:,} operations")
        self._problem = problem
        self._order = in_order(problem.operations)
        self.capacities = {name: each.capacity for name, each in problem.resources.items()}
        self.last_release = max(problem.jobs[each.job].release for each in problem.operations)
        dated = (job.name for job in problem.jobs if job.deadline is not None)
        self.deadlines = tuple(f"the deadline of '{name}'" for name in dated)
        """Only these rules can leave the shop without a schedule."""
        self.activities = self._activities()
        """With `alternatives`, these are a relaxation, in which a choice needs no machine."""
        self.alternatives = (
            self._alternatives() if any(map(_has_choice, problem.operations)) else {}
        )

    def values(self, chosen: Mapping[str, Choice]) -> dict[str, int] | None:
        """The schedule's variables, or None if an operation that takes no time is too late."""
        problem = self._problem
        ends: dict[int, int] = {}
        values: dict[str, int] = {}
        for i in self._order:
            operation = problem.operations[i]
            job, label = problem.jobs[operation.job], operation.label
            ready = max([job.release, *(ends[each] for each in operation.after)])
            start, mode = chosen.get(label, (ready, 0))
            ends[i] = start + operation.modes[mode].duration
            if job.deadline is not None and ends[i] > job.deadline:
                return None
            values |= {variable(label, "start"): start, variable(label, "end"): ends[i]}
            if _has_choice(operation):
                values[variable(label, "mode")] = mode
        return values

    def _activities(self) -> dict[str, Activity]:
        operations, jobs = self._problem.operations, self._problem.jobs
        is_instant = [not any(mode.duration for mode in each.modes) for each in operations]
        releases = [jobs[each.job].release for each in operations]
        deadlines = [jobs[each.job].deadline for each in operations]
        after: list[dict[str, None]] = [{} for _ in operations]
        for i in self._order:
            for earlier in operations[i].after:
                if is_instant[earlier]:
                    releases[i] = max(releases[i], releases[earlier])
                after[i] |= (
                    after[earlier] if is_instant[earlier] else {operations[earlier].label: None}
                )
        for i in reversed(self._order):
            if is_instant[i] and (deadline := deadlines[i]) is not None:
                for earlier in operations[i].after:
                    own = deadlines[earlier]
                    deadlines[earlier] = deadline if own is None else min(own, deadline)
        return {
            each.label: Activity(
                min(mode.duration for mode in each.modes),
                self._demands(each),
                tuple(after[i]),
                releases[i],
                deadlines[i],
            )
            for i, each in enumerate(operations)
            if not is_instant[i]
        }

    def _demands(self, operation: Operation) -> dict[str, int]:
        """An open job is one more resource, under a name that no file can give."""
        uses = {} if _has_choice(operation) else dict(operation.modes[0].uses)
        return uses | (
            {f"\0{operation.job}": 1} if self._problem.jobs[operation.job].is_open else {}
        )

    def _alternatives(self) -> dict[str, FlexibleActivity]:
        flexible = {}
        for operation in self._problem.operations:
            if _has_choice(operation) or operation.label in self.activities:
                durations, each = self._machines(operation), self.activities[operation.label]
                flexible[operation.label] = FlexibleActivity(
                    durations, each.after, each.release, each.deadline
                )
        count = horizon(flexible.values()) * sum(len(each.durations) for each in flexible.values())
        if count > MOST_PLACEMENTS:
            raise InputError(
                f"lists each start on each alternative machine, and takes at most"
                f" {MOST_PLACEMENTS:,} of them, not {count:,}"
            )
        return flexible

    def _machines(self, operation: Operation) -> dict[str, int]:
        """Its duration on each, in the order of its modes. Without one, it has one of its own."""
        label, durations = operation.label, {}
        for mode in operation.modes:
            machine, *others = mode.uses or [f"\0{label}"]
            is_plain = mode.duration and not others and self.capacities.get(machine, 1) == 1
            if not is_plain or machine in durations or self._problem.jobs[operation.job].is_open:
                raise InputError(
                    f"does not model {quoted(label)} in a shop with alternatives; there, no job is"
                    " open, and each mode takes some time on a different resource of capacity 1"
                )
            durations[machine] = mode.duration
        return durations


def _has_choice(operation: Operation) -> bool:
    return len(operation.modes) > 1


def _unmodelled(problem: Problem) -> Iterator[str]:
    if problem.objective != "makespan":
        yield f"the objective {quoted(problem.objective)}"
    yield from problem.features
    parts: list[tuple[str, object]] = [
        ("the schedule", problem),
        *((quoted(name), each) for name, each in problem.resources.items()),
        *((quoted(each.name), each) for each in problem.jobs),
        *(
            (quoted(each.label), part)
            for each in problem.operations
            for part in (each, *each.modes)
        ),
    ]
    for owner, part in parts:
        for name, default in _defaults(part).items():
            if name not in _MODELLED[type(part)] and getattr(part, name) != default:
                yield f"the {quoted(name.removeprefix('is_'))} of {owner}"


def _defaults(record: Any) -> dict[str, object]:
    """Of each field of a dataclass or a named tuple."""
    if not is_dataclass(record):
        return {name: record._field_defaults.get(name, MISSING) for name in record._fields}
    return {
        each.name: each.default if each.default_factory is MISSING else each.default_factory()
        for each in fields(record)
    }
