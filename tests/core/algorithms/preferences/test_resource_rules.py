"""Each rule keeps every schedule that brute force finds, and prunes where the others cannot."""

import random
from collections import Counter
from functools import partial
from itertools import product

import pytest

from accord.core.algorithms.preferences.resource_rules import (
    edge_finding,
    not_last,
    overload,
    pairs,
    timetable,
)
from accord.core.solver.store import ConflictError

from support.soak import sized


def tasks_of(*windows):
    return sorted(((*window, number) for number, window in enumerate(windows)), reverse=True)


def schedules(windows, demands, capacity):
    for starts in product(*(range(first, last - length + 1) for first, last, length in windows)):
        load = Counter()
        for number, start in enumerate(starts):
            load.update(dict.fromkeys(range(start, start + windows[number][2]), demands[number]))
        if max(load.values()) <= capacity:
            yield starts


@pytest.mark.parametrize("rule", [pairs, overload, edge_finding, not_last, timetable])
def test_a_rule_loses_no_schedule(rule):
    rng, effects = random.Random(1), 0
    for _ in range(sized(250, soak=3000)):
        shapes = [(rng.randint(0, 7), rng.randint(1, 4)) for _ in range(4)]
        windows = [(first, first + length + rng.randint(0, 5), length) for first, length in shapes]
        capacity = 3 if rule is timetable else 1
        demands = {number: rng.randint(1, capacity) for number in range(4)}
        applied = partial(rule, demands, capacity) if rule is timetable else rule
        found = list(schedules(windows, demands, capacity))
        try:
            narrowings = list(applied(tasks_of(*windows)))
        except ConflictError:
            assert not found
            effects += 1
            continue
        effects += bool(narrowings)
        for starts, (number, release, deadline) in product(found, narrowings):
            assert release <= starts[number] <= deadline - windows[number][2]
    assert effects > 25


def test_edge_finding_puts_a_task_after_a_set_that_no_pair_orders():
    tasks = tasks_of((0, 30, 4), (1, 10, 4), (1, 10, 3))
    assert (list(pairs(tasks)), list(edge_finding(tasks))) == ([], [(0, 8, 30)])


def test_not_last_ends_a_task_before_a_set_that_edge_finding_leaves():
    tasks = tasks_of((0, 25, 11), (1, 27, 10), (4, 20, 2))
    assert (list(edge_finding(tasks)), list(not_last(tasks))) == ([], [(2, 4, 17)])
