"""The MQTT transport: an event loop that steps nodes and carries their messages over a broker."""

from __future__ import annotations

import asyncio
import logging
import time
from collections.abc import Sequence

from accord.broker import topics
from accord.broker.address import Address
from accord.broker.client import ReconnectingClient
from accord.broker.messages import MAX_MESSAGE_BYTES, Envelope, MalformedMessageError
from accord.broker.node import Node, deliver
from accord.core.errors import RunError

log = logging.getLogger(__name__)

# The client reads one packet per turn of the event loop. Working on a stale view is wasted, so
# we read while packets keep coming, up to this many.
_LONGEST_DRAIN = 500

# The messages that several nodes send within this time are written together.
_BATCH_SECONDS = 0.002


class MqttTransport:
    """Runs the nodes of one process over one connection.

    Messages are handed to their nodes as they are read, so there is no queue to grow. With
    `shortcut`, those between two nodes of this process skip the broker.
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
        self._woken: set[str] = set()
        self._batch: list[tuple[str, bytes]] = []
        self._arrivals = 0
        self._wakeup = asyncio.Event()
        first = nodes[0].name
        filters = [topics.inbox(run, name) for name in self._nodes]
        self._client = ReconnectingClient(
            address,
            topics.level(first),
            filters,
            topics.probe(run, first),
            self._receive,
            wait_seconds,
        )

    @property
    def has_connected(self) -> bool:
        return self._client.ready.is_set()

    def wake(self, name: str) -> None:
        """Step this node soon."""
        self._woken.add(name)
        self._wakeup.set()

    async def run(self) -> None:
        """Return when all nodes have finished."""
        await self._client.run_during(self._step_nodes())

    async def _step_nodes(self) -> None:
        await self._client.ready.wait()
        began = time.monotonic()
        # A node's time to wake changes only in its own step, or with a call of `wake`.
        alarms = {name: node.wake_at for name, node in self._nodes.items() if not node.finished}
        while alarms:
            self._woken = {name for name in self._woken if name in alarms}
            if not self._woken:
                await self._sleep(min(alarms.values()) + began - time.monotonic())
            await self._drain()
            now = flushed_at = time.monotonic() - began
            for name, alarm in list(alarms.items()):
                if alarm <= now or name in self._woken:
                    if now > flushed_at + _BATCH_SECONDS:
                        await self._flush()
                        await asyncio.sleep(0)  # keeps the connection alive between slices
                        flushed_at = now = time.monotonic() - began
                    self._woken.discard(name)
                    node = self._nodes[name]
                    if not node.finished:
                        self._send(node.step(now))
                    alarms[name], now = node.wake_at, time.monotonic() - began
                    if node.finished:
                        del alarms[name]
            await self._flush()

    async def _sleep(self, seconds: float) -> None:
        self._wakeup.clear()
        timer = asyncio.get_running_loop().call_later(min(seconds, 3600), self._wakeup.set)
        await self._wakeup.wait()
        timer.cancel()

    async def _drain(self) -> None:
        for _ in range(_LONGEST_DRAIN):
            before = self._arrivals
            await asyncio.sleep(0)
            if self._arrivals == before:
                return

    def _send(self, envelopes: Sequence[Envelope]) -> None:
        for envelope in envelopes:
            local = self._nodes.get(envelope.recipient)
            if self._shortcut and local and not local.finished:
                self._deliver(envelope)
            else:
                self._batch.append(self._encode(envelope))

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
        self._arrivals += 1
        try:
            envelope = topics.parse(topic, payload)
        except MalformedMessageError as error:
            log.warning("dropped a message on %r: %s", topic[:200], error)
        else:
            self._deliver(envelope)

    def _deliver(self, envelope: Envelope) -> None:
        node = self._nodes.get(envelope.recipient)
        if node and not node.finished:
            deliver(node, envelope)
            self.wake(node.name)
