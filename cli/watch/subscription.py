"""Subscribes to all of Accord's messages on a broker, as the watcher."""

from __future__ import annotations

import asyncio
import contextlib
import time
from collections.abc import AsyncIterator, Callable, Sequence
from typing import TYPE_CHECKING

from accord.broker import topics
from accord.broker.address import Address
from accord.broker.client import ReconnectingClient
from accord.broker.messages import WATCHER
from accord.cli.watch.recording import Publication
from accord.core.errors import RunError

if TYPE_CHECKING:
    from accord.cli.watch.opening import NoticeOpener

_CATCHING_UP_SECONDS = 0.5

Handler = Callable[[Publication], object]


@contextlib.asynccontextmanager
async def subscribed(
    address: Address,
    handlers: Sequence[Handler],
    wait_seconds: float = 0.0,
    opener: NoticeOpener | None = None,
) -> AsyncIterator[asyncio.Task[None]]:
    """Pass each message to all handlers. Enter once connected, and catch up before leaving.

    The task that it yields ends only if the broker or a handler fails.
    """
    failed = asyncio.get_running_loop().create_future()

    def dispatch(topic: str, payload: bytes) -> None:
        if (opened := opener.opened(topic, payload) if opener else payload) is None:
            return
        publication = Publication(time.time(), topic, opened)
        try:
            for handler in () if failed.done() else handlers:
                handler(publication)
        except (OSError, RunError) as error:
            failed.set_exception(error)

    probe = topics.probe(topics.ANY_RUN, WATCHER)
    client = ReconnectingClient(
        address, topics.level(WATCHER), [topics.EVERYTHING], probe, dispatch, wait_seconds
    )
    connection = asyncio.create_task(client.run_during(failed))
    ready = asyncio.create_task(client.ready.wait())
    try:
        await asyncio.wait([connection, ready], return_when=asyncio.FIRST_COMPLETED)
        if connection.done():
            connection.result()
        yield connection
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(client.catch_up(), _CATCHING_UP_SECONDS)
    finally:
        for task in (connection, ready):
            task.cancel()
        await asyncio.gather(connection, ready, return_exceptions=True)
