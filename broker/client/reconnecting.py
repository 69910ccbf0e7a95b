"""An MQTT client that reconnects whenever it loses the broker, to another node if there is one.

Messages go at QoS 0, and those sent while the connection is down are dropped. The protocols
resend their state after any loss, which they must do anyway: brokers drop acknowledged messages
too, and may restart with nothing stored.
"""

from __future__ import annotations

import asyncio
import contextlib
import logging
import random
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Sequence

import aiomqtt

from accord.broker.address import Address
from accord.broker.client import dots, health
from accord.broker.client.failover import Failover, joined
from accord.broker.client.parts import Joiner
from accord.broker.client.probes import UNAWAITED, Prober, honour_cancellation
from accord.broker.client.size_limit import SizeLimit
from accord.broker.connection import (
    Connection,
    MessageHandler,
    Publication,
    RefusedError,
    UnavailableError,
)
from accord.broker.tasks import first_to_end

log = logging.getLogger(__name__)

_BACKOFF_SECONDS = (0.1, 5.0)

# A client of a cluster probes a node that has been quiet for two checks, and leaves it after five.
CHECK_SECONDS = 1.0
_CHECKS_TO_PROBE, _CHECKS_TO_LEAVE, _MOST_CHECKS = 2, 5, 20


class ReconnectingClient:
    """Subscribes to `filters` and hands each topic and payload to `on_message`.

    `probe` is a topic that the filters match and that this client may publish to. A broker does
    not tell a client what its ACL denies, so the client first checks that its own probe returns.
    Callers see whole payloads and bare dots, even if the broker needs parts and escapes.

    Until the first connection, it tries an unreachable broker for `wait_seconds`, and raises a
    refusal at once. After that it logs both and tries for ever, since the broker may be repaired.
    A cluster is unreachable only if no node lets the client in, and refuses only if all nodes do.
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
        self._failover = Failover(address, client_name)
        self._connector = self._failover.connectors[0]
        self._limits = {each: SizeLimit(each) for each in self._failover.connectors}
        self._is_embedded = address.is_embedded
        self._filters = filters
        self._probe = probe
        self._on_message = on_message
        self._wait_seconds = wait_seconds
        self._connection: Connection | None = None
        self._prober, self._joiner = Prober(), Joiner()
        self._has_heard, self._checks_to_leave = False, _CHECKS_TO_LEAVE
        self._waits: set[asyncio.Timeout] = set()
        self._escapes_dots: bool | None = None
        """None until a topic with a dot makes it necessary to test the broker."""
        self.ready = asyncio.Event()
        """Set once the first connection has passed the probe."""
        self.on_reconnected: Callable[[], None] = lambda: None

    async def publish(self, publications: Iterable[Publication]) -> None:
        """Send these topics and payloads, or drop them if the connection is down."""
        if not (connection := self._connection):
            return
        if not self._is_embedded:
            async with self._until_silent():
                publications = await self._adapted(connection, list(publications))
        if connection is self._connection:
            await connection.publish_all(publications)

    async def catch_up(self) -> None:
        """Wait for all messages that the broker has queued for this client so far."""
        if self._connection:
            with contextlib.suppress(aiomqtt.MqttError):
                await self._prober.returns(self._connection, self._spelled(self._probe))

    async def run_during(self, work: Awaitable[None]) -> None:
        """Keep the connection up until `work` is done. Raises `RunError` if that is hopeless."""
        await first_to_end(work, self._maintain())

    async def _adapted(
        self, connection: Connection, publications: list[Publication]
    ) -> list[Publication]:
        if not await self._can_spell(connection, (topic for topic, _ in publications)):
            return []
        spelled = [(self._spelled(topic), payload) for topic, payload in publications]
        return await self._limits[self._connector].fitted(spelled, self._spelled(self._probe))

    @contextlib.asynccontextmanager
    async def _until_silent(self) -> AsyncIterator[None]:
        """Break off if the node stops answering, since a test of it would take long to fail."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(None) as wait:
                self._waits.add(wait)
                try:
                    yield
                finally:
                    self._waits.discard(wait)

    async def _maintain(self) -> None:
        deadline = time.monotonic() + self._wait_seconds
        pause, last_error = _BACKOFF_SECONDS[0], ""
        while True:
            try:
                await self._run_any_node()
            except (UnavailableError, RefusedError) as error:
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
                if self._failover.leave(self._connector):
                    continue
            if not self.ready.is_set():
                pause = min(pause, max(deadline - time.monotonic(), _BACKOFF_SECONDS[0]))
            await asyncio.sleep(pause * random.uniform(0.5, 1))
            pause = min(2 * pause, _BACKOFF_SECONDS[1])

    async def _run_any_node(self) -> None:
        """Connect to the first node that works, and return when that connection is lost."""
        errors: list[UnavailableError | RefusedError] = []
        for connector in self._failover.connectors:
            self._connector = connector
            try:
                async with connector.connect(self._receive) as connection:
                    await self._subscribe(connection)
                    for error in errors:
                        log.warning("%s; using another node", error)
                    return await self._run_connection(connection)
            except (UnavailableError, RefusedError) as error:
                honour_cancellation()
                errors.append(error)
        raise joined(errors)

    async def _run_connection(self, connection: Connection) -> None:
        if self.ready.is_set():
            log.warning("reconnected to %s", self._connector.broker)
            self.on_reconnected()
        else:
            log.info("connected to %s", self._connector.broker)
        self._connection = connection
        self.ready.set()
        try:
            honour_cancellation()
            with health.connected(), contextlib.suppress(aiomqtt.MqttError):
                if len(self._failover.connectors) > 1:
                    await self._await_silence(connection)
                else:
                    await anext(connection.messages)  # never yields
        finally:
            self._connection = None
            self._limits[self._connector].forget()

    async def _await_silence(self, connection: Connection) -> None:
        """Return when the node has stopped delivering. It may well answer MQTT's pings even so.

        Checks are counted and not timed, so a pause of this process is not held against the node.
        """
        never, quiet = asyncio.Event(), 0
        while quiet < self._checks_to_leave:
            await connection.wait_for(never, CHECK_SECONDS)
            quiet, self._has_heard = 0 if self._has_heard else quiet + 1, False
            if quiet >= _CHECKS_TO_PROBE:
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(CHECK_SECONDS):
                        await connection.publish_all([(self._spelled(self._probe), UNAWAITED)])
        log.warning("%s has stopped answering", self._connector.broker)
        while self._waits:
            self._waits.pop().reschedule(0)
        # The cause may be a slow line or a busy cluster, which moving on would only make worse.
        self._checks_to_leave = min(2 * self._checks_to_leave, _MOST_CHECKS)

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

    def _receive(self, topic: str, payload: bytes) -> None:
        topic, self._has_heard = dots.unescaped(topic), True
        if topic == self._probe or (payload and topic.endswith("/probe")):
            self._prober.receive(payload)
        elif (whole := self._joiner.whole(topic, payload)) is not None:
            self._on_message(topic, whole)
