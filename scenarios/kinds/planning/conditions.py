"""Grounds formulas. A ground condition is None if it can never hold."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from accord.core.algorithms.strips.task import Condition, Literals
from accord.scenarios.kinds.planning.factor import MOST_INSTANCES
from accord.scenarios.kinds.planning.facts import Facts
from accord.scenarios.kinds.planning.join import Binding, Join
from accord.scenarios.reading.pddl.model import Atom, Formula, Literal, bound

NOTHING = Literals()
ALWAYS = Condition(NOTHING)


class TooManyCasesError(Exception):
    """The quantifiers of one condition range over more than `MOST_INSTANCES` cases."""


class Conditions:
    """For formulas whose variables have these `ranges`, and whose facts may all be `in_public`."""

    def __init__(
        self, facts: Facts, ranges: Mapping[str, Sequence[str]], in_public: bool = False
    ) -> None:
        self._facts, self._ranges = facts, ranges
        self._fixed: Callable[[Atom], bool | None] = (
            facts.fixed_in_public if in_public else facts.fixed
        )
        self._bit = facts.bit_in_public if in_public else facts.bit
        self._joins: dict[tuple[tuple[str, ...], tuple[Literal, ...]], Join] = {}
        self._cases = 0

    def bindings(
        self, variables: tuple[str, ...], needed: tuple[Literal, ...], outer: Binding
    ) -> Iterator[Binding]:
        """It skips those that make one of the `needed` literals false for good."""
        if (join := self._joins.get((variables, needed))) is None:
            ranges = {variable: self._ranges[variable] for variable in variables}
            join = Join(ranges, needed, self._facts.relations, self._fixed)
            self._joins[variables, needed] = join
        return join.bindings(outer)

    def literals(self, literals: Iterable[Literal], binding: Binding) -> Literals | None:
        """Those that may change, or None if one of the others is false."""
        true = false = 0
        for atom, is_positive in literals:
            if (truth := self._fixed(fact := bound(atom, binding))) is not None:
                if truth != is_positive:
                    return None
            elif is_positive:
                true |= self._bit(fact)
            else:
                false |= self._bit(fact)
        return Literals(true, false)

    def of(self, formula: Formula, binding: Binding, given: Literals = NOTHING) -> Condition | None:
        """What is left of it where the `given` literals hold."""
        self._cases = 0
        return self._of(formula, binding, given)

    def _of(self, formula: Formula, binding: Binding, given: Literals) -> Condition | None:
        members = self._members(formula, binding, given)
        return all_of(members) if formula.is_conjunction else _any_of(members)

    def _members(
        self, formula: Formula, binding: Binding, given: Literals
    ) -> Iterator[Condition | None]:
        if formula.variables:
            (body,) = formula.parts
            needed = needs_of(body, is_true=not formula.is_conjunction)
            for each in self.bindings(formula.variables, needed, binding):
                self._cases += 1
                if self._cases > MOST_INSTANCES:
                    raise TooManyCasesError
                yield self._of(body, each, given)
            return
        for literal in formula.literals:
            found = self.literals([literal], binding)
            if found is None or given.meet(found.negated()):
                yield None
            else:
                yield ALWAYS if given.include(found) else Condition(found)
        yield from (self._of(part, binding, given) for part in formula.parts)


def needs_of(formula: Formula, is_true: bool = True) -> tuple[Literal, ...]:
    """Some literals that hold whenever the formula has this truth."""
    is_single = len(formula.literals) + len(formula.parts) == 1
    if formula.is_conjunction != is_true and not is_single:
        return ()
    return tuple(Literal(atom, truth == is_true) for atom, truth in formula.literals)


def all_of(members: Iterable[Condition | None]) -> Condition | None:
    literals, disjunctions = NOTHING, list[tuple[Condition, ...]]()
    for member in members:
        if member is None:
            return None
        literals = literals.joined(member.literals)
        disjunctions += member.disjunctions
    if literals.true & literals.false:
        return None
    return Condition(literals, tuple(dict.fromkeys(disjunctions)))


def _any_of(members: Iterable[Condition | None]) -> Condition | None:
    alternatives: dict[Condition, None] = {}
    for member in filter(None, members):
        if member == ALWAYS:
            return ALWAYS
        is_disjunction = member.literals == NOTHING and len(member.disjunctions) == 1
        alternatives |= dict.fromkeys(member.disjunctions[0] if is_disjunction else [member])
    if len(alternatives) < 2:
        return next(iter(alternatives), None)
    return Condition(NOTHING, (tuple(alternatives),))
