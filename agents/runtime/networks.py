"""The two places where a launched swarm runs: real processes and a broker, or the simulator."""

from __future__ import annotations

import asyncio
import contextlib
import random
import secrets
import time
from collections.abc import Callable, Coroutine, Sequence
from typing import Any

from accord.agents.runtime.fork_server import ForkServer
from accord.agents.runtime.guard import GuardedAgent, News, new_incarnation
from accord.agents.runtime.host import Assignment, Posting
from accord.agents.runtime.processes import Host, new_host, share_out
from accord.agents.runtime.watchdog import Watchdog
from accord.broker.address import Address
from accord.broker.embedded import embedded_broker
from accord.broker.mqtt import MqttNetwork
from accord.broker.simulator import Simulator
from accord.core.settings import Settings

Tell = Callable[[str, News], None]

_SIMULATION_SLICE_SECONDS = 0.05


class Simulation:
    processes = 1
    is_connected = True

    def __init__(self, settings: Settings, tell: Tell) -> None:
        self._settings, self._tell = settings, tell
        self._incarnations = random.Random(settings.seed)
        self._simulator = Simulator([], settings.seed)
        self._agents: dict[str, GuardedAgent] = {}

    def new_incarnation(self) -> int:
        return self._incarnations.getrandbits(32)

    async def seat(self, watchdog: Watchdog, joining: Sequence[Posting]) -> None:
        self._simulator.attach(watchdog)
        for agent_input, revision, home in joining:
            agent = GuardedAgent(
                agent_input, self._settings, self.new_incarnation(), revision, self._tell, home
            )
            self._agents[agent.name] = agent
            self._simulator.attach(agent)

    async def revise(self, posting: Posting) -> None:
        agent = self._agents[posting.agent_input.agent]
        agent.revise(posting.agent_input, self.new_incarnation(), posting.revision)
        self._simulator.attach(agent)

    async def until(self, condition: Callable[[], bool]) -> None:
        pause_at = 0.0
        while not condition() and self._simulator.advance():
            if time.monotonic() >= pause_at:
                await asyncio.sleep(0)
                pause_at = time.monotonic() + _SIMULATION_SLICE_SECONDS


class Deployment:
    def __init__(
        self,
        settings: Settings,
        tell: Tell,
        stack: contextlib.AsyncExitStack,
        broker: Address | None,
        processes: int | None,
        fork_server: ForkServer,
    ) -> None:
        self._fork_server = fork_server
        stack.callback(fork_server.close)
        self.processes = 0
        self._settings, self._tell, self._stack = settings, tell, stack
        self._address, self._wanted_processes = broker, processes
        # Somebody may be watching the user's own broker, so there all messages go through it.
        self._shortcut = broker is None
        self._run = secrets.token_hex(4)
        self._mqtt: MqttNetwork | None = None
        self._hosts: dict[str, Host] = {}
        self._stirred = asyncio.Event()
        self._crash: BaseException | None = None

    @property
    def is_connected(self) -> bool:
        return self._mqtt is not None and self._mqtt.has_connected

    def new_incarnation(self) -> int:
        return new_incarnation()

    async def seat(self, watchdog: Watchdog, joining: Sequence[Posting]) -> None:
        """Start these agents, and the first time also the broker and the convener."""
        enter = self._stack.enter_async_context
        shares = share_out(joining, self._wanted_processes)
        modules = {module for posting in joining for module in posting.agent_input.preloads}
        hosts = [await enter(new_host(self._fork_server, modules)) for _ in shares]
        self.processes += len(hosts)
        if self._address is None:
            self._address = await enter(embedded_broker())
            self._stack.callback(self._fork_server.close)  # hosts go first, or they would miss it
        for host, share in zip(hosts, shares, strict=True):
            assignment = Assignment(share, self._settings, self._address, self._run, self._shortcut)
            await host.employ(assignment)
            self._hosts |= {posting.agent_input.agent: host for posting in share}
            self._start(host.listen(self._hear))
        if self._mqtt is None:
            watchdog.on_answered = self._stirred.set
            self._mqtt = MqttNetwork([watchdog], self._address, self._run)
            self._start(self._mqtt.run())
        self._mqtt.rouse(watchdog.name)

    async def revise(self, posting: Posting) -> None:
        await self._hosts[posting.agent_input.agent].send(posting)

    async def until(self, condition: Callable[[], bool]) -> None:
        while not condition():
            if self._crash:
                raise self._crash
            self._stirred.clear()
            await self._stirred.wait()

    def _hear(self, agent: str, news: News) -> None:
        self._tell(agent, news)
        self._stirred.set()

    def _start(self, work: Coroutine[Any, Any, None]) -> None:
        def on_done(task: asyncio.Task[None]) -> None:
            self._crash = self._crash or (None if task.cancelled() else task.exception())
            self._stirred.set()

        async def stop() -> None:
            task.cancel()
            await asyncio.wait([task])

        task = asyncio.create_task(work)
        task.add_done_callback(on_done)
        self._stack.push_async_callback(stop)
