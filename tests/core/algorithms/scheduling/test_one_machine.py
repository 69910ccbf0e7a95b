import random
from functools import cache
from itertools import permutations

from accord.core.algorithms.scheduling.one_machine import Job, best_sequence, preemptive_length


def random_jobs(seed, most, longest):
    rng = random.Random(seed)
    count = rng.randint(1, most)
    spread = count * longest // 2 + 1
    return [
        Job(rng.randint(0, spread), rng.randint(1, longest), rng.randint(-2, spread))
        for _ in range(count)
    ]


def length(jobs):
    now, ends = 0, []
    for head, duration, tail in jobs:
        now = max(now, head) + duration
        ends.append(now + tail)
    return max(ends)


def test_branch_and_bound_finds_the_best_of_all_orders():
    branched = 0
    for seed in range(400):
        jobs = random_jobs(seed, 6, 12)
        best, found = min(map(length, permutations(jobs))), best_sequence(jobs)
        assert sorted(found.order) == list(range(len(jobs)))
        assert length(jobs[i] for i in found.order) == found.length == found.bound == best
        hurried = best_sequence(jobs, node_limit=1)
        assert hurried.bound <= best <= hurried.length
        branched += hurried.length > best
    assert branched > 20


def best_with_interruptions(jobs):
    @cache
    def rest(now, left):
        if not any(left):
            return -99
        options = [
            max(
                rest(now + 1, (*left[:i], left[i] - 1, *left[i + 1 :])),
                now + 1 + job.tail if left[i] == 1 else -99,
            )
            for i, job in enumerate(jobs)
            if left[i] and job.head <= now
        ]
        return min(options) if options else rest(now + 1, left)

    return rest(0, tuple(job.duration for job in jobs))


def test_earliest_due_date_is_the_best_way_to_interrupt():
    for seed in range(200):
        jobs = random_jobs(seed, 4, 3)
        assert preemptive_length(jobs) == best_with_interruptions(jobs)
