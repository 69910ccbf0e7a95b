import pickle
import re
from itertools import count

import cloudpickle
import pytest

from accord.core.errors import InputError
from accord.core.model.model import Model
from accord.core.primitives.domain import Domain


@pytest.fixture
def model():
    model = Model()
    for agent in "north", "south", "idle":
        model.add_agent(agent)
    model.add_variable("north", "x", range(1, 6))
    model.add_variable("north", "paint", ["red", "green"])
    model.add_variable("south", "y", [0, 2, 4])
    model.add_variable("south", "trim", ["ochre", "green"])
    return model


def code(model, variable, symbol):
    return {each: value for value, each in model.symbols(variable).items()}[symbol]


def only_constraint(model):
    (rule,) = (rule for subproblem in model.subproblems() for rule in subproblem.rules)
    return rule.constraint


def test_a_subproblem_holds_its_own_variables_and_those_that_its_constraints_mention(model):
    model.require("south", "x + y == 7")
    north, south, idle = model.subproblems()
    assert (north.agent, list(north.domains), north.public) == ("north", ["x", "paint"], {"x"})
    assert (list(south.domains), south.public) == (["y", "trim", "x"], {"x"})
    assert south.domains["x"] == Domain.between(1, 5)
    assert (north.rules, idle.rules, idle.domains) == ((), (), {})
    assert model.owners == {"x": "north", "paint": "north", "y": "south", "trim": "south"}


def test_subjects_say_nothing_and_labels_say_what_was_written(model):
    model.require("south", "x +\n  y == 7\n")
    model.require("north", "x != 2", name="not two")
    model.require_table("south", ["x", "y"], [(1, 2)], allowed=False)
    model.require_predicate("south", ["x", "y"], max)
    north, south, _ = model.subproblems()
    assert south.subjects == ("south#1", "south#2", "south#3")
    assert tuple(rule.subject for rule in south.rules) == south.subjects
    assert [model.label(subject) for subject in north.subjects + south.subjects] == [
        "not two",
        "south: x + y == 7",
        "south: (x, y) not in a table",
        "south: max(x, y)",
    ]


def test_a_symbol_has_one_code_in_every_variable(model):
    green = code(model, "paint", "green")
    assert model.domains["paint"] & model.domains["trim"] == Domain.of([green])
    assert model.symbols("x") is None
    decoded = model.decode({"trim": green, "\0aux": 1, "x": 3})
    assert list(decoded.items()) == [("x", 3), ("trim", "green")]


@pytest.mark.parametrize(
    ("values", "domain"),
    [
        (range(-(10**9), 10**9 + 1), Domain.between(-(10**9), 10**9)),
        (range(10**9, 0, -1), Domain.between(1, 10**9)),
        (range(0, 7, 3), Domain.of([0, 3, 6])),
        (iter([3, 1, 3]), Domain.of([1, 3])),
        (Domain.between(2, 4), Domain.between(2, 4)),
    ],
)
def test_domains_come_as_ranges_or_lists(model, values, domain):
    model.add_variable("north", "v", values)
    assert model.domains["v"] == domain


def test_a_predicate_gets_symbols_and_carries_no_others(model):
    model.require_predicate("north", ["paint", "x"], lambda paint, x: len(paint) == x)
    shipped = cloudpickle.dumps(only_constraint(model))
    assert b"ochre" not in shipped
    predicate = pickle.loads(shipped)
    assert predicate.holds({"paint": code(model, "paint", "red"), "x": 3})
    assert not predicate.holds({"paint": code(model, "paint", "green"), "x": 3})


def test_a_table_takes_symbols(model):
    model.require_table("north", ["paint", "x"], [["red", 1], ("green", 2)])
    red = code(model, "paint", "red")
    assert only_constraint(model).holds({"paint": red, "x": 1})
    assert not only_constraint(model).holds({"paint": red, "x": 2})


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("add_agent", ["north"], "already an agent named 'north'"),
        ("add_agent", [" "], "an agent's name must be text"),
        ("add_variable", ["nort", "v", [1]], "unknown agent 'nort' (did you mean 'north'?)"),
        ("add_variable", ["south", "x", [1]], "north already has a variable named 'x'"),
        ("add_variable", ["north", "a-b", [1]], "use letters, digits and underscores"),
        ("add_variable", ["north", "in", [1]], "expressions reserve that word"),
        ("add_variable", ["north", "v", []], "v has an empty domain"),
        ("add_variable", ["north", "v", range(5, 1)], "v has an empty domain"),
        ("add_variable", ["north", "v", [1, "blue"]], "v mixes numbers and symbols"),
        ("add_variable", ["north", "v", [True]], "cannot take True"),
        ("add_variable", ["north", "v", [1.0]], "cannot take 1.0"),
        ("add_variable", ["north", "v", "red"], "v needs a range or a list"),
        ("add_variable", ["north", "v", range(10**30)], "within ±1,000,000,000"),
        ("add_variable", ["north", "v", [-(10**9) - 1]], "within ±1,000,000,000"),
        ("add_variable", ["north", "v", range(0, 10**9, 2)], "more than 100,000 separate"),
        ("add_variable", ["north", "v", count()], "more than 100,000 separate"),
        ("require", ["north", "w > 1"], "column 1: unknown variable or symbol 'w'"),
        ("require", ["north", True], "an expression must be text"),
        ("require", ["north", "x ** 20 > y"], "must stay within ±1,000,000,000"),
        ("require", ["north", "x > 1", "first"], "already a constraint named 'first'"),
        ("require_predicate", ["north", "xy", max], "expected a list of variables"),
        ("require_predicate", ["north", ["pain"], max], "did you mean 'paint'?"),
        ("require_predicate", ["north", ["x"], "x > 1"], "a predicate must be a function"),
        ("require_table", ["north", ["x", "y"], [(1, 2), (3,)]], "row 2: expected a value for"),
        ("require_table", ["north", ["x"], [("red",)]], "row 1: x cannot take 'red'"),
        ("require_table", ["north", ["paint"], [(0,)]], "row 1: paint takes symbols"),
        ("require_table", ["north", ["paint"], [("blue",)]], "no variable has the symbol 'blue'"),
    ],
)
def test_a_bad_declaration_is_refused_and_changes_nothing(model, method, arguments, message):
    model.require("north", "x != 2", name="first")
    before = model.subproblems()
    with pytest.raises(InputError, match=re.escape(message)):
        getattr(model, method)(*arguments)
    assert model.subproblems() == before
