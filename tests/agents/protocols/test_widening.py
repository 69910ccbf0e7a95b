from accord.agents.local_solver import LocalSolver
from accord.agents.protocols.abt.widening import Widener
from accord.core.model.model import Model
from accord.core.primitives.atoms import Difference, Unary
from accord.core.settings import Settings
from accord.core.solver.flat_subproblem import FlatSubproblem


def widened(domain, constraints, **view):
    model = Model()
    model.add_agent("a")
    for name in "wxyz":
        model.add_variable("a", name, domain)
    for constraint in constraints:
        model.require("a", constraint)
    solver = LocalSolver(FlatSubproblem(model.subproblems()[0]), Settings())
    return set(Widener(solver).widen([Unary(name, "==", value) for name, value in view.items()]))


def test_a_value_that_plays_no_part_is_dropped_and_the_rest_becomes_a_bound():
    assert widened(range(1000), ["z == x + 900"], w=3, x=500) == {Unary("x", ">=", 100)}


def test_a_clash_of_two_tasks_becomes_their_whole_overlap():
    atoms = widened(range(1000), ["no_overlap([x, y], [10, 20])"], x=500, y=505)
    assert atoms == {Difference("x", "y", 19), Difference("y", "x", 9)}


def test_a_value_outside_the_domain_becomes_the_whole_gap():
    atoms = widened(range(50), ["x not in range(10, 20)"], x=12)
    assert atoms == {Unary("x", ">=", 10), Unary("x", "<=", 19)}


def test_of_two_causes_the_one_of_higher_priority_is_named():
    assert widened(range(1000), ["w <= 5", "x <= 5"], w=9, x=9) == {Unary("w", ">=", 6)}
