"""The launcher's side of the host processes."""

from __future__ import annotations

import asyncio
import contextlib
import os
import pickle
import sys
from collections.abc import AsyncIterator, Callable, Iterable, Sequence
from typing import Any

from accord.agents.runtime.fork_server import ForkServer
from accord.agents.runtime.guard import News
from accord.agents.runtime.host import Assignment, Posting, framed, read_frame
from accord.agents.runtime.supervision import on_thread
from accord.core.errors import RunError

_MOST_SOLO_AGENTS = 16


class UnpicklableError(Exception):
    """An agent input holds an object that cannot be sent to another process."""


def share_out(postings: Sequence[Posting], processes: int | None) -> list[list[Posting]]:
    """Divide agents among hosts. Neighbours in the file stay together, as they talk the most."""
    if processes is None:
        processes = len(postings) if len(postings) <= _MOST_SOLO_AGENTS else os.cpu_count() or 1
    count = min(processes, len(postings))
    size = len(postings)
    return [list(postings[size * i // count : size * (i + 1) // count]) for i in range(count)]


class Host:
    """One host process."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer
        self._agents: list[str] = []

    async def employ(self, assignment: Assignment) -> None:
        self._agents = [posting.agent_input.agent for posting in assignment.postings]
        await self.send(sys.path)
        await self.send(assignment)

    async def send(self, order: object) -> None:
        import cloudpickle  # unlike pickle, it carries lambdas and a script's own functions

        try:
            self._writer.write(framed(await on_thread(lambda: cloudpickle.dumps(order))))
        except (pickle.PicklingError, TypeError) as error:
            raise UnpicklableError(
                f"a predicate cannot be sent to its agent's process ({error}); "
                'use transport="sim", or keep such objects out of the function'
            ) from None

    async def receive(self) -> Any:
        """Raises `EOFError` if the host has ended."""
        return await read_frame(self._reader)

    async def listen(self, tell: Callable[[str, News], None]) -> None:
        """Pass on the agents' news. A host never ends by itself, so its end is an error."""
        with contextlib.suppress(EOFError):
            while True:
                tell(*await self.receive())
        names = [repr(agent) for agent in self._agents]
        others = f" and {len(names) - 5} more" if len(names) > 5 else ""
        who = f"agent{'s' * (len(names) > 1)} {', '.join(names[:5])}{others}"
        tell("", RunError(f"the process of {who} ended unexpectedly"))


@contextlib.asynccontextmanager
async def new_host(fork_server: ForkServer, modules: Iterable[str]) -> AsyncIterator[Host]:
    try:
        reader, writer = await asyncio.open_connection(sock=fork_server.new_host(modules))
    except OSError as error:
        raise RunError(f"cannot start an agent's process: {error.strerror}") from None
    try:
        yield Host(reader, writer)
    finally:
        writer.transport.abort()
