import random

from accord.core.expressions.formula import Formula
from accord.core.expressions.tree import Operation
from accord.core.primitives.constraints import AllDifferent, Member, NoOverlap, Task
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Rule, Subproblem

from support.primitives import random_domain, random_primitive, solutions


def subproblem_of(domains, constraints):
    return Subproblem("a", domains, frozenset(domains), tuple(map(Rule, constraints)))


def solutions_of(subproblem):
    return solutions(subproblem.domains, [rule.constraint for rule in subproblem.rules])


def test_leaving_out_a_variable_loses_no_solution_and_adding_it_back_tightens():
    for seed in range(200):
        rng = random.Random(seed)
        domains = {name: random_domain(rng, 3) for name in "wxyz"}
        whole = subproblem_of(domains, [random_primitive(rng, domains) for _ in range(2)])
        less = whole.without({"w"})
        relaxed = solutions_of(less)
        assert all({n: each[n] for n in "xyz"} in relaxed for each in solutions_of(whole))
        assert whole.tightens(less)
        assert not less.tightens(whole)


def test_a_resource_keeps_its_other_tasks_and_their_gaps():
    gaps = ((0, 1, 2), (3, 0, 4), (5, 6, 0))
    tasks = tuple(Task(name, 1) for name in "xyz")
    subproblem = subproblem_of(dict.fromkeys("xyz", Domain.of(range(9))), [NoOverlap(tasks, gaps)])
    assert subproblem.without({"y"}).rules == (Rule(NoOverlap(tasks[::2], ((0, 2), (5, 0)))),)


def test_a_new_busy_time_tightens_and_a_freed_one_or_a_retraction_does_not():
    def busy(*hours, more=()):
        day = Domain.of(range(9))
        return subproblem_of({"x": day, "y": day}, [Member("x", day - Domain.of(hours)), *more])

    assert busy(1, 2).tightens(busy(1))
    assert not busy(2).tightens(busy(1))
    assert not busy(1).tightens(busy(1, more=[AllDifferent(("x", "y"))]))


def test_a_limit_on_a_sum_of_loads_outlives_one_of_them():
    def limited(*loads):
        terms = tuple(Operation("if", (name, amount, 0)) for name, amount in loads)
        return Rule(Formula(Operation("<=", (Operation("+", terms), 3))))

    def without_y(rule):
        domains = dict.fromkeys("xy", Domain.between(0, 1))
        return Subproblem("a", domains, frozenset("xy"), (rule,)).without(["y"]).rules

    assert without_y(limited(("x", 4), ("y", 2))) == (limited(("x", 4)),)
    assert without_y(limited(("x", 4), ("y", -2))) == ()
