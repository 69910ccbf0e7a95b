"""Reads a file of `kind: schedule`."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import TypeVar, get_args

from accord.core.errors import InputError
from accord.core.wording import quoted, suggestion
from accord.scenarios.kinds.schedule.model.allowance import Allowance
from accord.scenarios.kinds.schedule.precedence import CyclicError
from accord.scenarios.kinds.schedule.problem import Job, Objective, Operation, Problem, Resource
from accord.scenarios.kinds.schedule.reader.needs import Needs, OwnDuration, amount
from accord.scenarios.kinds.schedule.reader.operations import (
    OPTION_KEYS,
    Listing,
    family_in,
    operations_in,
    option_in,
)
from accord.scenarios.kinds.schedule.reader.resources import (
    Durations,
    Fields,
    resource_entries,
    resource_in,
)
from accord.scenarios.kinds.schedule.reader.setups import require_all_changes
from accord.scenarios.kinds.schedule.scenario import ScheduleScenario
from accord.scenarios.reading.node import HEADER, Node
from accord.scenarios.reading.spelling import keyword
from accord.scenarios.scenario import Options

_ORDERS = ("chain", "parallel", "open")
_JOB_NUMBERS = ("release", "deadline", "due", "weight")

Word = TypeVar("Word", bound=str)


def read(root: Node, options: Options) -> ScheduleScenario:
    fields = top_fields(root)
    allowance_in(fields)  # Only invitations use it, but a slip in it is still an error.
    entries = resource_entries(fields)
    resources = {name: resource_in(entry) for name, entry in entries.items()}
    durations = {name: Durations(name, entry) for name, entry in entries.items()}
    with_downtime = {name for name, resource in resources.items() if resource.downtime}
    scenario = read_scenario(
        root, resources, lambda name, label: durations[name].take(label), with_downtime
    )
    _require_all_changes(scenario.problem, entries)
    for each in durations.values():
        each.require_all_taken()
    return scenario


def top_fields(root: Node) -> Fields:
    optional = ("resources", "objective", "now", "allowance", *HEADER)
    return root.fields("the file", ("jobs",), optional)


def allowance_in(top: Fields) -> dict[str, int]:
    """Those fields of an `Allowance` that the file states."""
    if "allowance" not in top:
        return {}
    stated = top["allowance"].fields("'allowance'", optional=Allowance.field_names)
    return {key: amount(node, quoted(key), int(key == "period")) for key, node in stated.items()}


def read_scenario(
    root: Node,
    resources: Mapping[str, Resource],
    own_duration: OwnDuration,
    may_be_down: Collection[str],
) -> ScheduleScenario:
    fields = top_fields(root)
    needs = partial(Needs, resources=resources, own_duration=own_duration)
    jobs: list[Job] = []
    operations: list[Operation] = []
    places: dict[str, Node] = {}
    for key, value in fields["jobs"].entries("'jobs'").values():
        job, listing = _job(key, value)
        own = list(operations_in(listing, len(jobs), len(operations), needs, may_be_down))
        if job.option and all(operation.option for operation in own):
            raise key.error(
                f"the optional job {quoted(job.name)} needs an operation that is not optional"
            )
        for node, operation in zip(listing.nodes, own, strict=True):
            if operation.label in places:
                raise node.error(f"two operations are called {quoted(operation.label)}")
            places[operation.label] = node
            operations.append(operation)
        jobs.append(job)
    for job in (job for job in jobs if job.option and job.name in places):
        raise places[job.name].error(f"an operation and a job are both called {quoted(job.name)}")
    if not jobs:
        raise fields["jobs"].error("there are no jobs")
    objective = _objective(fields["objective"], jobs) if "objective" in fields else "makespan"
    now = amount(fields["now"], "'now'") if "now" in fields else 0
    try:
        return ScheduleScenario(Problem("native", resources, jobs, operations, objective, now))
    except CyclicError as error:
        raise places[operations[error.position].label].error(str(error)) from None
    except InputError as error:
        raise root.file.error(str(error)) from None


def _word(node: Node, what: str, choices: Sequence[Word]) -> Word:
    typed = node.text(what)
    for choice in choices:
        if choice == keyword(typed):
            return choice
    hint = suggestion(typed, choices)
    raise node.error(f"{what} must be one of {', '.join(choices)}, but is {quoted(typed)}{hint}")


def _objective(node: Node, jobs: Sequence[Job]) -> Objective:
    objective: Objective = _word(node, "the objective", get_args(Objective))
    if objective != "makespan" and all(job.due is None for job in jobs):
        raise node.error(f"{objective} needs a job with a 'due' date")
    return objective


def _job(key: Node, node: Node) -> tuple[Job, Listing]:
    name = key.name("a job's name")
    what = f"the job {quoted(name)}"
    fields = {"operations": node}
    if not isinstance(node.content, list):
        fields = node.fields(
            what, ("operations",), ("order", *_JOB_NUMBERS, "family", *OPTION_KEYS)
        )
    if not (nodes := fields["operations"].items(f"the operations of {quoted(name)}")):
        raise key.error(f"{what} has no operations")
    order = _word(fields["order"], "'order'", _ORDERS) if "order" in fields else "chain"
    numbers = {word: amount(fields[word], quoted(word)) for word in _JOB_NUMBERS if word in fields}
    job = Job(name, **numbers, is_open=order == "open", option=option_in(fields))
    return job, Listing(name, order, family_in(fields), nodes)


def _require_all_changes(problem: Problem, entries: Mapping[str, Fields]) -> None:
    for name, resource in problem.resources.items():
        if resource.setups:
            served = (
                problem.family(operation)
                for operation in problem.operations
                if any(mode.duration and name in mode.uses for mode in operation.modes)
            )
            require_all_changes(entries[name]["setup"], resource.setups, served)
