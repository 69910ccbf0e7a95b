"""Divides a problem that is in one piece into the factors of its agents."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from accord.core.errors import InputError
from accord.core.wording import quoted, suggestion
from accord.scenarios.kinds.planning.factor import Factor, Goal, Schema, atoms_of, mixed_goal_error
from accord.scenarios.kinds.planning.foreign_objects import ForeignObjects
from accord.scenarios.reading.pddl.logic import conjuncts_of, reduced
from accord.scenarios.reading.pddl.model import Action, Atom, Formula, Problem
from accord.scenarios.reading.text import TextFile

SOLE_AGENT = "planner"


class Division:
    """An action is taken by its `:agent`, or else by its first parameter of the `agent_types`.

    The first agent also takes those that have neither.
    """

    def __init__(self, problem: Problem, agent_types: Sequence[str]) -> None:
        self._problem, domain = problem, problem.domain
        self._domain_file, self._problem_file = (
            TextFile(domain.file, ""),
            TextFile(problem.file, ""),
        )
        self._typed_agents = self._agents_of(agent_types)
        self._actors = {action.name: self._actor(action) for action in domain.actions}
        acting = (
            agent
            for action in domain.actions
            for name, types in action.parameters
            if name == self._actors[action.name]
            for agent in problem.objects_of(types)
        )
        agents = dict.fromkeys(acting)
        self._private = {name: owner for name, owner in problem.private.items() if owner}
        self._disclosed: set[Atom] = set()
        self._problem = problem = self._with_simpler_goal()
        if agent_types:
            goal_facts = (atom for goal in problem.goal_disjunctions for atom in goal.atoms())
            undeclared = {atom for atom in goal_facts if not self._owners(atom)}
            self._private = {a: a for a in agents if not self._is_named(a)} | self._private
            self._disclose_mixed_goals(undeclared)
        for goal in problem.goals:
            if len(owners := self._goal_owners(goal)) > 1:
                names = " and ".join(sorted(owners))
                if isinstance(goal, Formula):
                    raise mixed_goal_error(goal, f"private facts of {names}", problem.file)
                raise self._problem_file.error(f"the goal {goal} is private to both {names}")
            agents |= dict.fromkeys(owners)
        self._agents = sorted(agents) or [SOLE_AGENT]

    def factors(self) -> dict[str, Factor]:
        return {agent: self._factor(agent) for agent in self._agents}

    def _agents_of(self, agent_types: Sequence[str]) -> set[str]:
        problem, domain = self._problem, self._problem.domain
        if agent_types and any(action.has_agent for action in domain.actions):
            raise self._domain_file.error("--agent-types does not apply: it names its own agents")
        for name in agent_types:
            if name not in domain.types:
                hint = suggestion(name, domain.types)
                raise self._domain_file.error(f"--agent-types: no type {quoted(name)}{hint}")
            if not problem.objects_of([name]):
                raise self._problem_file.error(f"--agent-types: no object is a {quoted(name)}")
        return set(problem.objects_of(agent_types))

    def _actor(self, action: Action) -> str | None:
        if action.has_agent:
            return action.parameters[0].name
        for name, types in action.parameters:
            objects = self._problem.objects_of(types)
            if objects and self._typed_agents.issuperset(objects):
                return name
        return None

    def _with_simpler_goal(self) -> Problem:
        """Its disjunctions lack the public facts that never change, and so may fall apart.

        They also lack the facts that are private to two agents, which no action can name.
        """
        problem = self._problem
        changing = problem.domain.changing_predicates()

        def known(atom: Atom) -> bool | None:
            owners = self._owners(atom)
            is_fixed = len(owners) > 1 or not (owners or atom[0] in changing)
            return atom in problem.initial if is_fixed else None

        literals, rest = conjuncts_of(reduced(Formula(True, (), problem.goal_disjunctions), known))
        return replace(problem, goal=problem.goal + literals, goal_disjunctions=rest)

    def _disclose_mixed_goals(self, allowed: set[Atom]) -> None:
        """Makes public the `allowed` facts of each disjunction that is not one agent's alone."""
        while mixed := {
            atom
            for goal in self._problem.goal_disjunctions
            if len({frozenset(self._owners(each)) for each in goal.atoms()}) > 1
            for atom in goal.atoms()
            if atom in allowed and self._owners(atom)
        }:
            self._disclosed |= mixed

    def _is_named(self, agent: str) -> bool:
        """Whether another agent may speak of this one. If not, all facts about it are its own."""
        problem = self._problem
        for action in problem.domain.actions:
            variables = action.parameters + action.quantified
            others = (t for name, t in variables if name != self._actors[action.name])
            if any(not problem.objects[agent].isdisjoint(types) for types in others):
                return True
        wanted = (a for goal in problem.goals for a in atoms_of(goal))
        goals = (a for a in wanted if len(self._typed_agents.intersection(a[1:])) > 1)
        atoms = (atom for action in problem.domain.actions for atom in _atoms(action))
        return any(agent in atom[1:] for atom in (*goals, *atoms))

    def _owners(self, atom: Atom) -> set[str]:
        if atom in self._disclosed:
            return set()
        owners = {self._private[term] for term in atom[1:] if term in self._private}
        place = self._problem.domain.private.get(atom[0])
        return owners if place is None else owners | {atom[place]}

    def _goal_owners(self, goal: Goal) -> set[str]:
        return {owner for atom in atoms_of(goal) for owner in self._owners(atom)}

    def _factor(self, agent: str) -> Factor:
        problem = self._problem
        schemas = tuple(self._schemas(agent))
        costs = [s.options(cost) for s in schemas for cost in s.costs if isinstance(cost, tuple)]
        return Factor(
            schemas=schemas,
            private_predicates=tuple(problem.domain.private),
            private_objects=tuple(name for name, by in self._private.items() if by == agent),
            initial=tuple(sorted(a for a in problem.initial if self._owners(a) <= {agent})),
            amounts=tuple(
                (atom, amount)
                for atom, amount in problem.amounts.items()
                if any(all(map(tuple.__contains__, options, atom)) for options in costs)
            ),
            goal=tuple(goal for goal in problem.goal if self._owners(goal.atom) <= {agent}),
            has_metric=problem.has_metric,
            goal_disjunctions=tuple(
                goal for goal in problem.goal_disjunctions if self._goal_owners(goal) <= {agent}
            ),
            disclosed=tuple(sorted(a for a in self._disclosed if agent in a[1:])),
        )

    def _schemas(self, agent: str) -> Iterator[Schema]:
        problem = self._problem
        for action in problem.domain.actions:
            actor = self._actors[action.name]
            choices = {
                name: [o for o in problem.objects_of(types) if self._private.get(o, agent) == agent]
                for name, types in action.parameters + action.quantified
            }
            if actor and agent in choices[actor]:
                choices[actor] = [agent]
            elif actor or agent != self._agents[0]:
                continue
            itself = {agent, *(name for name, objects in choices.items() if objects == [agent])}
            for atom in _atoms(action):
                if not self._owners(atom) <= itself:
                    raise self._privacy_error(action, atom, agent)
            if action.quantified:
                ForeignObjects(problem, self._owners, agent).refuse_any_that_matter(action, actor)
            yield Schema.of(action, choices)

    def _privacy_error(self, action: Action, atom: Atom, agent: str) -> InputError:
        return self._domain_file.error(
            f"in {quoted(action.name)}, {agent} would use a fact of {quoted(atom[0])}"
            " that is private to another agent",
            action.line,
        )


def _atoms(action: Action) -> Iterator[Atom]:
    yield from (atom for condition in action.conditions() for atom in condition.atoms())
    yield from (atom for atom, _ in action.changes())
    yield from (cost for cost in action.costs if isinstance(cost, tuple))
