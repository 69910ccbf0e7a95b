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
import time
from collections.abc import Awaitable, Iterable, Sequence
from pathlib import Path

import aiomqtt

from accord.broker.address import Address
from accord.broker.client import dots
from accord.broker.client.parts import Joiner
from accord.broker.client.probes import Prober, honour_cancellation
from accord.broker.client.size_limit import SizeLimit
from accord.broker.connection import (
    Connection,
    Connector,
    MessageHandler,
    Publication,
    RefusedError,
    UnavailableError,
)

log = logging.getLogger(__name__)

_BACKOFF_SECONDS = (0.1, 5.0)


class ReconnectingClient:
    """Subscribes to `filters` and hands each topic and payload to `on_message`.

    `probe` is a topic that the filters match and that this client may publish to. A broker does
    not tell a client what its ACL denies, so the client first checks that its own probe returns.
    Callers see whole payloads and bare dots, even if the broker needs parts and escapes.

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
        self._connector = Connector(address, client_name)
        self._is_embedded = address.is_embedded
        self._filters = filters
        self._probe = probe
        self._on_message = on_message
        self._wait_seconds = wait_seconds
        self._connection: Connection | None = None
        self._prober, self._joiner, self._limit = Prober(), Joiner(), SizeLimit(self._connector)
        self._escapes_dots: bool | None = None
        """None until a topic with a dot makes it necessary to test the broker."""
        self.ready = asyncio.Event()
        """Set once the first connection has passed the probe."""

    async def publish(self, publications: Iterable[Publication]) -> None:
        """Send these topics and payloads, or drop them if the connection is down."""
        if not (connection := self._connection):
            return
        if not self._is_embedded:
            publications = list(publications)
            if not await self._can_spell(connection, (topic for topic, _ in publications)):
                return
            spelled = [(self._spelled(topic), payload) for topic, payload in publications]
            publications = await self._limit.fitted(spelled, self._spelled(self._probe))
        if connection is self._connection:
            await connection.publish_all(publications)

    async def catch_up(self) -> None:
        """Wait for all messages that the broker has queued for this client so far."""
        if self._connection:
            with contextlib.suppress(aiomqtt.MqttError):
                await self._prober.returns(self._connection, self._spelled(self._probe))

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
                honour_cancellation()
                may_wait = isinstance(error, UnavailableError) and time.monotonic() < deadline
                if not (may_wait or self.ready.is_set()):
                    raise
                if str(error) != last_error:
                    log.warning("%s; trying again", error)
                last_error = str(error)
            else:
                honour_cancellation()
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
                honour_cancellation()
                with contextlib.suppress(aiomqtt.MqttError):
                    await anext(connection.messages)  # never yields
            finally:
                self._set_connection(None)
                self._limit.forget()

    async def _subscribe(self, connection: Connection) -> None:
        broker, user = self._connector.broker, self._connector.user
        self._escapes_dots = False if self._is_embedded else None
        try:
            is_delivered = await self._test_dots(connection, [self._probe, *self._filters])
            if denied := await connection.subscribe_all(map(self._spelled, self._filters)):
                raise RefusedError(f"the ACL of {broker} denies {denied[0]} to {user}")
            probe = self._spelled(self._probe)
            if not (is_delivered and await self._prober.returns(connection, probe)):
                raise RefusedError(
                    f"{broker} does not deliver {probe} to {user}: "
                    "its ACL seems to deny publishing or subscribing there"
                )
        except aiomqtt.MqttError:
            raise UnavailableError(
                f"{broker} let {user} in and then broke off: its ACL may deny {self._probe}"
            ) from None

    async def _test_dots(self, connection: Connection, topics: Iterable[str]) -> bool:
        """Test the broker if these topics require it. Return False if it does not answer."""
        if self._escapes_dots is not None or not any("." in topic for topic in topics):
            return True
        self._escapes_dots = await dots.are_levels(connection, self._prober, self._probe)
        return self._escapes_dots is not None

    async def _can_spell(self, connection: Connection, topics: Iterable[str]) -> bool:
        with contextlib.suppress(aiomqtt.MqttError):
            if await self._test_dots(connection, topics):
                return True
        log.warning("%s did not answer a probe with dots; check its ACL", self._connector.broker)
        return False

    def _spelled(self, topic: str) -> str:
        return dots.escaped(topic) if self._escapes_dots else topic

    def _set_connection(self, connection: Connection | None) -> None:
        """Also create or remove the file that a container's health check looks for."""
        self._connection = connection
        if name := os.environ.get("ACCORD_HEALTH_FILE"):
            with contextlib.suppress(OSError):
                Path(name).touch() if connection else Path(name).unlink()

    def _receive(self, topic: str, payload: bytes) -> None:
        topic = dots.unescaped(topic)
        if topic == self._probe or (payload and topic.endswith("/probe")):
            self._prober.receive(payload)
        elif (whole := self._joiner.whole(topic, payload)) is not None:
            self._on_message(topic, whole)
