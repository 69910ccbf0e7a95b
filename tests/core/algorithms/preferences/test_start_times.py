"""The search over start times, against the definition and brute force."""

import random
from collections import Counter

import pytest

from accord.core.algorithms.preferences.activities import Activity
from accord.core.algorithms.preferences.effort import Effort
from accord.core.algorithms.preferences.start_times import ALL_RULES, preferred_schedules
from accord.core.errors import InputError

from support.preferences import (
    can_complete,
    completions,
    preferred_by_definition,
    random_relations,
)
from support.soak import sized


def random_project(rng, size, longest):
    capacities = {name: rng.choice([1, 1, 2, 3]) for name in "rs"[: rng.randint(1, 2)]}
    activities = {}
    for name in "abcdefg"[:size]:
        demands = {r: rng.randint(1, most) for r, most in capacities.items() if rng.random() < 0.8}
        relations = random_relations(rng, activities)
        activities[name] = Activity(rng.randint(1, longest), demands, **relations)
    return activities, capacities


def fitting(activities, capacities):
    """Whether some starts keep the precedences and the capacities. Deadlines are apart."""

    def fits(starts):
        load = Counter()
        for name, start in starts.items():
            each = activities[name]
            before = (other for other in each.after if other in starts)
            if any(starts[other] + activities[other].duration > start for other in before):
                return False
            for resource, demand in each.demands.items():
                for time in range(start, start + each.duration):
                    load[resource, time] += demand
        return all(demand <= capacities[resource] for (resource, _), demand in load.items())

    return fits


def in_time(activities, starts):
    return all(
        each.deadline is None or starts[name] + each.duration <= each.deadline
        for name, each in activities.items()
    )


def makespan(activities, starts):
    return max(starts[name] + each.duration for name, each in activities.items())


def starts_up_to(activities, end):
    return {name: range(each.release, end - each.duration + 1) for name, each in activities.items()}


def check_listings(activities, capacities, preferred):
    """Every variant lists just those that are in time. Gives the least makespan among them."""
    wanted = [dict(each) for each in preferred if in_time(activities, dict(each))]
    expected = Counter((frozenset(each.items()), makespan(activities, each)) for each in wanted)
    least = min((length for _, length in expected), default=None)
    for counterarguments in (False, True):
        for unary in (ALL_RULES, ()):
            options = {"counterarguments": counterarguments, "unary": unary}
            found = preferred_schedules(activities, capacities, **options)
            assert Counter((frozenset(s.items()), length) for s, length in found) == expected
            better = preferred_schedules(activities, capacities, improving=True, **options)
            lengths = [each.makespan for each in better]
            assert lengths == sorted(set(lengths), reverse=True)
            assert min(lengths, default=None) == least
    return least


def check_against_the_definition(rng):
    activities, capacities = random_project(rng, *rng.choice([(3, 3), (4, 2)]))
    fits = fitting(activities, capacities)
    end = 1 + sum(each.duration for each in activities.values())
    decisions = [(name, t) for name, times in starts_up_to(activities, end).items() for t in times]

    def is_better(one, other):
        lead = 1 if one[0] == other[0] else activities[one[0]].duration
        return one[1] + lead <= other[1]

    endless = starts_up_to(activities, 2 * end)
    preferred = preferred_by_definition(
        decisions, is_better, lambda made: can_complete(made, endless, fits)
    )
    least = check_listings(activities, capacities, preferred)
    shorter = completions({}, starts_up_to(activities, least - 1 if least else end), fits)
    assert not any(in_time(activities, each) for each in shorter)
    return len(preferred)


def test_each_preferred_schedule_is_listed_once_and_one_is_optimal():
    counts = [
        check_against_the_definition(random.Random(seed)) for seed in range(sized(24, soak=60))
    ]
    assert sum(count > 1 for count in counts) > len(counts) / 2


def active_schedules(activities, capacities):
    """Take the activities in every order that the precedences allow, each as early as it fits."""
    fits, schedules = fitting(activities, capacities), {frozenset()}
    for _ in activities:
        schedules = {
            placed | {(name, next(t for t in range(each.release, 99) if fits({**starts, name: t})))}
            for placed in schedules
            for starts in [dict(placed)]
            for name, each in activities.items()
            if name not in starts and starts.keys() >= set(each.after)
        }
    return schedules


@pytest.mark.parametrize("seed", range(sized(6, soak=20)))
def test_larger_projects_give_their_active_schedules(seed):
    activities, capacities = random_project(random.Random(seed), size=6, longest=4)
    check_listings(activities, capacities, active_schedules(activities, capacities))


def test_pbs2_does_not_branch_where_nothing_competes():
    activities = {name: Activity(2, {name: 1}) for name in "abcd"}
    efforts = {False: Effort(), True: Effort()}
    for checks, effort in efforts.items():
        found = preferred_schedules(activities, counterarguments=checks, effort=effort)
        assert list(found) == [(dict.fromkeys("abcd", 0), 2)]
    assert (efforts[False].backtracks, efforts[True].backtracks) == (2**4 - 1, 0)


def test_a_bound_that_refutes_the_whole_path_takes_a_few_backtracks():
    """On one machine, the first schedule is a shortest one. It leaves 31 choices open."""
    activities, effort = {f"a{n}": Activity(1 + n % 3, {"saw": 1}) for n in range(32)}, Effort()
    assert len(list(preferred_schedules(activities, improving=True, effort=effort))) == 1
    assert (effort.backtracks, effort.cut_off) == (5, False)


def test_nothing_to_do_takes_no_time():
    assert list(preferred_schedules({}, improving=True)) == [({}, 0)]


@pytest.mark.parametrize(
    ("activity", "message"),
    [
        (Activity(0), "activity 'a' must last at least 1"),
        (Activity(1, release=-1), "activity 'a' is released before time 0"),
        (Activity(1, after=("z",)), "activity 'a' follows 'z', which is not an activity"),
        (Activity(1, after=("b",)), "the precedences form a cycle: 'a' before 'b' before 'a'"),
        (Activity(1, {"saw": 2}), "activity 'a' demands 2 of 'saw', whose capacity is 1"),
    ],
)
def test_an_unsound_activity_is_named(activity, message):
    with pytest.raises(InputError, match=message):
        preferred_schedules({"a": activity, "b": Activity(1, after=("a",))})
