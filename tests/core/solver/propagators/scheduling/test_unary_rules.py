"""Overload checking, edge-finding and not-first/not-last, against their rules over every set."""

from itertools import combinations, permutations
from math import inf
from random import Random

import pytest

from accord.core.primitives import constraints
from accord.core.primitives.atoms import Unary
from accord.core.primitives.domain import Domain
from accord.core.solver.facts import is_true
from accord.core.solver.network import Network
from accord.core.solver.propagators.scheduling.edge_finding import EdgeFinding
from accord.core.solver.propagators.scheduling.no_overlap import NoOverlap, Task
from accord.core.solver.propagators.scheduling.not_last import NotLast
from accord.core.solver.propagators.scheduling.overload import Overload
from accord.core.solver.store import ConflictError

from support.networks import filled, network_of

HORIZON = 17


def machines(count):
    """Four or five tasks in tight windows, of which the first may be optional."""
    rng = Random(0)
    for _ in range(count):
        domains, tasks = {"on": rng.choice([Domain.of([0, 1]), Domain.of([1])])}, []
        for name in "abcde"[: rng.randint(4, 5)]:
            duration = rng.randint(1, 4)
            first = rng.randint(0, 7)
            last = min(first + rng.randint(1, 9), HORIZON - duration)
            domains[name] = Domain.between(first, last)
            tasks.append(constraints.Task(name, duration, None if tasks else Unary("on", "==", 1)))
        yield domains, tasks


def propagated_by(rules, domains, tasks):
    """The network under these rules alone, and the facts of its failure if it fails."""
    network = filled(Network(), domains)
    own = [Task(network.variables[name], length, network.fact(on)) for name, length, on in tasks]
    for rule in rules:
        network.store.attach(rule(own))
    try:
        network.store.propagate(inf)
    except ConflictError as conflict:
        return network, conflict.facts
    return network, None


def can_all_hold(facts, tasks):
    """Whether any schedule has the facts, however far outside the tasks' first windows."""
    allowed = {name: Domain.between(-99, 99) for name, _, _ in tasks} | {"on": Domain.of([0, 1])}
    for variable, values in facts:
        if variable.name in allowed:
            allowed[variable.name] &= values
    present = tasks[1:] if 0 in allowed["on"] else tasks
    return all(allowed.values()) and any(fits(order, allowed) for order in permutations(present))


def fits(order, allowed):
    time = -99
    for name, duration, _ in order:
        starts = allowed[name].clipped(time, 99)
        if not starts:
            return False
        time = starts.min + duration
    return True


@pytest.mark.parametrize("rule", [Overload, EdgeFinding, NotLast])
def test_each_explanation_holds_whatever_the_windows_were(rule, prunings):
    checked = 0
    for domains, tasks in machines(250):
        _, failure = propagated_by([rule], domains, tasks)
        assert all(map(is_true, failure or ()))
        for facts in [*prunings, *([failure] if failure else [])]:
            assert not can_all_hold(facts, tasks)
            checked += 1
        prunings.clear()
    assert checked > 20


def release(windows):
    return min(first for first, _, _ in windows)


def deadline(windows):
    return max(last for _, last, _ in windows)


def load(windows):
    return sum(duration for _, _, duration in windows)


def subsets(windows):
    return [each for size in range(len(windows)) for each in combinations(windows, size + 1)]


def overload(task, others):
    """Like the next two: the window that the rule leaves a task, given a set of others."""
    both = [task, *others]
    return (inf, -inf) if release(both) + load(both) > deadline(both) else (-inf, inf)


def edge_finding(task, others):
    both = [task, *others]
    if release(both) + load(both) > deadline(others):
        return max(release(some) + load(some) for some in subsets(others)), inf
    return -inf, inf


def not_last(task, others):
    if release(others) + load(others) > task[1] - task[2]:
        return -inf, max(last - duration for _, last, duration in others)
    return -inf, inf


def is_closed_under(rule, network, tasks):
    windows = [
        (network.domain(name).min, network.domain(name).max + duration, duration)
        for name, duration, _ in tasks
    ]
    on = network.domain("on")
    for view in (windows, [(-last, -first, duration) for first, last, duration in windows]):
        for place, task in enumerate(view):
            others = [each for i, each in enumerate(view) if i != place and (i or 0 not in on)]
            for some in subsets(others) if place or 1 in on else ():
                first, last = rule(task, some)
                first, last = max(first, task[0]), min(last, task[1])
                is_optional = not place and 0 in on
                if first + task[2] > last if is_optional else (first, last) != task[:2]:
                    return False
    return True


def pairs(tasks):
    return NoOverlap(tasks, None)


@pytest.mark.parametrize(
    ("rule", "propagators"),
    [(overload, [Overload, EdgeFinding]), (edge_finding, [EdgeFinding]), (not_last, [NotLast])],
)
def test_no_set_of_tasks_lets_the_rule_prune_more(rule, propagators):
    beyond_pairs = 0
    for domains, tasks in machines(300):
        network, failure = propagated_by([pairs], domains, tasks)
        if failure is None and not is_closed_under(rule, network, tasks):
            beyond_pairs += 1
            network, failure = propagated_by([pairs, *propagators], domains, tasks)
            assert failure is not None or is_closed_under(rule, network, tasks)
    assert beyond_pairs > 5


def test_the_constraint_applies_all_three_rules():
    for domains, tasks in machines(100):
        network = network_of(domains, constraints.NoOverlap(tuple(tasks)))
        if network.propagate(inf):
            assert all(
                is_closed_under(r, network, tasks) for r in (overload, edge_finding, not_last)
            )
