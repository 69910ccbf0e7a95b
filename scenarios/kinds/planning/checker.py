"""Carries out a plan on the parsed files. It shares nothing with the division or the grounding."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from accord.core.algorithms.strips.naming import TimedAction
from accord.core.wording import quoted
from accord.scenarios.kinds.planning.factor import spelled
from accord.scenarios.kinds.planning.plan import Entry, timetable
from accord.scenarios.reading.pddl.logic import bindings, conjuncts_of, equality, reduced
from accord.scenarios.reading.pddl.model import (
    FALSE,
    TRUE,
    Action,
    Atom,
    Effect,
    Formula,
    Literal,
    Problem,
    bound,
    written,
)

_Fact = tuple[str | None, Atom]
"""With its agent if it is private to a factored one: two may each have a fact of one name."""
_State = frozenset[_Fact]


class InvalidPlanError(Exception):
    pass


class _Instance(NamedTuple):
    """An action of an `agent`, or of the whole problem, without variables."""

    agent: str | None
    precondition: Formula
    effects: tuple[Effect, ...]
    cost: int


class _Taken(NamedTuple):
    instance: _Instance
    effect: frozenset[tuple[_Fact, bool]]


class _Execution(NamedTuple):
    """One reading of the plan so far: factored agents may have actions that are written alike.

    `before` is the state in which the present time began, and `taken` are its actions.
    """

    state: _State
    before: _State
    taken: tuple[_Taken, ...] = ()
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
                self._after(execution, instance) if isinstance(instance, _Instance) else instance
                for instance in self._instances(entry["action"], actor)
                for execution in executions
            ]
            if not (executions := {each for each in outcomes if isinstance(each, _Execution)}):
                causes = (each for each in outcomes if isinstance(each, str))
                cause = max(causes, key=lambda each: each.startswith("needs"), default=None)
                raise InvalidPlanError(
                    f"at time {time}, {quoted(entry['action'])} {cause or 'is no action'}"
                )
        goals = [(agent, Formula(True, p.goal, p.goal_disjunctions)) for agent, p in problems]
        unmet = {
            execution: next(
                filter(None, (self._unmet(*goal, execution.state) for goal in goals)), ""
            )
            for execution in executions
        }
        if all(unmet.values()):
            raise InvalidPlanError(f"the goal {min(unmet.values())} is not reached")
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
                if None in costs:
                    yield "has no cost defined"
                else:
                    yield _Instance(
                        agent, *_ground(problem, action, binding), sum(filter(None, costs))
                    )

    def _after(self, execution: _Execution, instance: _Instance) -> _Execution | str:
        before = execution.before
        if unmet := self._unmet(instance.agent, instance.precondition, before):
            return f"needs {unmet}"
        effect = self._effect(instance, before)
        taken = (*execution.taken, _Taken(instance, effect))
        for place, each in enumerate(taken):
            others = {c for other in taken[:place] + taken[place + 1 :] for c in other.effect}
            if clash := self._clash(each, others, before):
                return f"clashes over {written(clash[1])} with another action at that time"
        state = execution.state.difference(fact for fact, _ in effect)
        state = state.union(fact for fact, truth in effect if truth)
        return _Execution(state, before, taken, execution.cost + instance.cost)

    def _clash(
        self, taken: _Taken, others: set[tuple[_Fact, bool]], before: _State
    ) -> _Fact | None:
        """A fact by which the `others`' effects undo an action, bar it, or change what it does."""
        instance, effect = taken
        if undone := [fact for fact, truth in effect if (fact, not truth) in others]:
            return min(undone, key=lambda fact: fact[1])
        changed = {fact for fact, truth in others if (fact in before) != truth}

        def known(atom: Atom) -> bool | None:
            fact = self._fact(instance.agent, atom)
            return None if fact in changed else bool(equality(atom)) or fact in before

        conditions = (instance.precondition, *(each.condition for each in instance.effects))
        atoms = (
            {atom for each in conditions for atom in reduced(each, known).atoms()}
            if changed
            else ()
        )
        facts = [self._fact(instance.agent, atom) for atom in sorted(atoms)]
        for count in range(1, len(facts) + 1):
            for some in combinations(facts, count):
                state = before.symmetric_difference(some)
                is_barred = self._unmet(instance.agent, instance.precondition, state)
                if is_barred or self._effect(instance, state) != effect:
                    return some[0]
        return None

    def _effect(self, instance: _Instance, state: _State) -> frozenset[tuple[_Fact, bool]]:
        agent, literals = instance.agent, list[Literal]()
        for _, condition, brought in instance.effects:
            literals += brought if self._holds(agent, condition, state) else ()
        additions_last = sorted(literals, key=lambda each: each.is_positive)
        return frozenset({self._fact(agent, atom): truth for atom, truth in additions_last}.items())

    def _unmet(self, agent: str | None, formula: Formula, state: _State) -> str:
        """The first conjunct that does not hold, if there is one."""
        literals, parts = conjuncts_of(formula)
        for part in (*(Formula(True, (literal,)) for literal in literals), *parts):
            if not self._holds(agent, part, state):
                return spelled(part)
        return ""

    def _holds(self, agent: str | None, formula: Formula, state: _State) -> bool:
        def known(atom: Atom) -> bool:
            return bool(equality(atom)) or self._fact(agent, atom) in state

        return reduced(formula, known) == TRUE

    def _fact(self, agent: str | None, atom: Atom) -> _Fact:
        problem = self._problems[agent]
        is_private = atom[0] in problem.domain.private or problem.private.keys() & set(atom[1:])
        return agent if is_private else None, atom


def words_of(action: str) -> list[str]:
    """Its name, which is empty if it is malformed, and its arguments."""
    match = re.fullmatch(r"\s*\(\s*([^\s()][^()]*)\)\s*", action.lower())
    return match[1].split() if match else [""]


def _ground(
    problem: Problem, action: Action, binding: Mapping[str, str]
) -> tuple[Formula, tuple[Effect, ...]]:
    """The precondition and the effects. A false equality stays where a message can name it."""
    ranges = problem.ranges(action.quantified)
    needs = _bound(action.precondition, binding)
    more = tuple(reduced(each, equality, ranges, binding) for each in action.formulas)
    effects = (
        Effect((), reduced(condition, equality, ranges, each), _bound(literals, each))
        for variables, condition, literals in (
            Effect((), TRUE, action.effect),
            *action.conditional_effects,
        )
        for each in bindings(variables, ranges, binding)
    )
    return Formula(True, needs, more), tuple(each for each in effects if each.condition != FALSE)


def _bound(literals: Sequence[Literal], binding: Mapping[str, str]) -> tuple[Literal, ...]:
    return tuple(Literal(bound(atom, binding), truth) for atom, truth in literals)
