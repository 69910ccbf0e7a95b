"""The launcher's side of the hosts: it divides the agents among them, and talks to each."""

from __future__ import annotations

import asyncio
import contextlib
import os
import pickle
import sys
from collections.abc import AsyncIterator, Callable, Iterable, Sequence
from typing import Any

from accord.agents.runtime.hosts.fork_server import ForkServer
from accord.agents.runtime.hosts.host import AgentSpec, HostConfig, Opened, framed, read_frame
from accord.agents.runtime.nodes.agent_node import EventHandler
from accord.agents.runtime.run_control import on_thread
from accord.core.errors import RunError

# With more processes than cores, each message costs a switch between them. That doubles the time of
# agents with brief steps. But an agent with long steps would hold up the others in its process.
_MOST_WITH_OWN_PROCESS, _MOST_WITH_BRIEF_STEPS = 16, 8


class UnpicklableError(Exception):
    """An agent input holds an object that cannot be sent to another process."""


def partition(specs: Sequence[AgentSpec], processes: int | None) -> list[list[AgentSpec]]:
    """Divide agents among hosts. Neighbours in the file stay together, as they talk the most."""
    if processes is None:
        processes = _usual_processes(specs)
    count = min(processes, len(specs))
    size = len(specs)
    return [list(specs[size * i // count : size * (i + 1) // count]) for i in range(count)]


def _usual_processes(specs: Sequence[AgentSpec]) -> int:
    first = specs[0].agent_input if specs else None
    is_brief = getattr(first, "has_brief_steps", False)
    if len(specs) <= (_MOST_WITH_BRIEF_STEPS if is_brief else _MOST_WITH_OWN_PROCESS):
        return len(specs)
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
    return min(cores or 1, getattr(first, "useful_processes", len(specs)))


class HostHandle:
    """The launcher's end of the socket to one host."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer
        self._agents: list[str] = []

    async def configure(self, config: HostConfig) -> None:
        self._agents = [spec.agent for spec in config.specs]
        await self.send(sys.path)
        await self.send(config)

    async def send(self, message: object) -> None:
        import cloudpickle  # unlike pickle, it can send lambdas and a script's own functions

        try:
            self._writer.write(framed(await on_thread(lambda: cloudpickle.dumps(message))))
        except (pickle.PicklingError, TypeError) as error:
            raise UnpicklableError(
                f"a predicate cannot be sent to its agent's process ({error}); "
                'use transport="sim", or keep such objects out of the function'
            ) from None

    def send_plain(self, message: object) -> None:
        """For a small message that holds nothing of the user's, and so needs no thread."""
        self._writer.write(framed(pickle.dumps(message)))

    async def receive(self) -> Any:
        """Raises `EOFError` if the host has ended."""
        return await read_frame(self._reader)

    async def listen(self, on_event: EventHandler, on_opened: Callable[[Opened], None]) -> None:
        """Pass on the agents' events. A host never ends by itself, so its end is an error."""
        with contextlib.suppress(EOFError):
            while True:
                agent, event = await self.receive()
                if isinstance(event, Opened):
                    on_opened(event)
                else:
                    on_event(agent, event)
        names = [repr(agent) for agent in self._agents]
        others = f" and {len(names) - 5} more" if len(names) > 5 else ""
        who = f"agent{'s' * (len(names) > 1)} {', '.join(names[:5])}{others}"
        on_event("", RunError(f"the process of {who} ended unexpectedly"))


@contextlib.asynccontextmanager
async def new_host(fork_server: ForkServer, modules: Iterable[str]) -> AsyncIterator[HostHandle]:
    try:
        reader, writer = await asyncio.open_connection(sock=fork_server.new_host(modules))
    except OSError as error:
        raise RunError(f"cannot start an agent's process: {error.strerror}") from None
    try:
        yield HostHandle(reader, writer)
    finally:
        writer.transport.abort()
