from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.solver.facts import complement, disjoint, within

seeded = settings(derandomize=True, deadline=None)
numbers = st.integers(-9, 9)
sets = st.sets(numbers)


@seeded
@given(sets)
def test_a_domain_reads_like_the_sorted_set(values):
    domain = Domain.of(values)
    assert list(domain) == [domain[place] for place in range(len(domain))] == sorted(values)
    assert {value for value in range(-11, 12) if value in domain} == values
    assert (bool(domain), domain.is_fixed) == (bool(values), len(values) == 1)
    if values:
        assert (domain.min, domain.max) == (min(values), max(values))


@seeded
@given(st.lists(st.tuples(numbers, numbers)))
def test_covering_merges_spans_until_none_touch(spans):
    domain = Domain.covering(spans)
    assert set(domain) == {value for low, high in spans for value in range(low, high + 1)}
    assert all(high + 1 < low for (_, high), (low, _) in pairwise(domain.spans))


@seeded
@given(sets, sets, numbers, numbers)
def test_operations_agree_with_sets(ours, theirs, low, high):
    one, other = Domain.of(ours), Domain.of(theirs)
    assert one & other == Domain.of(ours & theirs)
    assert one | other == Domain.of(ours | theirs)
    assert one - other == one & complement(other) == Domain.of(ours - theirs)
    assert one.clipped(low, high) == Domain.of(value for value in ours if low <= value <= high)
    assert within(one, other) == (ours <= theirs)
    assert within(one & other, other)
    assert disjoint(one, other) == ours.isdisjoint(theirs)
    assert disjoint(one - other, other)


def test_a_wide_range_stays_a_few_spans():
    domain = Domain.of(range(-INTEGER_LIMIT, INTEGER_LIMIT + 1)) - Domain.of([0, 2])
    assert str(domain) == "{-1000000000..-1, 1, 3..1000000000}"
    assert (len(domain), domain[INTEGER_LIMIT]) == (2 * INTEGER_LIMIT - 1, 1)


@pytest.mark.parametrize("position", [-1, 3])
def test_a_position_outside_the_domain_is_an_error(position):
    with pytest.raises(IndexError):
        Domain.of([1, 2, 7])[position]
