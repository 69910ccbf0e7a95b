"""Solve a week through a two-node RabbitMQ cluster on loopback, and kill one node in mid-run.

    python benchmarks/cluster.py week-200.yaml

Each row has a new cluster, and first a run without a fault. The swarm is `accord solve`, or hosts
of split folders with `accord convene`. Those use each party's own login, or one for all. A watcher
on the node that survives counts the traffic, and `accord check` verifies each answer.
"""

import argparse
import asyncio
import json
import math
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import psutil
from rabbitmq_nodes import PROGRAM, Node, cluster

from accord.broker import topics
from accord.broker.address import Address, Login
from accord.cli.watch.recording import Publication
from accord.cli.watch.subscription import subscribed

SWARMS = ("solve", "own-logins", "one-login")
_ACCORD = [sys.executable, "-P", "-m", "accord"]
_TIMEOUT = ["--timeout", "150"]
_ENDING_SECONDS = 30

Command = list[str | Path]


class Usage:
    """That of one process, as far as the samples show it."""

    def __init__(self, pid: int) -> None:
        self._process = psutil.Process(pid)
        self.cpu_seconds, self.peak_bytes = 0.0, 0

    def sample(self) -> None:
        with suppress(psutil.NoSuchProcess):
            self.cpu_seconds = sum(self._process.cpu_times()[:2])
            self.peak_bytes = max(self.peak_bytes, self._process.memory_info().rss)


class Run(NamedTuple):
    seconds: float
    messages: list[Publication]
    usages: list[Usage]
    """For each command."""

    @property
    def bytes(self) -> int:
        return sum(len(each.topic) + len(each.payload) for each in self.messages)

    @property
    def between_agents(self) -> list[float]:
        """When each such message was seen."""
        return [each.time for each in self.messages if "/convener/" not in each.topic]

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {len(self.messages):,} messages, {self.bytes / 1e6:.1f} MB"


class Fault:
    """Signals a node once the agents have sent each other so many messages."""

    def __init__(self, node: Node, pid: int, after: int, number: int = signal.SIGKILL) -> None:
        self._node, self._process, self._number = node, psutil.Process(pid), number
        self._left = after
        self.time, self.clients = math.inf, 0

    def see(self, message: Publication) -> None:
        if "/convener/" not in message.topic:
            self._left -= 1
            if self._left == 0:
                sockets = self._process.net_connections()
                self.clients = sum(
                    each.laddr[1:] == (self._node.port,) for each in sockets if each.raddr
                )
                self._process.send_signal(self._number)
                self.time = time.time()

    def pause_in(self, run: Run) -> float:
        """The longest time after the fault without a message between agents."""
        later = [each for each in run.between_agents if each > self.time]
        if not (self.clients and later):
            raise RuntimeError("the node had no clients, or did not fail in mid-run")
        return max(b - a for a, b in pairwise([self.time, *later]))


def swarm_commands(
    swarm: str, problem: Path, folder: Path, nodes: Sequence[Node], hosts: int
) -> list[Command]:
    """The first is the one that prints the result. The cluster gets the logins that they need."""
    broker = ["--broker", ",".join(node.url for node in nodes)]
    if swarm == "solve":
        return [["solve", problem, "--json", *_TIMEOUT, *broker]]
    out = folder / swarm
    subprocess.run([*_ACCORD, "split", problem, "--out", out], check=True, capture_output=True)
    agents = sorted(out.glob("agents/*"))
    passwords = {"convener": out / "convener" / "password"}
    login: Command = []
    if swarm == "one-login":
        passwords["host"] = agents[0] / "password"
        login = ["--username", "host", "--password-file", passwords["host"]]
    else:
        for each in agents:
            name = json.loads((each / "agent.json").read_text())["brief"]["agent"]
            passwords[topics.level(name)] = each / "password"
    _admit(nodes[0], passwords)
    share = -(-len(agents) // hosts)
    groups = [agents[first : first + share] for first in range(0, len(agents), share)]
    convener: Command = ["convene", out, "--json", *_TIMEOUT, *broker]
    return [convener, *(["agent", *group, *broker, *login] for group in groups)]


def _admit(node: Node, passwords: dict[str, Path]) -> None:
    rights = {"vhost": "/", "configure": ".*", "write": ".*", "read": ".*"}
    definitions = {
        "users": [
            {"name": name, "password": path.read_text().strip(), "tags": []}
            for name, path in passwords.items()
        ],
        "permissions": [{"user": name, **rights} for name in passwords],
    }
    node.file("json").write_text(json.dumps(definitions))
    node.control("import_definitions", str(node.file("json")))


async def checked_run(
    commands: Sequence[Command], problem: Path, watched: Node, fault: Fault | None = None
) -> Run:
    """Raises `RuntimeError` unless all commands succeed and the answer is valid."""
    messages: list[Publication] = []

    def see(message: Publication) -> None:
        if message.payload:
            messages.append(message)
            if fault:
                fault.see(message)

    result, log = watched.file("result"), watched.file("swarm")
    async with subscribed(Address.parse(watched.url, Login()), [see]):
        with ExitStack() as stack:
            began, errors = time.monotonic(), stack.enter_context(log.open("w"))
            outputs = [stack.enter_context(result.open("w")), *[errors] * (len(commands) - 1)]
            processes = []
            for command, output in zip(commands, outputs, strict=True):
                process = subprocess.Popen([*_ACCORD, *command], stdout=output, stderr=errors)
                processes.append(stack.enter_context(process))
                stack.callback(process.kill)
            usages = [Usage(each.pid) for each in processes]
            await _wait_for(processes[:1], usages, math.inf)
            seconds = time.monotonic() - began
            await _wait_for(processes, usages, _ENDING_SECONDS)
            if (codes := [each.returncode for each in processes]) != [0] * len(codes):
                raise RuntimeError(f"the exit codes are {codes}:\n{log.read_text()[-3000:]}")
    check = [*_ACCORD, "check", str(problem), "--result", str(result)]
    if (done := subprocess.run(check, capture_output=True, text=True)).returncode:
        raise RuntimeError(done.stdout + done.stderr)
    return Run(seconds, messages, usages)


async def _wait_for(
    processes: Sequence[subprocess.Popen[bytes]], usages: Sequence[Usage], seconds: float
) -> None:
    deadline = time.monotonic() + seconds
    while None in [each.poll() for each in processes] and time.monotonic() < deadline:
        for usage in usages:
            usage.sample()
        await asyncio.sleep(0.02)


def row(swarm: str, victim: int, arguments: argparse.Namespace) -> str:
    problem, number = arguments.problem, signal.SIGSTOP if arguments.hang else signal.SIGKILL
    with tempfile.TemporaryDirectory() as folder, cluster(Path(folder)) as processes:
        nodes = list(processes)
        commands = swarm_commands(swarm, problem, Path(folder), nodes, arguments.hosts)
        doomed = nodes.pop(victim - 1)
        calm = asyncio.run(checked_run(commands, problem, nodes[0]))
        fault = Fault(doomed, processes[doomed].pid, len(calm.between_agents) // 3, number)
        run = asyncio.run(checked_run(commands, problem, nodes[0], fault))
    return (
        f"| {swarm} | {calm} | {victim} | {fault.clients} | {run} | {fault.pause_in(run):.1f} s |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("problem", type=Path, help="a file of meetings that has a schedule")
    parser.add_argument("--swarms", nargs="+", choices=SWARMS, default=SWARMS)
    parser.add_argument("--nodes", nargs="+", type=int, choices=[1, 2], default=[1, 2])
    parser.add_argument("--hosts", type=int, default=4, metavar="N", help="(default: 4)")
    parser.add_argument("--hang", action="store_true", help="stop the node in place of killing it")
    arguments = parser.parse_args()
    if not PROGRAM:
        parser.error("RabbitMQ is not installed")
    if not arguments.problem.is_file():
        parser.error(f"{arguments.problem} is not a file")
    if arguments.hosts < 1:
        parser.error("--hosts must be at least 1")
    print("| Swarm | No fault | Failed node | Its clients | With the fault | Longest pause |")
    print("| --- " * 6 + "|")
    for swarm in arguments.swarms:
        for victim in arguments.nodes:
            print(row(swarm, victim, arguments), flush=True)


if __name__ == "__main__":
    main()
