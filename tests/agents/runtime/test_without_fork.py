"""The way of macOS, on which hosts start by exec. The tests only pretend to be there."""

import json
import os
import subprocess
import sys
import threading

import psutil
import pytest

import accord
from accord.core.errors import InputError, RunError

from support.brokers import wait_until
from support.commands import PLAIN_WEEK, living, write_pigeonhole

COMMAND = """
import os, sys, zoneinfo  # which looks up the true platform
from accord.cli.commands import solve
from accord.cli.main import main
sys.platform = "darwin"
del os.fork
sys.exit(main())
"""


@pytest.fixture(autouse=True)
def _on_macos(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(os, "fork", lambda: pytest.fail("a fork without exec"))
    yield
    assert psutil.Process().children() == []


def solving(*arguments):
    command = [sys.executable, "-P", "-c", COMMAND, "solve", *arguments, "--json"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def spawned_hosts(process):
    below = living(psutil.Process(process.pid).children(recursive=True))
    try:
        return [p for p in below if p.name() != "sh" and "hosts.spawning" in str(p.cmdline())]
    except psutil.NoSuchProcess:
        return []


def problem_with(predicate):
    problem = accord.Problem()
    north = problem.agent("north")
    north.variable("x", range(10))
    north.require_predicate(["x"], predicate)
    return problem


@pytest.mark.parametrize("transport", ["mqtt", "sim"])
def test_the_command_solves(transport):
    with solving(PLAIN_WEEK, "--transport", transport, "--processes", "2") as process:
        stdout, stderr = process.communicate()
    assert json.loads(stdout)["status"] == "solved"
    assert stderr.count("\n") == 1


@pytest.mark.parametrize("transport", ["mqtt", "sim"])
def test_lambdas_reach_the_host_of_a_session(transport):
    problem = problem_with(lambda x: x * x > 50)
    with accord.Session(problem, transport=transport) as session:
        first = session.solve().assignment["x"]
        problem.agent("north").require_predicate(["x"], lambda x: x != first)
        assert {first, session.solve().assignment["x"]} == {8, 9}


def test_a_predicate_that_cannot_be_pickled_is_an_error_on_the_simulator():
    lock = threading.Lock()
    with pytest.raises(InputError, match=r"must be picklable.*lock"):
        accord.solve(problem_with(lambda x: not lock.locked()), transport="sim")


def test_a_host_that_dies_is_reported():
    with pytest.raises(RunError, match="ended unexpectedly"):
        accord.solve(problem_with(lambda x: os._exit(1)), transport="sim")


def test_hosts_end_when_the_launcher_is_killed(tmp_path):
    with solving(write_pigeonhole(tmp_path / "hard.json"), "--processes", "2") as process:
        try:
            hosts = wait_until(lambda: len(found := spawned_hosts(process)) == 2 and found)
            for host in hosts:
                host.suspend()  # so that it cannot end by itself
        finally:
            process.kill()
        assert wait_until(lambda: not living(hosts))
