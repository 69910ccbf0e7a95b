"""Private variables that stand for the parts of a condition, as in Tseitin's encoding."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from accord.core.algorithms.strips.task import Condition, Literals
from accord.core.primitives.atoms import Unary
from accord.core.primitives.domain import Domain


class Definitions:
    """The `clauses` make each variable true exactly if its part is."""

    def __init__(self) -> None:
        self.domains: dict[str, Domain] = {}
        self.clauses: list[list[Unary]] = []
        self._defined: dict[tuple[Unary, ...], Unary] = {}

    def conjuncts(
        self, condition: Condition, atoms_of: Callable[[Literals], list[Unary]]
    ) -> list[Unary]:
        """Atoms that are all true exactly if the condition holds."""
        atoms = atoms_of(condition.literals)
        for alternatives in condition.disjunctions:
            holding = [self.all_of(self.conjuncts(each, atoms_of)) for each in alternatives]
            atoms.append(self.all_of(atom.negated() for atom in holding).negated())
        return atoms

    def all_of(self, atoms: Iterable[Unary]) -> Unary:
        if len(members := tuple(atoms)) == 1:
            return members[0]
        if members not in self._defined:
            name = f"condition {len(self._defined)}"
            self._defined[members] = whole = Unary(name, "==", 1)
            self.domains[name] = Domain.between(0, 1)
            self.clauses += ([whole.negated(), member] for member in members)
            self.clauses.append([whole, *(member.negated() for member in members)])
        return self._defined[members]
