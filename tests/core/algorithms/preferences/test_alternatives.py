"""The search over alternative resources, against the definition and brute force."""

import random
from collections import Counter
from itertools import permutations

import pytest

from accord.core.algorithms.preferences.activities import FlexibleActivity, Placement
from accord.core.algorithms.preferences.alternatives import preferred_placements
from accord.core.algorithms.preferences.effort import Effort
from accord.core.errors import InputError

from support.preferences import (
    can_complete,
    completions,
    preferred_by_definition,
    random_relations,
)
from support.soak import sized


def random_shop(rng, size):
    """No activity is faster on `slow` than on `fast`, as the claim of optimality requires."""
    activities = {}
    for name in "abcde"[:size]:
        least = rng.randint(1, 2)
        durations = {"fast": least, "slow": least + rng.randint(0, 1)}
        if rng.random() < 0.4:
            del durations[rng.choice(list(durations))]
        activities[name] = FlexibleActivity(durations, **random_relations(rng, activities))
    return activities


def placements_up_to(activities, end):
    return {
        name: [
            Placement(name, resource, start, start + duration)
            for resource, duration in each.durations.items()
            for start in range(end - duration + 1)
        ]
        for name, each in activities.items()
    }


def fitting(activities):
    def fits(placed):
        return all(each.start >= activities[name].release for name, each in placed.items()) and all(
            one.end <= other.start
            for one, other in permutations(placed.values(), 2)
            if one.activity in activities[other.activity].after
            or (one.resource == other.resource and one.start <= other.start)
        )

    return fits


def is_better(one, other):
    return (one.activity == other.activity and one.end < other.end) or (
        one.resource == other.resource and one.end <= other.start
    )


def in_time(activities, schedule):
    return all(each.end <= (activities[each.activity].deadline or each.end) for each in schedule)


def makespan(schedule):
    return max(each.end for each in schedule)


def check_against_the_definition(activities):
    fits = fitting(activities)
    end = 1 + sum(max(each.durations.values()) for each in activities.values())
    endless = placements_up_to(activities, 2 * end)
    preferred = preferred_by_definition(
        [each for options in placements_up_to(activities, end).values() for each in options],
        is_better,
        lambda made: can_complete([(each.activity, each) for each in made], endless, fits),
    )
    expected = [each for each in preferred if in_time(activities, each)]
    least = min(map(makespan, expected), default=None)
    for checks in (False, True):
        found = preferred_placements(activities, counterarguments=checks)
        assert Counter(found) == Counter(expected)
        better = preferred_placements(activities, counterarguments=checks, improving=True)
        lengths = list(map(makespan, better))
        assert lengths == sorted(set(lengths), reverse=True)
        assert min(lengths, default=None) == least
    shorter = completions({}, placements_up_to(activities, least - 1 if least else end), fits)
    assert not any(in_time(activities, each.values()) for each in shorter)
    return len(expected)


def test_each_preferred_schedule_is_listed_once_and_one_is_optimal():
    counts = [
        check_against_the_definition(random_shop(random.Random(s), 3))
        for s in range(sized(16, soak=40))
    ]
    assert sum(count > 1 for count in counts) > len(counts) * 3 / 8


def test_pbs2_does_not_branch_where_nothing_competes():
    activities = {name: FlexibleActivity({name: 1, "spare": 3}) for name in "abc"}
    efforts = {False: Effort(), True: Effort()}
    for checks, effort in efforts.items():
        found = preferred_placements(activities, counterarguments=checks, effort=effort)
        assert list(found) == [{Placement(name, name, 0, 1) for name in "abc"}]
    assert efforts[False].backtracks > efforts[True].backtracks == 0


def test_an_activity_needs_a_resource():
    with pytest.raises(InputError, match="activity 'a' has no resource to run on"):
        list(preferred_placements({"a": FlexibleActivity({})}))
