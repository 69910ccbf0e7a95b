"""Arrays in the text of an expression, against NumPy's indexing."""

from itertools import product

import numpy as np
import pytest

from accord.core.errors import InputError
from accord.core.expressions.arrays import item_names
from accord.core.expressions.evaluate import UndefinedError, evaluate
from accord.core.expressions.formula import Formula
from accord.core.expressions.parse import Vocabulary, parse_ratio
from accord.core.expressions.tree import from_data, to_data

GRID = np.array([[3, 1, 4], [15, 9, 26]])
VALUES = dict(zip(item_names("x", GRID.shape), GRID.flatten().tolist(), strict=True))


def parsed(text):
    return parse_ratio(text, Vocabulary({*VALUES, "i", "j"}, arrays={"x": GRID.shape})).numerator


@pytest.mark.parametrize(
    "text",
    [
        "x[1,2] - x[ 0 , -1 ] + x[-1][0]",
        "sum(x) + min(x[1]) * max(x[:, 0])",
        "sum(x[0, ::-2]) + sum(x[1:, 1:9]) + sum(x[2:])",
        "x[i, j]",
        "x[i][j + 1] + x[0, x[0, 1]]",
        "sum(x[i]) - sum(x[:, j])",
        "9 in x[i]",
    ],
)
def test_a_reference_means_what_it_does_to_numpy(text):
    tree = parsed(text)
    assert from_data(to_data(tree)) == tree
    for i, j in product(range(-3, 3), range(-4, 4)):
        names = {"x": GRID, "i": i, "j": j, "sum": np.sum}
        try:
            expected = eval(text, names)
        except IndexError:
            with pytest.raises(UndefinedError):
                evaluate(tree, VALUES | {"i": i, "j": j})
        else:
            assert evaluate(tree, VALUES | {"i": i, "j": j}) == expected


def test_a_reference_mentions_only_what_it_can_reach():
    assert set(Formula(parsed("x[1][0] + x[i, 2]")).scope) == {"x[1,0]", "i", "x[0,2]", "x[1,2]"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x > 1", "column 1: expected one value, found an array"),
        ("1 + x[0]", "column 5: expected one value, found an array"),
        ("x[0, 3]", "column 6: the index is out of range: x has 3 here"),
        ("x[0, 0, 0]", "too many indices: x takes 2"),
        ("sum(x[:i])", "a slice takes plain numbers"),
        ("sum(x[::0])", "no step of 0"),
        ("sum(x[:][0])", "all indices in one bracket"),
        ("x[0, 0.5]", "must be whole"),
        ("y[0]", "unknown variable 'y\\[0\\]'"),
        ("x[0, " * 30 + "i" + "]" * 30 + " + x[i, " * 30 + "i" + "]" * 30, "over 1,000,000 names"),
    ],
)
def test_a_bad_reference_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parsed(text)
