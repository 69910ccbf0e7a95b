import re
from decimal import Decimal
from fractions import Fraction

import pytest

from accord.core.errors import InputError
from accord.core.expressions.costs import Tier
from accord.core.expressions.flatten_costs import flatten_tier
from accord.core.model.amounts import exact
from accord.core.model.checker import objective
from accord.core.model.model import Model


@pytest.fixture
def model():
    model = Model()
    for agent in "north", "south":
        model.add_agent(agent)
    model.add_variable("north", "x", range(1, 6))
    model.add_variable("north", "paint", ["red", "green"])
    model.add_variable("south", "y", [0, 2, 4])
    model.add_variable("south", "trim", ["ochre", "green"])
    return model


def weights(model):
    return [cost.weight for subproblem in model.subproblems() for cost in subproblem.tiers[0].costs]


@pytest.mark.parametrize(
    ("number", "meant"),
    [
        (0.3333333333333333, Fraction(1, 3)),
        (-1000 / 7, Fraction(-1000, 7)),
        (0.1 + 0.2, Fraction(3, 10)),
        (0.333333, Fraction(333_333, 10**6)),
        (0.123456789, Fraction(123_456_789, 10**9)),
        (1e-12, Fraction(1, 10**12)),
        (Decimal("19.99"), Fraction(1999, 100)),
        (10**20 + 1, 10**20 + 1),
    ],
)
def test_a_number_is_taken_as_it_was_meant(number, meant):
    assert exact(number, "it") == meant


@pytest.mark.parametrize(
    ("given", "unit", "whole"),
    [
        ([1000, 3000], 1000, [1, 3]),
        ([10**15, 3 * 10**15], 10**15, [1, 3]),
        ([1 / 3, 0.5, Fraction(2)], Fraction(1, 6), [2, 3, 12]),
        ([0], 1, [0]),
    ],
)
def test_weights_become_whole_in_the_largest_unit(model, given, unit, whole):
    for weight in given:
        model.prefer("north", "x > 2", weight)
    assert (model.unit, weights(model)) == (unit, whole)


def test_costs_up_to_the_limit_can_be_flattened(model):
    model.prefer("north", "x > 2", 10**9 - 1)
    model.prefer("north", "x > 3", 1)
    north = model.subproblems()[0]
    auxiliaries, _, cost = flatten_tier(north.tiers[0], north.domains)
    assert auxiliaries[cost].max == 10**9
    with pytest.raises(InputError, match="more than 1,000,000,000 steps"):
        model.prefer("south", "y > 0", 1)


def test_plain_amounts_follow_the_goal_and_utilities_alone_are_maximised(model):
    model.add_cost("north", "x", sense="max")
    values = {"x": 5, "paint": "red", "y": 2, "trim": "green"}
    assert (model.goal.sense, objective(model, values)) == ("max", 5)
    model.add_cost_table("south", ["y"], {2: 30})
    assert (model.goal.sense, objective(model, values)) == ("min", 25)
    model.set_goal("max")
    assert objective(model, values) == 35


def test_a_new_objective_replaces_the_last_and_goes_to_the_owner_of_its_first_variable(model):
    model.set_goal("min", expression="x")
    model.set_goal("max", expression="y * y + x")
    north, south = model.subproblems()
    assert (north.tiers, south.public) == ((Tier("sum", ()),), {"x"})
    assert [cost.value({"x": 1, "y": 2}) for cost in south.tiers[0].costs] == [-5]


def test_retraction_leaves_the_other_subjects_and_frees_the_name_and_the_unit(model):
    model.require("north", "x != y", "first")
    model.require("north", "x != 2")
    model.prefer("north", "x > 2", 0.5, name="fine")
    model.prefer("north", "x > 3", 10)
    model.retract("first")
    model.retract("fine")
    model.require("north", "x != 3", "first")
    north, south = model.subproblems()
    assert (north.subjects, south.public, weights(model)) == (("north#2", "north#3"), set(), [1])


def test_an_agent_leaves_with_all_its_statements_and_codes_stay(model):
    model.require("north", "x != y", "apart")
    model.add_cost("north", "x")
    trim = dict(model.symbols("trim"))
    model.remove_agent("north")
    assert (list(model.domains), model.goal, model.symbols("trim")) == (["y", "trim"], None, trim)
    model.add_agent("north")
    model.require("north", "y > 0", "apart")
    assert model.subproblems()[1].subjects == ("north#2",)


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("add_cost", ["north", "paint"], "found a symbol"),
        ("add_cost", ["north", "x", "gap"], "already a constraint named 'gap'"),
        ("add_cost", ["north", "x", None, "2"], "a factor must be a number, not '2'"),
        ("add_cost", ["north", "x", None, 10**400], "a factor must be within"),
        ("add_cost", ["north", "x", None, 2**0.5], "round them to fewer digits"),
        ("add_cost", ["east", "x"], "unknown agent 'east'"),
        ("add_cost_table", ["north", ["x"], [(1, 2)]], "a table must be a mapping"),
        ("add_cost_table", ["north", ["x", "y"], {1: 2}], "row 1: expected a value for each"),
        ("add_cost_table", ["north", ["x"], {1: 2, (1,): 3}], "row (1,): it is listed twice"),
        ("add_cost_table", ["north", ["x"], {1: float("inf")}], "row 1: an amount must be finite"),
        ("add_cost_table", ["north", ["x"], {}, True], "the default must be a number"),
        ("prefer", ["north", "x > 1", 1, "low"], "a weight or a priority, not both"),
        ("prefer_table", ["north", ["x"], {1: "low"}], "need a scale, and the problem has none"),
        ("set_scale", [["bad", "fair", "good"]], "cannot have a scale"),
        ("set_scale", [{"bad", "fair", "good"}], "a scale is a list of degrees, worst first"),
        ("set_goal", ["least"], "the sense is min or max, not 'least'"),
        ("set_goal", ["max", "sum", "3"], "the objective mentions no variable"),
        ("set_goal", ["max", "sum", "200000000 * x"], "more than 1,000,000,000 steps"),
        ("set_goal", ["max", "sum", None, "north"], "only if that is an expression"),
        ("retract", ["gab"], "no constraint is named 'gab' (did you mean 'gap'?)"),
        ("remove_agent", ["south"], "south cannot leave while 'gap' of north mentions its var"),
    ],
)
def test_a_bad_call_is_refused_and_changes_nothing(model, method, arguments, message):
    model.add_cost("north", "x - y", "gap")
    before = model.subproblems(), model.goal, model.unit
    with pytest.raises(InputError, match=re.escape(message)):
        getattr(model, method)(*arguments)
    assert (model.subproblems(), model.goal, model.unit) == before


def test_a_scale_in_use_stays_and_admits_no_costs(model):
    model.set_scale(["bad", "fair", "good"])
    model.prefer("north", "x > 1", priority="fair")
    model.set_scale(["bad", "fair", "good"], leximin=True)
    with pytest.raises(InputError, match="the scale cannot change"):
        model.set_scale(["bad", "poor", "fair", "good"])
    with pytest.raises(InputError, match="with a scale cannot have costs"):
        model.set_goal("min")
    assert [tier.aggregate for tier in model.subproblems()[0].tiers] == ["sum"]
