"""A resource's costs, in the tiers that `problem.goals` names."""

from collections.abc import Iterator

from accord.core.expressions.costs import Term, Tier
from accord.core.expressions.tree import Expression, Operation
from accord.scenarios.kinds.schedule.model.resource import (
    Completion,
    LocalOperation,
    ResourceData,
    variable,
)
from accord.scenarios.kinds.schedule.problem import goals, is_sum


def tiers(data: ResourceData) -> tuple[Tier, ...]:
    own = {work.label for work in data.operations}
    kept = [work for work in data.operations if work.is_kept]
    names = goals(data.objective, data.is_repair, data.has_options)
    costs: dict[str, list[Expression]] = {
        "added_or_dropped": [change for work in kept for change in _change_of_presence(work)],
        "displacement": [move for work in kept for move in _displacement(work)],
        "penalty": [],
        data.objective: [_cost(each, own, data) for each in data.completions],
    }
    costs["penalty" if "penalty" in names else data.objective] += (
        Operation("if", (variable(each.name, "present"), -each.reward, each.penalty))
        for each in data.presences
        if each.penalty or each.reward
    )
    largest = None if is_sum(data.objective, data.has_options) else data.objective
    return tuple(
        Tier("max" if name == largest else "sum", tuple(map(Term, costs[name]))) for name in names
    )


def _cost(completion: Completion, own: set[str], data: ResourceData) -> Expression:
    ends = tuple(
        variable(label, "end" if label in own else "handover") for label in completion.operations
    )
    cost: Expression = ends[0] if len(ends) == 1 else Operation("max", ends)
    if data.objective == "late_jobs":
        return Operation("if", (Operation(">", (cost, completion.due)), completion.weight, 0))
    if completion.due:
        cost = Operation("+", (cost, -completion.due))
    if data.objective == "tardiness":
        cost = Operation("*", (completion.weight, Operation("max", (cost, 0))))
    return cost


def _change_of_presence(work: LocalOperation) -> Iterator[Expression]:
    if work.presence is not None and work.planned:
        yield Operation("==", (variable(work.presence, "present"), int(work.planned.is_left_out)))


def _displacement(work: LocalOperation) -> Iterator[Expression]:
    planned = work.planned
    if planned is None or planned.has_started or planned.is_left_out:
        return
    shift = Operation("+", (variable(work.label, "start"), -planned.start))
    moves = [Operation("abs", (shift,))]
    if len(work.modes) > 1 and planned.mode is not None:
        moves.append(Operation("!=", (variable(work.label, "mode"), planned.mode)))
    for move in moves:
        if work.presence is None:
            yield move
        else:
            yield Operation("if", (variable(work.presence, "present"), move, 0))
