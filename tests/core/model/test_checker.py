import pytest

from accord.core.model.checker import violations
from accord.core.model.model import Model

SOLUTION = {"x": 4, "y": 2, "paint": "red"}


@pytest.fixture
def model():
    model = Model()
    model.add_agent("north")
    model.add_agent("south")
    model.add_variable("north", "x", range(1, 6))
    model.add_variable("south", "y", [0, 2, 4])
    model.add_variable("south", "paint", ["red", "green"])
    model.require("north", "x // y == 2")
    model.require_predicate("south", ["paint"], lambda paint: paint == "red", name="warm")
    return model


def test_a_solution_has_no_violations(model):
    assert violations(model, SOLUTION) == []


def test_each_broken_constraint_is_named_with_its_values(model):
    assert violations(model, {"x": 4, "y": 0, "paint": "green"}) == [
        "north: x // y == 2 does not hold when x = 4, y = 0",
        "warm does not hold when paint = green",
    ]


def test_a_missing_value_does_not_hide_other_violations(model):
    assert violations(model, {"x": 1, "y": 2}) == [
        "paint has no value",
        "north: x // y == 2 does not hold when x = 1, y = 2",
    ]


@pytest.mark.parametrize(
    ("change", "sentence"),
    [
        ({"w": 1}, "'w' is not a variable of this problem"),
        ({"x": True}, "x is True, which is not an integer"),
        ({"x": 4.0}, "x is 4.0, which is not an integer"),
        ({"x": "4"}, "x is '4', which is not an integer"),
        ({"y": 3}, "y is 3, which is outside its domain {0, 2, 4}"),
        ({"paint": 0}, "paint is 0, which is not one of 'red', 'green'"),
        ({"paint": ["red"]}, "paint is ['red'], which is not one of 'red', 'green'"),
    ],
)
def test_a_bad_value_is_reported_once(model, change, sentence):
    assert violations(model, SOLUTION | change) == [sentence]
