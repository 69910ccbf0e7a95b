import os
import random

import pytest

from accord.agents.protocols.blind.vectors import PriceFormat


def fields_of(vector, width):
    return [int.from_bytes(vector[at : at + width]) for at in range(0, len(vector), width)]


@pytest.mark.parametrize("tiers", [0, 1, 3])
def test_vectors_add_field_by_field(tiers):
    prices, rng = PriceFormat(tiers), random.Random(tiers)
    width = prices.width
    for _ in range(50):
        vectors = [rng.choice([rng.randbytes(5 * width), b"\xff" * 5 * width]) for _ in range(5)]
        columns = zip(*(fields_of(vector, width) for vector in vectors), strict=True)
        expected = [(a + b + c - d - e) % 2 ** (8 * width - 1) for a, b, c, d, e in columns]
        assert fields_of(prices.sum(vectors[:3], vectors[3:]), width) == expected


def test_a_clash_outweighs_a_change_which_outweighs_each_tier_in_turn():
    prices = PriceFormat(2)
    first, second = prices.scales
    rows = [(0, 0), (0, 0), (0, second), (0, 10**9 * second), (0, first), (1, 0)]
    weights, costs = zip(*rows, strict=True)
    rising = prices.prices(range(6), weights, costs, kept=None, tried={0})
    assert rising == sorted(set(rising))
    kept, changed, clashing = prices.prices([7, 8, 7], [0, 0, 1], [10**9 * first, 0, 0], 7, set())
    assert kept < changed < clashing < prices.impossible


def test_a_value_that_one_holder_rules_out_shows_nothing_of_the_others_prices():
    prices = PriceFormat(0)

    def totals():
        one = prices.vector(3, [(0, 5), (1, 6)], is_chooser=False)
        other = prices.vector(3, [(1, 1), (2, 2)], is_chooser=False)
        mask = os.urandom(len(one))
        return prices.sum([prices.sum([one, mask]), prices.sum([other], [mask])])

    first, second = totals(), totals()
    assert prices.possible(first) == prices.possible(second) == [(7, 1)]
    assert len({*fields_of(first, prices.width), *fields_of(second, prices.width)}) == 5


def test_a_chooser_cannot_know_its_own_impossible_values_again():
    prices = PriceFormat(0)
    own = fields_of(prices.vector(4, [(0, 0)], is_chooser=True), prices.width)
    assert own == [0, *[prices.impossible] * 3]
