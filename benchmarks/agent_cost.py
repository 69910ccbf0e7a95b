"""Measure what one agent costs, on Linux, and print the table of docs/how-to/deployment.md.

The swarms schedule a generated week in which each person has a few meetings with neighbours, so
the work per agent does not depend on their number. Every message crosses a broker on loopback.

With 10,000 agents, these limits are likely to come before the broker's. The convener reads a few
thousand messages a second, and a searching agent reports up to four times a second. After any
restart, the convener sends every agent a 5-byte tag for every agent, which is 500 MB in all. A
nogood or domain names every agent that it rests on, so messages grow with the swarm. Finally, the
search is exponential at worst, even among a few dozen agents.
"""

import argparse
import asyncio
import json
import math
import multiprocessing
import random
import re
import tempfile
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from accord.agents.convener.question import Question
from accord.agents.runtime.nodes.agent_node import AgentNode
from accord.agents.runtime.nodes.watchdog import Watchdog
from accord.agents.runtime.run_control import RunControl
from accord.broker import topics
from accord.broker.address import Address
from accord.broker.client import ReconnectingClient
from accord.broker.embedded import embedded_broker
from accord.broker.messages import NO_EPOCH, WATCHER, Envelope, Message, Ok
from accord.broker.mqtt import MqttTransport
from accord.core.settings import Settings
from accord.core.solver.subproblem import AgentInput
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options, Scenario

_RUN = "measured"
_ECHOES = 5_000


class Usage(NamedTuple):
    cpu_seconds: float
    megabytes: float


class Run(NamedTuple):
    host: Usage
    convener: Usage
    traffic: list[tuple[str, int]]
    """Each message's topic, and its bytes with that topic."""


def week(people: int) -> Scenario:
    chance = random.Random(0)
    names = [f"p{number}" for number in range(people)]

    def busy() -> list[str]:
        hours = [(day, chance.randrange(10, 15)) for day in range(1, 6)]
        return [f"2027-03-0{day}T{hour}:00/{hour + 2}:00" for day, hour in hours]

    def attendees(first: int) -> list[str]:
        return sorted({names[(first + i) % people] for i in (0, *chance.sample(range(1, 8), 2))})

    document = {
        "kind": "meetings",
        "window": {"from": "2027-03-01", "to": "2027-03-05"},
        "people": {name: {"busy": busy()} for name in names},
        "meetings": {f"m{i}": {"duration": "1h", "attendees": attendees(i)} for i in range(people)},
    }
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "week.json")).write_text(json.dumps(document))
        return load([path], Options())


async def host(agent_inputs: list[AgentInput], address: Address) -> None:
    agents = [AgentNode(each, Settings(), 1) for each in agent_inputs]
    await MqttTransport(agents, address, _RUN).run()


async def convene(agents: tuple[str, ...], address: Address) -> None:
    watchdog = Watchdog(Question(dict.fromkeys(agents, 0)), RunControl(600), 1)
    convener = watchdog.convener
    await MqttTransport([watchdog], address, _RUN).run()
    if (status := convener.outcome().status) != "solved":
        raise RuntimeError(f"a swarm of {len(agents)} ended as {status}")


def usage_of(work: Callable[..., Awaitable[object]], *arguments: Any) -> Usage:
    async def main() -> None:
        await work(*arguments)

    asyncio.run(main())
    peak = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    return Usage(time.process_time(), int(peak) * 1024 / 1e6)


async def run_swarm(people: int, address: Address) -> Run:
    """One fresh process hosts all agents, and another the convener."""
    scenario, traffic, usages = week(people), [], []

    def count(topic: str, payload: bytes) -> None:
        if payload:
            traffic.append((topic, len(topic) + len(payload)))

    async def work() -> None:
        await client.ready.wait()
        jobs = [
            (host, [*scenario.agent_inputs()], address),
            (convene, scenario.public_view().agents, address),
        ]
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            futures = [asyncio.wrap_future(pool.submit(usage_of, *job)) for job in jobs]
            usages.extend(await asyncio.gather(*futures))

    probe = topics.probe(topics.ANY_RUN, WATCHER)
    client = ReconnectingClient(address, "counter", [topics.EVERYTHING], probe, count)
    await client.run_during(work())
    return Run(usages[0], usages[1], traffic)


class Echo:
    """A node that answers each of its own messages, and does nothing else."""

    name = "echo"

    def __init__(self) -> None:
        self.wake_at, self.finished, self._heard = 0.0, False, 0

    def receive(self, sender: str, message: Message) -> None:
        self._heard += 1

    def step(self, now: float) -> list[Envelope]:
        self.wake_at, self.finished = math.inf, self._heard >= _ECHOES
        ok = Ok(epoch=NO_EPOCH, serial=self._heard, values={"m1": 1, "m2": 2})
        return [Envelope(self.name, self.name, ok)]


async def seconds_per_message(address: Address) -> float:
    began = time.process_time()
    await MqttTransport([Echo()], address, "echo").run()
    return (time.process_time() - began) / _ECHOES


async def table(people: int) -> dict[str, str]:
    async with embedded_broker() as address:
        per_message = await seconds_per_message(address)
        one, many = await run_swarm(1, address), await run_swarm(people, address)

    def growth(small: Usage, large: Usage) -> str:
        seconds, megabytes = ((b - a) / (people - 1) for a, b in zip(small, large, strict=True))
        return f"{megabytes * 1000:,.0f} kB, {seconds * 1000:.1f} ms"

    peer = sum("/convener/" not in topic for topic, _ in many.traffic)
    sizes = [size for _, size in many.traffic]
    return {
        "A process with one agent: memory, CPU": (
            f"{one.host.megabytes:.0f} MB, {one.host.cpu_seconds:.1f} s"
        ),
        "Each further agent in that process: memory, CPU": growth(one.host, many.host),
        "The convener, per agent: memory, CPU": growth(one.convener, many.convener),
        "Messages per agent: to other agents, to or from the convener": (
            f"{peer / people:.1f}, {(len(sizes) - peer) / people:.1f}"
        ),
        "A message with its topic, on average": f"{sum(sizes) / len(sizes):.0f} bytes",
        "CPU to send and receive one message": f"{per_message * 1000:.2f} ms",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--agents", type=int, default=1000, metavar="N", help="(default: 1000)")
    people = parser.parse_args().agents
    if people < 2:
        parser.error("--agents must be at least 2")
    print(f"| Cost in a run of {people:,} agents | Measured |\n| --- | --- |")
    for cost, figure in asyncio.run(table(people)).items():
        print(f"| {cost} | {figure} |")


if __name__ == "__main__":
    main()
