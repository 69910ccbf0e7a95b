from random import Random

import pytest

from accord.core.primitives.atoms import Difference, Nogood, Unary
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

from support.primitives import KINDS, VALUES, random_primitive, solutions

XYZ = ("x", "y", "z")
ON = Unary("z", "==", 1)


@pytest.mark.parametrize(
    ("constraint", "good", "bad"),
    [
        (Member("x", Domain.of([1, 3])), (3, 0, 0), (2, 0, 0)),
        (Clause((ON, Difference("x", "y", -1))), (1, 2, 0), (2, 2, 0)),
        (Clause.forbidding(Nogood((ON, Unary("x", "<=", 2)), frozenset())), (3, 0, 1), (2, 0, 1)),
        (Linear(((2, "x"), (-1, "y")), "<=", 3), (2, 1, 0), (2, 0, 0)),
        (Linear(((1, "x"),), "==", 3, when=ON), (2, 0, 0), (2, 0, 1)),
        (Product("x", "y", "z"), (-2, 3, -6), (-2, 3, 6)),
        (Maximum(("x", "y"), "z"), (1, 2, 2), (1, 2, 3)),
        (Element("x", ("z", "y"), "y"), (0, 5, 5), (-1, 5, 5)),
        (AllDifferent(XYZ), (1, 2, 3), (1, 2, 1)),
        (Table(("y", "x"), frozenset({(1, 2)})), (2, 1, 0), (1, 2, 0)),
        (Table(("y", "x"), frozenset({(1, 2)}), allowed=False), (1, 2, 0), (2, 1, 0)),
        (NoOverlap((Task("x", 2), Task("y", 1)), ((0, 3), (0, 0))), (0, 5, 0), (0, 4, 0)),
        (NoOverlap((Task("x", 2), Task("y", 1, ON))), (0, 1, 0), (0, 1, 1)),
        (Cumulative(XYZ, (2, 2, 0), (2, 2, 9), 3), (0, 2, 1), (0, 1, 5)),
        (Predicate(("y", "x"), lambda y, x: y > x), (1, 2, 0), (2, 1, 0)),
    ],
)
def test_a_constraint_means_what_it_says(constraint, good, bad):
    assert constraint.holds(dict(zip(XYZ, good, strict=True)))
    assert not constraint.holds(dict(zip(XYZ, bad, strict=True)))


@pytest.mark.parametrize("kind", KINDS)
def test_a_constraint_reads_only_its_scope(kind):
    rng = Random(0)
    for _ in range(50):
        constraint = random_primitive(rng, "abcdef", [kind])
        values = {name: rng.choice(VALUES) for name in "abcdef"}
        scoped = {name: values[name] for name in constraint.scope}
        assert constraint.holds(scoped) == constraint.holds(values)


def test_no_overlap_means_the_same_as_its_clauses():
    rng = Random(0)
    domains = dict.fromkeys(XYZ, VALUES)
    for _ in range(40):
        constraint = random_primitive(rng, XYZ, [NoOverlap])
        assert solutions(domains, [constraint]) == solutions(domains, list(constraint.clauses()))
