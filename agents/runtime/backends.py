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

from accord.agents.runtime.hosts.fork_server import ForkServer
from accord.agents.runtime.hosts.handle import HostHandle, new_host, partition
from accord.agents.runtime.hosts.host import AgentSpec, HostConfig
from accord.agents.runtime.nodes.agent_node import (
    AgentEvent,
    AgentNode,
    EventHandler,
    new_incarnation,
)
from accord.agents.runtime.nodes.watchdog import Watchdog
from accord.broker.address import Address
from accord.broker.embedded import embedded_broker
from accord.broker.mqtt import MqttTransport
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

    def new_incarnation(self) -> int:
        return self._incarnations.getrandbits(32)

    async def start_agents(self, watchdog: Watchdog, joining: Sequence[AgentSpec]) -> None:
        self._simulator.attach(watchdog)
        for agent_input, revision, previous in joining:
            incarnation = self.new_incarnation()
            agent = AgentNode(
                agent_input, self._settings, incarnation, revision, self._on_event, previous
            )
            self._agents[agent.name] = agent
            self._simulator.attach(agent)

    async def revise(self, spec: AgentSpec) -> None:
        agent = self._agents[spec.agent]
        agent.revise(spec.agent_input, self.new_incarnation(), spec.revision)
        self._simulator.attach(agent)

    async def run_until(self, condition: Callable[[], bool]) -> None:
        pause_at = 0.0
        while not condition() and self._simulator.advance():
            if time.monotonic() >= pause_at:
                await asyncio.sleep(0)
                pause_at = time.monotonic() + _SIMULATION_SLICE_SECONDS


class MqttBackend:
    """Runs the convener in this process and the agents in hosts, until `stack` closes."""

    def __init__(
        self,
        settings: Settings,
        on_event: EventHandler,
        stack: contextlib.AsyncExitStack,
        broker: Address | None,
        processes: int | None,
        fork_server: ForkServer,
    ) -> None:
        self._fork_server = fork_server
        stack.callback(fork_server.close)
        self.processes = 0
        self._settings, self._on_event, self._stack = settings, on_event, stack
        self._address, self._wanted_processes = broker, processes
        # Somebody may be watching the user's own broker, so there all messages go through it.
        self._shortcut = broker is None
        self._run = secrets.token_hex(4)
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
        hosts = [await enter(new_host(self._fork_server, modules)) for _ in groups]
        self.processes += len(hosts)
        if self._address is None:
            self._address = await enter(embedded_broker())
            # The hosts must end before the broker, or they would report that they have lost it.
            self._stack.callback(self._fork_server.close)
        for host, group in zip(hosts, groups, strict=True):
            config = HostConfig(group, self._settings, self._address, self._run, self._shortcut)
            await host.configure(config)
            self._hosts |= {spec.agent: host for spec in group}
            self._start_task(host.listen(self._forward_event))
        if self._mqtt is None:
            watchdog.on_answered = self._changed.set
            self._mqtt = MqttTransport([watchdog], self._address, self._run)
            self._start_task(self._mqtt.run())
        self._mqtt.wake(watchdog.name)

    async def revise(self, spec: AgentSpec) -> None:
        await self._hosts[spec.agent].send(spec)

    async def run_until(self, condition: Callable[[], bool]) -> None:
        while not condition():
            if self._crash:
                raise self._crash
            self._changed.clear()
            await self._changed.wait()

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
