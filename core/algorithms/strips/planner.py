"""An agent's engine for one horizon, which adds the private side of its task lazily, as clauses.

A general engine proposes moves, and the `PrivateAutomaton` tries them. If they cannot be made, or
cost other than the engine says, the engine is taught the state sets on the way and what each
allows. Those clauses hold in every plan, so the engine's cores are sound. They rule out the
proposal, and there are finitely many, so the loop ends.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from time import monotonic

from accord.core.algorithms.strips.automaton import PrivateAutomaton, Work
from accord.core.primitives.atoms import Atom, Unary, Values
from accord.core.primitives.constraints import Clause, Primitive
from accord.core.primitives.domain import Domain
from accord.core.solver.engines.interface import Core, Engine, Solution


def move_in(step: int) -> str:
    return f"move {step}"


def cost_in(step: int) -> str:
    return f"cost {step}"


class Planner:
    """An `Engine`. If the task has costs, `max_cost` is the most that a step may cost.

    A plan with a costlier step does not fit the horizon.
    """

    def __init__(
        self,
        automaton: PrivateAutomaton,
        steps: int,
        max_cost: int | None,
        general: Callable[[], Engine],
    ) -> None:
        self._automaton, self._steps, self._max_cost = automaton, steps, max_cost
        self._engine = general()
        self._met: set[str] = set()
        self._taught: set[tuple[Unary, ...]] = set()
        self._trial: Work[bool] | None = None

    def add_variable(self, name: str, domain: Domain) -> None:
        self._engine.add_variable(name, domain)

    def add(self, constraint: Primitive) -> None:
        self._engine.add(constraint)

    def solve(self, assumptions: Sequence[Atom], seconds: float) -> Solution | Core | None:
        deadline = monotonic() + seconds
        self._go_on(deadline)
        while self._trial is None:
            outcome = self._engine.solve(assumptions, max(deadline - monotonic(), 0))
            if not isinstance(outcome, Solution):
                return outcome
            self._trial = self._try(outcome.values)
            if self._go_on(deadline):
                return outcome
            if monotonic() >= deadline:
                break
        return None

    def _go_on(self, deadline: float) -> bool:
        """Whether the open trial has ended in time, and in success."""
        try:
            while self._trial:
                next(self._trial)
                if monotonic() >= deadline:
                    break
        except StopIteration as end:
            self._trial = None
            return bool(end.value)
        return False

    def _try(self, proposal: Values) -> Work[bool]:
        automaton = self._automaton
        moves = [proposal[move_in(step)] for step in range(self._steps)]
        path, costs = [(yield from automaton.first())], []
        for move in moves:
            if (transition := (yield from automaton.after(path[-1], move))) is None:
                break
            path.append(transition[0])
            costs.append(transition[1])
        if len(costs) == len(moves) and (last := automaton.cost_to_finish(path[-1])) is not None:
            stated = (proposal[cost_in(step)] for step in range(self._steps + 1))
            if self._max_cost is None or list(stated) == [*costs, last]:
                return True
        unless = []
        for step, state_set in enumerate(path):
            unless.append((yield from self._declare(state_set, step)))
        self._teach(unless[0].negated())
        for step, cost in enumerate(costs):
            other_move = Unary(move_in(step), "!=", moves[step])
            self._teach(unless[step], other_move, unless[step + 1].negated())
            self._teach_cost(step, cost, unless[step], other_move)
        return False

    def _declare(self, state_set: int, step: int) -> Work[Unary]:
        """Teach what a state set allows. Returns the atom that says the agent is not in it."""
        name = f"situation {state_set} {step}"
        unless = Unary(name, "!=", 1)
        if name not in self._met:
            self._met.add(name)
            self._engine.add_variable(name, Domain.between(0, 1))
            if step < self._steps:
                for move in (yield from self._automaton.barred(state_set)):
                    self._teach(unless, Unary(move_in(step), "!=", move))
            elif (cost := self._automaton.cost_to_finish(state_set)) is None:
                self._teach(unless)
            else:
                self._teach_cost(step, cost, unless)
        return unless

    def _teach_cost(self, step: int, cost: int, *unless: Unary) -> None:
        if self._max_cost is not None:
            paid = [Unary(cost_in(step), "==", cost)] if cost <= self._max_cost else []
            self._teach(*unless, *paid)

    def _teach(self, *atoms: Unary) -> None:
        if atoms not in self._taught:
            self._taught.add(atoms)
            self._engine.add(Clause(atoms))
