"""Totals from secret shares, against the same arithmetic in plain sight."""

import random

import numpy as np
import pytest

from accord.core.algorithms.scheduling.exchange.committee import CHOOSER, FIRST, SECOND
from accord.core.algorithms.scheduling.exchange.comparison import LARGEST
from accord.core.algorithms.scheduling.exchange.shares import SharedTotals
from accord.core.algorithms.scheduling.exchange.totals import Column

from support.rings import go_round


def run(size, task, masks=0):
    """Each agent's result of `task(totals, place)`, and all posts."""
    results = {}

    def routine(ring):
        results[ring.place] = yield from task(SharedTotals(ring, ring.masks.seed()), ring.place)

    posts = go_round([routine] * size, lambda: len(results) == size, 200, masks=masks)
    return [results[place] for place in range(size)], posts


@pytest.mark.parametrize("size", [3, 4, 7])
@pytest.mark.parametrize("rows", [60, 12_000])
def test_sums_and_maxima_are_exact_even_if_they_do_not_fit_on_one_token(size, rows):
    rng = np.random.default_rng(size)
    edges = rng.choice([-LARGEST, -1, 0, 1, LARGEST - 1, LARGEST], (size, rows))
    spread = rng.integers(-LARGEST, LARGEST, (size, rows)) >> rng.integers(0, 25, rows)
    own = np.stack([edges, rng.integers(-(2**50), 2**50, (size, rows)), spread], axis=2)

    def task(totals, place):
        held = yield from totals.combine(own[place], [Column(False), Column(True), Column(False)])
        return (yield from totals.decide(held, 6, np.copy, np.ravel))

    results, posts = run(size, task)
    expected = np.where([False, True, False], own.sum(axis=0), own.max(axis=0))
    assert all(np.array_equal(each, expected.ravel()) for each in results)
    assert max(len(post.data) for post in posts) <= 1_500_001


def test_the_leader_is_the_first_with_the_largest_number():
    for seed in range(20):
        rng = random.Random(seed)
        own = [rng.choice([None, None, 0, 5, 9]) for _ in range(rng.randint(3, 6))]
        present = [number for number in own if number is not None]
        results, _ = run(len(own), lambda totals, place, own=own: totals.leader("", own[place]))
        assert set(results) == {own.index(max(present)) if present else None}


def test_only_the_chooser_sees_totals_and_it_sees_them_shuffled_and_shifted():
    seen = {}

    def task(totals, place):
        def mark(table):
            seen[place] = table[:, 0]
            return 1 * (table == table.min())

        held = yield from totals.combine(np.arange(40)[:, None], [Column(True, is_shifted=True)])
        return (yield from totals.decide(held, 4, mark, np.flatnonzero))

    results, _ = run(5, task)
    assert [each.tolist() for each in results] == [[0]] * 5
    assert list(seen) == [CHOOSER]
    gaps = (seen[CHOOSER] - seen[CHOOSER].min()).tolist()
    assert gaps != sorted(gaps) == list(range(0, 200, 5))
    assert abs(seen[CHOOSER].min()) > 2**40


def test_the_same_numbers_never_travel_twice_under_the_same_mask():
    def task(totals, place):
        for _ in range(3):
            yield from totals.combine(np.full((50, 2), place), [Column(True), Column(False)])

    _, posts = run(4, task)
    blocks = [post.data[at : at + 16] for post in posts for at in range(1, 33, 16)]
    assert len(set(blocks)) == len(blocks)


@pytest.mark.parametrize("winner", [FIRST, SECOND])
def test_the_chooser_sees_a_coin_toss_whoever_has_the_larger_number(winner):
    count = 2000

    def task(totals, place):
        return totals.combine(np.full((count, 1), 7 * (place == winner)), [Column(False)])

    _, posts = run(3, task)
    first, second = [post.data[1:] for post in posts if post.recipient == CHOOSER][:2]
    tags = [np.frombuffer(data, "<i4", offset=16 * count) for data in (first, second)]
    matches = (tags[0] == tags[1]).reshape(-1, count)
    top_bits = sum(np.frombuffer(data, "<i8", count, 8 * count) for data in (first, second))
    assert matches.sum(axis=0).max() == 1
    assert matches.sum(axis=1).max() < count / 20
    for bits in (matches.any(axis=0), (matches.any(axis=0) + top_bits) % 2):
        assert 0.45 < bits.mean() < 0.55
