"""Carries out a plan on the parsed files. It knows nothing of the models.

Two actions interfere if one deletes what the other needs or adds. They must not overlap in time.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from accord.core.wording import quoted
from accord.scenarios.kinds.planning.checker import InvalidPlanError, words_of
from accord.scenarios.reading.pddl.model import Atom, Literal, Problem, bound, written


class _Run(NamedTuple):
    text: str
    start: Fraction
    end: Fraction
    needs: list[Literal]
    provisos: list[tuple[Atom, Atom]]
    """If the first fact holds, the second must."""
    deletes: set[Atom]
    adds: set[Atom]


def end_of(plan: object, problem: Problem) -> Fraction:
    """When the last action ends. Raises `InvalidPlanError` unless the plan reaches the goal."""
    if not isinstance(plan, list):
        raise InvalidPlanError(f"the solution is not a list but {quoted(plan)}")
    runs = sorted((_run(entry, problem) for entry in plan), key=lambda run: run.start)
    is_timed = any(action.duration is not None for action in problem.domain.actions)
    state = set(problem.initial)
    running: list[_Run] = []
    relied: dict[int, set[Atom]] = {}
    for run in runs:
        for other in sorted(running, key=lambda each: each.end):
            if other.end < run.start or (other.end == run.start and not is_timed):
                state = state - other.deletes | other.adds
                running.remove(other)
        needs = run.needs + [Literal(then) for given, then in run.provisos if given in state]
        where = f"at time {float(run.start):.10g}, {quoted(run.text)}"
        if unmet := _unmet(needs, state):
            raise InvalidPlanError(f"{where} needs {unmet}")
        relied[id(run)] = run.adds | {atom for atom, _ in needs}
        for other in running:
            if clash := run.deletes & relied[id(other)] | other.deletes & relied[id(run)]:
                raise InvalidPlanError(
                    f"{where} overlaps {quoted(other.text)}, and they clash over"
                    f" {written(min(clash))}"
                )
        running.append(run)
    for other in running:
        state = state - other.deletes | other.adds
    if unmet := _unmet(list(problem.goal), state):
        raise InvalidPlanError(f"the goal {unmet} is not reached")
    return max((run.end for run in runs), default=Fraction(0))


def _run(entry: object, problem: Problem) -> _Run:
    match entry:
        case {"time": time, "action": str(text), **rest} if (start := _number(time)) is not None:
            name, *arguments = words_of(text)
        case _:
            raise InvalidPlanError(f"the solution has {quoted(entry)}, not a time with an action")
    action = next((each for each in problem.domain.actions if each.name == name), None)
    if action is None or len(arguments) != len(action.parameters):
        raise InvalidPlanError(f"{quoted(text)} is no action")
    binding = {p.name: each for p, each in zip(action.parameters, arguments, strict=True)}
    if any(binding[p.name] not in problem.objects_of(p.types) for p in action.parameters):
        raise InvalidPlanError(f"{quoted(text)} has arguments that do not fit its parameters")
    duration: Fraction | Atom | None = action.duration
    if duration is None:
        if start.denominator != 1:
            raise InvalidPlanError(f"{quoted(text)} does not start at a whole step")
        duration = Fraction(1)
    else:
        if isinstance(duration, tuple):
            duration = problem.spans.get(bound(duration, binding))
        if duration is None or _number(rest.get("duration")) != duration:
            raise InvalidPlanError(f"{quoted(text)} does not have its duration")
    provisos = [
        (bound(premise, wider), bound(conclusion, wider))
        for parameter, premise, conclusion in action.universals
        for wider in (binding | {parameter.name: o} for o in problem.objects_of(parameter.types))
    ]
    needs = [Literal(bound(atom, binding), truth) for atom, truth in action.precondition]
    deletes, adds = (
        {bound(atom, binding) for atom, truth in action.effect if truth == wanted}
        for wanted in (False, True)
    )
    return _Run(text, start, start + duration, needs, provisos, deletes, adds)


def _number(value: object) -> Fraction | None:
    if isinstance(value, bool) or not (isinstance(value, int | float) and 0 <= value < 1e15):
        return None
    return Fraction(str(value))


def _unmet(literals: list[Literal], state: set[Atom]) -> Literal | None:
    for atom, truth in literals:
        if (atom[1] == atom[2] if atom[0] == "=" else atom in state) != truth:
            return Literal(atom, truth)
    return None
