import asyncio
import json
import subprocess
import sys
import threading

import numpy as np
import psutil
import pytest

import accord

from support.commands import EXAMPLES, living, write_pigeonhole


@pytest.fixture(params=["mqtt", "sim"])
def transport(request):
    return request.param


def sum_and_product():
    problem = accord.Problem()
    north, south = problem.agent("north"), problem.agent("south")
    north.variable("x", range(10))
    south.variable("y", range(10))
    south.variable("paint", ["red", "green"])
    north.require("x + y == 7 and x < y")
    south.require_predicate(["x", "y"], lambda x, y: x * y == 10)
    south.require_table(["y", "paint"], [(5, "green"), (2, "red")])
    return problem


ANSWER = {"x": 2, "y": 5, "paint": "green"}


def test_a_problem_is_solved_with_its_private_variables(transport):
    problem = sum_and_product()
    result = accord.solve(problem, transport=transport)
    assert (result.status, result.assignment) == (accord.Status.SOLVED, ANSWER)
    assert accord.check(problem, result) == []
    problem.agent("north").require("x != 2", name="not two")
    assert "not two" in accord.check(problem, result)[0]
    assert "not two" in accord.solve(problem, transport=transport).conflict


async def test_both_twins_work_inside_a_running_loop(transport):
    assert accord.solve(sum_and_product(), transport=transport).assignment == ANSWER
    assert (await accord.solve_async(sum_and_product(), transport=transport)).assignment == ANSWER


async def test_cancelling_stops_the_swarm(tmp_path):
    task = asyncio.create_task(accord.solve_async(accord.load(write_pigeonhole(tmp_path / "p"))))
    while len(swarm := psutil.Process().children(recursive=True)) < 7:
        await asyncio.sleep(0.05)
    task.cancel()
    with pytest.raises(asyncio.CancelledError):
        await task
    assert not living(swarm)


def test_a_crashing_agent_is_named_with_the_cause(transport):
    problem = sum_and_product()
    problem.agent("north").require_predicate(["x"], lambda x: 1 // (x - x))
    with pytest.raises(accord.RunError, match=r"'north' crashed: ZeroDivisionError.* at x = \d"):
        accord.solve(problem, transport=transport, timeout=float("inf"))


def test_a_predicate_that_cannot_travel_is_explained():
    problem, lock = sum_and_product(), threading.Lock()
    problem.agent("north").require_predicate(["x"], lambda x: not lock.locked())
    with pytest.raises(accord.InputError, match="cannot be sent"):
        accord.solve(problem)


def test_a_range_of_a_billion_values_is_not_expanded():
    problem = accord.Problem()
    problem.agent("north").variable("x", range(10**9))
    problem.agent("south").require("x + 1 == 987654322")
    assert accord.solve(problem, transport="sim").assignment == {"x": 987654321}


@pytest.mark.parametrize("option", ["timeout", "seed", "transport", "disclose", "engine"])
def test_a_wrong_option_is_an_input_error(option):
    with pytest.raises(accord.InputError, match=option):
        accord.solve(sum_and_product(), **{option: "wrong"})


def test_a_file_is_loaded_with_its_options():
    problem = accord.load(EXAMPLES / "petersen.col", colors=3, agents=2)
    result = accord.solve(problem, transport="sim")
    assert (len(result.assignment), result.stats["agents"]) == (10, 2)


def test_a_plain_script_needs_no_main_guard(tmp_path):
    command = [sys.executable, EXAMPLES / "script.py"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, check=True)
    assert done.stdout == "solved {'sacks': 25, 'day': 'wed', 'loaves': 300}\n"


def test_a_conflict_names_a_cost_that_cannot_be_worked_out():
    problem = accord.Problem()
    agent = problem.agent("north")
    agent.variable("n", range(4))
    agent.require("n == 0", name="nobody")
    agent.require("n < 3", name="harmless")
    agent.cost("12 // n", name="share")
    problem.minimize("n", agent=agent)
    result = accord.solve(problem, transport="sim")
    assert (result.conflict, result.conflict_is_minimal) == (("nobody", "share"), True)


def test_a_file_name_in_place_of_a_problem_is_explained():
    with pytest.raises(accord.InputError, match=r"not 'week\.yaml'; accord\.load reads a file"):
        accord.solve("week.yaml", transport="sim")


def test_a_file_name_in_place_of_a_result_is_explained():
    with pytest.raises(accord.InputError, match="the result that solve returned"):
        accord.check(accord.Problem(), "result.json")


def test_no_pin_may_be_given_as_none():
    assert accord.solve(sum_and_product(), transport="sim", pin=None).assignment == ANSWER
    with accord.Session(sum_and_product(), transport="sim") as session:
        assert session.solve(pin=None).assignment == ANSWER
    with pytest.raises(accord.InputError, match="pin takes names"):
        accord.solve(sum_and_product(), pin=3)


@pytest.mark.parametrize("integer", [np.int64, np.int8, np.uint8])
def test_numpy_integers_do_wherever_integers_do(integer):
    """The products here would overflow in the narrow types."""
    problem = accord.Problem()
    north = problem.agent("north")
    north.variable("x", np.arange(100, 104, dtype=integer))
    north.variable("y", [integer(1), integer(2)])
    north.require_table(["x", "y"], np.array([[100, 1], [101, 1], [101, 2]], dtype=integer))
    north.cost("x", factor=integer(100))
    north.utility("y", factor=integer(100))
    north.cost_table(["x", "y"], {(integer(101), integer(2)): integer(120)}, default=integer(127))
    north.utility_table(["y"], {integer(1): integer(5)}, default=integer(0))
    north.prefer("y == 1", weight=integer(100))
    options = {
        name: integer(50) for name in ("timeout", "patience", "explain", "seed", "processes")
    }
    result = accord.solve(problem, transport="sim", pin={"x": integer(101)}, **options)
    assert json.loads(result.to_json())["assignment"] == {"x": 101, "y": 2}
    assert (result.status, result.objective) == ("optimal", 101 * 100 - 200 + 120 + 100)
    with accord.Session(problem, transport="sim", **options) as session:
        assert session.solve(pin={"y": integer(1)}).assignment == {"x": 100, "y": 1}
    assert accord.propagate(problem, timeout=integer(50))["x"] == [100, 101]


def test_numpy_integers_do_for_lengths_and_for_the_options_of_files():
    problem = accord.Problem()
    problem.agent("north").length("n", least=np.int64(2), most=np.int64(2))
    assert accord.solve(problem, transport="sim").assignment == {"n": 2}
    graph = accord.load(EXAMPLES / "petersen.col", colors=np.int64(2), agents=np.int32(2))
    result = accord.solve(graph, transport="sim", explain=0)
    assert (result.status, result.stats["agents"]) == ("infeasible", 2)


def test_a_whole_float_does_for_the_options_of_files():
    graph = accord.load(EXAMPLES / "petersen.col", colors=np.ceil(2.5), agents=2.0)
    result = accord.solve(graph, transport="sim")
    assert (result.status, result.stats["agents"]) == ("solved", 2)
    assert accord.check(graph, result) == []


@pytest.mark.parametrize("option", ["instance", "colors", "agents"])
@pytest.mark.parametrize("value", [2.5, float("nan"), "3"])
def test_an_option_of_a_file_that_is_no_whole_number_is_refused_by_name(option, value):
    with pytest.raises(accord.InputError, match=f"^{option}: expected a whole number, not "):
        accord.load(EXAMPLES / "petersen.col", **{option: value})
