"""Reads a file of `kind: schedule`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import TypeVar, get_args

from accord.core.errors import InputError
from accord.core.wording import quoted, suggestion
from accord.scenarios.kinds.schedule.model.allowance import Allowance
from accord.scenarios.kinds.schedule.precedence import CyclicError
from accord.scenarios.kinds.schedule.problem import Job, Objective, Operation, Problem, Resource
from accord.scenarios.kinds.schedule.reader.needs import NEEDS, Needs, OwnDuration, amount
from accord.scenarios.kinds.schedule.reader.resources import (
    Durations,
    Fields,
    resource_entries,
    resource_in,
)
from accord.scenarios.kinds.schedule.scenario import ScheduleScenario
from accord.scenarios.reading.node import HEADER, Node
from accord.scenarios.reading.spelling import folded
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
    scenario = read_scenario(root, resources, lambda name, label: durations[name].take(label))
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
    stated = top["allowance"].fields("'allowance'", optional=tuple(Allowance.model_fields))
    return {key: amount(node, quoted(key), int(key == "period")) for key, node in stated.items()}


def read_scenario(
    root: Node, resources: Mapping[str, Resource], own_duration: OwnDuration
) -> ScheduleScenario:
    fields = top_fields(root)
    needs = partial(Needs, resources=resources, own_duration=own_duration)
    jobs: list[Job] = []
    operations: list[Operation] = []
    places: dict[str, Node] = {}
    for key, value in fields["jobs"].entries("'jobs'").values():
        job, order, nodes = _job(key, value)
        own = _operations(job.name, len(jobs), len(operations), order, nodes, needs)
        for node, operation in zip(nodes, own, strict=True):
            if operation.label in places:
                raise node.error(f"two operations are called {quoted(operation.label)}")
            places[operation.label] = node
            operations.append(operation)
        jobs.append(job)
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
        if choice == folded(typed):
            return choice
    hint = suggestion(typed, choices)
    raise node.error(f"{what} must be one of {', '.join(choices)}, but is {quoted(typed)}{hint}")


def _objective(node: Node, jobs: Sequence[Job]) -> Objective:
    objective: Objective = _word(node, "the objective", get_args(Objective))
    if objective != "makespan" and all(job.due is None for job in jobs):
        raise node.error(f"{objective} needs a job with a 'due' date")
    return objective


def _job(key: Node, node: Node) -> tuple[Job, str, list[Node]]:
    """The job, the order of its operations, and their nodes."""
    name = key.name("a job's name")
    what = f"the job {quoted(name)}"
    fields = {"operations": node}
    if not isinstance(node.content, list):
        fields = node.fields(what, ("operations",), ("order", *_JOB_NUMBERS))
    if not (nodes := fields["operations"].items(f"the operations of {quoted(name)}")):
        raise key.error(f"{what} has no operations")
    order = _word(fields["order"], "'order'", _ORDERS) if "order" in fields else "chain"
    numbers = {word: amount(fields[word], quoted(word)) for word in _JOB_NUMBERS if word in fields}
    return Job(name, **numbers, is_open=order == "open"), order, nodes


def _operations(
    job: str,
    number: int,
    first: int,
    order: str,
    nodes: Sequence[Node],
    needs: Callable[[str], Needs],
) -> Iterator[Operation]:
    """`number` is the job's position in the problem, and `first` that of its first operation."""
    listed = [node.fields("an operation", optional=("name", "after", *NEEDS)) for node in nodes]
    names = [
        fields["name"].name("an operation's name") if "name" in fields else str(i)
        for i, fields in enumerate(listed)
    ]
    positions = {name: first + i for i, name in enumerate(names)}
    for i, (node, fields, name) in enumerate(zip(nodes, listed, names, strict=True)):
        label = f"{job}.{name}"
        after: tuple[int, ...] = (first + i - 1,) if i and order == "chain" else ()
        if "after" in fields:
            after = tuple(dict.fromkeys(_predecessors(fields["after"], label, positions)))
        modes = needs(label).modes(node, fields)
        yield Operation(label, (job, name), number, modes, after)


def _predecessors(node: Node, label: str, positions: Mapping[str, int]) -> Iterator[int]:
    is_one = isinstance(node.content, str) and not node.is_null
    for item in [node] if is_one else node.items("'after'"):
        if (name := item.text("a name in 'after'")) not in positions:
            raise item.error(
                f"{quoted(label)} comes after {quoted(name)}, which is no operation of its job"
                f"{suggestion(name, positions)}"
            )
        yield positions[name]
