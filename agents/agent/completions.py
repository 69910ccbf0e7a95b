"""Lists the ways in which one agent can complete the agreed values with its other variables.

This runs beside the agent's part in the swarm, on an engine of its own, and sends no message. Only
the launcher that runs the agent gets the completions, so nobody else can count them.
"""

import time
from typing import NamedTuple

from accord.agents.local_solver import SLICE_SECONDS, LocalSolver
from accord.core.primitives.atoms import Unary, Values
from accord.core.settings import Settings
from accord.core.solver.engines.interface import Core, Solution
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.core.solver.subproblem import Subproblem
from accord.core.solver.unexplored import Unexplored


class Wanted(NamedTuple):
    """The launcher asks for up to so many `more` completions of the `agreed` values."""

    agent: str
    agreed: Values
    more: int


class Completions(NamedTuple):
    """Each of the `rows` has values for the variables that were not agreed."""

    rows: list[Values]
    are_last: bool


class Completer:
    def __init__(self, subproblem: Subproblem, settings: Settings) -> None:
        self._solver = LocalSolver(FlatSubproblem(subproblem), settings)
        self._agreed: Values | None = None
        self.wanted = 0

    def want(self, wanted: Wanted) -> None:
        if wanted.agreed != self._agreed:
            self._agreed = agreed = wanted.agreed
            self._assumed = [Unary(name, "==", value) for name, value in agreed.items()]
            self._names = [name for name in self._solver.subproblem.domains if name not in agreed]
            self._unexplored = Unexplored(self._names)
        self.wanted = wanted.more

    def step(self) -> Completions | None:
        """Work for about one slice. It answers with fewer than were wanted rather than wait."""
        rows: list[Values] = []
        unexplored, until = self._unexplored, time.monotonic() + SLICE_SECONDS
        self._solver.forget_if_full({})
        while unexplored and len(rows) < self.wanted and time.monotonic() < until:
            outcome = self._solver.solve([*self._assumed, *unexplored.region])
            if isinstance(outcome, Solution):
                rows.append({name: outcome.values[name] for name in self._names})
                unexplored.on_solution(rows[-1])
            elif isinstance(outcome, Core):
                unexplored.on_refuted()
        if unexplored and not rows:
            return None
        self.wanted = 0
        return Completions(rows, are_last=not unexplored)
