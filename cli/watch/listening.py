"""Hearing all that is said on a broker, as its watcher."""

from __future__ import annotations

import asyncio
import contextlib
import time
from collections.abc import AsyncIterator, Callable, Sequence

from accord.broker import topics
from accord.broker.address import Address
from accord.broker.link import Link
from accord.broker.messages import WATCHER
from accord.cli.watch.recording import Heard
from accord.core.errors import RunError

_CATCHING_UP_SECONDS = 0.5

Ear = Callable[[Heard], object]


@contextlib.asynccontextmanager
async def listening(
    address: Address, ears: Sequence[Ear], patience: float = 0.0
) -> AsyncIterator[asyncio.Task[None]]:
    """Enters once connected, and leaves when all that was said until then has been heard.

    The task that it yields ends only if the broker or an ear fails.
    """
    failed = asyncio.get_running_loop().create_future()

    def take(topic: str, payload: bytes) -> None:
        heard = Heard(time.time(), topic, payload)
        try:
            for ear in () if failed.done() else ears:
                ear(heard)
        except (OSError, RunError) as error:
            failed.set_exception(error)

    probe = topics.probe(topics.ANY_RUN, WATCHER)
    link = Link(address, topics.level(WATCHER), [topics.EVERYTHING], probe, take, patience)
    carried = asyncio.create_task(link.carry(failed))
    ready = asyncio.create_task(link.ready.wait())
    try:
        await asyncio.wait([carried, ready], return_when=asyncio.FIRST_COMPLETED)
        if carried.done():
            carried.result()
        yield carried
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(link.catch_up(), _CATCHING_UP_SECONDS)
    finally:
        for task in (carried, ready):
            task.cancel()
        await asyncio.gather(carried, ready, return_exceptions=True)
