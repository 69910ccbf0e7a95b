"""The primitives and auxiliary variables that stand for conditions and sums.

Every auxiliary is a total function of the variables before it. So defining one never rules out a
solution, and each solution of the original variables extends in exactly one way.
"""

from collections import ChainMap
from collections.abc import Mapping, MutableMapping
from itertools import count, pairwise
from typing import cast

from msgspec.structs import replace

from accord.core.errors import InputError
from accord.core.expressions.flattening.conditions import (
    FALSE,
    TRUE,
    Condition,
    Junction,
    Within,
    any_of,
    comparison,
    negation,
)
from accord.core.expressions.flattening.sums import ONE, ZERO, Sum
from accord.core.primitives.atoms import Atom, Difference, Unary
from accord.core.primitives.constraints import (
    AllDifferent,
    Clause,
    Linear,
    Member,
    Primitive,
    Table,
)
from accord.core.primitives.domain import INTEGER_LIMIT, Domain

# A linear constraint sets two values against each other, so it needs twice their room. The
# margin is for remainders, and keeps the total inside 32 bits.
_LINEAR_LIMIT = 2 * INTEGER_LIMIT + INTEGER_LIMIT // 10


class Encoding:
    """Collects `auxiliaries` and `primitives`. `domains` has both given and new variables."""

    def __init__(self, domains: Mapping[str, Domain]) -> None:
        self.auxiliaries: dict[str, Domain] = {}
        self.primitives: list[Primitive] = []
        # A ChainMap writes only to its first mapping.
        self.domains = ChainMap(self.auxiliaries, cast(MutableMapping[str, Domain], domains))
        self._names = (name for n in count() if (name := f"\0{n}") not in domains)
        self._variables: dict[Sum, str] = {}
        self._flags: dict[Condition, Unary] = {}

    def fresh(self, domain: Domain) -> str:
        _check(max(-domain.min, domain.max), INTEGER_LIMIT)
        name = next(self._names)
        self.auxiliaries[name] = domain
        return name

    def value_of(self, name: str) -> Sum:
        domain = self.domains[name]
        return Sum(domain.min) if domain.is_fixed else Sum(0, ((1, name),))

    def domain_of(self, total: Sum) -> Domain:
        """The values that the sum can take, and perhaps more."""
        if name := total.variable:
            return self.domains[name]
        return Domain.between(*total.bounds(self.domains))

    def checked(self, total: Sum) -> Sum:
        """The same sum, if it stays within the integer limit."""
        low, high = total.bounds(self.domains)
        _check(max(-low, high), INTEGER_LIMIT)
        return total

    def compare(self, left: Sum, relation: str, right: Sum) -> Condition:
        return comparison(left, relation, right, self.domains)

    def variable(self, total: Sum) -> str:
        """A variable that equals the sum."""
        if name := total.variable:
            return name
        if total not in self._variables:
            name = self._variables[total] = self.fresh(self.domain_of(total))
            self.require(self.compare(self.value_of(name), "==", total))
        return self._variables[total]

    def indicator(self, condition: Condition) -> Sum:
        """1 where the condition is true, and 0 elsewhere."""
        if condition in (TRUE, FALSE):
            return ONE if condition == TRUE else ZERO
        flag = self._flag(condition)
        value = self.value_of(flag.variable)
        return value if flag.relation == ">=" else ONE - value

    def simple(self, condition: Condition) -> Condition:
        """The same condition as one bound or value, so that it is cheap to use many times."""
        if isinstance(condition, Within) and len(_atoms(condition)) == 1:
            return condition
        return self.compare(self.indicator(condition), "==", ONE)

    def require(self, condition: Condition) -> None:
        match condition:
            case Within(variable, inside):
                self.primitives.append(Member(variable, inside))
            case Linear(((1, left), (-1, right)), "!=", 0):
                self.primitives.append(AllDifferent((left, right)))
            case Linear():
                self.primitives.append(self._safe(condition))
            case Table():
                self.primitives.append(condition)
            case Junction(True, parts):
                for part in parts:
                    self.require(part)
            case Junction(False, (Within() as guard, Linear() as linear)) if (
                not _atoms(linear) and len(unless := _atoms(guard)) == 1
            ):
                self._imply(cast(Unary, unless[0]).negated(), linear)
            case Junction():
                self.primitives.append(Clause(self._disjuncts(condition)))

    def _disjuncts(self, condition: Condition) -> tuple[Atom, ...]:
        """Atoms of which one is true exactly when the condition is."""
        is_disjunction = isinstance(condition, Junction) and not condition.conjunctive
        atoms: list[Atom] = []
        for part in cast(Junction, condition).parts if is_disjunction else (condition,):
            if isinstance(part, Linear):
                self._safe(part)
            atoms += _atoms(part) or [self._flag(part)]
        return tuple(atoms)

    def _flag(self, condition: Condition) -> Unary:
        """A bound on a 0/1 variable that is true exactly when the condition is."""
        match condition:
            case Within(name, inside) if self.domains[name] == _BOOLEAN:
                return Unary(name, ">=", 1) if 1 in inside else Unary(name, "<=", 0)
        if condition not in self._flags:
            flag, opposite = Unary(self.fresh(_BOOLEAN), ">=", 1), negation(condition)
            self._flags[condition], self._flags[opposite] = flag, flag.negated()
            self._imply(flag, condition)
            self._imply(flag.negated(), opposite)
        return self._flags[condition]

    def _imply(self, premise: Unary, condition: Condition) -> None:
        unless = premise.negated()
        match condition:
            case Linear():
                self.primitives.append(replace(self._safe(condition), when=premise))
            case Within(name, inside) if not _atoms(condition):
                self.primitives.append(Clause((unless, Unary(name, ">=", inside.min))))
                self.primitives.append(Clause((unless, Unary(name, "<=", inside.max))))
                for (_, below), (above, _) in pairwise(inside.spans):
                    sides = Unary(name, "<=", below), Unary(name, ">=", above)
                    self.primitives.append(Clause((unless, *sides)))
            case Table():
                self._imply_table(premise, condition)
            case Junction(True, parts):
                for part in parts:
                    self._imply(premise, part)
            case _:
                self.primitives.append(Clause((unless, *self._disjuncts(condition))))

    def _imply_table(self, premise: Unary, table: Table) -> None:
        """Post a table that holds only when a flag is set.

        An allowed table is posted on copies of its variables, which rest on one row while it is
        not.
        """
        on = int(premise.relation == ">=")
        if not table.allowed:
            rows = frozenset((*row, on) for row in table.rows)
            self.primitives.append(Table((*table.scope, premise.variable), rows, allowed=False))
            return
        active = self.compare(self.value_of(premise.variable), "==", Sum(on))
        copies = tuple(self.fresh(self.domains[name]) for name in table.scope)
        for name, copy, idle in zip(table.scope, copies, min(table.rows), strict=True):
            value = self.value_of(copy)
            self.require(any_of(negation(active), self.compare(value, "==", self.value_of(name))))
            self.require(any_of(active, self.compare(value, "==", Sum(idle))))
        self.primitives.append(Table(copies, table.rows))

    def _safe(self, linear: Linear) -> Linear:
        """The same constraint, if no choice of its terms can overflow, added in any order."""
        spans = [Sum(0, (term,)).bounds(self.domains) for term in linear.terms]
        below = sum(max(0, -low) for low, _ in spans)
        above = sum(max(0, high) for _, high in spans)
        _check(max(below, above) + abs(linear.constant), _LINEAR_LIMIT)
        return linear


_BOOLEAN = Domain.between(0, 1)


def _check(magnitude: int, limit: int) -> None:
    if magnitude > limit:
        raise InputError(
            f"a value in the expression can reach a size of {magnitude:,}, and integers must stay "
            f"within ±{INTEGER_LIMIT:,}; narrow the domains or use smaller numbers"
        )


def _atoms(condition: Condition) -> list[Atom]:
    """The condition as a disjunction of atoms, or nothing if that needs an auxiliary."""
    match condition:
        case Within(name, inside, outside):
            if outside.is_fixed and inside.min < outside.min < inside.max:
                return [Unary(name, "!=", outside.min)]
            between = inside.clipped(outside.min, outside.max)
            if any(low < high for low, high in between.spans):
                return []
            atoms: list[Atom] = [Unary(name, "==", value) for value in between]
            if inside.min < outside.min:
                atoms.append(Unary(name, "<=", outside.min - 1))
            if inside.max > outside.max:
                atoms.append(Unary(name, ">=", outside.max + 1))
            return atoms
        case Linear(((1, left), (-1, right)) | ((-1, right), (1, left)), relation, constant):
            if relation == "<=":
                return [Difference(left, right, constant)]
            if relation == "!=":
                below = Difference(left, right, constant - 1)
                return [below, Difference(right, left, -constant - 1)]
    return []
