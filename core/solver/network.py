"""A constraint network: named variables, and a propagator for each constraint over them.

Differences run first. Rules over whole sets of tasks or variables run last, and skip sets with room
to spare.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations
from time import monotonic

from accord.core.primitives import constraints
from accord.core.primitives.atoms import Atom, Difference, Unary
from accord.core.primitives.domain import Domain
from accord.core.solver.facts import Fact, Variable, is_false, negated
from accord.core.solver.propagators.all_different import AllDifferent
from accord.core.solver.propagators.disjunction import Disjunction, Precedence
from accord.core.solver.propagators.element import Element
from accord.core.solver.propagators.hall_sets import HallSets
from accord.core.solver.propagators.linear import Terms, linear_propagators
from accord.core.solver.propagators.maximum import Maximum
from accord.core.solver.propagators.nogoods import Nogoods
from accord.core.solver.propagators.predicate import Predicate
from accord.core.solver.propagators.product import Product, Square
from accord.core.solver.propagators.scheduling.congestion import Congestion
from accord.core.solver.propagators.scheduling.cumulative import Cumulative, Load
from accord.core.solver.propagators.scheduling.edge_finding import EdgeFinding
from accord.core.solver.propagators.scheduling.no_overlap import NoOverlap, Task
from accord.core.solver.propagators.scheduling.not_last import NotLast
from accord.core.solver.propagators.scheduling.overload import Overload
from accord.core.solver.propagators.scheduling.temporal import Lag, TemporalNetwork
from accord.core.solver.propagators.table import AllowedRows, ForbiddenRows
from accord.core.solver.store import ConflictError, Propagator, Store


class Network:
    """Narrows domains without search. A search on its `store` may add to it only at the root."""

    def __init__(self, cascades: bool = True) -> None:
        self.store = Store(cascades)
        self.nogoods = Nogoods(self.store)
        self.variables: dict[str, Variable] = {}
        self.refuted = False
        self._temporal = TemporalNetwork()

    def add_variable(self, name: str, domain: Domain) -> None:
        if domain:
            self.variables[name] = Variable(name, domain)
        else:
            self.refuted = True

    def add(self, constraint: constraints.Primitive) -> None:
        if self.refuted:
            return
        try:
            self._post(constraint)
        except ConflictError:
            self.refuted = True

    def restrict(self, name: str, domain: Domain) -> None:
        """Keep only those of the variable's values that are in `domain`."""
        self.add(constraints.Member(name, domain))

    def propagate(self, seconds: float) -> bool:
        """False once the constraints are refuted. If time runs out, the next call goes on."""
        if not self.refuted:
            try:
                self.store.propagate(monotonic() + seconds)
            except ConflictError:
                self.refuted = True
        return not self.refuted

    @property
    def is_settled(self) -> bool:
        """Whether `propagate` has nothing left to do."""
        return self.refuted or self.store.is_settled

    def domain(self, name: str) -> Domain:
        """The values that are left: none once the constraints are refuted."""
        return Domain() if self.refuted else self.variables[name].domain

    def fact(self, atom: Unary | None) -> Fact:
        if atom is None:
            return self.store.always
        return self.variables[atom.variable].compared(atom.relation, atom.value)

    def lag(self, atom: Difference, when: Fact) -> Lag:
        """A propagator, yet to be attached, that enforces the atom when the fact is true."""
        left, right = self.variables[atom.left], self.variables[atom.right]
        return Lag(self._temporal, left, -atom.at_most, right, when)

    def _post(self, constraint: constraints.Primitive) -> None:
        scope = [self.variables[name] for name in constraint.scope]
        match constraint:
            case constraints.Member(_, allowed):
                self.store.require((scope[0], allowed), ())
            case constraints.Clause(atoms):
                self._post_clause(atoms)
            case constraints.Linear():
                self._post_linear(constraint)
            case constraints.Product(left, right):
                self._attach(Square(*scope[1:]) if left == right else Product(*scope))
            case constraints.Maximum():
                self._attach(Maximum(scope[:-1], scope[-1]))
            case constraints.Element():
                self._attach(Element(scope[0], scope[1:-1], scope[-1]))
            case constraints.AllDifferent():
                self._post_all_different(scope)
            case constraints.Table(_, rows, listed):
                self._attach(AllowedRows(scope, rows) if listed else ForbiddenRows(scope, rows))
            case constraints.NoOverlap():
                self._post_no_overlap(constraint)
            case constraints.Cumulative(_, durations, demands, capacity):
                self._attach(Cumulative(map(Load, scope, durations, demands), capacity))
            case constraints.Predicate(_, function):
                self._attach(Predicate(scope, function))
            case _:
                constraints.reject_unknown(constraint)

    def _post_clause(self, atoms: Iterable[Atom]) -> None:
        facts, precedences = [], []
        for atom in atoms:
            if not isinstance(atom, Difference):
                facts.append(self.fact(atom))
            elif atom.left != atom.right:
                left, right = self.variables[atom.left], self.variables[atom.right]
                precedences.append(Precedence(left, right, atom.at_most))
            elif atom.at_most >= 0:
                return
        if len(precedences) == 1 and all(map(is_false, facts)):
            left, right, at_most = precedences[0]
            self._attach(Lag(self._temporal, left, -at_most, right, self.store.always))
        elif precedences:
            self._attach(Disjunction(facts, precedences))
        else:
            self.nogoods.add(map(negated, facts))

    def _post_linear(self, linear: constraints.Linear) -> None:
        coefficients: Counter[Variable] = Counter()
        for coefficient, name in linear.terms:
            coefficients[self.variables[name]] += coefficient
        terms = [(by, variable) for variable, by in coefficients.items() if by]
        when = self.fact(linear.when)
        lags = [] if linear.relation == "!=" else self._lags(terms, linear.constant, when)
        if lags and linear.relation == "==":
            lags += self._lags([(-by, each) for by, each in terms], -linear.constant, when)
        self._attach(*lags)
        if not lags or linear.relation == "==":  # an equation also carries holes across
            self._attach(*linear_propagators(terms, linear.relation, linear.constant, when))

    def _lags(self, terms: Terms, at_most: int, when: Fact) -> list[Lag]:
        """`sum(terms) <= at_most` as a lag, if the sum is a multiple of a difference."""
        match sorted(terms, key=lambda term: term[0]):
            case [(minus, right), (plus, left)] if plus == -minus:
                return [Lag(self._temporal, left, -(at_most // plus), right, when)]
        return []

    def _post_all_different(self, scope: Sequence[Variable]) -> None:
        self._attach(AllDifferent(scope))
        if len(set(scope)) == len(scope) > 2:
            self._attach(HallSets(scope))

    def _post_no_overlap(self, constraint: constraints.NoOverlap) -> None:
        tasks = [
            Task(self.variables[start], duration, self.fact(present))
            for start, duration, present in constraint.tasks
        ]
        for one, other in combinations(tasks, 2):
            if one.start is other.start:  # or search would refute it value by value
                self.nogoods.add((one.present, other.present))
        self._attach(NoOverlap(tasks, constraint.gaps), Overload(tasks), Congestion(tasks))
        if len(tasks) > 2:
            self._attach(EdgeFinding(tasks), NotLast(tasks))

    def _attach(self, *propagators: Propagator) -> None:
        for propagator in propagators:
            self.store.attach(propagator)
