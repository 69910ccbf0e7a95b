"""Random primitives and atoms over small integers, and brute force to judge answers by."""

from itertools import product

from accord.core.primitives.atoms import Difference, Unary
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
    Product,
    Table,
    Task,
)
from accord.core.primitives.domain import Domain

VALUES = range(-3, 6)


def random_domain(rng, most=6):
    """Never empty; often with holes and negative values."""
    size = rng.randint(1, most)
    if rng.random() < 0.5:
        return Domain.of(rng.sample(VALUES, size))
    low = rng.randint(VALUES[0], VALUES[-1] - size + 1)
    return Domain.between(low, low + size - 1)


def random_unary(rng, names):
    relation = rng.choice(["==", "!=", "<=", ">="])
    return Unary(rng.choice(names), relation, rng.randint(VALUES[0] - 1, VALUES[-1] + 1))


def random_atom(rng, names):
    if rng.random() < 0.6:
        return random_unary(rng, names)
    return Difference(*_scope(rng, names, 2), rng.randint(-4, 4))


def random_primitive(rng, names, kinds=None):
    """A constraint over some of `names`, of one of `kinds`. A variable may repeat in it.

    By default the kinds are those that every engine takes: all but `Predicate`.
    """
    return _BUILDERS[rng.choice(kinds or COMMON_KINDS)](rng, list(names))


def solutions(domains, constraints):
    """Every assignment under which all the constraints, or atoms, hold."""
    assignments = (dict(zip(domains, row, strict=True)) for row in product(*domains.values()))
    return [values for values in assignments if all(each.holds(values) for each in constraints)]


def rules_out_no_solution(facts, allowed):
    # A variable that a propagator made for itself is a constant.
    return not any(
        all(values.get(variable.name, variable.min) in inside for variable, inside in facts)
        for values in allowed
    )


def _scope(rng, names, size):
    if size <= len(names) and rng.random() < 0.8:
        return tuple(rng.sample(names, size))
    return tuple(rng.choices(names, k=size))


def _size(rng, most):
    return 0 if rng.random() < 0.03 else rng.randint(1, most)


def _condition(rng, names):
    return random_unary(rng, names) if rng.random() < 0.35 else None


def _member(rng, names):
    return Member(rng.choice(names), Domain.of(rng.sample(VALUES, _size(rng, len(VALUES)))))


def _clause(rng, names):
    return Clause(tuple(random_atom(rng, names) for _ in range(_size(rng, 4))))


def _linear(rng, names):
    coefficients = [1, -1, 1, -1, 0, 2, -2, 3, -3]
    terms = tuple((rng.choice(coefficients), name) for name in _scope(rng, names, _size(rng, 4)))
    return Linear(terms, rng.choice(["==", "!=", "<="]), rng.randint(-5, 6), _condition(rng, names))


def _maximum(rng, names):
    result, *operands = _scope(rng, names, rng.randint(2, 4))
    return Maximum(tuple(operands), result)


def _element(rng, names):
    index, result, *items = _scope(rng, names, 2 + _size(rng, 3))
    return Element(index, tuple(items), result)


def _table(rng, names):
    scope = _scope(rng, names, _size(rng, 3))
    density = rng.choice([0, 0.1, 0.3, 0.5, 0.7, 0.9])
    rows = frozenset(row for row in product(VALUES, repeat=len(scope)) if rng.random() < density)
    return Table(scope, rows, allowed=rng.random() < 0.5)


def _no_overlap(rng, names):
    starts = _scope(rng, names, _size(rng, 4))
    tasks = tuple(Task(start, rng.randint(1, 3), _condition(rng, names)) for start in starts)
    gaps = tuple(tuple(rng.randint(0, 2) for _ in tasks) for _ in tasks)
    return NoOverlap(tasks, gaps if rng.random() < 0.4 else None)


def _cumulative(rng, names):
    scope = _scope(rng, names, _size(rng, 4))
    durations = tuple(rng.randint(0, 4) for _ in scope)
    return Cumulative(scope, durations, tuple(rng.randint(0, 3) for _ in scope), rng.randint(0, 5))


def _predicate(rng, names):
    scope = _scope(rng, names, _size(rng, 3))
    weights = [rng.randint(1, 6) for _ in scope]
    threshold = rng.randint(0, 5)

    def function(*values):
        return sum(by * (value + by) ** 3 for by, value in zip(weights, values, strict=True)) % 7

    return Predicate(scope, lambda *values: function(*values) >= threshold)


_BUILDERS = {
    Member: _member,
    Clause: _clause,
    Linear: _linear,
    Product: lambda rng, names: Product(*_scope(rng, names, 3)),
    Maximum: _maximum,
    Element: _element,
    AllDifferent: lambda rng, names: AllDifferent(_scope(rng, names, _size(rng, 4))),
    Table: _table,
    NoOverlap: _no_overlap,
    Cumulative: _cumulative,
    Predicate: _predicate,
}
KINDS = tuple(_BUILDERS)
COMMON_KINDS = tuple(kind for kind in KINDS if kind is not Predicate)
