"""The interface for problems whose answers have no known length, such as plans.

Such a problem is solved over a growing horizon. A planner, for example, asks for a plan of up to 2
steps, then 3, then 5. Each of these finite problems is a *stage*, and has a number that means the
same to all agents.

To define such a problem, implement `Stages`, and let the agent input build a *root*: a `Subproblem`
that has these `stages`, no variables, and at most one tier, which has no costs. Two searches then
take turns, and either may be missing:

- ABT searches one stage at a time. The convener opens the highest stage that any agent asks for,
  and goes on to the next when that one is refuted or holds no better answer. No nogood is carried
  over. A stage's subproblem may bring its own engine, as its `planner`.
- The heuristics from the root's `heuristic_factory` (see `ring.py`) may find an answer of any
  length. They run on from stage to stage, until all have `FINISHED`. Their candidates are
  `LocalCandidate`s, and their lower bound may be `IMPOSSIBLE`.

The public view therefore gets the public values either of a stage or of a heuristic's candidate.
It is simplest if both use the same names. `accord.core.algorithms.strips` has both searches.
"""

from collections.abc import Callable
from typing import Generic, NamedTuple, Protocol, TypeVar

from accord.core.primitives.atoms import Values

S_co = TypeVar("S_co", covariant=True)
"""In practice `Subproblem`, which has `Stages` itself and so is defined on top of this module."""


class Stage(NamedTuple, Generic[S_co]):
    """One agent's subproblem at one horizon, and what follows if the agents refute it.

    A joint solution of all agents' subproblems at one stage solves the whole problem, unless the
    stage `is_disproof`.
    """

    subproblem: S_co
    following: int
    """The number of the stage to open after this one."""
    overrun_cost: int = 0
    """In any solution that does not fit this stage, some agent pays at least its `overrun_cost`.

    That includes a solution which the subproblem leaves out for its cost or its times.
    """
    is_exhaustive: bool = False
    """Whether some solution fits this stage if any exists. It counts only if all agents say so."""
    is_disproof: bool = False
    """Whether a solution of this stage proves that the problem has none, as an invariant does.

    Such a stage must come first. The convener skips it if the agents have heuristics.
    """
    details: Callable[[Values], Values] | None = None
    """Derives further private values for the agent's verdict from its solution of this stage."""


class Stages(Protocol[S_co]):
    """One agent's subproblems at all horizons."""

    @property
    def least_cost(self) -> int | None:
        """The least that this agent pays in any solution, or None if it knows there is none."""

    @property
    def first(self) -> int:
        """The number of the first stage that is worth opening. Numbers start at 1."""

    def is_affordable(self, number: int, has_heuristics: bool) -> bool:
        """Whether the stage is small enough for this agent to build and search.

        If any agent declines a stage, ABT ends there and only the heuristics go on. The outcome
        then has a `reason`, unless the heuristics may still settle the problem.
        """

    def at(self, number: int) -> Stage[S_co]:
        """Build the stage, the same each time. Its subproblem has the root's kind of tier."""
