"""A resource's variables, rules and costs.

Every agent that may serve an operation holds its start, end, mode and presence. If two operations
have no such agent in common, a precedence between them passes through a `handover` variable, which
lies between the one's end and the other's start. A nogood over it is a one-sided bound.
"""

from collections.abc import Iterator

from accord.core.algorithms.scheduling import resource
from accord.core.algorithms.scheduling.factory import SchedulerFactory
from accord.core.primitives.atoms import Unary
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Rule, Subproblem
from accord.scenarios.kinds.schedule.downtime import idle_times
from accord.scenarios.kinds.schedule.model import timing
from accord.scenarios.kinds.schedule.model.conditions import Conditions, clause, is_present
from accord.scenarios.kinds.schedule.model.costs import tiers
from accord.scenarios.kinds.schedule.model.loads import Loads
from accord.scenarios.kinds.schedule.model.resource import LocalOperation, ResourceData, variable
from accord.scenarios.kinds.schedule.model.sequence import with_setups

Meanings = dict[str, tuple[resource.Aspect, int]]
"""For each public variable, which aspect of which operation it stands for."""


def resource_subproblem(agent: str, data: ResourceData, horizon: int) -> Subproblem:
    meanings = _own_meanings(data) | _handover_meanings(data) | _presence_meanings(data)
    labels = {work.number: work.label for work in data.operations}
    idle, conditions = idle_times(data.downtime, horizon), Conditions(agent)
    rules = [
        rule
        for work in data.operations
        for rule in (
            *timing.length(work, conditions, bool(idle)),
            *timing.window(work, data.now, horizon),
            *timing.order(work, labels),
        )
    ]
    rules += _left_out_with_their_jobs(data)
    loads = Loads(data.operations, conditions, idle, horizon)
    rules += (Rule(each, f"the downtime of '{agent}'") for each in loads.avoiding_downtime())
    limit = f"the capacity of '{agent}'"
    if data.apart is not None:
        limit = f"one operation of '{data.apart}' at a time"
    rules += (Rule(each, limit) for each in loads.within(data.capacity))
    if data.setups:
        sequence = with_setups(data.setups, loads.loads, conditions)
        rules += (Rule(each, f"the set-ups of '{agent}'") for each in sequence)
    return Subproblem(
        agent,
        _domains(data, meanings, horizon) | conditions.domains,
        frozenset(meanings),
        (*rules, *conditions.definitions),
        tuple(dict.fromkeys([limit, *(rule.subject for rule in rules if rule.subject)])),
        tiers(data),
        SchedulerFactory(_view(data, meanings, idle)),
    )


def declared_domains(data: ResourceData, horizon: int) -> dict[str, Domain]:
    """The domains of the variables that are in an answer."""
    return _domains(data, _own_meanings(data) | _presence_meanings(data), horizon)


def _domains(data: ResourceData, meanings: Meanings, horizon: int) -> dict[str, Domain]:
    times, flags = Domain.between(0, horizon), Domain.between(0, 1)
    usual = {"start": times, "end": times, "present": flags, "job present": flags}
    counts = {work.number: len(work.modes) for work in data.operations}
    return {
        name: Domain.between(0, counts[number] - 1) if aspect == "mode" else usual[aspect]
        for name, (aspect, number) in meanings.items()
    }


def _own_meanings(data: ResourceData) -> Meanings:
    return {
        variable(work.label, aspect): (aspect, work.number)
        for work in data.operations
        for aspect in ("start", "end", "mode")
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


def _presence_meanings(data: ResourceData) -> Meanings:
    return {
        variable(each.name, "present"): ("job present" if each.is_job else "present", each.number)
        for each in data.presences
    }


def _left_out_with_their_jobs(data: ResourceData) -> Iterator[Rule]:
    jobs = {each.name for each in data.presences if each.is_job}
    for work in data.operations:
        if work.job_name in jobs and work.presence != work.job_name:
            job = Unary(variable(work.job_name, "present"), "==", 1)
            yield Rule(clause([is_present(work.presence)], job))


def _view(data: ResourceData, meanings: Meanings, idle: Domain) -> resource.ResourceView:
    families: dict[str, int] = {}
    for work in data.operations if data.setups else ():
        families.setdefault(work.setup_family, len(families))
    return resource.ResourceView(
        data.size,
        data.capacity,
        tuple(_operation(w, data.now, families.get(w.setup_family, 0)) for w in data.operations),
        meanings,
        tuple((first, last + 1) for first, last in idle.spans),
        data.setups.matrix(list(families)) if data.setups else (),
        tuple(
            dict.fromkeys(
                resource.Lag(lag.earlier, lag.later, lag.least, lag.most)
                for work in data.operations
                for lag in work.lags
            )
        ),
        tuple(resource.Option(p.number, p.is_job, p.planned, p.is_settled) for p in data.presences),
        data.has_options,
        data.has_max_lags,
        data.objective == "late_jobs",
    )


def _operation(work: LocalOperation, now: int, family: int) -> resource.Operation:
    planned, has_started = work.planned, bool(work.planned and work.planned.has_started)
    return resource.Operation(
        work.number,
        work.job,
        work.modes,
        work.predecessors,
        work.successors,
        has_started,
        (planned.start, planned.mode or 0) if planned and not planned.is_left_out else None,
        0 if has_started else max(work.release, now),
        family,
        work.pausing,
        work.is_kept,
    )
