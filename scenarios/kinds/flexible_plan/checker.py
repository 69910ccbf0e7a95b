"""Carries plans out on the problem as it was read. It shares nothing with grounding or search."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise, permutations, product
from typing import Any, NamedTuple

from accord.core.wording import quoted
from accord.scenarios.kinds.flexible_plan.model import Atom, Binding, Case, Problem, bound
from accord.scenarios.kinds.planning.checker import InvalidPlanError

State = Mapping[Atom, int]
Timed = tuple[int, str]


class _Taken(NamedTuple):
    label: str
    agent: str
    reads: set[Atom]
    writes: dict[Atom, int]
    degree: int


def best_score(problem: Problem, assignment: Mapping[str, Any], solution: object) -> object:
    """The `objective`, if the solution is valid and each plan is all that it claims to be."""
    plan = _timed(solution, "the solution")
    degree, account = _carry_out(problem, plan, "the solution")
    listed = [name for name in problem.scale if name in assignment]
    for name in listed:
        _check_listed(problem, name, assignment[name])
    for name in (name for name in assignment if name not in listed):
        _check_own_actions(name, assignment, listed)
    if listed and sorted(_timed(assignment[listed[-1]]["actions"], "")) != sorted(plan):
        raise InvalidPlanError("the solution is not the best plan of the assignment")
    for worse, better in pairwise(listed):
        if assignment[worse]["steps"] >= assignment[better]["steps"]:
            raise InvalidPlanError(f"the plan for {worse} is no shorter than that for {better}")
    return {"degree": problem.scale[degree], "steps": account["steps"]}


def _check_listed(problem: Problem, name: str, stated: object) -> None:
    where = f"the plan for {name}"
    if not isinstance(stated, dict):
        raise InvalidPlanError(f"{where} is not a mapping but {quoted(stated)}")
    degree, account = _carry_out(problem, _timed(stated.get("actions"), where), where)
    if problem.scale[degree] != name:
        raise InvalidPlanError(f"{where} has the degree {problem.scale[degree]}")
    claims = [(stated.get(key), account[key]) for key in ("steps", "goals")]
    for claim, true in [*claims, *zip(stated["actions"], account["actions"], strict=True)]:
        if claim != true or type(claim) is not type(true):
            raise InvalidPlanError(f"{where} has {quoted(claim)} in place of {quoted(true)}")


def _check_own_actions(name: str, assignment: Mapping[str, Any], listed: Sequence[str]) -> None:
    """An agent's own result has its actions under DEGREE@AGENT."""
    degree, _, agent = name.partition("@")
    if degree not in listed:
        raise InvalidPlanError(f"the assignment has the unknown name {quoted(name)}")
    if assignment[name] != [a for a in assignment[degree]["actions"] if a["agent"] == agent]:
        raise InvalidPlanError(f"{quoted(agent)} has other actions than the plan for {degree}")


def _timed(entries: object, where: str) -> list[Timed]:
    if not isinstance(entries, list):
        raise InvalidPlanError(f"{where} has no list of actions but {quoted(entries)}")
    plan = []
    for entry in entries:
        match entry:
            case {"time": int(time), "action": str(action)} if time >= 0 and type(time) is int:
                plan.append((time, action))
            case _:
                raise InvalidPlanError(f"{where} has {quoted(entry)}, which is no timed action")
    if any(first[0] > second[0] for first, second in pairwise(plan)):
        raise InvalidPlanError(f"{where} is not in order of time")
    return plan


def _carry_out(problem: Problem, plan: Sequence[Timed], where: str) -> tuple[int, dict[str, Any]]:
    """The plan's degree, and the account of it that a result should give."""
    state, scale, degrees, actions = dict(problem.initial), problem.scale, [], []
    for time, group in groupby(plan, key=lambda timed: timed[0]):
        when = f"in {where}, at time {time}"
        step = [_take(problem, state, label, when) for _, label in group]
        for one, other in permutations(step, 2):
            if one.label == other.label or any(
                other.writes.get(atom, truth) != truth
                or (atom in other.reads and state.get(atom, 0) != truth)
                for atom, truth in one.writes.items()
            ):
                raise InvalidPlanError(f"{when}, {one.label} interferes with {other.label}")
        for label, agent, _, writes, degree in step:
            state |= writes
            degrees.append(degree)
            actions.append({"time": time, "action": label, "agent": agent, "degree": scale[degree]})
    goals = {}
    for goal in problem.goals.values():
        for objects in product(*goal.parameters.values()):
            binding = dict(zip(goal.parameters, objects, strict=True))
            name = " ".join([goal.name, *objects])
            met = (case.degree for case in goal.cases if _applies(case, binding, state))
            if not (degree := max(met, default=0)):
                raise InvalidPlanError(f"{where} misses the goal {quoted(name)}")
            degrees.append(degree)
            goals[name] = scale[degree]
    account = {"steps": plan[-1][0] + 1 if plan else 0, "actions": actions, "goals": goals}
    return min(degrees, default=len(scale) - 1), account


def _take(problem: Problem, state: State, label: str, when: str) -> _Taken:
    name, *objects = label[1:-1].split(" ")
    operator = problem.operators.get(name)
    if not (
        operator
        and label[0] + label[-1] == "()"
        and len(objects) == len(operator.parameters)
        and all(map(lambda own, each: each in own, operator.parameters.values(), objects))
    ):
        raise InvalidPlanError(f"{when}, {quoted(label)} is no action of the problem")
    binding = dict(zip(operator.parameters, objects, strict=True))
    for case in operator.cases:
        if case.degree and _applies(case, binding, state):
            reads = {bound(atom, binding) for atom, _ in case.conditions}
            writes = {bound(atom, binding): truth for atom, truth in case.effects}
            owner = binding.get(operator.owner, operator.owner)
            return _Taken(label, owner, reads, writes, case.degree)
    raise InvalidPlanError(f"{when}, no case of {label} applies")


def _applies(case: Case, binding: Binding, state: State) -> bool:
    return all(
        state.get(bound(atom, binding), 0) in truths for atom, truths in case.conditions
    ) and all(
        (binding.get(left, left) == binding.get(right, right)) == is_same
        for left, right, is_same in case.comparisons
    )
