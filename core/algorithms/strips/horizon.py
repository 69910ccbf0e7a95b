"""One agent's subproblem for "there is a plan of so many steps", as in planning by SAT.

All agents hold, for each public fact and step, its truth and who changes it. A fact keeps its truth
exactly if nobody changes it. An agent changes a fact only by a move of its own with that effect.
No other agent may change a fact that the move mentions, so the moves of a step fit in any order.

Which sequences of moves the agent's private states allow is left to its `Planner`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from accord.core.algorithms.strips.automaton import PrivateAutomaton
from accord.core.algorithms.strips.definitions import Definitions
from accord.core.algorithms.strips.naming import (
    NOBODY,
    PublicStep,
    changer,
    public_step_values,
    timed_action_values,
    truth,
)
from accord.core.algorithms.strips.planner import Planner, cost_in, move_in
from accord.core.algorithms.strips.task import Condition, Literals, Operator, Task, bits
from accord.core.expressions.costs import Term, Tier
from accord.core.primitives.atoms import Unary, Values
from accord.core.primitives.constraints import Clause
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.solver.subproblem import Rule, Subproblem

_Makers = defaultdict[tuple[int, int], list[Unary]]
"""For a fact and a truth, the atoms that say that an effect of this agent brings that about."""


def max_step_cost(task: Task, steps: int) -> int:
    """The most that an agent can pay in a step, if all budgets are to fit the engines."""
    return INTEGER_LIMIT // (4 * len(task.agents) * (steps + 1))


class Horizon:
    def __init__(self, task: Task, automaton: PrivateAutomaton, steps: int) -> None:
        self._task, self._automaton, self._steps = task, automaton, steps

    def subproblem(self) -> Subproblem:
        task, steps = self._task, self._steps
        domains = {}
        for step in range(steps):
            for fact in task.public:
                domains[changer(fact, step)] = Domain.between(NOBODY, len(task.agents))
        for step in range(steps + 1):
            domains |= {truth(fact, step): Domain.between(0, 1) for fact in task.public}
        public = frozenset(domains)
        for own in bits(self._automaton.exposed & task.private_facts):
            domains |= {self._truth(own, s): Domain.between(0, 1) for s in range(steps + 1)}
        definitions = Definitions()
        clauses = [*self._clauses(definitions), *definitions.clauses]
        domains |= definitions.domains
        moves = Domain.between(0, len(self._automaton.moves) - 1)
        domains |= {move_in(step): moves for step in range(steps)}
        costs = [cost_in(step) for step in range(steps + 1) if task.has_costs]
        max_cost = max_step_cost(task, steps) if costs else None
        domains |= dict.fromkeys(costs, Domain.between(0, max_cost or 0))
        return Subproblem(
            task.agent,
            domains,
            public,
            tuple(Rule(Clause(tuple(atoms))) for atoms in clauses),
            tiers=(Tier("sum", tuple(map(Term, costs))),) if costs else (),
            planner=partial(Planner, self._automaton, steps, max_cost),
        )

    def timed_actions(self, solution: Values) -> Values:
        moves = [solution[move_in(step)] for step in range(self._steps)]
        actions = timed_action_values(self._task.agent, self._automaton.actions(moves))
        return {**actions, **public_step_values(self._task, self._public_steps(solution))}

    def _public_steps(self, solution: Values) -> Iterator[PublicStep]:
        """Nobody has told what it reads. So any agent may need a fact until this one changes it."""
        task, upcoming = self._task, 0
        for step in reversed(range(self._steps)):
            effects: defaultdict[int, Literals] = defaultdict(Literals)
            for fact, name in enumerate(task.public):
                if (agent := solution[changer(name, step)]) != NOBODY:
                    made = Literals(1 << fact)
                    is_true = solution[truth(name, step + 1)]
                    effects[agent] = effects[agent].joined(made if is_true else made.negated())
            for effect in effects.values():
                upcoming &= ~effect.facts
            own = self._automaton.moves[solution[move_in(step)]].seen.facts
            for agent in range(1, len(task.agents) + 1):
                facts = own if agent == task.number else upcoming
                yield PublicStep(step, agent, facts, effects[agent])
            upcoming = effects[task.number].facts

    def _clauses(self, definitions: Definitions) -> Iterator[list[Unary]]:
        task, exposed = self._task, self._automaton.exposed
        goal = Condition(task.goal.about(exposed), task.goal_disjunctions)
        for step, condition in [(0, Condition(task.start.about(exposed))), (self._steps, goal)]:
            yield from ([atom] for atom in self._conjuncts(condition, step, definitions))
        for step in range(self._steps):
            makers: _Makers = defaultdict(list)
            moves = list(self._moves(step, makers, definitions))
            yield from self._successor_states(step, makers)
            yield from moves

    def _successor_states(self, step: int, makers: _Makers) -> Iterator[list[Unary]]:
        task = self._task
        for fact, name in enumerate(task.public):
            kept = Unary(changer(name, step), "==", NOBODY)
            not_mine = Unary(changer(name, step), "!=", task.number)
            for value in (0, 1):
                unless_before = self._is(fact, step, 1 - value)
                yield [unless_before, kept.negated(), self._is(fact, step + 1, value)]
                yield [unless_before, kept, self._is(fact, step + 1, 1 - value)]
                yield [unless_before, not_mine, *makers[fact, 1 - value]]
        for fact in bits(self._automaton.exposed & task.private_facts):
            for value in (0, 1):
                unless_before = self._is(fact, step, 1 - value)
                yield [unless_before, self._is(fact, step + 1, value), *makers[fact, 1 - value]]

    def _moves(self, step: int, makers: _Makers, definitions: Definitions) -> Iterator[list[Unary]]:
        """It also fills in the `makers`."""
        task = self._task
        for number, (seen, ways) in enumerate(self._automaton.moves):
            unless = (made := Unary(move_in(step), "==", number)).negated()
            yield from ([unless, a] for a in self._conjuncts(seen.condition, step, definitions))
            own: _Makers = defaultdict(list)
            for takes_place, effect in self._effects(seen, made, step, definitions):
                for literal in effect.each():
                    own[literal].append(takes_place)
            for (fact, value), causes in own.items():
                makers[fact, value] += causes
                additions = () if value else own.get((fact, 1), ())
                after = self._is(fact, step + 1, value)
                yield from ([cause.negated(), after, *additions] for cause in causes)
            for fact in bits(seen.facts & task.public_facts):
                name = changer(task.public[fact], step)
                yield [unless, Unary(name, "==", NOBODY), Unary(name, "==", task.number)]
            if least := min((way.cost for way in ways), default=0):
                yield [unless, Unary(cost_in(step), ">=", least)]

    def _effects(
        self, seen: Operator, made: Unary, step: int, definitions: Definitions
    ) -> Iterator[tuple[Unary, Literals]]:
        """Each with the atom that says that it takes place."""
        yield made, seen.effect
        for condition, effect in seen.conditional_effects:
            yield definitions.all_of([made, *self._conjuncts(condition, step, definitions)]), effect

    def _conjuncts(self, condition: Condition, step: int, definitions: Definitions) -> list[Unary]:
        return definitions.conjuncts(
            condition, lambda literals: [self._is(f, step, value) for f, value in literals.each()]
        )

    def _is(self, fact: int, step: int, value: int) -> Unary:
        return Unary(self._truth(fact, step), "!=", 1 - value)

    def _truth(self, fact: int, step: int) -> str:
        public = self._task.public
        return truth(public[fact] if fact < len(public) else f"fact {fact}", step)
