"""Subproblems that grow, for problems whose answers have no known length, such as plans.

The agent input builds a *root*: a `Subproblem` with no variables, with at most one tier and no
costs in it, and with `stages`. Two searches then take turns, and either may be missing.

**ABT searches one stage at a time.** A stage is an ordinary finite subproblem, such as "plans of up
to 12 steps", under a number that means the same to all agents. The convener opens the highest
number that any agent asks for. It goes on to the next when the stage is refuted, or holds no better
answer. Nothing that was learned is carried over. A stage's subproblem may bring a `planner` as its
engine.

**The heuristics of the root's `heuristic_factory` are bound to no stage.** Their candidates are
`Share`s, and their lower bound may be `IMPOSSIBLE` (see `ring.py`). Their ring goes on from stage
to stage, until all have `FINISHED`.

So the public view is given the public values of either a stage or the shares, and it is simplest if
both use the same names.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, Protocol

if TYPE_CHECKING:
    from accord.core.primitives.atoms import Values
    from accord.core.solver.subproblem import Subproblem


class Stage(NamedTuple):
    """Each solution of all agents' subproblems at one stage is a solution of the whole problem."""

    subproblem: Subproblem
    following: int
    """The stage to open after this one."""
    overrun_cost: int = 0
    """Of any solution that does not fit the stage, some agent pays at least its `overrun_cost`.

    That includes a solution which the subproblem leaves out for its cost or its times.
    """
    is_exhaustive: bool = False
    """If all agents say so: where there is any solution, one fits this stage."""
    is_disproof: bool = False
    """The exception: a solution of this stage proves that the problem has none. It must come
    first, and is passed over if there are heuristics."""
    details: Callable[[Values], Values] | None = None
    """From the agent's solution of the stage, further private values for its verdict."""


class Stages(Protocol):
    """One agent's subproblems at all stages."""

    @property
    def least_cost(self) -> int | None:
        """What the agent pays at least in any solution, or None if it knows that there is none."""

    @property
    def first(self) -> int:
        """The first stage that is worth opening, from 1."""

    def is_affordable(self, number: int, has_heuristics: bool) -> bool:
        """If an agent says no, the search ends there, and only the heuristics go on.

        The outcome then has a `reason`, unless they may still settle the problem.
        """

    def at(self, number: int) -> Stage:
        """The same stage each time. Its subproblem has the root's kind of tier."""
