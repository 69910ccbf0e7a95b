"""An MQTT client that reconnects whenever it loses the broker.

Messages go at QoS 0, and those sent while the connection is down are dropped. The protocols
resend their state after any loss, which they must do anyway: brokers drop acknowledged messages
too, and may restart with nothing stored.
"""

from __future__ import annotations

import asyncio
import contextlib
import logging
import os
import random
import secrets
import time
from collections.abc import Awaitable, Iterable, Sequence
from pathlib import Path

import aiomqtt

from accord.broker.address import Address
from accord.broker.connection import (
    ANSWER_SECONDS,
    Connection,
    Connector,
    MessageHandler,
    RefusedError,
    UnavailableError,
)

log = logging.getLogger(__name__)

_BACKOFF_SECONDS = (0.1, 5.0)
_PROBES = 10


class ReconnectingClient:
    """Subscribes to `filters` and hands each topic and payload to `on_message`.

    `probe` is a topic that the filters match and that this client may publish to. A broker does
    not tell a client what its ACL denies, so the client first checks that its own probe returns.

    Until the first connection, it tries an unreachable broker for `wait_seconds`, and raises a
    refusal at once. After that it logs both and tries for ever, since the broker may be repaired.
    """

    def __init__(
        self,
        address: Address,
        client_name: str,
        filters: Sequence[str],
        probe: str,
        on_message: MessageHandler,
        wait_seconds: float = 0.0,
    ) -> None:
        # Clients with equal identifiers evict each other.
        self._connector = Connector(address, f"{client_name[:60]}-{secrets.token_hex(3)}")
        self._filters = filters
        self._probe = probe
        self._on_message = on_message
        self._wait_seconds = wait_seconds
        self._connection: Connection | None = None
        self._echoed = asyncio.Event()
        self.ready = asyncio.Event()
        """Set once the first connection has passed the probe."""

    async def publish(self, publications: Iterable[tuple[str, bytes]]) -> None:
        """Send these topics and payloads, or drop them if the connection is down."""
        if self._connection:
            await self._connection.publish_all(publications)

    async def catch_up(self) -> None:
        """Wait for all messages that the broker has queued for this client so far."""
        if self._connection:
            await self._probe_returns(self._connection)

    async def run_during(self, work: Awaitable[None]) -> None:
        """Keep the connection up until `work` is done. Raises `RunError` if that is hopeless."""
        tasks = [asyncio.ensure_future(work), asyncio.ensure_future(self._maintain())]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
        done.pop().result()

    async def _maintain(self) -> None:
        deadline = time.monotonic() + self._wait_seconds
        pause, last_error = _BACKOFF_SECONDS[0], ""
        while True:
            try:
                await self._run_connection()
            except (UnavailableError, RefusedError) as error:
                _honour_cancellation()
                may_wait = isinstance(error, UnavailableError) and time.monotonic() < deadline
                if not (may_wait or self.ready.is_set()):
                    raise
                if str(error) != last_error:
                    log.warning("%s; trying again", error)
                last_error = str(error)
            else:
                _honour_cancellation()
                log.warning("lost %s; reconnecting", self._connector.broker)
                pause, last_error = _BACKOFF_SECONDS[0], ""
            if not self.ready.is_set():
                pause = min(pause, max(deadline - time.monotonic(), _BACKOFF_SECONDS[0]))
            await asyncio.sleep(pause * random.uniform(0.5, 1))
            pause = min(2 * pause, _BACKOFF_SECONDS[1])

    async def _run_connection(self) -> None:
        """Connect, and return when that connection is lost."""
        async with self._connector.connect(self._receive) as connection:
            await self._subscribe(connection)
            if self.ready.is_set():
                log.warning("reconnected to %s", self._connector.broker)
            else:
                log.info("connected to %s", self._connector.broker)
            self._set_connection(connection)
            self.ready.set()
            try:
                _honour_cancellation()
                with contextlib.suppress(aiomqtt.MqttError):
                    await anext(connection.messages)  # never yields
            finally:
                self._set_connection(None)

    async def _subscribe(self, connection: Connection) -> None:
        broker, user = self._connector.broker, self._connector.user
        try:
            grants = await connection.subscribe([(pattern, 0) for pattern in self._filters])
            for pattern, grant in zip(self._filters, grants, strict=False):
                if grant != 0:
                    raise RefusedError(f"the ACL of {broker} denies {pattern} to {user}")
            if not await self._probe_returns(connection):
                raise RefusedError(
                    f"{broker} does not deliver {self._probe} to {user}: "
                    "its ACL seems to deny publishing or subscribing there"
                )
        except aiomqtt.MqttError:
            raise UnavailableError(
                f"{broker} let {user} in and then broke off: its ACL may deny {self._probe}"
            ) from None

    def _set_connection(self, connection: Connection | None) -> None:
        """Also create or remove the file that a container's health check looks for."""
        self._connection = connection
        if name := os.environ.get("ACCORD_HEALTH_FILE"):
            with contextlib.suppress(OSError):
                Path(name).touch() if connection else Path(name).unlink()

    def _receive(self, topic: str, payload: bytes) -> None:
        if topic == self._probe:
            self._echoed.set()
        else:
            self._on_message(topic, payload)

    async def _probe_returns(self, connection: Connection) -> bool:
        self._echoed.clear()
        for _ in range(_PROBES):
            await connection.publish_all([(self._probe, b"")])
            _honour_cancellation()
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(ANSWER_SECONDS / _PROBES):
                    return await self._echoed.wait()
        return False


def _honour_cancellation() -> None:
    """Before Python 3.12, the client library's `wait_for` can swallow a cancellation."""
    task = asyncio.current_task()
    if task and task.cancelling():
        raise asyncio.CancelledError
