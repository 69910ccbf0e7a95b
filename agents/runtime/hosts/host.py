"""The main function of a host, which is a process that runs some of a swarm's agents.

A host reads its `HostConfig` from a socket to the launcher, and later any changed `AgentSpec` and
any request for completions. It writes each agent's events back. So inputs and private values reach
neither the broker nor the other hosts.
"""

from __future__ import annotations

import asyncio
import contextlib
import gc
import pickle
import secrets
import socket
import sys
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

from accord.agents.agent.completions import Wanted
from accord.agents.process import Process
from accord.agents.runtime.nodes.agent_node import AgentEvent, AgentNode, new_incarnation
from accord.broker import topics
from accord.broker.address import Address
from accord.broker.messages import Envelope
from accord.broker.mqtt import MqttTransport
from accord.broker.node import Node, deliver
from accord.broker.sealing.identity import Identity, KnownKeys
from accord.broker.sealing.node import SealedNode
from accord.core.errors import AccordError
from accord.core.primitives.atoms import Values
from accord.core.settings import Settings
from accord.core.solver.subproblem import AgentInput

# Messages make many objects and few cycles, so the usual 700 would waste a tenth of the time.
_ALLOCATIONS_PER_COLLECTION = 20_000


class AgentSpec(NamedTuple):
    """What a host needs to start or revise one agent.

    The agent's `previous` values come this way, because private ones must not cross the broker.
    """

    agent_input: AgentInput
    revision: int
    previous: Values | None = None

    @property
    def agent(self) -> str:
        return self.agent_input.agent


class HostConfig(NamedTuple):
    """With `shortcut`, messages between the agents of this host skip the broker and its seals.

    Agents with `identities` seal their messages. If the run `is_recorded`, they hand each one that
    they open to the launcher.
    """

    specs: list[AgentSpec]
    settings: Settings
    address: Address
    run: str
    shortcut: bool
    identities: Mapping[str, Identity]
    is_recorded: bool


class Opened(NamedTuple):
    """A sealed message as its recipient read it."""

    time: float
    topic: str
    payload: bytes

    @classmethod
    def now(cls, run: str, envelope: Envelope) -> Opened:
        return cls(time.time(), topics.topic(run, envelope), envelope.message.payload)


def framed(pickled: bytes) -> bytes:
    return len(pickled).to_bytes(8) + pickled


async def read_frame(reader: asyncio.StreamReader) -> Any:
    """Read the next object from the launcher or a host. Raises `EOFError` if that has ended."""
    try:
        return pickle.loads(await reader.readexactly(int.from_bytes(await reader.readexactly(8))))
    except ConnectionError:
        raise EOFError from None


async def _serve(descriptor: int) -> None:
    reader, writer = await asyncio.open_connection(sock=socket.socket(fileno=descriptor))

    def on_event(agent: str, event: AgentEvent | Opened) -> None:
        writer.write(framed(pickle.dumps((agent, event))))

    sys.path[:] = await read_frame(reader)  # where the launcher found the users' predicates
    specs, settings, address, run, shortcut, identities, is_recorded = await read_frame(reader)
    process = Process(secrets.randbits(63), lambda agent: transport.wake(agent))
    agents = {
        each.agent: AgentNode(
            each, settings, new_incarnation(), revision, on_event, previous, process=process
        )
        for each, revision, previous in specs
    }

    def record(envelope: Envelope) -> None:
        on_event("", Opened.now(run, envelope))

    def hand_over(envelope: Envelope) -> bool:
        if agent := agents.get(envelope.recipient):
            deliver(agent, envelope)
            transport.wake(agent.name)
        return agent is not None

    def node(agent: AgentNode) -> Node:
        if not (identity := identities.get(agent.name)):
            return agent
        return SealedNode(
            agent,
            identity,
            KnownKeys({}),
            agent.keyring,
            on_opened=record if is_recorded else None,
            hand_over=hand_over if shortcut else None,
        )

    transport = MqttTransport(list(map(node, agents.values())), address, run, shortcut)

    async def serve_launcher() -> None:
        while True:
            request: AgentSpec | Wanted = await read_frame(reader)
            if isinstance(request, Wanted):
                agents[request.agent].complete(request)
            else:
                agents[request.agent].revise(
                    request.agent_input, new_incarnation(), request.revision
                )
            transport.wake(request.agent)

    try:
        await asyncio.gather(transport.run(), serve_launcher())
    except AccordError as error:
        on_event("", error)
        await writer.drain()


def serve(descriptor: int) -> None:
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    with contextlib.suppress(EOFError):
        asyncio.run(_serve(descriptor))
