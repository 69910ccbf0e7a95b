"""The compiled engine: Pumpkin, an incremental lazy-clause-generation solver.

A panic in Pumpkin aborts the process, and its integers wrap silently, so this adapter keeps from
it whatever is known to cause either.

Pumpkin 0.5 offers Python no unary resource, so it gets `no_overlap` as one clause for each pair of
tasks. It gains from our other rules, such as edge-finding, only through narrower domains.
"""

import ctypes
import threading
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice, pairwise
from typing import Any

import pumpkin_solver as pumpkin
from pumpkin_solver import constraints as post

from accord.core.errors import InputError
from accord.core.primitives.atoms import Atom, Difference, Unary
from accord.core.primitives.constraints import (
    AllDifferent,
    Clause,
    Cumulative,
    Element,
    Linear,
    Maximum,
    Member,
    NoOverlap,
    Predicate,
    Primitive,
    Product,
    Table,
    reject_unknown,
)
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.solver.engines.interface import Core, Solution
from accord.core.solver.engines.pumpkin_limits import overflows
from accord.core.solver.engines.pumpkin_time_out import clear_time_out

_Outcome = pumpkin.SatisfactionUnderAssumptionsResult
_COMPARATORS = {
    "==": pumpkin.Comparator.Equal,
    "!=": pumpkin.Comparator.NotEqual,
    "<=": pumpkin.Comparator.LessThanOrEqual,
    ">=": pumpkin.Comparator.GreaterThanOrEqual,
}
_SUMS = {"==": post.Equals, "!=": post.NotEquals, "<=": post.LessThanOrEquals}

# A wider hole in a domain is cut out by one clause on the bounds, not value by value.
_WIDEST_PUNCHED_HOLE = 4
# Each call starts from the root, and one too short to reach a conflict achieves nothing. So a
# call gets at least this much for every time-out in a row before it.
_LEAST_SECONDS = 0.0002
_MOST_SECONDS = 1e9


class _RefutedError(Exception):
    """The model has no solution, and from then on Pumpkin accepts no new variable."""


class _Values(Mapping[str, int]):
    """A solution that is read on demand: most callers want few of its values."""

    def __init__(self, solution: Any, variables: Mapping[str, Any], order: Mapping[str, int]):
        self._solution = solution
        self._variables = variables
        self._order = order
        self._count = len(order)  # the engine may add variables that this solution lacks

    def __getitem__(self, name: str) -> int:
        if self._order[name] >= self._count:
            raise KeyError(name)
        value: int = self._solution.int_value(self._variables[name])
        return value

    def __iter__(self) -> Iterator[str]:
        return iter(list(islice(self._order, self._count)))

    def __len__(self) -> int:
        return self._count


class PumpkinEngine:
    """An `Engine` for every constraint but `Predicate`. It stays on the thread that made it."""

    def __init__(self, seed: int = 0) -> None:
        self._model = pumpkin.Model(seed=seed)
        self._tag = self._model.new_constraint_tag()
        self._variables: dict[str, Any] = {}
        self._positions: dict[str, int] = {}
        self._domains: dict[str, Domain] = {}
        self._literals: dict[Atom, Any] = {}
        self._predicates: dict[Atom, Any] = {}
        self._time_outs = 0
        self._thread = threading.get_ident()

    def __del__(self) -> None:
        # Collected on another thread, the model would not be freed either, and print a traceback.
        if threading.get_ident() != self._thread:
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(self._model))

    def add_variable(self, name: str, domain: Domain) -> None:
        if not domain:
            self.add(Clause(()))
        if self._model.is_inconsistent():
            return
        self._variables[name] = self._model.new_integer_variable(domain.min, domain.max)
        self._positions[name] = len(self._positions)
        self._domains[name] = Domain.between(domain.min, domain.max)
        self.add(Member(name, domain))

    def add(self, constraint: Primitive) -> None:
        try:
            self._stop_if_refuted()
            if overflows(constraint, self._domains):
                raise InputError(
                    "a constraint needs integers beyond the compiled engine's 32 bits; "
                    "use smaller numbers or the native engine"
                )
            self._post(constraint)
        except _RefutedError:
            pass

    def solve(self, assumptions: Sequence[Atom], seconds: float) -> Solution | Core | None:
        try:
            self._stop_if_refuted()
            known = self._predicates
            assumed = {atom: known.get(atom) or self._predicate(atom) for atom in assumptions}
        except _RefutedError:
            return Core(())
        if clash := _clash(assumed):
            return Core(tuple(atom for atom in assumed if atom in clash))
        seconds = min(max(seconds, _LEAST_SECONDS * (self._time_outs + 1)), _MOST_SECONDS)
        outcome = self._model.satisfy_under_assumptions(list(assumed.values()), seconds)
        if isinstance(outcome, _Outcome.Unknown):
            clear_time_out(self._model)
            self._time_outs += 1
            return None
        self._time_outs = 0
        if isinstance(outcome, _Outcome.Satisfiable):
            return Solution(_Values(outcome._0, self._variables, self._positions))
        blamed = set() if isinstance(outcome, _Outcome.Unsatisfiable) else set(outcome._0)
        return Core(tuple(atom for atom, predicate in assumed.items() if predicate in blamed))

    def _post(self, constraint: Primitive) -> None:
        match constraint:
            case Member():
                self._post_member(constraint)
            case Clause((Difference(x, y, -1), other)) if x != y and other == (y, x, -1):
                self._post(AllDifferent((x, y)))  # which prunes values, and needs no Booleans
            case Clause(atoms):
                self._post_clause(atoms)
            case Linear():
                self._post_linear(constraint)
            case Product():
                self._post_product(constraint)
            case Maximum():
                *operands, result = self._distinct(constraint.scope)
                self._add(post.Maximum(operands, result, self._tag))
            case Element():
                self._post_member(
                    Member(constraint.index, Domain.between(0, len(constraint.items) - 1))
                )
                index, *items, result = self._distinct(constraint.scope)
                self._add(post.Element(index, items, result, self._tag))
            case AllDifferent(scope):
                self._add(post.AllDifferent(self._distinct(scope), self._tag))
            case Table(scope, rows, allowed):
                table = post.Table if allowed else post.NegativeTable
                self._add(table(self._distinct(scope), sorted(rows), self._tag))
            case NoOverlap():
                for clause in constraint.clauses():
                    self._post(clause)
            case Cumulative():
                self._post_cumulative(constraint)
            case Predicate():
                raise TypeError("Python predicates need the native engine")
            case _:
                reject_unknown(constraint)

    def _post_member(self, member: Member) -> None:
        name = member.variable
        before = self._domains[name]
        after = before & member.allowed
        if not after:
            self._require()
        variable = self._variables[name]
        self._add(post.LessThanOrEquals([variable], after.max, self._tag))
        self._add(post.LessThanOrEquals([variable.scaled(-1)], -after.min, self._tag))
        holes = []
        for (_, below), (above, _) in pairwise(after.spans):
            if above - below > _WIDEST_PUNCHED_HOLE:
                self._post(Clause((Unary(name, "<=", below), Unary(name, ">=", above))))
            else:
                holes += [[value] for value in before.clipped(below + 1, above - 1)]
        self._add(post.NegativeTable([variable], holes, self._tag))
        self._domains[name] = after

    def _post_clause(self, atoms: Sequence[Atom]) -> None:
        # As one forbidden row, the clause needs no Boolean for `!=`. Each Boolean slows every call.
        cells = [
            (self._variables[atom.variable], atom.value)
            if isinstance(atom, Unary) and atom.relation == "!="
            else (self._literal(atom).as_integer(), 0)
            for atom in atoms
        ]
        row = [value for _, value in cells]
        self._add(post.NegativeTable([variable for variable, _ in cells], [row], self._tag))

    def _post_linear(self, linear: Linear) -> None:
        coefficients: Counter[str] = Counter()
        for coefficient, name in linear.terms:
            coefficients[name] += coefficient
        terms = [self._variables[name].scaled(by) for name, by in coefficients.items() if by]
        terms = terms or [self._model.new_integer_variable(0, 0)]
        relation = _SUMS[linear.relation](terms, linear.constant, self._tag)
        if linear.when:
            self._imply(self._literal(linear.when), relation)
        else:
            self._add(relation)

    def _post_product(self, product: Product) -> None:
        # Times panics when it explains a bound while a factor is fixed to 0. So it works on
        # copies, in which a factor of 0 becomes 1, and clauses deal with the zeros.
        left, right, result = (Unary(name, "==", 0) for name in product.scope)
        self._post_clause((left.negated(), result))
        self._post_clause((right.negated(), result))
        self._post_clause((left, right, result.negated()))
        low = min(0, *(self._domains[name].min for name in product.scope))
        high = max(1, *(self._domains[name].max for name in product.scope))
        copies = [self._model.new_integer_variable(low, high) for _ in product.scope]
        for zero, copy in zip((left, right, result), copies, strict=True):
            same = post.BinaryEquals(copy, self._variables[zero.variable], self._tag)
            self._imply(self._literal(zero.negated()), same)
            self._add(post.NegativeTable([copy], [[0]], self._tag))
        for zero, copy in zip((left, right), copies, strict=False):
            self._imply(self._literal(zero), post.Equals([copy], 1, self._tag))
        self._add(post.Times(*copies, self._tag))

    def _post_cumulative(self, cumulative: Cumulative) -> None:
        tasks = zip(cumulative.scope, cumulative.durations, cumulative.demands, strict=True)
        loads = [task for task in tasks if task[1] and task[2]]
        if any(demand > cumulative.capacity for _, _, demand in loads):
            self._require()
        if loads:
            starts, durations, demands = zip(*loads, strict=True)
            # Pumpkin's time table takes time -1 to mean "no profile".
            shift = -min(0, *(self._domains[name].min for name in starts))
            variables = [variable.offset(shift) for variable in self._distinct(starts)]
            self._add(
                post.Cumulative(variables, durations, demands, cumulative.capacity, self._tag)
            )

    def _distinct(self, names: Sequence[str]) -> list[Any]:
        """The variables, with an equal copy for each repeat: propagators assume no aliasing."""
        variables = []
        seen = set()
        for name in names:
            variable = self._variables[name]
            if name in seen:
                domain = self._domains[name]
                copy = self._model.new_integer_variable(domain.min, domain.max)
                self._add(post.BinaryEquals(copy, variable, self._tag))
                variable = copy
            seen.add(name)
            variables.append(variable)
        return variables

    def _predicate(self, atom: Atom) -> Any:
        if isinstance(atom, Unary):
            variable, relation, value = self._variables[atom.variable], atom.relation, atom.value
        else:
            variable, relation, value = self._literal(atom).as_integer(), ">=", 1
        self._predicates[atom] = pumpkin.Predicate(variable, _COMPARATORS[relation], value)
        return self._predicates[atom]

    def _literal(self, atom: Atom) -> Any:
        if atom not in self._literals:
            self._stop_if_refuted()
            if isinstance(atom, Unary):
                self._compare(atom)
            else:
                self._order(atom)
        return self._literals[atom]

    def _compare(self, atom: Unary) -> None:
        literal = self._model.predicate_as_boolean(self._predicate(atom), self._tag)
        self._literals[atom], self._literals[atom.negated()] = literal, literal.negate()

    def _order(self, atom: Difference) -> None:
        literal = self._literals[atom] = self._model.new_boolean_variable()
        self._imply_difference(literal, atom)
        # The negation is a lag that no constraint states, and could close a slow cycle.
        if not all(self._domains[name].is_wide for name in atom.scope):
            self._literals[atom.negated()] = literal.negate()
            self._imply_difference(literal.negate(), atom.negated())

    def _imply_difference(self, premise: Any, atom: Difference) -> None:
        left, right = self._domains[atom.left], self._domains[atom.right]
        least, most = left.min - right.max, left.max - right.min
        if atom.left == atom.right:
            least = most = 0
        if atom.at_most < least:
            self._require(premise.negate())
        if not least <= atom.at_most < most:
            return
        chain = [self._variables[atom.left], self._variables[atom.right]]
        steps = [atom.at_most]
        if atom.at_most > INTEGER_LIMIT:  # `right + at_most` may overflow, so go by halves
            steps = [atom.at_most // 2, atom.at_most - atom.at_most // 2]
            halfway = self._model.new_integer_variable(right.min + steps[1], left.max - steps[0])
            chain.insert(1, halfway)
        for (upper, lower), step in zip(pairwise(chain), steps, strict=True):
            self._imply(premise, post.LessThanOrEquals([upper, lower.scaled(-1)], step, self._tag))

    def _require(self, *literals: Any) -> None:
        self._add(post.Clause(literals, self._tag))

    def _add(self, constraint: Any) -> None:
        self._stop_if_refuted()
        self._model.add_constraint(constraint)
        self._stop_if_refuted()

    def _imply(self, premise: Any, constraint: Any) -> None:
        self._stop_if_refuted()
        self._model.add_implication(constraint, premise)
        self._stop_if_refuted()

    def _stop_if_refuted(self) -> None:
        if self._model.is_inconsistent():
            raise _RefutedError


def _clash(assumptions: Collection[Atom]) -> tuple[Atom, ...]:
    """Two assumptions that plainly exclude each other, on which Pumpkin would panic."""
    lowers: dict[str, Unary] = {}
    uppers: dict[str, Unary] = {}
    for atom in assumptions:
        if isinstance(atom, Difference) or atom.relation == "!=":
            if atom.negated() in assumptions:
                return atom, atom.negated()
            continue
        name, relation, value = atom
        if relation != "<=" and lowers.setdefault(name, atom).value < value:
            lowers[name] = atom
        if relation != ">=" and uppers.setdefault(name, atom).value > value:
            uppers[name] = atom
        if name in lowers and name in uppers and lowers[name].value > uppers[name].value:
            return lowers[name], uppers[name]
    return ()
