"""`--timeout` and Ctrl-C, in each phase of a command and with something stuck in it."""

import json
import os
import signal
import socket
import subprocess
import sys

import psutil
import pytest

from support.brokers import wait_until
from support.commands import (
    PLAIN_WEEK,
    accord,
    finished,
    hosts_under,
    living,
    started,
    write_crowded_holes,
)
from support.parties import await_log, split


@pytest.fixture
def mute_broker():
    """It lets a client connect, and never says a word."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield f"mqtt://127.0.0.1:{server.getsockname()[1]}"


@pytest.mark.waits
def test_input_that_never_ends_gives_an_unknown_result(tmp_path):
    os.mkfifo(tmp_path / "input")
    (tmp_path / "a.txt").write_text("may be a list that the input names")
    files = ["--out", "a.json", "--out", "a.txt", "--out", "a.ics", "--report", "a.html"]
    done = accord("solve", "input", "--timeout", 2, "--agenda", "kim", *files, cwd=tmp_path)
    result = json.loads((tmp_path / "a.json").read_text())
    assert (done.returncode, result["status"]) == (4, "unknown")
    assert result["reason"] == "The run ended before the input had been read."
    assert result["reason"] in done.stdout
    assert result["reason"] in (tmp_path / "a.html").read_text()
    assert (tmp_path / "a.txt").read_text().startswith("may be")


def test_ctrl_c_ends_the_reading(tmp_path):
    os.mkfifo(tmp_path / "input")
    with (
        started("solve", tmp_path / "input", "--timeout", "inf") as process,
        (tmp_path / "input").open("w"),
    ):
        family = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(signal.SIGINT)
        assert finished(process).returncode == 130
    assert not living(family)


@pytest.mark.parametrize("more", [[], ["--record", "a.rec"]])
@pytest.mark.waits
def test_a_broker_that_does_not_answer_is_not_waited_for(more, mute_broker, tmp_path):
    options = ["--broker", mute_broker, "--timeout", 3, "--json", *more]
    result = json.loads(accord("solve", PLAIN_WEEK, *options, cwd=tmp_path).stdout)
    assert result["status"] == "unknown"
    assert result["reason"].startswith("The run ended before")


@pytest.mark.waits
def test_nor_does_a_convener_wait_for_it(mute_broker, tmp_path):
    folder = split(tmp_path / "swarm", PLAIN_WEEK)
    done = accord("convene", folder, "--broker", mute_broker, "--timeout", 1, "--wait", "inf")
    assert done.returncode == 1
    assert f"the broker at {mute_broker} did not answer in time" in done.stderr


@pytest.mark.parametrize("transport", ["mqtt", "sim"])
def test_ctrl_c_gives_the_best_answer_though_all_agents_are_stuck(transport, tmp_path):
    problem, out = write_crowded_holes(tmp_path / "p.json"), tmp_path / "result.json"
    options = ["--timeout", "inf", "--transport", transport, "--out", out]
    with started("solve", problem, *options) as process:
        await_log(process, "objective")
        family = psutil.Process(process.pid).children(recursive=True)
        for host in hosts_under(psutil.Process(process.pid)):
            host.suspend()
        process.send_signal(signal.SIGINT)
        done = finished(process)
    assert done.returncode == 130
    assert "twin2 = " in done.stdout
    assert accord("check", problem, "--result", out).returncode == 0
    assert not living(family)


def test_a_stuck_simulator_does_not_outlive_a_killed_command(tmp_path):
    problem = write_crowded_holes(tmp_path / "p.json")
    with started("solve", problem, "--timeout", "inf", "--transport", "sim") as process:
        await_log(process, "objective")
        (simulator,) = hosts_under(psutil.Process(process.pid))
        simulator.suspend()
    wait_until(lambda: not living([simulator]))


STUCK = """
import sys
from accord.cli.signals import killed_if_stuck, run_until_signalled

async def work():
    print("stuck", flush=True)
    {}

try:
    with killed_if_stuck():
        run_until_signalled(work())
except KeyboardInterrupt:
    sys.exit(130)
"""


@pytest.mark.parametrize(
    ("work", "codes"),
    [("while True: pass", (130, -signal.SIGKILL)), ("sum(range(10**15))", (-signal.SIGKILL,))],
    ids=["in Python", "in native code"],
)
def test_a_signal_ends_an_agent_that_never_returns_to_its_loop(work, codes):
    command = [sys.executable, "-P", "-c", STUCK.format(work)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            running = psutil.Process(process.pid)
            family, spent = running.children(recursive=True), running.cpu_times().user
            wait_until(lambda: running.cpu_times().user > spent + 0.05)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) in codes
        finally:
            process.kill()
    wait_until(lambda: not living(family))
