"""A resource's variables, rules and costs.

Every agent that may serve an operation holds its start, end and mode. If two operations have no
such agent in common, a precedence between them passes through a `handover` variable, which lies
between the one's end and the other's start. A nogood over it is a one-sided bound.
"""

from collections.abc import Iterator

from accord.core.algorithms.scheduling import resource
from accord.core.algorithms.scheduling.factory import SchedulerFactory
from accord.core.expressions.costs import Term, Tier
from accord.core.expressions.tree import Expression, Operation
from accord.core.primitives.atoms import Unary
from accord.core.primitives.constraints import Linear, Member
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Rule, Subproblem
from accord.scenarios.kinds.schedule.downtime import idle_times
from accord.scenarios.kinds.schedule.model.loads import Loads
from accord.scenarios.kinds.schedule.model.resource import (
    Completion,
    LocalOperation,
    ResourceData,
    variable,
)

Meanings = dict[str, tuple[resource.Aspect, int]]
"""For each public variable, which aspect of which operation it stands for."""


def resource_subproblem(agent: str, data: ResourceData, horizon: int) -> Subproblem:
    meanings = _own_meanings(data) | _handover_meanings(data)
    domains = dict.fromkeys(meanings, Domain.between(0, horizon)) | declared_domains(data, horizon)
    labels = {work.number: work.label for work in data.operations}
    rules = [
        rule
        for work in data.operations
        for rule in (*_duration(work), *_window(work, data.now, horizon), *_order(work, labels))
    ]
    idle = idle_times(data.downtime, horizon)
    loads = Loads(agent, data.operations, horizon)
    rules += loads.avoiding(idle, f"the downtime of '{agent}'")
    limit = f"the capacity of '{agent}'"
    if data.apart is not None:
        limit = f"one operation of '{data.apart}' at a time"
    rules += loads.within(data.capacity, limit)
    return Subproblem(
        agent,
        domains | loads.domains,
        frozenset(meanings),
        (*rules, *loads.definitions),
        tuple(dict.fromkeys([limit, *(rule.subject for rule in rules if rule.subject)])),
        _tiers(data),
        SchedulerFactory(
            resource.ResourceView(
                data.size,
                data.capacity,
                tuple(map(_operation, data.operations)),
                meanings,
                tuple((first, last + 1) for first, last in idle.spans),
            )
        ),
    )


def declared_domains(data: ResourceData, horizon: int) -> dict[str, Domain]:
    """The domains of the variables that are in an answer."""
    times = Domain.between(0, horizon)
    counts = {work.number: len(work.modes) for work in data.operations}
    return {
        name: Domain.between(0, counts[number] - 1) if aspect == "mode" else times
        for name, (aspect, number) in _own_meanings(data).items()
    }


def _own_meanings(data: ResourceData) -> Meanings:
    aspects: tuple[resource.Aspect, ...] = ("start", "end", "mode")
    return {
        variable(work.label, aspect): (aspect, work.number)
        for work in data.operations
        for aspect in aspects
        if aspect != "mode" or len(work.modes) > 1
    }


def _handover_meanings(data: ResourceData) -> Meanings:
    own = {work.label for work in data.operations}
    numbers = {work.label: work.number for work in data.operations if work.hands_over}
    for work in data.operations:
        numbers |= work.awaits
    for completion in data.completions:
        numbers |= {label: n for label, n in completion.operations.items() if label not in own}
    return {variable(label, "handover"): ("end", number) for label, number in numbers.items()}


def _duration(work: LocalOperation) -> Iterator[Rule]:
    start, end = variable(work.label, "start"), variable(work.label, "end")
    length = ((1, end), (-1, start))
    durations = [mode.duration for mode in work.modes]
    if len(set(durations)) == 1:
        yield Rule(Linear(length, "==", durations[0]))
        return
    for number, duration in enumerate(durations):
        chosen = Unary(variable(work.label, "mode"), "==", number)
        yield Rule(Linear(length, "==", duration, chosen))
    # These follow, and narrow the times while the mode is open.
    yield Rule(Linear(length, "<=", max(durations)))
    yield Rule(_not_after(start, end, min(durations)))


def _window(work: LocalOperation, now: int, horizon: int) -> Iterator[Rule]:
    start, end = variable(work.label, "start"), variable(work.label, "end")
    job = f"'{work.job_name}'"
    if work.release:
        yield Rule(Member(start, Domain.between(work.release, horizon)), f"the release of {job}")
    if work.deadline is not None:
        yield Rule(Member(end, Domain.between(0, work.deadline)), f"the deadline of {job}")
    if work.planned and work.planned.has_started:
        subject = f"the work begun on {job}"
        yield Rule(Member(start, Domain.of([work.planned.start])), subject)
        if len(work.modes) > 1 and work.planned.mode is not None:
            mode = variable(work.label, "mode")
            yield Rule(Member(mode, Domain.of([work.planned.mode])), subject)
    elif now:
        yield Rule(Member(start, Domain.between(now, horizon)), "no new start before now")


def _order(work: LocalOperation, labels: dict[int, str]) -> Iterator[Rule]:
    subject = f"the order within '{work.job_name}'"
    earlier = [variable(labels[number], "end") for number in work.predecessors if number in labels]
    for name in (*earlier, *(variable(label, "handover") for label in work.awaits)):
        yield Rule(_not_after(name, variable(work.label, "start")), subject)
    end, handover = variable(work.label, "end"), variable(work.label, "handover")
    if work.hands_over and work.successors:
        yield Rule(_not_after(end, handover), subject)
    elif work.hands_over:
        # This one goes into a cost, which any slack would overstate.
        yield Rule(Linear(((1, end), (-1, handover)), "==", 0))


def _not_after(earlier: str, later: str, gap: int = 0) -> Linear:
    return Linear(((1, earlier), (-1, later)), "<=", -gap)


def _tiers(data: ResourceData) -> tuple[Tier, ...]:
    own = {work.label for work in data.operations}
    is_tardiness = data.objective == "tardiness"
    costs = tuple(_cost(each, own, is_tardiness) for each in data.completions)
    objective = Tier("sum" if is_tardiness else "max", costs)
    if not data.is_repair:
        return (objective,)
    moves = (Term(move) for work in data.operations for move in _displacement(work))
    return Tier("sum", tuple(moves)), objective


def _cost(completion: Completion, own: set[str], is_tardiness: bool) -> Term:
    ends = tuple(
        variable(label, "end" if label in own else "handover") for label in completion.operations
    )
    cost: Expression = ends[0] if len(ends) == 1 else Operation("max", ends)
    if completion.due:
        cost = Operation("+", (cost, -completion.due))
    if is_tardiness:
        cost = Operation("*", (completion.weight, Operation("max", (cost, 0))))
    return Term(cost)


def _displacement(work: LocalOperation) -> Iterator[Expression]:
    if work.is_kept and work.planned and not work.planned.has_started:
        shift = Operation("+", (variable(work.label, "start"), -work.planned.start))
        yield Operation("abs", (shift,))
        if len(work.modes) > 1 and work.planned.mode is not None:
            yield Operation("!=", (variable(work.label, "mode"), work.planned.mode))


def _operation(work: LocalOperation) -> resource.Operation:
    planned = work.planned
    return resource.Operation(
        work.number,
        work.job,
        work.modes,
        work.predecessors,
        work.successors,
        has_started=bool(planned and planned.has_started),
        planned=(planned.start, planned.mode or 0) if planned else None,
    )
