"""Runs that would never end, were they not bounded from outside."""

import asyncio
import ctypes
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import accord
from accord.scenarios.kinds.constraints.scenario import ConstraintsScenario

from support.brokers import wait_until
from support.commands import hosts_under, living, write_crowded_holes

both_transports = pytest.mark.parametrize("transport", ["mqtt", "sim"])


def stuck_problem(sign):
    """Its agent makes the file `sign`, and then sits in a native call that keeps the GIL."""

    def never_returns(x):
        sign.touch()
        while True:
            ctypes.PyDLL(None).sleep(1000)

    problem = accord.Problem()
    problem.agent("north").variable("x", range(5))
    problem.agent("north").require_predicate(["x"], never_returns, name="stuck")
    problem.agent("south").require("x == 3")
    return problem


def spin(*_):
    while True:
        pass


@both_transports
@pytest.mark.waits
def test_a_stuck_agent_is_killed_and_the_session_goes_on(transport, tmp_path):
    problem = stuck_problem(tmp_path / "sign")
    with accord.Session(problem, transport=transport, timeout=6) as session:
        result = session.solve()
        assert (tmp_path / "sign").exists()
        assert result.status == "unknown"
        assert "north" in result.unconfirmed
        assert not psutil.Process().children()
        problem.retract("stuck")
        assert session.solve().assignment == {"x": 3}


@both_transports
@pytest.mark.waits
def test_the_best_answer_comes_whole_from_agents_that_answer_no_more(transport, tmp_path):
    problem, frozen, best = accord.load(write_crowded_holes(tmp_path / "p.json")), [], []

    def freeze(result):
        best.append(result.objective)
        frozen.extend(hosts_under(psutil.Process()))
        for host in frozen:
            host.suspend()

    result = accord.solve(problem, transport=transport, timeout=8, on_better=freeze)
    assert (result.status, result.objective) == ("solved", best[-1])
    assert result.assignment["twin1"] == result.assignment["p1"] + 100
    assert accord.check(problem, result) == []
    assert set(result.unconfirmed) == {"a0", "a1", "a2"}
    assert frozen
    assert not living(frozen)


@both_transports
def test_ctrl_c_ends_a_run_whose_agent_is_stuck(transport, tmp_path):
    def press():
        wait_until((tmp_path / "sign").exists)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=press, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        accord.solve(stuck_problem(tmp_path / "sign"), transport=transport, timeout=float("inf"))
    assert not psutil.Process().children()


@pytest.mark.parametrize(
    ("method", "reason"),
    [
        ("agent_inputs", "before the problem was ready"),
        ("violations", "before the answer was checked"),
    ],
)
def test_endless_work_in_the_callers_process_is_stopped(method, reason, monkeypatch):
    problem, threads = accord.Problem(), set(threading.enumerate())
    problem.agent("north").variable("x", range(5))
    monkeypatch.setattr(ConstraintsScenario, method, spin)
    result = accord.solve(problem, transport="sim", timeout=1 if method == "agent_inputs" else 2)
    assert (result.status, result.assignment) == ("unknown", {})
    assert reason in result.reason
    wait_until(lambda: set(threading.enumerate()) <= threads)


def test_all_events_share_one_time_limit_and_each_gets_an_answer(tmp_path):
    """With the whole limit for each step, this would outlast the tests' own limit."""
    problem = accord.load(write_crowded_holes(tmp_path / "p.json", events=60))
    result = accord.solve(problem, transport="sim", timeout=5)
    statuses = [step.status for _, step in result.steps]
    assert len(statuses) == 61
    assert statuses[:2] == ["solved", "solved"]
    assert accord.check(problem, result.steps[0][1]) == []


def test_a_simulated_session_takes_predicates_that_cannot_be_pickled():
    problem, lock = accord.Problem(), threading.Lock()
    north = problem.agent("north")
    north.variable("x", range(5))
    north.require_predicate(["x"], lambda x: x > 2 and not lock.locked())
    with accord.Session(problem, transport="sim") as session:
        first = session.solve().assignment["x"]
        north.require_predicate(["x"], lambda x: x != first and not lock.locked())
        assert {first, session.solve().assignment["x"]} == {3, 4}


def test_a_simulator_that_dies_is_an_error_and_spares_the_caller():
    problem = accord.Problem()
    problem.agent("north").variable("x", range(5))
    problem.agent("north").require_predicate(["x"], lambda x: os.kill(os.getpid(), signal.SIGKILL))
    with pytest.raises(accord.RunError, match="the simulator's process ended unexpectedly"):
        accord.solve(problem, transport="sim")


def double_of(number, transport):
    problem = accord.Problem()
    problem.agent("north").variable("x", range(100))
    problem.agent("south").require(f"x == 2 * {number}")
    return accord.solve(problem, transport=transport).assignment["x"]


def test_runs_on_several_threads_do_not_hold_each_other_up():
    transports = ["mqtt", *["sim"] * 19]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(double_of, range(20), transports)) == list(range(0, 40, 2))


async def test_a_swarm_ends_while_a_later_simulation_holds_copies_of_its_pipes(tmp_path):
    endless = accord.load(write_crowded_holes(tmp_path / "p.json"))
    runs = []
    for transport in ("mqtt", "sim"):
        answered = asyncio.Event()
        options = {"timeout": float("inf"), "on_better": lambda _, event=answered: event.set()}
        runs.append(
            asyncio.create_task(accord.solve_async(endless, transport=transport, **options))
        )
        await answered.wait()
    for run in runs:
        run.cancel()
        await asyncio.wait([run])
    assert not psutil.Process().children()
