"""Networks and engines filled in one call, and two classic problems to fill them with."""

from itertools import combinations

from accord.core.primitives.constraints import Linear
from accord.core.primitives.domain import Domain
from accord.core.solver.network import Network


def filled(solver, domains, *constraints):
    for name, domain in domains.items():
        solver.add_variable(name, domain)
    for constraint in constraints:
        solver.add(constraint)
    return solver


def network_of(domains, *constraints):
    return filled(Network(), domains, *constraints)


def queens(size):
    """The domains and then the constraints, as `filled` takes them."""
    names = [f"q{column}" for column in range(size)]
    attacks = [
        Linear(((1, names[left]), (-1, names[right])), "!=", distance)
        for left, right in combinations(range(size), 2)
        for distance in (left - right, 0, right - left)
    ]
    return dict.fromkeys(names, Domain.between(0, size - 1)), *attacks


def pigeons(count, holes):
    """Stated pair by pair, so that no counting argument spares the search."""
    names = [f"p{number}" for number in range(count)]
    apart = [Linear(((1, one), (-1, other)), "!=", 0) for one, other in combinations(names, 2)]
    return dict.fromkeys(names, Domain.between(0, holes - 1)), *apart
