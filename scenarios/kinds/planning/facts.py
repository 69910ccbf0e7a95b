"""The facts as one agent knows them: those that never change, and a bit for each of the rest."""

from __future__ import annotations

from accord.scenarios.kinds.planning.factor import Factor, PublicFacts
from accord.scenarios.kinds.planning.join import Relations
from accord.scenarios.reading.pddl.model import Atom


class Facts:
    """An agent's private fact hides a public one of the same name from its actions.

    If the `possible` facts are known, all others are false for good.
    """

    def __init__(self, factor: Factor, public: PublicFacts, possible: set[Atom] | None = None):
        self._factor, self._possible = factor, possible
        self.changing = {atom[0] for schema in factor.schemas for atom in schema.changed_atoms()}
        """The predicates that this agent changes."""
        self.public = [atom for atom in public.fluents if possible is None or atom in possible]
        self._public = {atom: number for number, atom in enumerate(self.public)}
        self._private: dict[Atom, int] = {}
        self._public_initial = set(public.initial)
        self.true_at_first = {atom for atom in public.initial if not factor.is_private(atom)}
        self.true_at_first |= set(filter(factor.is_private, factor.initial))
        if possible is None:
            fluent = self.changing | {atom[0] for atom in public.fluents}
            self.relations = Relations(self.true_at_first, unlisted=fluent)
        else:
            self.relations = Relations(possible)
        self._truths: dict[Atom, bool | None] = {}
        self._bits: dict[Atom, int] = {}

    @property
    def size(self) -> int:
        return len(self._public) + len(self._private)

    @property
    def initial(self) -> int:
        """Of the facts that have a bit so far."""
        public = (n for atom, n in self._public.items() if atom in self._public_initial)
        private = (n for atom, n in self._private.items() if atom in self.true_at_first)
        return sum(1 << number for number in (*public, *private))

    def fixed(self, atom: Atom) -> bool | None:
        """Its truth if that never changes."""
        try:
            return self._truths[atom]
        except KeyError:
            if not self._factor.is_private(atom) or atom[0] == "=":
                truth = self.fixed_in_public(atom)
            elif atom[0] in self.changing and (self._possible is None or atom in self._possible):
                truth = None
            else:
                truth = atom in self.true_at_first
            self._truths[atom] = truth
            return truth

    def fixed_in_public(self, atom: Atom) -> bool | None:
        if atom[0] == "=":
            return atom[1] == atom[2]
        return None if atom in self._public else atom in self._public_initial

    def bit(self, atom: Atom) -> int:
        """Of a fact that is not `fixed`. A private one gets its bit when it is first asked for."""
        if (bit := self._bits.get(atom)) is None:
            if self._factor.is_private(atom):
                bit = 1 << self._private.setdefault(atom, self.size)
            else:
                bit = self.bit_in_public(atom)
            self._bits[atom] = bit
        return bit

    def bit_in_public(self, atom: Atom) -> int:
        return 1 << self._public[atom]

    def has_bit(self, private: Atom) -> bool:
        return private in self._private
