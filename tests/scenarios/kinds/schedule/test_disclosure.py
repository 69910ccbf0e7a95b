"""What the schedulers tell each other on a sealed ring, checked against the documents alone."""

import json
import random
from collections import defaultdict

import numpy as np
import pytest

from accord.core.algorithms.scheduling.exchange.committee import CHOOSER
from accord.core.algorithms.scheduling.layout import NEVER

from support.rings import go_round
from support.shops import job_shop, optimum, random_document

MASKED = ("shares", "comparisons", "shuffled shares")


def run(read, document, rounds, masks=0):
    """The agents' inputs, their schedulers, and the posts of both lanes."""
    inputs = read(json.dumps(document)).agent_inputs()
    subproblems = [each.build() for each in inputs]
    team = [each.heuristic_factory.heuristic(each, {}, 0) for each in subproblems]
    lanes = [[each.routines[lane] for each in team] for lane in range(2)]
    return inputs, team, [go_round(lane, lambda: False, rounds, masks=masks) for lane in lanes]


def rows_of(posts, subject, width):
    for post in posts:
        if post.subject == subject:
            yield post.recipient, np.frombuffer(post.data, "<i4").reshape(-1, width)


def dated_shop(objective):
    document = job_shop(random.Random(3), 4, 4) | {"objective": objective}
    for number, job in enumerate(document["jobs"].values()):
        job |= {"due": 70_001 + 1_013 * number, "weight": 1 + number}
    return document


@pytest.mark.parametrize("seed", range(16))
def test_an_agent_hears_only_the_near_side_of_the_operations_next_to_its_own(read, seed):
    rng = random.Random(seed)
    document = random_document(rng) if seed % 4 else job_shop(rng, 4, 5)
    inputs, _, lanes = run(read, document, 90)
    posts, size = [*lanes[0], *lanes[1]], inputs[0].share.size
    labels = {work.number: work.label for each in inputs for work in each.share.operations}
    links = {
        (f"{name}.{earlier}", f"{name}.{operation['name']}")
        for name, job in document["jobs"].items()
        for operation in job["operations"]
        for earlier in operation["after"]
    }
    heard = defaultdict(set)
    for subject in ("starts", "ends"):
        for place, bids in rows_of(posts, subject, 4):
            heard[place, subject] |= set(bids[:, 0] % size)
            heard[place, "both"] |= set(bids[bids[:, 1] != bids[:, 2], 0] % size)
    for place, paths in rows_of(posts, "heads and tails", 5):
        for field, side in enumerate(("both", "ends", "starts", "both"), 1):
            heard[place, side] |= set(paths[paths[:, field] > -NEVER, 0])
    assert heard or seed % 4
    for (place, side), numbers in heard.items():
        share = inputs[place].share
        own = {work.label for work in share.operations}
        paid_for = {label for each in share.completions for label in each.operations}
        allowed = {
            "both": set(),
            "ends": {earlier for earlier, later in links if later in own} | paid_for,
            "starts": {later for earlier, later in links if earlier in own},
        }
        assert {labels[number] for number in numbers} <= own | allowed[side]


@pytest.mark.parametrize("objective", ["lateness", "tardiness"])
def test_no_post_and_no_sum_of_shares_is_near_a_due_date(read, objective):
    """The due dates are far from every time, so a tail or a lateness would stand out."""
    document = dated_shop(objective)
    _, _, lanes = run(read, document, 100)
    for posts in lanes:
        numbers, to_chooser = [], defaultdict(int)
        for post in posts:
            if post.subject in ("starts", "ends", "heads and tails"):
                numbers.append(np.frombuffer(post.data, "<i4"))
            elif post.subject == "choices":
                numbers.append(np.frombuffer(post.data[1:], "<i8"))
            elif post.subject == "shuffled shares" and post.recipient == CHOOSER:
                to_chooser[post.phase] += np.frombuffer(post.data[1:], "<i8")
        assert len(to_chooser) > 3
        sizes = np.abs(np.concatenate([*numbers, *to_chooser.values()]))
        revealed = sizes[(sizes > 60_000) & (sizes < 80_000)]
        # Only the proved optimum is told, which is the answer's own cost.
        assert set(revealed) <= {-optimum(shifted(document)) + 70_000}


def shifted(document):
    """The oracle's costs are small numbers, and only the job that is due first counts here."""
    jobs = {
        name: job | {"due": min(job["due"] - 70_000, 300)} for name, job in document["jobs"].items()
    }
    return document | {"jobs": jobs}


def test_moving_all_due_dates_together_changes_nothing_that_an_agent_can_read(read):
    def readable(delay):
        document = job_shop(random.Random(5), 5, 4) | {"objective": "lateness"}
        for number, job in enumerate(document["jobs"].values()):
            job["due"] = delay + number
        _, team, lanes = run(read, document, 100)
        assert all(each.candidate and each.lower_bound is None for each in team)
        return [post for lane in lanes for post in lane if post.subject not in MASKED]

    assert readable(10) == readable(5000)


def test_a_bound_on_lateness_is_reported_only_when_it_is_the_optimum_and_then_by_all(read):
    proved = 0
    for seed in range(8):
        rng = random.Random(seed)
        document = job_shop(rng, 3, 3) | {"objective": "lateness"}
        for job in document["jobs"].values():
            job["due"] = rng.randint(1, 30)
        (bound,) = {each.lower_bound for each in run(read, document, 50)[1]}
        assert bound in (None, optimum(document))
        proved += bound is not None
    assert 0 < proved < 8


def test_what_travels_backward_is_rounded(read):
    _, _, (_, posts) = run(read, job_shop(random.Random(1), 5, 4, longest=999), 130)
    starts = np.concatenate([bids[:, 2] for _, bids in rows_of(posts, "starts", 4)])
    rests = np.concatenate([rows[:, 3] for _, rows in rows_of(posts, "heads and tails", 5)])
    assert np.gcd.reduce(starts) >= 32
    assert np.gcd.reduce(rests[rests > -NEVER]) >= 32


def test_the_search_does_not_depend_on_the_masks(read):
    def times(masks):
        _, _, lanes = run(read, job_shop(random.Random(1), 4, 4), 100, masks)
        return [post for lane in lanes for post in lane if post.subject in ("starts", "ends")]

    assert times(1) == times(2)
