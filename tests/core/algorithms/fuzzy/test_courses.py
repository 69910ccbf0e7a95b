"""The course scheduling problem of Miguel and Shen.

examples/courses.yaml says which degrees are reconstructed.
"""

from itertools import product

import pytest

from accord.core.algorithms.fuzzy.branch_and_bound import branch_and_bound
from accord.core.algorithms.fuzzy.local_changes import flexible_local_changes
from accord.core.algorithms.fuzzy.problem import FuzzyProblem, Scale
from accord.core.primitives.constraints import Linear, Member
from accord.core.primitives.domain import Domain

NAMES = ("lectures", "exercises", "training")
SCALE = Scale(4)


def course(sessions, lectures, training):
    constraints = (
        SCALE.preference(("lectures",), {(n,): d for n, d in lectures.items()}, priority=3),
        SCALE.prioritised(Member("exercises", Domain.of([3, 4])), priority=2),
        SCALE.preference(("training",), {(n,): d for n, d in training.items()}),
        SCALE.prioritised(Linear(tuple((1, name) for name in NAMES), "==", sessions)),
    )
    return FuzzyProblem(SCALE, dict.fromkeys(NAMES, Domain.between(1, 5)), constraints)


BEFORE = course(7, lectures={3: 3, 4: 4, 5: 3}, training={1: 4, 2: 3})
AFTER = course(8, lectures={2: 2, 3: 4, 4: 2}, training={1: 2, 2: 3, 3: 4})


def degrees(problem):
    def degree(values):
        return min(c.degree(tuple(values[name] for name in c.scope)) for c in problem.constraints)

    rows = product(range(1, 6), repeat=3)
    return {row: degree(dict(zip(NAMES, row, strict=True))) for row in rows}


@pytest.mark.parametrize("solve", [branch_and_bound, flexible_local_changes])
def test_the_course_is_3_3_1_and_after_its_change_3_3_2(solve):
    first = solve(BEFORE)
    second = solve(AFTER, first.values)
    assert (tuple(first.values.values()), first.degree) == ((3, 3, 1), 3)
    assert (tuple(second.values.values()), second.degree) == ((3, 3, 2), 3)


def test_the_repair_assigns_one_variable_as_in_the_paper():
    assert flexible_local_changes(AFTER, dict(zip(NAMES, (3, 3, 1), strict=True))).nodes == 1


def test_both_optima_are_unique():
    assert [row for row, degree in degrees(BEFORE).items() if degree >= 3] == [(3, 3, 1)]
    assert [row for row, degree in degrees(AFTER).items() if degree >= 3] == [(3, 3, 2)]


def test_the_tables_give_the_other_degrees_that_the_paper_mentions():
    assert degrees(BEFORE)[4, 1, 2] == 2
    assert {degrees(BEFORE)[4, 3, training] for training in range(1, 6)} == {0}
    assert degrees(AFTER)[3, 3, 1] == 0
