"""Carries out a plan on the parsed files. It shares nothing with the division or the grounding."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from accord.core.algorithms.strips.naming import TimedAction
from accord.core.wording import quoted
from accord.scenarios.kinds.planning.plan import Entry, timetable
from accord.scenarios.reading.pddl.model import Atom, Literal, Problem, bound, written

_Fact = tuple[str | None, Atom]
"""With its agent if it is private to a factored one: two may each have a fact of one name."""
_Claim = tuple[_Fact, bool]


class InvalidPlanError(Exception):
    pass


class _Instance(NamedTuple):
    precondition: list[_Claim]
    effect: dict[_Fact, bool]
    cost: int


class _Execution(NamedTuple):
    """One reading of the plan so far: factored agents may have actions that are written alike.

    `before` is the state in which the present time began, and `claims` what its actions rely on.
    """

    state: frozenset[_Fact]
    before: frozenset[_Fact]
    claims: frozenset[_Claim] = frozenset()
    cost: int = 0


class Checker:
    """`problems` are those of factored agents by name, or a whole one under None."""

    def __init__(self, problems: Mapping[str | None, Problem]) -> None:
        self._problems = problems

    def cost(self, plan: Sequence[Entry], timed_actions: Sequence[TimedAction]) -> int:
        """Of the cheapest valid reading. Raises `InvalidPlanError` if there is none.

        The `timed_actions`, if there are any, say who takes each action.
        """
        actors: defaultdict[str, list[str]] = defaultdict(list)
        for _, timed_action in reversed(timetable(timed_actions)):
            actors[timed_action.action].append(timed_action.agent)
        problems = self._problems.items()
        start = frozenset(self._fact(agent, atom) for agent, p in problems for atom in p.initial)
        executions, time = {_Execution(start, start)}, 0
        for entry in plan:
            if entry["time"] > time:
                executions = {
                    _Execution(each.state, each.state, cost=each.cost) for each in executions
                }
            time = entry["time"]
            actor = actors[entry["action"]].pop() if timed_actions else None
            outcomes = [
                _after(execution, instance) if isinstance(instance, _Instance) else instance
                for instance in self._instances(entry["action"], actor)
                for execution in executions
            ]
            if not (executions := {each for each in outcomes if isinstance(each, _Execution)}):
                causes = (each for each in outcomes if isinstance(each, str))
                cause = max(causes, key=lambda each: each.startswith("needs"), default=None)
                raise InvalidPlanError(
                    f"at time {time}, {quoted(entry['action'])} {cause or 'is no action'}"
                )
        goal = [(self._fact(a, atom), truth) for a, p in problems for atom, truth in p.goal]
        unmet = {execution: _unmet(goal, execution.state) for execution in executions}
        if all(unmet.values()):
            raise InvalidPlanError(f"the goal {min(map(str, unmet.values()))} is not reached")
        return min(execution.cost for execution in executions if not unmet[execution])

    def _instances(self, text: str, actor: str | None) -> Iterator[_Instance | str]:
        """For each agent that has an action of this name: the instance, or why there is none."""
        name, *arguments = words_of(text)
        for agent, problem in self._problems.items():
            if agent and actor and agent != actor:
                continue
            for action in (each for each in problem.domain.actions if each.name == name):
                if len(arguments) != len(action.parameters) or any(
                    argument not in problem.objects_of(types)
                    for argument, (_, types) in zip(arguments, action.parameters, strict=True)
                ):
                    yield "has arguments that do not fit its parameters"
                    continue
                binding = {
                    p.name: each for p, each in zip(action.parameters, arguments, strict=True)
                }
                costs = [
                    cost if isinstance(cost, int) else problem.amounts.get(bound(cost, binding))
                    for cost in action.costs
                ]
                precondition, effect = (
                    [(self._fact(agent, bound(atom, binding)), truth) for atom, truth in literals]
                    for literals in (action.precondition, action.effect)
                )
                additions_last = dict(sorted(effect, key=lambda claim: claim[1]))
                instance = _Instance(precondition, additions_last, sum(filter(None, costs)))
                yield "has no cost defined" if None in costs else instance

    def _fact(self, agent: str | None, atom: Atom) -> _Fact:
        problem = self._problems[agent]
        is_private = atom[0] in problem.domain.private or problem.private.keys() & set(atom[1:])
        return agent if is_private else None, atom


def words_of(action: str) -> list[str]:
    """Its name, which is empty if it is malformed, and its arguments."""
    match = re.fullmatch(r"\s*\(\s*([^\s()][^()]*)\)\s*", action.lower())
    return match[1].split() if match else [""]


def _after(execution: _Execution, instance: _Instance) -> _Execution | str:
    precondition, effect, cost = instance
    if unmet := _unmet(precondition, execution.before):
        return f"needs {unmet}"
    undone = [fact for fact, truth in effect.items() if (fact, not truth) in execution.claims]
    undone += [claim[0] for claim in precondition if _unmet([claim], execution.state)]
    if undone:
        return f"clashes over {written(undone[0][1])} with another action at that time"
    state = execution.state.difference(effect).union(fact for fact in effect if effect[fact])
    claims = execution.claims.union(precondition, effect.items())
    return _Execution(state, execution.before, claims, execution.cost + cost)


def _unmet(claims: Sequence[_Claim], state: frozenset[_Fact]) -> Literal | None:
    for (agent, atom), truth in claims:
        if (atom[1] == atom[2] if atom[0] == "=" else (agent, atom) in state) != truth:
            return Literal(atom, truth)
    return None
