"""Waits for the notices in which a swarm's convener publishes its results."""

from __future__ import annotations

import asyncio
import contextlib
import json
from collections.abc import Callable
from typing import Any

from accord.broker import topics
from accord.broker.address import Address
from accord.broker.client import ReconnectingClient
from accord.broker.messages import CONVENER, WATCHER, Envelope, MalformedMessageError, Notice
from accord.cli.watch.opening import NoticeOpener
from accord.core.errors import RunError


class NoticeSubscriber:
    """Keeps the latest notice for as long as the caller runs its `client`."""

    def __init__(self, address: Address, run: str, opener: NoticeOpener | None) -> None:
        self._opener = opener
        probe = topics.probe(topics.ANY_RUN, WATCHER)
        notices = topics.topic(run, Envelope(CONVENER, WATCHER, Notice()))
        self.client = ReconnectingClient(
            address, topics.level(WATCHER), [notices, probe], probe, self._receive
        )
        self._latest: Notice | None = None
        self._arrived = asyncio.Event()

    async def until(self, is_awaited: Callable[[Notice], bool]) -> Notice:
        while not (self._latest and is_awaited(self._latest)):
            self._arrived.clear()
            await self._arrived.wait()
        return self._latest

    def _receive(self, topic: str, payload: bytes) -> None:
        opened = self._opener.opened(topic, payload) if self._opener else payload
        with contextlib.suppress(MalformedMessageError):
            if opened and isinstance(notice := topics.parse(topic, opened).message, Notice):
                self._latest = notice
                self._arrived.set()


def object_in(field: str) -> dict[str, Any]:
    """Decode the JSON object in a field of a notice."""
    with contextlib.suppress(ValueError, RecursionError):
        if isinstance(data := json.loads(field), dict):
            return data
    raise RunError("the convener's result is too large for the broker, or damaged: see its output")
