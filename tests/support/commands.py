"""Running the `accord` command as a user does."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import psutil

from support.soak import SOAKING
from support.warm import WarmProcess

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
PLAIN_WEEK = ROOT / "tests" / "support" / "plain-week.yaml"


@contextmanager
def started(*arguments, fresh=False, **options):
    """A fresh interpreter is slow to start, so it is for a soak and for tests that need one."""
    words = list(map(str, arguments))
    if fresh or SOAKING or options.keys() - {"cwd"} or "ACCORD_PLUGINS" in os.environ:
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "accord", *words], **pipes | options
        )
    else:
        process = WarmProcess(words, **options)
    with process:
        try:
            yield process
        finally:
            process.kill()


def finished(process):
    stdout, stderr = process.communicate(timeout=200)
    assert "Traceback" not in stderr, stderr
    return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)


def accord(*arguments, **options):
    with started(*arguments, **options) as process:
        return finished(process)


def solved(*arguments, **options):
    """The JSON result of `accord solve`, whatever its status."""
    done = accord("solve", *arguments, "--json", **options)
    assert done.returncode in (0, 3, 4), done.stderr
    return json.loads(done.stdout)


def living(processes):
    """Those of the psutil processes that still run."""
    alive = []
    for process in processes:
        try:
            if process.status() != psutil.STATUS_ZOMBIE:
                alive.append(process)
        except psutil.NoSuchProcess:
            pass
    return alive


def write_pigeonhole(path, holes=12, agents=4):
    """An infeasible problem that no swarm refutes within a test's lifetime."""
    names = [f"p{i}" for i in range(holes + 1)]
    parties = {
        f"a{k}": {
            "variables": dict.fromkeys(names[k::agents], f"1..{holes}"),
            "constraints": [f"{x} != {y}" for x in names[k::agents] for y in names if x < y],
        }
        for k in range(agents)
    }
    path.write_text(json.dumps({"kind": "constraints", "agents": parties}))
    return path


def write_crowded_holes(path, events=0):
    """Its first answer comes at once, and no swarm proves the best one within a test's lifetime.

    Thirteen pigeons want twelve holes to themselves. Each agent also has a private `twin`.
    """
    names = [f"p{i}" for i in range(13)]
    parties = {
        f"a{k}": {
            "variables": {**dict.fromkeys(names[k::3], "1..13"), f"twin{k}": "1..113"},
            "constraints": [
                f"twin{k} == p{k} + 100",
                *(f"{x} != {y}" for x in names[k::3] for y in names if x < y),
            ],
        }
        for k in range(3)
    }
    problem = {"kind": "constraints", "agents": parties, "minimize": f"max({', '.join(names)})"}
    if events:
        changes = ({"agents": {"a0": {"constraints": [f"p0 != {n}"]}}} for n in range(events))
        problem["events"] = [{"name": f"e{n}", "add": each} for n, each in enumerate(changes)]
    path.write_text(json.dumps(problem))
    return path


def hosts_under(process):
    """The processes in which agents run: the children of the fork server."""
    servers = (child for child in process.children() if child.name() != "sh")
    return [host for server in servers for host in server.children()]
