"""The rules for one operation's times: its length, its dates, and its place in its job.

An operation that is left out takes no time, and stands where its last predecessor ends, or at 0. So
precedence passes through it, and the ends of a job's last operations still give the job's end.
"""

from collections.abc import Iterator, Mapping

from accord.core.primitives.atoms import Atom, Difference, Unary
from accord.core.primitives.constraints import Linear, Member
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Rule
from accord.scenarios.kinds.schedule.model.conditions import Conditions, clause, is_present
from accord.scenarios.kinds.schedule.model.resource import LocalOperation, variable


def length(work: LocalOperation, conditions: Conditions, has_downtime: bool) -> Iterator[Rule]:
    """By how much a pause lengthens the operation is among the rules for that downtime."""
    start, end = variable(work.label, "start"), variable(work.label, "end")
    terms, present = ((1, end), (-1, start)), is_present(work.presence)
    durations = [mode.duration for mode in work.modes]
    pauses = [work.pauses(number, has_downtime) for number in range(len(durations))]
    if len(set(durations)) == 1 and not (present or any(pauses)):
        yield Rule(Linear(terms, "==", durations[0]))
        return
    for number, duration in enumerate(durations):
        chosen = conditions.in_modes(work, [number])
        at_least = _not_after(start, end, duration, chosen)
        yield Rule(at_least if pauses[number] else Linear(terms, "==", duration, chosen))
    if present:
        yield Rule(Linear(terms, "==", 0, present.negated()))
        if len(durations) > 1:
            yield Rule(clause([present.negated()], Unary(variable(work.label, "mode"), "==", 0)))
    # These follow, and narrow the times while the mode is open.
    if not any(pauses):
        yield Rule(Linear(terms, "<=", max(durations)))
    yield Rule(_not_after(start, end, 0 if present else min(durations)))


def window(work: LocalOperation, now: int, horizon: int) -> Iterator[Rule]:
    start, end = variable(work.label, "start"), variable(work.label, "end")
    job, present, planned = f"'{work.job_name}'", is_present(work.presence), work.planned

    def not_before(time: int, subject: str) -> Rule:
        if present:
            return Rule(clause([present], Unary(start, ">=", time)), subject)
        return Rule(Member(start, Domain.between(time, horizon)), subject)

    if work.release:
        yield not_before(work.release, f"the release of {job}")
    if work.deadline is not None:
        yield Rule(Member(end, Domain.between(0, work.deadline)), f"the deadline of {job}")
    if planned and planned.has_started and not planned.is_left_out:
        subject = f"the work begun on {job}"
        yield Rule(Member(start, Domain.of([planned.start])), subject)
        if len(work.modes) > 1 and planned.mode is not None:
            yield Rule(Member(variable(work.label, "mode"), Domain.of([planned.mode])), subject)
        if present:
            yield Rule(Member(present.variable, Domain.of([1])), subject)
    elif now:
        yield not_before(now, "no new start before now")


def order(work: LocalOperation, labels: Mapping[int, str]) -> Iterator[Rule]:
    """`labels` are those of the agent's own operations."""
    subject, start = f"the order within '{work.job_name}'", variable(work.label, "start")
    ends = {n: variable(labels[n], "end") for n in work.predecessors if n in labels}
    ends |= {n: variable(label, "handover") for label, n in work.awaits.items() if n not in ends}
    yield from (Rule(_not_after(name, start), subject) for name in ends.values())
    if work.is_kept and (present := is_present(work.presence)):
        places: list[Atom] = [Difference(start, name, 0) for name in ends.values()]
        yield Rule(clause([present.negated()], *places or [Unary(start, "<=", 0)]), subject)
    yield from _lags(work, ends)
    end, handover = variable(work.label, "end"), variable(work.label, "handover")
    if work.hands_over and work.successors and not work.is_handover_exact:
        yield Rule(_not_after(end, handover), subject)
    elif work.hands_over:
        # Any slack would overstate a cost, hide a long lag, or misplace what is left out.
        yield Rule(Linear(((1, end), (-1, handover)), "==", 0))


def _lags(work: LocalOperation, ends: Mapping[int, str]) -> Iterator[Rule]:
    start = variable(work.label, "start")
    for lag in work.lags:
        if lag.later != work.number or lag.earlier not in ends:
            continue
        end, both = ends[lag.earlier], (is_present(lag.presence), is_present(work.presence))
        limits = {"least": Difference(end, start, -lag.least)} if lag.least else {}
        if lag.most is not None:
            limits["greatest"] = Difference(start, end, lag.most)
        for word, limit in limits.items():
            always = _not_after(limit.left, limit.right, -limit.at_most)
            subject = f"the {word} lag before '{work.label}'"
            yield Rule(clause(both, limit) if any(both) else always, subject)


def _not_after(earlier: str, later: str, gap: int = 0, when: Unary | None = None) -> Linear:
    return Linear(((1, earlier), (-1, later)), "<=", -gap, when)
