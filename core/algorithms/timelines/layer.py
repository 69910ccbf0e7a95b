"""Constraints that a search can attach to its store at any depth, and detach as it backtracks."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterable, Mapping, Sequence

from accord.core.expressions.flatten import flatten
from accord.core.expressions.formula import Formula
from accord.core.expressions.tree import Expression
from accord.core.primitives.atoms import Atom, Difference, Unary
from accord.core.primitives.constraints import Member, Primitive
from accord.core.primitives.domain import Domain
from accord.core.solver.facts import Fact, Variable, disjoint, negated
from accord.core.solver.network import Network
from accord.core.solver.propagators.disjunction import Disjunction, Precedence
from accord.core.solver.propagators.nogoods import Nogoods
from accord.core.solver.store import ConflictError, Propagator, Store

Flat = tuple[Mapping[str, Domain], Sequence[Primitive]]
"""Auxiliary variables, and the primitives over them and others."""


class Scope:
    """The variables that the layers of one store share, and the domains that they began with."""

    def __init__(self) -> None:
        self.store = Store()
        self.variables: dict[str, Variable] = {}
        self.declared: dict[str, Domain] = {}

    def declare(self, name: str, domain: Domain) -> Variable:
        self.declared[name], self.variables[name] = domain, Variable(name, domain)
        return self.variables[name]

    def flat(self, expressions: Iterable[Expression], is_for_branch: bool = False) -> Flat:
        """If it `is_for_branch`, it rests on the current domains, and must not be used again."""
        domains = self.declared
        if is_for_branch:
            domains = {name: each.domain for name, each in self.variables.items()}
        return flatten(map(Formula, expressions), domains)

    def layer(self, flat: Flat, renamed: Mapping[str, Variable] | None = None) -> Layer:
        """The `renamed` variables stand in for those of their keys."""
        auxiliaries = {name: Variable(name, domain) for name, domain in flat[0].items()}
        known = ChainMap(auxiliaries, dict(renamed or {}), self.variables)
        variables = {name: known[name] for primitive in flat[1] for name in primitive.scope}
        return Layer(self.store, variables, auxiliaries, flat[1])


class Layer(Network):
    """The propagators of some primitives, over variables of the store and its own `auxiliaries`.

    A layer is made once and attached in many branches, so making it neither reads nor changes the
    variables' current domains.
    """

    def __init__(
        self,
        store: Store,
        variables: dict[str, Variable],
        auxiliaries: Mapping[str, Variable],
        primitives: Iterable[Primitive],
    ) -> None:
        super().__init__()
        self.store, self._propagators = store, list[Propagator]()
        self.nogoods = _Unwatched(self._propagators)
        self.variables, self.auxiliaries = variables, auxiliaries
        for primitive in primitives:
            if isinstance(primitive, Member):
                self._attach(_Clause([(self.variables[primitive.variable], primitive.allowed)]))
            else:
                self._post(primitive)

    def attach(self) -> None:
        for propagator in self._propagators:
            self.store.attach(propagator)

    def detach(self) -> None:
        for propagator in self._propagators:
            self.store.detach(propagator)

    def _attach(self, *propagators: Propagator) -> None:
        self._propagators += propagators

    def _post_clause(self, atoms: Iterable[Atom]) -> None:
        facts, differences = [], list[Difference]()
        for atom in atoms:
            if isinstance(atom, Unary):
                facts.append(self.fact(atom))
            elif atom.left != atom.right:
                differences.append(atom)
            elif atom.at_most >= 0:
                return
        if len(differences) == 1 and len(facts) <= 1:
            self._attach(self.lag(differences[0], negated(*facts) if facts else self.store.always))
        elif differences:
            named = self.variables
            precedences = [Precedence(named[a], named[b], most) for a, b, most in differences]
            self._attach(Disjunction(facts, precedences))
        else:
            self._attach(_Clause(facts))


class _Unwatched(Nogoods):
    """Watched facts outlive backtracking, so a layer holds its nogoods as clauses."""

    def __init__(self, propagators: list[Propagator]) -> None:
        self._propagators = propagators

    def add(self, facts: Iterable[Fact]) -> None:
        self._propagators.append(_Clause(list(map(negated, facts))))


class _Clause(Propagator):
    """One of the facts is true. It explains nothing, since dynDFS learns nothing."""

    def __init__(self, facts: Sequence[Fact]) -> None:
        merged: dict[Variable, Domain] = {}
        for variable, values in facts:
            merged[variable] = merged.get(variable, values) | values
        self.scope, self._facts = list(merged), list(merged.items())

    def propagate(self, store: Store) -> None:
        last = None
        for fact in self._facts:
            if not disjoint(fact[0].domain, fact[1]):
                if last:
                    return
                last = fact
        if not last:
            raise ConflictError(())
        store.require(last, ())
