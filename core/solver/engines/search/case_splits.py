"""Branching on which difference holds, in place of branching on the values of wide variables.

A conflict among values rules out little more than those values, and there may be a billion more.
So once wide variables keep failing, each difference that a constraint on them offers gets a
Boolean. A cycle of differences is then refuted once, wherever its variables lie.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, combinations, islice, permutations

from msgspec.structs import replace

from accord.core.primitives.atoms import Atom, Difference, Unary
from accord.core.primitives.constraints import (
    AllDifferent,
    Clause,
    Cumulative,
    Linear,
    Maximum,
    NoOverlap,
    Primitive,
    Task,
)

_FAILURES = 3
_MOST_TASK_SETS = 2_000

Cases = tuple[Atom | Linear, ...]
"""A disjunction: one of the cases holds."""


class CaseSplits:
    """Its constraints are all implied, so no answer depends on when they are added."""

    def __init__(self) -> None:
        self.booleans: dict[Difference | Linear, str] = {}
        self.failing: set[str] = set()
        self._failures: Counter[str] = Counter()
        self._constraints: defaultdict[str, list[Primitive]] = defaultdict(list)
        self._due: list[Primitive] = []
        self._split: set[Cases] = set()

    def note_constraint(self, constraint: Primitive, wide: Collection[str]) -> None:
        """Remember a constraint that links two or more `wide` variables."""
        if len(wide) > 1:
            for name in wide:
                self._constraints[name].append(constraint)
            if not self.failing.isdisjoint(wide):
                self._due.append(constraint)

    def note_failure(self, wide: Iterable[str], is_severe: bool = False) -> None:
        for name in wide:
            self._failures[name] += _FAILURES if is_severe else 1
            if self._failures[name] >= _FAILURES and name not in self.failing:
                self.failing.add(name)
                self._due += self._constraints[name]

    def take(self) -> tuple[list[str], list[Primitive]]:
        """The new Booleans, and the constraints that give them their meaning."""
        if not self._due:
            return [], []
        due, self._due = {id(each): each for each in self._due}, []
        known = len(self.booleans)
        constraints: list[Primitive] = []
        for constraint in due.values():
            for cases in _cases_of(constraint, self.failing):
                if cases not in self._split:
                    self._split.add(cases)
                    constraints += self._encode(cases)
        return list(islice(self.booleans.values(), known, None)), constraints

    def _encode(self, cases: Cases) -> Iterator[Primitive]:
        atoms = []
        for case in cases:
            if isinstance(case, Unary):
                atoms.append(case)
                continue
            is_new = case not in self.booleans
            name = self.booleans.setdefault(case, f"\0case {len(self.booleans)}")
            atoms.append(Unary(name, ">=", 1))
            if is_new and isinstance(case, Linear):
                yield replace(case, when=atoms[-1])
            elif is_new and isinstance(case, Difference):
                yield Linear(((1, case.left), (-1, case.right)), "<=", case.at_most, atoms[-1])
        yield Clause(tuple(atoms))


def _cases_of(constraint: Primitive, failing: Collection[str]) -> Iterator[Cases]:
    """The disjunctions of differences that a constraint implies.

    Other constraints either offer no such choice, or already have a narrow variable for it.
    """
    match constraint:
        case Clause(atoms) if len(atoms) > 1 and any(isinstance(a, Difference) for a in atoms):
            yield atoms
        case Linear(terms, "!=", constant, when):
            opposite = tuple((-by, name) for by, name in terms)
            sides = Linear(terms, "<=", constant - 1), Linear(opposite, "<=", -constant - 1)
            yield (*sides, when.negated()) if when else sides
        case Maximum(operands, result):
            yield tuple(Difference(result, operand, 0) for operand in operands)
            yield from ((Difference(operand, result, 0),) for operand in operands)
        case AllDifferent(scope):
            tasks = tuple(Task(name, 1) for name in scope if name in failing)
            yield from (clause.atoms for clause in NoOverlap(tasks).clauses())
        case NoOverlap():
            yield from (clause.atoms for clause in constraint.clauses(among=failing))
        case Cumulative():
            yield from _overloads(constraint, failing)


def _overloads(cumulative: Cumulative, failing: Collection[str]) -> Iterator[Cases]:
    """Tasks that overlap pairwise all run at some time. So of too many, one precedes another."""
    loads = zip(cumulative.scope, cumulative.durations, cumulative.demands, strict=True)
    tasks = [task for task in loads if task[0] in failing and task[1] and task[2]]
    sets = chain.from_iterable(combinations(tasks, size) for size in range(2, len(tasks) + 1))
    for chosen in islice(sets, _MOST_TASK_SETS):
        demands = [demand for _, _, demand in chosen]
        if sum(demands) - min(demands) <= cumulative.capacity < sum(demands):
            pairs = permutations(chosen, 2)
            yield tuple(Difference(one[0], other[0], -one[1]) for one, other in pairs)
