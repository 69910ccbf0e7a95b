"""The MQTT transport: an event loop that steps nodes and carries their messages over a broker."""

from __future__ import annotations

import asyncio
import heapq
import logging
import math
import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from accord.broker import topics
from accord.broker.address import Address
from accord.broker.embedded_client import EmbeddedClient
from accord.broker.messages import MAX_MESSAGE_BYTES, Envelope, MalformedMessageError
from accord.broker.node import Node, Reconnected, deliver
from accord.core.errors import RunError

if TYPE_CHECKING:
    from accord.broker.client import ReconnectingClient

log = logging.getLogger(__name__)

# The messages that several nodes send within this time are written together.
_BATCH_SECONDS = 0.002


class MqttTransport:
    """Runs the nodes of one process over one connection.

    Messages are handed to their nodes as they are read, so there is no queue to grow. One between
    two nodes of this process is handed over at once. It is published too, for whoever watches the
    broker, unless there is a `shortcut`.
    """

    def __init__(
        self,
        nodes: Sequence[Node],
        address: Address,
        run: str,
        shortcut: bool = False,
        wait_seconds: float = 0.0,
    ) -> None:
        self._nodes = {node.name: node for node in nodes}
        self._run = run
        self._shortcut = shortcut
        self._woken: dict[str, None] = {}
        self._alarms = _Alarms()
        self._timer: asyncio.TimerHandle | None = None
        self._batch: list[tuple[str, bytes]] = []
        self._wakeup = asyncio.Event()
        first = nodes[0].name
        filters = [topics.inbox(run, name) for name in self._nodes]
        self._client: EmbeddedClient | ReconnectingClient
        if address.is_embedded:
            self._client = EmbeddedClient(address, filters, self._receive)
        else:
            from accord.broker import client  # A slow import.

            self._client = client.ReconnectingClient(
                address,
                topics.level(first),
                filters,
                topics.probe(run, first),
                self._receive,
                wait_seconds,
            )
            self._client.on_reconnected = self._tell_of_reconnection

    @property
    def has_connected(self) -> bool:
        return self._client.ready.is_set()

    def wake(self, name: str) -> None:
        """Step this node soon."""
        self._woken[name] = None
        self._wakeup.set()

    async def run(self) -> None:
        """Return when all nodes have finished."""
        await self._client.run_during(self._step_nodes())

    async def _step_nodes(self) -> None:
        await self._client.ready.wait()
        began, alarms = time.monotonic(), self._alarms
        running = {name: node for name, node in self._nodes.items() if not node.finished}
        # A node's time to wake changes only in its own step, or with a call of `wake`.
        for name, node in running.items():
            alarms.set(name, node.wake_at)
        while running:
            await self._wait(began + alarms.earliest())
            now = flushed_at = time.monotonic() - began
            self._woken.update(dict.fromkeys(alarms.take_due(now)))
            for name in list(self._woken):
                if now > flushed_at + _BATCH_SECONDS:
                    await self._flush()
                    await asyncio.sleep(0)  # reads, and keeps the connection alive
                    flushed_at = now = time.monotonic() - began
                del self._woken[name]
                if name in running:
                    self._step(node := running[name], now)
                    if node.finished:
                        del running[name]
                    now = time.monotonic() - began
            await self._flush()

    def _step(self, node: Node, now: float) -> None:
        for envelope in () if node.finished else node.step(now):
            is_local = envelope.recipient in self._nodes
            if is_local:
                self._deliver(envelope)
            if not (is_local and self._shortcut):
                self._batch.append(self._encode(envelope))
        self._alarms.set(node.name, math.inf if node.finished else node.wake_at)

    async def _wait(self, until: float) -> None:
        """Let the client read, and return once a node is woken, but at the latest at this time."""
        if self._woken or (seconds := until - time.monotonic()) <= 0:
            await asyncio.sleep(0)
            return
        loop = asyncio.get_running_loop()
        # A timer that rings early does no harm, so most waits need no new one.
        if not (self._timer and self._timer.when() <= loop.time() + seconds):
            if self._timer:
                self._timer.cancel()
            self._timer = loop.call_later(min(seconds, 3600), self._ring)
        self._wakeup.clear()
        await self._wakeup.wait()

    def _ring(self) -> None:
        self._timer = None
        self._wakeup.set()

    async def _flush(self) -> None:
        if self._batch:
            batch, self._batch = self._batch, []
            await self._client.publish(batch)

    def _encode(self, envelope: Envelope) -> tuple[str, bytes]:
        payload = envelope.message.payload
        if len(payload) > MAX_MESSAGE_BYTES:
            raise RunError(
                f"a {envelope.message.kind} message from {topics.level(envelope.sender)} takes "
                f"{len(payload):,} bytes, and the limit is {MAX_MESSAGE_BYTES:,}"
            )
        return topics.topic(self._run, envelope), payload

    def _receive(self, topic: str, payload: bytes) -> None:
        try:
            sender, recipient, kind = topics.split(topic)
            if sender in self._nodes:  # the copy for watchers of what was handed over
                return
            envelope = Envelope(sender, recipient, topics.message_of(kind, payload))
        except MalformedMessageError as error:
            log.warning("dropped a message on %r: %s", topic[:200], error)
        else:
            self._deliver(envelope)

    def _tell_of_reconnection(self) -> None:
        for name in self._nodes:
            self._deliver(Envelope(name, name, Reconnected(kind="reconnected")))

    def _deliver(self, envelope: Envelope) -> None:
        node = self._nodes.get(envelope.recipient)
        if node and not node.finished:
            deliver(node, envelope)
            self.wake(node.name)


class _Alarms:
    """When each node wants its next step."""

    def __init__(self) -> None:
        self._times: dict[str, float] = {}
        self._queue: list[tuple[float, str]] = []
        """A heap, which also has times that were replaced since."""

    def set(self, name: str, moment: float) -> None:
        if moment != self._times.get(name, math.inf):
            self._times[name] = moment
            if moment < math.inf:
                heapq.heappush(self._queue, (moment, name))

    def earliest(self) -> float:
        while self._queue and self._times[self._queue[0][1]] != self._queue[0][0]:
            heapq.heappop(self._queue)
        return self._queue[0][0] if self._queue else math.inf

    def take_due(self, now: float) -> Iterator[str]:
        while self.earliest() <= now:
            _, name = heapq.heappop(self._queue)
            self._times[name] = math.inf
            yield name
