import pytest

from accord.core.primitives.atoms import Difference, Unary
from accord.core.primitives.constraints import (
    AllDifferent,
    Clause,
    Cumulative,
    Element,
    Linear,
    Maximum,
    NoOverlap,
    Predicate,
    Product,
    Table,
    Task,
)
from accord.core.primitives.domain import INTEGER_LIMIT, Domain

from support.networks import network_of

WIDE = Domain.between(0, INTEGER_LIMIT)
HALF = INTEGER_LIMIT // 2


def less(left, right):
    return Clause((Difference(left, right, -1),))


def test_a_restriction_spreads_at_the_next_propagation():
    network = network_of(dict.fromkeys("xyz", Domain.between(0, 9)), less("x", "y"), less("y", "z"))
    assert network.propagate(60)
    network.restrict("z", Domain.of([0, 4, 20]))
    assert network.propagate(60)
    assert [str(network.domain(name)) for name in "xyz"] == ["{0..2}", "{1..3}", "{4}"]


def test_a_refuted_network_stays_refuted():
    network = network_of({"x": Domain.between(0, 9)})
    network.restrict("x", Domain.of([10]))
    assert not network.propagate(60)
    network.add_variable("y", WIDE)
    network.add(less("x", "y"))
    assert not network.propagate(60)
    assert not network.domain("y")


def test_an_empty_domain_refutes_the_network():
    assert not network_of({"x": Domain(), "y": WIDE}, less("x", "y")).propagate(60)


def test_propagation_stops_when_time_is_up_and_goes_on_later():
    halving = [Linear(((2, one), (-1, other)), "<=", -1) for one, other in ("xy", "yx")]
    network = network_of(dict.fromkeys("xy", Domain.between(0, 99)), *halving)
    assert network.propagate(0)
    assert not network.is_settled
    assert not all(network.propagate(0) for _ in range(200))


@pytest.mark.parametrize(
    ("constraint", "expected"),
    [
        (Linear(((1, "x"), (-1, "y")), "==", 7), Domain.of([HALF + 7])),
        (Linear(((2, "x"), (-4, "z")), "==", 1), Domain()),
        (
            Clause((Unary("x", "<=", 3), Difference("y", "x", 0))),
            WIDE - Domain.between(4, HALF - 1),
        ),
        (Product("x", "x", "z"), Domain.between(0, 31_622)),
        (Product("x", "y", "z"), Domain.between(0, 2)),
        (Maximum(("x", "z"), "y"), Domain.between(0, HALF)),
        (Element("x", ("z", "y"), "y"), Domain.between(0, 1)),
        (AllDifferent(("x", "y", "z")), WIDE - Domain.of([HALF])),
        (Table(("x", "z"), frozenset({(1, 2), (HALF, 0)})), Domain.of([1, HALF])),
        (Table(("x", "y"), frozenset({(1, HALF)}), allowed=False), WIDE - Domain.of([1])),
        (NoOverlap((Task("x", HALF), Task("y", HALF))), Domain.of([0, 2 * HALF])),
        (NoOverlap((Task("x", 1), Task("x", 1))), Domain()),
        (Cumulative(("x", "y"), (HALF, HALF), (2, 2), 3), Domain.of([0, 2 * HALF])),
        (Predicate(("x", "y"), lambda x, y: x > y), WIDE),
    ],
)
def test_wide_ranges_are_never_expanded(constraint, expected):
    network = network_of({"x": WIDE, "y": Domain.of([HALF]), "z": WIDE}, constraint)
    assert network.propagate(60) == bool(expected)
    assert network.domain("x") == expected
