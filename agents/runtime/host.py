"""A host: one of the processes in which a launched swarm's agents run.

It reads its `Assignment` from a socket to the launcher, and later any changed agent inputs, and
writes back each agent's news. So neither agent inputs nor private values cross the broker or the
other hosts.
"""

from __future__ import annotations

import asyncio
import contextlib
import pickle
import socket
import sys
from typing import Any, NamedTuple

from accord.agents.runtime.guard import GuardedAgent, News, new_incarnation
from accord.broker.address import Address
from accord.broker.mqtt import MqttNetwork
from accord.core.errors import AccordError
from accord.core.primitives.atoms import Values
from accord.core.settings import Settings
from accord.core.solver.subproblem import AgentInput


class Posting(NamedTuple):
    """`home` holds the agent's own earlier values, since private ones may not cross the broker."""

    agent_input: AgentInput
    revision: int
    home: Values | None = None


class Assignment(NamedTuple):
    postings: list[Posting]
    settings: Settings
    address: Address
    run: str
    shortcut: bool


def framed(pickled: bytes) -> bytes:
    return len(pickled).to_bytes(8) + pickled


async def read_frame(reader: asyncio.StreamReader) -> Any:
    """The next object from our own other process. Raises `EOFError` if that has ended."""
    try:
        return pickle.loads(await reader.readexactly(int.from_bytes(await reader.readexactly(8))))
    except ConnectionError:
        raise EOFError from None


async def _serve(descriptor: int) -> None:
    reader, writer = await asyncio.open_connection(sock=socket.socket(fileno=descriptor))

    def tell(agent: str, news: News) -> None:
        writer.write(framed(pickle.dumps((agent, news))))

    sys.path[:] = await read_frame(reader)  # where the launcher found the users' predicates
    postings, settings, address, run, shortcut = await read_frame(reader)
    agents = {
        agent_input.agent: GuardedAgent(
            agent_input, settings, new_incarnation(), revision, tell, home
        )
        for agent_input, revision, home in postings
    }
    network = MqttNetwork(list(agents.values()), address, run, shortcut)

    async def take_changes() -> None:
        while True:
            agent_input, revision, _ = await read_frame(reader)
            agents[agent_input.agent].revise(agent_input, new_incarnation(), revision)
            network.rouse(agent_input.agent)

    try:
        await asyncio.gather(network.run(), take_changes())
    except AccordError as error:
        tell("", error)
        await writer.drain()


def serve(descriptor: int) -> None:
    with contextlib.suppress(EOFError):
        asyncio.run(_serve(descriptor))
