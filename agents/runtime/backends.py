"""The two ways to run a swarm on this machine: host processes and a broker, or the simulator."""

from __future__ import annotations

import asyncio
import contextlib
import random
import secrets
import time
from collections.abc import Callable, Coroutine, Sequence
from dataclasses import replace
from typing import Any, Protocol

from accord.agents.agent.completions import Wanted
from accord.agents.process import Process
from accord.agents.runtime.hosts.fork_server import ForkServer
from accord.agents.runtime.hosts.handle import HostHandle, new_host, partition
from accord.agents.runtime.hosts.host import AgentSpec, HostConfig, Opened
from accord.agents.runtime.nodes.agent_node import (
    AgentEvent,
    AgentNode,
    EventHandler,
    new_incarnation,
)
from accord.agents.runtime.nodes.watchdog import Watchdog
from accord.broker.address import Address
from accord.broker.embedded import embedded_broker
from accord.broker.messages import CONVENER
from accord.broker.mqtt import MqttTransport
from accord.broker.node import Node
from accord.broker.sealing.identity import KnownKeys, SwarmKeys
from accord.broker.sealing.keyring import Keyring
from accord.broker.sealing.node import SealedNode
from accord.broker.simulator import Simulator
from accord.core.settings import Settings

_SIMULATION_SLICE_SECONDS = 0.05


class Backend(Protocol):
    """Runs the convener and the agents, and passes each agent's events to an `EventHandler`."""

    @property
    def processes(self) -> int: ...

    @property
    def is_connected(self) -> bool: ...

    def new_incarnation(self) -> int: ...

    async def start_agents(self, watchdog: Watchdog, joining: Sequence[AgentSpec]) -> None:
        """Start these agents, and wake the convener for its new question."""

    async def revise(self, spec: AgentSpec) -> None:
        """Give a running agent its changed input."""

    def complete(self, wanted: Wanted) -> None:
        """Ask an agent for completions, which come as one of its events."""

    def wake_convener(self) -> None: ...

    async def run_until(self, condition: Callable[[], bool]) -> None: ...


class SimulatorBackend:
    """Runs all nodes in this process. The seed decides even their incarnations."""

    processes = 1
    is_connected = True

    def __init__(self, settings: Settings, on_event: EventHandler) -> None:
        self._settings, self._on_event = replace(settings, is_repeatable=True), on_event
        self._incarnations = random.Random(settings.seed)
        self._simulator = Simulator([], settings.seed)
        self._agents: dict[str, AgentNode] = {}
        self._nodes: dict[str, Node] = {}
        self._keys = SwarmKeys("simulated")
        self._process = Process(0, self._simulator.wake)

    def new_incarnation(self) -> int:
        return self._incarnations.getrandbits(32)

    async def start_agents(self, watchdog: Watchdog, joining: Sequence[AgentSpec]) -> None:
        if watchdog.name not in self._nodes:
            self._add(watchdog, None)
        self._simulator.attach(self._nodes[watchdog.name])
        for agent_input, revision, previous in joining:
            incarnation = self.new_incarnation()
            agent = AgentNode(
                agent_input,
                self._settings,
                incarnation,
                revision,
                self._on_event,
                previous,
                process=self._process,
            )
            self._agents[agent.name] = agent
            self._simulator.attach(self._add(agent, agent.keyring))

    async def revise(self, spec: AgentSpec) -> None:
        agent = self._agents[spec.agent]
        agent.revise(spec.agent_input, self.new_incarnation(), spec.revision)
        self._simulator.attach(self._nodes[agent.name])

    def complete(self, wanted: Wanted) -> None:
        self._agents[wanted.agent].complete(wanted)
        self._simulator.wake(wanted.agent)

    def wake_convener(self) -> None:
        self._simulator.wake(CONVENER)

    async def run_until(self, condition: Callable[[], bool]) -> None:
        pause_at = 0.0
        while not condition() and self._simulator.advance():
            if time.monotonic() >= pause_at:
                await asyncio.sleep(0)
                pause_at = time.monotonic() + _SIMULATION_SLICE_SECONDS

    def _add(self, node: Node, keyring: Keyring | None) -> Node:
        if self._settings.is_sealed:
            identity = self._keys.identity(node.name)
            node = SealedNode(node, identity, KnownKeys({}), keyring or Keyring())
        self._nodes[node.name] = node
        return node


class MqttBackend:
    """Runs the convener in this process and the agents in hosts, until `stack` closes.

    In a sealed swarm, `on_opened` gets each message from the process that has opened it.
    """

    def __init__(
        self,
        settings: Settings,
        on_event: EventHandler,
        stack: contextlib.AsyncExitStack,
        broker: Address | None,
        processes: int | None,
        fork_server: ForkServer,
        on_opened: Callable[[Opened], None] | None = None,
        running_broker: Address | None = None,
    ) -> None:
        self._fork_server = fork_server
        stack.callback(fork_server.close)
        self.processes = 0
        self._settings, self._on_event, self._stack = settings, on_event, stack
        self._address, self._wanted_processes = broker or running_broker, processes
        # Somebody may be watching the user's own broker, so there all messages are published.
        self._shortcut = broker is None
        self._run = secrets.token_hex(4)
        self._keys = SwarmKeys(self._run) if settings.is_sealed else None
        self._on_opened = on_opened
        self._mqtt: MqttTransport | None = None
        self._hosts: dict[str, HostHandle] = {}
        self._changed = asyncio.Event()
        self._crash: BaseException | None = None

    @property
    def is_connected(self) -> bool:
        return self._mqtt is not None and self._mqtt.has_connected

    def new_incarnation(self) -> int:
        return new_incarnation()

    async def start_agents(self, watchdog: Watchdog, joining: Sequence[AgentSpec]) -> None:
        """The first call also starts the broker and the convener."""
        enter = self._stack.enter_async_context
        groups = partition(joining, self._wanted_processes)
        modules = {module for spec in joining for module in spec.agent_input.preloads}
        if self._address and not self._address.is_embedded:
            modules.add("accord.broker.client")
        hosts = [await enter(new_host(self._fork_server, modules)) for _ in groups]
        self.processes += len(hosts)
        if self._address is None:
            self._address = await enter(embedded_broker())
            # The hosts must end before the broker, or they would report that they have lost it.
            self._stack.callback(self._fork_server.close)
        for host, group in zip(hosts, groups, strict=True):
            await host.configure(self._config(group, self._address))
            self._hosts |= {spec.agent: host for spec in group}
            self._start_task(host.listen(self._forward_event, self._record))
        if self._mqtt is None:
            watchdog.on_answered = self._changed.set
            self._mqtt = MqttTransport([self._convener(watchdog)], self._address, self._run)
            self._start_task(self._mqtt.run())
        self.wake_convener()

    async def revise(self, spec: AgentSpec) -> None:
        await self._hosts[spec.agent].send(spec)

    def complete(self, wanted: Wanted) -> None:
        self._hosts[wanted.agent].send_plain(wanted)

    def wake_convener(self) -> None:
        if self._mqtt:
            self._mqtt.wake(CONVENER)

    async def run_until(self, condition: Callable[[], bool]) -> None:
        while not condition():
            if self._crash:
                raise self._crash
            self._changed.clear()
            await self._changed.wait()

    def _config(self, specs: list[AgentSpec], address: Address) -> HostConfig:
        keys, is_recorded = self._keys, self._on_opened is not None
        identities = {spec.agent: keys.identity(spec.agent) for spec in specs if keys}
        return HostConfig(
            specs, self._settings, address, self._run, self._shortcut, identities, is_recorded
        )

    def _convener(self, watchdog: Watchdog) -> Node:
        if not self._keys:
            return watchdog
        return SealedNode(
            watchdog,
            self._keys.identity(watchdog.name),
            KnownKeys({}),
            Keyring(),
            on_opened=self._on_opened and (lambda each: self._record(Opened.now(self._run, each))),
        )

    def _record(self, opened: Opened) -> None:
        if self._on_opened:
            self._on_opened(opened)

    def _forward_event(self, agent: str, event: AgentEvent) -> None:
        self._on_event(agent, event)
        self._changed.set()

    def _start_task(self, work: Coroutine[Any, Any, None]) -> None:
        def on_done(task: asyncio.Task[None]) -> None:
            self._crash = self._crash or (None if task.cancelled() else task.exception())
            self._changed.set()

        async def stop() -> None:
            task.cancel()
            await asyncio.wait([task])

        task = asyncio.create_task(work)
        task.add_done_callback(on_done)
        self._stack.push_async_callback(stop)
