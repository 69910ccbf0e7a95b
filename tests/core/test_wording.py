import pytest

from accord.core.wording import abridged


@pytest.mark.parametrize(
    ("count", "text"),
    [(1, "0"), (2, "0, 1"), (3, "0, 1 and 1 more"), (1002, "0, 1 and 1,000 more")],
)
def test_a_long_list_of_names_is_cut_short(count, text):
    assert abridged([str(number) for number in range(count)], 2) == text
