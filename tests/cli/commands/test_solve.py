import json
import os
import pty
import shutil
import signal

import psutil
import pytest

from accord.broker.embedded import free_port
from accord.scenarios.registry import format_names

from support.brokers import wait_until
from support.commands import (
    EXAMPLES,
    PLAIN_WEEK,
    accord,
    finished,
    living,
    solved,
    started,
    write_pigeonhole,
)


def test_a_week_is_scheduled_by_one_process_per_agent_and_passes_the_check(tmp_path):
    out = tmp_path / "result.json"
    done = accord("solve", PLAIN_WEEK, "--out", out, fresh=True)
    assert done.returncode == 0
    assert "sprint planning" in done.stdout
    result = json.loads(out.read_text())
    assert result["status"] == "solved"
    assert result["stats"]["agents"] == result["stats"]["processes"] == 6
    assert result["stats"]["bytes"] > result["stats"]["messages"] > 0
    assert accord("check", PLAIN_WEEK, "--result", out, fresh=True).returncode == 0

    result["solution"]["roadmap"] = result["solution"]["sprint planning"]
    out.write_text(json.dumps(result))
    done = accord("check", PLAIN_WEEK, "--result", out)
    assert done.returncode == 1
    assert "roadmap" in done.stdout


def test_without_mosquitto_the_python_broker_serves(tmp_path):
    result = solved(PLAIN_WEEK, "--processes", 2, env={**os.environ, "PATH": str(tmp_path)})
    assert (result["status"], result["stats"]["processes"]) == ("solved", 2)


def test_an_infeasible_week_exits_with_3_and_names_its_meetings():
    done = accord("solve", EXAMPLES / "overbooked.yaml", "--json")
    assert done.returncode == 3
    assert {"brand review", "pitch review"} <= set(json.loads(done.stdout)["conflict"])


@pytest.mark.parametrize("transport", ["mqtt", "sim"])
def test_running_out_of_time_exits_with_4(transport, tmp_path):
    hard = write_pigeonhole(tmp_path / "hard.json")
    done = accord("solve", hard, "--json", "--timeout", 1, "--transport", transport)
    assert done.returncode == 4
    assert json.loads(done.stdout)["status"] == "unknown"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.yaml"], "missing.yaml: no such file"),
        ([PLAIN_WEEK, "--timeout", "nan"], "timeout must be a positive"),
        ([PLAIN_WEEK, "--processes", "0"], "processes must be a positive"),
        ([PLAIN_WEEK, "--broker", "http://127.0.0.1"], "expected mqtt://"),
        ([PLAIN_WEEK, "--broker", "mqtt://me:secret@127.0.0.1"], "must not hold a user name"),
        ([PLAIN_WEEK, "--broker", "mqtt://127.0.0.1", "--transport", "sim"], "uses no broker"),
        ([PLAIN_WEEK, "--out", "no/such/folder.json"], "no file can be written"),
        ([PLAIN_WEEK, "--out", "result.doc"], "must end in"),
        ([PLAIN_WEEK, "--colors", "3"], "--colors does not apply"),
    ],
)
def test_bad_usage_gets_exit_2_and_one_line(arguments, cause):
    done = accord("solve", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr
    assert done.stderr.count("\n") == 1


def test_the_input_is_never_overwritten(tmp_path):
    problem = write_pigeonhole(tmp_path / "problem.json", holes=4)
    before = problem.read_text()
    assert accord("solve", problem, "--out", problem).returncode == 2
    assert problem.read_text() == before


def test_an_unreachable_broker_gets_exit_1_and_one_line():
    url = f"mqtt://127.0.0.1:{free_port()}"
    done = accord("solve", PLAIN_WEEK, "--broker", url)
    assert done.returncode == 1
    assert done.stderr.startswith(f"accord: error: cannot reach the broker at {url}")
    assert done.stderr.count("\n") == 1


def swarm_of(process):
    """The processes under a running `solve`: hosts' parent, four hosts, keeper and broker."""
    return wait_until(lambda: len(c := psutil.Process(process.pid).children(True)) >= 7 and c)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_exits_with_130_and_leaves_no_process(number, tmp_path):
    with started("solve", write_pigeonhole(tmp_path / "hard.json"), process_group=0) as process:
        swarm = swarm_of(process)
        os.killpg(process.pid, number)
        assert finished(process).returncode == 130
    assert not living(swarm)


def test_even_sigkill_leaves_no_process(tmp_path):
    with started("solve", write_pigeonhole(tmp_path / "hard.json")) as process:
        swarm = swarm_of(process)
        assert living(swarm)
    wait_until(lambda: not living(swarm))


def test_a_killed_agent_is_named_and_not_waited_for(tmp_path):
    hard = write_pigeonhole(tmp_path / "hard.json")
    with started("solve", hard, "--timeout", "inf", fresh=True) as process:
        swarm = swarm_of(process)
        hosts = [p for p in swarm if p.ppid() != process.pid and "solve" in p.cmdline()]
        hosts[0].kill()
        done = finished(process)
    assert done.returncode == 1
    assert "the process of agent 'a" in done.stderr
    assert not living(swarm)


def test_a_terminal_shows_progress(tmp_path):
    ours, theirs = pty.openpty()
    with started("solve", write_pigeonhole(tmp_path / "hard.json"), stderr=theirs) as process:
        os.close(theirs)
        screen = b""
        while b"nogoods" not in screen:
            screen += os.read(ours, 1000)
        process.terminate()
    os.close(ours)
    assert b"of 4 agents agree" in screen


def test_help_names_every_format():
    listed = accord("solve", "--help").stdout.rpartition("--format NAME")[2].partition("--enc")[0]
    assert set("".join(listed.split()).split(",")) == set(format_names())


@pytest.mark.skipif(not shutil.which("mosquitto"), reason="Mosquitto is not installed")
@pytest.mark.parametrize("is_week", [False, True])
def test_a_run_loads_no_library_that_it_does_not_use(is_week, tmp_path):
    """In any of its processes, since each would add to the time of every small problem."""
    small = {"north": {"variables": {"x": "1..5"}}, "south": {"constraints": ["x > 4"]}}
    (tmp_path / "small.yaml").write_text(json.dumps({"kind": "constraints", "agents": small}))
    path = EXAMPLES / "team-week.yaml" if is_week else tmp_path / "small.yaml"
    done = accord("solve", path, "--json", env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    loaded |= {name.partition(".")[0] for name in loaded}
    assert {"asyncio", "msgspec", "nacl"} <= loaded
    heavy = {"pydantic", "aiomqtt", "paho", "dns", "numpy", "highspy", "jinja2", "caldav"}
    slow = {"urllib.request", "importlib.metadata", "html", "icalendar"}
    assert loaded.isdisjoint(heavy if is_week else heavy | slow)


def test_help_loads_no_heavy_library():
    done = accord("solve", "--help", env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    assert "--disclose" in done.stdout
    assert "argparse" in done.stderr
    assert not any(name in done.stderr for name in ("pydantic", "asyncio", "yaml"))
