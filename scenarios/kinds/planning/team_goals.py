"""Finds the goals that an agent's files only repeat, because the whole team's are in every file.

Two agents' private facts of one name are different facts, so a goal over such a fact must be left
to the agents that it concerns. It goes to the agent that can change the fact. If several can, it
goes to those that it names, or else each must reach it. If none can, it goes to those for whom the
fact is initially true.

An agent also keeps the goal if its files give the fact a meaning of their own: the fact has one of
its private objects, its effects name the fact without parameters, or the fact starts true for it
and false for every agent that can change it.

A disjunction is left to others if some of its facts are, and none is the agent's own.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from accord.scenarios.kinds.planning.factor import (
    Factor,
    Goal,
    PublicFacts,
    atoms_of,
    mixed_goal_error,
)
from accord.scenarios.kinds.planning.grounding import Grounding
from accord.scenarios.reading.pddl.model import Atom


class _GoalFact(NamedTuple):
    """What one agent's files say of the fact in a goal."""

    is_private: bool
    can_change: bool
    is_initial: bool
    is_named: bool
    """Whether the agent is one of the fact's objects."""

    def defers_to(self, other: _GoalFact) -> bool:
        if not other.is_private:
            return False
        if self.can_change:
            return self.is_private and other.can_change and other.is_named and not self.is_named
        if self.is_initial and not other.is_initial:
            return False
        # A file without the private predicate declares it in public, just to state the goal.
        return other.can_change or other.is_initial != self.is_initial or not self.is_private


def repeated_goals(
    factors: Mapping[str, Factor], files: Mapping[str, str]
) -> dict[str, tuple[Goal, ...]]:
    """For each agent, those of its goals that are another agent's to reach."""
    public = PublicFacts.of(list(factors.values()))

    @cache
    def grounding(agent: str) -> Grounding:
        return Grounding(agent, tuple(factors), factors[agent], public)

    @cache
    def goal_fact(agent: str, atom: Atom) -> _GoalFact:
        factor, is_named = factors[agent], agent.lower() in atom[1:]
        if not factor.is_private(atom):
            return _GoalFact(False, atom in public.fluents, atom in public.initial, is_named)
        # An effect without parameters is meant for this fact, even if it can never come about.
        is_meant = any(atom in schema.changed_atoms() for schema in factor.schemas)
        can_change = is_meant or grounding(agent).can_change(atom)
        return _GoalFact(True, can_change, atom in factor.initial, is_named)

    def is_left(agent: str, atom: Atom, agents: list[str]) -> bool:
        has_own_object = not set(atom[1:]).isdisjoint(factors[agent].private_objects)
        own = goal_fact(agent, atom)
        return not has_own_object and any(own.defers_to(goal_fact(each, atom)) for each in agents)

    def is_own(agent: str, atom: Atom, agents: list[str]) -> bool:
        own = goal_fact(agent, atom)
        is_left_to_it = any(goal_fact(each, atom).defers_to(own) for each in agents)
        return own.is_private and (own.can_change or is_left_to_it)

    repeated: dict[str, tuple[Goal, ...]] = dict.fromkeys(factors, ())
    for goal, agents in _shared_private_goals(factors):
        atoms = set(atoms_of(goal))
        for agent in agents:
            if left := {atom for atom in atoms if is_left(agent, atom, agents)}:
                if any(is_own(agent, atom, agents) for atom in atoms - left):
                    raise mixed_goal_error(goal, "private facts of several agents", files[agent])
                repeated[agent] += (goal,)
    return repeated


def _shared_private_goals(factors: Mapping[str, Factor]) -> Iterator[tuple[Goal, list[str]]]:
    """Each goal that is in several files and private in some, with the agents that have it."""
    holders: defaultdict[Goal, list[str]] = defaultdict(list)
    for agent, factor in factors.items():
        for goal in dict.fromkeys(factor.goals):
            holders[goal].append(agent)
    for goal, agents in holders.items():
        if len(agents) > 1 and any(factors[agent].is_private_goal(goal) for agent in agents):
            yield goal, agents
