"""Measure what an agent costs, and print the tables of docs/how-to/deployment.md.

Two generated company weeks, one a tenth of the other, are split and solved through a two-node
RabbitMQ cluster on loopback, by two hosts with one login and a convener. The cost of an agent is
the difference between the runs, divided by that in agents. The extrapolation multiplies this out.
"""

import argparse
import asyncio
import math
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import AsyncExitStack
from pathlib import Path
from typing import NamedTuple

import psutil
import yaml
from cluster import Usage, checked_run, swarm_commands
from company_week import TEAM, week
from rabbitmq_nodes import PROGRAM, Node, cluster

from accord.broker import topics
from accord.broker.address import Address, Login
from accord.broker.client import ReconnectingClient
from accord.broker.messages import MAX_MESSAGE_BYTES
from accord.scenarios.reading.document import VALUE_LIMIT
from accord.scenarios.reading.text import SIZE_LIMIT

_HOSTS, _IDLE_CLIENTS = 2, 500

# The extrapolation assumes these.
_AGENTS_PER_HOST, _CORES_PER_NODE, _RUN_SECONDS = 1000, 8, 300


class Cost(NamedTuple):
    """Seconds are those of a CPU."""

    messages: float
    convener_messages: float
    traffic_bytes: float
    host_seconds: float
    host_bytes: float
    convener_seconds: float
    convener_bytes: float
    broker_seconds: float
    input_bytes: float
    input_values: float
    notice_bytes: float
    convener_file_bytes: float


class Measured(NamedTuple):
    agents: int
    cost: Cost
    largest_message: int
    """Those for watchers are left out, since they are cut to fit."""


def measure(people: int, folder: Path, nodes: Sequence[Node], pids: Sequence[int]) -> Measured:
    (folder := folder / str(people)).mkdir()
    (problem := folder / "week.yaml").write_text(week(people, 0))
    commands = swarm_commands("one-login", problem, folder, nodes, _HOSTS)
    before = _cpu_seconds(pids)
    run = asyncio.run(checked_run(commands, problem, nodes[0]))
    convener, *hosts = run.usages
    stored = (folder / "one-login" / "convener" / "convener.json").read_text()
    cost = Cost(
        len(run.messages),
        len(run.messages) - len(run.between_agents),
        run.bytes,
        sum(host.cpu_seconds for host in hosts),
        sum(host.peak_bytes for host in hosts),
        convener.cpu_seconds,
        convener.peak_bytes,
        _cpu_seconds(pids) - before,
        problem.stat().st_size,
        sum(isinstance(event, yaml.NodeEvent) for event in yaml.parse(problem.read_text())),
        next(len(each.payload) for each in run.messages if each.topic.endswith("/notice")),
        len("".join(stored.split())),  # a file that would be too large is written without spaces
    )
    largest = max(len(each.payload) for each in run.messages if "/watcher/" not in each.topic)
    return Measured(people, cost, largest)


def _cpu_seconds(pids: Sequence[int]) -> float:
    usages = list(map(Usage, pids))
    for usage in usages:
        usage.sample()
    return sum(usage.cpu_seconds for usage in usages)


async def bytes_per_connection(nodes: Sequence[Node], pids: Sequence[int]) -> float:
    """What the cluster's resident memory grows by for each idle client."""

    def memory() -> int:
        return sum(psutil.Process(pid).memory_info().rss for pid in pids)

    address, before = Address.parse([node.url for node in nodes], Login()), memory()
    async with AsyncExitStack() as stack:
        for name in (f"p{number}" for number in range(_IDLE_CLIENTS)):
            inbox, probe = topics.inbox("idle", name), topics.probe("idle", name)
            client = ReconnectingClient(address, name, [inbox], probe, print)
            stack.callback(asyncio.create_task(client.run_during(asyncio.Event().wait())).cancel)
            await asyncio.wait_for(client.ready.wait(), 30)
        return (memory() - before) / _IDLE_CLIENTS


def _size(count: float) -> str:
    power = min(int(math.log(max(count, 1), 1000)), 3)
    value = count / 1000**power
    return f"{value:.{int(value < 10)}f} {('bytes', 'kB', 'MB', 'GB')[power]}"


def _about(count: float) -> str:
    return f"{float(f'{count:.2g}'):,.0f}"


def tables(small: Measured, large: Measured, connection: float, target: int) -> Iterator[str]:
    added = large.agents - small.agents
    each = Cost(*((b - a) / added for a, b in zip(small.cost, large.cost, strict=True)))
    whole = Cost(*(a + (target - small.agents) * b for a, b in zip(small.cost, each, strict=True)))
    hosts = math.ceil(target / _AGENTS_PER_HOST)
    empty_host = (small.cost.host_bytes - small.agents * each.host_bytes) / _HOSTS
    host_bytes = empty_host + _AGENTS_PER_HOST * each.host_bytes
    yield f"| | Measured for each agent | Extrapolated to {target:,} agents |\n| --- | --- | --- |"
    yield f"| Messages | {each.messages:.0f} | {_about(whole.messages)} |"
    yield (
        f"| Of those, to or from the convener | {each.convener_messages:.0f} "
        f"| {_about(whole.convener_messages)} |"
    )
    yield f"| Bytes, with the topics | {_size(each.traffic_bytes)} | {_size(whole.traffic_bytes)} |"
    yield (
        f"| Hosts' memory and CPU | {_size(each.host_bytes)}, {each.host_seconds * 1000:.0f} ms "
        f"| {hosts:,} processes of {_AGENTS_PER_HOST:,} agents, each with {_size(host_bytes)} "
        f"and {_about(each.host_seconds * _AGENTS_PER_HOST)} s |"
    )
    yield (
        f"| The convener's memory and CPU | {_size(each.convener_bytes)}, "
        f"{each.convener_seconds * 1000:.1f} ms "
        f"| {_size(whole.convener_bytes)} and {_about(whole.convener_seconds)} s, on one core |"
    )
    cores = whole.broker_seconds / _RUN_SECONDS
    yield (
        f"| The brokers' CPU | {each.broker_seconds * 1000:.0f} ms "
        f"| {_about(whole.broker_seconds)} s, or {math.ceil(cores)} cores for {_RUN_SECONDS} s: "
        f"{math.ceil(cores / _CORES_PER_NODE) + 1} nodes of {_CORES_PER_NODE} cores, "
        "of which one may fail |"
    )
    yield (
        f"| Connections, and the brokers' memory for them | With its own login, one of "
        f"{_size(connection)} | {target + 1:,} and {_size(connection * target)}, "
        f"or {hosts + 1:,} with one login for each host |"
    )
    yield "\n| Limit | Measured | Reached at about |\n| --- | --- | --- |"
    file_limit, message_limit = f"{SIZE_LIMIT // 2**20} MiB", f"{MAX_MESSAGE_BYTES / 1e6:g} MB"
    for what, limit, used, unit in [
        (f"The view for watchers: {message_limit}", MAX_MESSAGE_BYTES, each.notice_bytes, "bytes"),
        (f"The input of `split`: {VALUE_LIMIT:,} values", VALUE_LIMIT, each.input_values, "values"),
        (f"The input of `split`: {file_limit}", SIZE_LIMIT, each.input_bytes, "bytes"),
        (f"`convener.json`: {file_limit}", SIZE_LIMIT, each.convener_file_bytes, "bytes"),
    ]:
        yield f"| {what} | {used:.0f} {unit} for each agent | {_about(limit / used)} agents |"
    growth = (large.largest_message - small.largest_message) / added
    grows = large.largest_message > 1.1 * small.largest_message
    reached = f"{_about(MAX_MESSAGE_BYTES / growth)} agents" if grows else "It does not grow"
    yield (
        f"| Any other message: {message_limit} | At most {_size(small.largest_message)} with "
        f"{small.agents:,} agents, and {_size(large.largest_message)} with {large.agents:,} "
        f"| {reached} |"
    )
    rates = (f"{run.cost.messages / run.agents:.0f} among {run.agents:,}" for run in (small, large))
    yield f"\nMessages for each agent: {', and '.join(rates)}."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--agents", type=int, default=2000, metavar="N", help="(default: 2000)")
    parser.add_argument("--to", type=int, default=100_000, metavar="N", help="(default: 100000)")
    arguments = parser.parse_args()
    if arguments.agents <= 0 or arguments.agents % (10 * TEAM):
        parser.error(f"--agents must be a positive multiple of {10 * TEAM}")
    if not PROGRAM:
        parser.error("RabbitMQ is not installed")
    with tempfile.TemporaryDirectory() as folder, cluster(Path(folder)) as processes:
        nodes, pids = list(processes), [each.pid for each in processes.values()]
        connection = asyncio.run(bytes_per_connection(nodes, pids))
        sizes = arguments.agents // 10, arguments.agents
        small, large = (measure(people, Path(folder), nodes, pids) for people in sizes)
    print(*tables(small, large, connection, arguments.to), sep="\n")


if __name__ == "__main__":
    main()
