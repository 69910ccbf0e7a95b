"""What an agent asks of its local engine.

An engine solves under assumptions, takes new constraints, explains failures and stops after a given
time. It raises an error for a constraint that it does not know. A stage may bring a planner as its
engine, which can call on Pumpkin or the native engine.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from accord.core.primitives.atoms import Atom, Values
from accord.core.primitives.constraints import Primitive
from accord.core.primitives.domain import Domain


class Solution(NamedTuple):
    """A value for every variable, satisfying all constraints and assumptions."""

    values: Values


class Core(NamedTuple):
    """Assumptions that cannot hold together. It is empty if the constraints alone fail."""

    atoms: tuple[Atom, ...]


class Engine(Protocol):
    """An incremental solver. Variables and constraints may be added between any two calls."""

    def add_variable(self, name: str, domain: Domain) -> None: ...

    def add(self, constraint: Primitive) -> None: ...

    def solve(self, assumptions: Sequence[Atom], seconds: float) -> Solution | Core | None:
        """Decide the constraints under the assumptions, or return None after about `seconds`.

        Repeating a call that ran out of time goes on from what that call achieved. Earlier
        assumptions are preferred in a core, which keeps their order.
        """
