"""The constraints of a backtracking search, as checks on the variables that it enumerates.

It enumerates neither auxiliary variables nor wide ones. Constraints that such hidden variables join
make one check, which asks the native engine for their values. So `abs(x - y) != 2` is one check on
`x` and `y`, as it was written.
"""

from __future__ import annotations

from collections.abc import Generator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from accord.core.primitives.atoms import Atom, Unary, Values
from accord.core.primitives.constraints import Constraint, Primitive
from accord.core.primitives.domain import Domain
from accord.core.solver.decomposition import pieces
from accord.core.solver.engines.interface import Core
from accord.core.solver.engines.native import NativeEngine

Result = TypeVar("Result")
Steps = Generator[None, None, Result]
"""Work that yields wherever it can be interrupted."""

_SLICE_SECONDS = 0.02


class Check(NamedTuple):
    """`assumed` are the assumptions that a failure rests on."""

    scope: tuple[str, ...]
    test: Constraint | Group
    assumed: tuple[Atom, ...] = ()


class Group:
    """Hidden variables, with all the constraints and assumptions on them."""

    def __init__(self, hidden: str) -> None:
        self.hidden = [hidden]
        self.constraints: list[Primitive] = []
        self.assumed: list[Atom] = []
        self.scope: tuple[str, ...] = ()
        """The enumerated variables that these mention."""
        self._engine = NativeEngine()

    def load(self, domains: Mapping[str, Domain]) -> None:
        scopes = [each.scope for each in self.constraints] + [each.scope for each in self.assumed]
        names = dict.fromkeys([*self.hidden, *(name for scope in scopes for name in scope)])
        self.scope = tuple(names)[len(self.hidden) :]
        for name in names:
            self._engine.add_variable(name, domains[name])
        for constraint in self.constraints:
            self._engine.add(constraint)

    def completion(self, values: Values) -> Steps[Values | None]:
        """Values of the hidden variables that suit these of the others, if there are any."""
        assumptions = [*self.assumed, *(Unary(name, "==", values[name]) for name in self.scope)]
        while (outcome := self._engine.solve(assumptions, _SLICE_SECONDS)) is None:
            yield
        return None if isinstance(outcome, Core) else outcome.values


def is_hidden(name: str, domain: Domain) -> bool:
    return name.startswith("\0") or domain.is_wide


def checks_of(
    domains: Mapping[str, Domain], constraints: Sequence[Primitive], assumptions: Sequence[Atom]
) -> Steps[list[Check]]:
    group_of = {name: Group(name) for name, domain in domains.items() if is_hidden(name, domain)}
    checks = []
    for constraint in constraints:
        if group := _joined(group_of, constraint.scope):
            group.constraints.append(constraint)
        for piece in () if group else pieces(constraint):
            checks.append(Check(piece.scope, piece))
            yield
    for atom in assumptions:  # after the constraints, so that a core needs fewer of them
        if group := _joined(group_of, atom.scope):
            group.assumed.append(atom)
        else:
            checks.append(Check(atom.scope, atom, (atom,)))
    for group in dict.fromkeys(group_of.values()):
        group.load(domains)
        checks.append(Check(group.scope, group, tuple(group.assumed)))
        yield
    return checks


def _joined(group_of: dict[str, Group], scope: Sequence[str]) -> Group | None:
    """Merge the groups of the hidden variables in the scope, if it has any."""
    groups = dict.fromkeys(group_of[name] for name in scope if name in group_of)
    largest = max(groups, key=lambda group: len(group.hidden), default=None)
    for group in groups:
        if largest and group is not largest:
            largest.hidden += group.hidden
            largest.constraints += group.constraints
            largest.assumed += group.assumed
            group_of.update(dict.fromkeys(group.hidden, largest))
    return largest
