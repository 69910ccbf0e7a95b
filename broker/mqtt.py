"""Runs nodes over an MQTT broker."""

from __future__ import annotations

import asyncio
import logging
import time
from collections.abc import Sequence

from accord.broker import topics
from accord.broker.address import Address
from accord.broker.link import Link
from accord.broker.messages import MAX_MESSAGE_BYTES, Envelope, MalformedMessageError
from accord.broker.node import Node, deliver
from accord.core.errors import RunError

log = logging.getLogger(__name__)

# The client reads one packet per turn of the event loop. Working on a stale view is wasted, so
# we read while packets keep coming, up to this many.
_LONGEST_DRAIN = 500

# What several nodes say within this time is written together.
_BATCH_SECONDS = 0.002


class MqttNetwork:
    """One process's nodes on one connection.

    Messages are handed to their nodes as they are read, so there is no queue to grow. With
    `shortcut`, those between two nodes of this station skip the broker.
    """

    def __init__(
        self,
        nodes: Sequence[Node],
        address: Address,
        run: str,
        shortcut: bool = False,
        patience: float = 0.0,
    ) -> None:
        self._nodes = {node.name: node for node in nodes}
        self._run = run
        self._shortcut = shortcut
        self._roused: set[str] = set()
        self._batch: list[tuple[str, bytes]] = []
        self._arrivals = 0
        self._alarm = asyncio.Event()
        first = nodes[0].name
        filters = [topics.inbox(run, name) for name in self._nodes]
        self._link = Link(
            address, topics.level(first), filters, topics.probe(run, first), self._take, patience
        )

    @property
    def has_connected(self) -> bool:
        return self._link.ready.is_set()

    def rouse(self, name: str) -> None:
        """Step this node soon."""
        self._roused.add(name)
        self._alarm.set()

    async def run(self) -> None:
        """Return when all nodes have finished."""
        await self._link.carry(self._work())

    async def _work(self) -> None:
        await self._link.ready.wait()
        began = time.monotonic()
        while active := [node for node in self._nodes.values() if not node.finished]:
            self._roused.intersection_update(node.name for node in active)
            if not self._roused:
                await self._sleep(min(node.wake_at for node in active) + began - time.monotonic())
            await self._drain()
            now = flushed_at = time.monotonic() - began
            for node in active:
                if node.name in self._roused or node.wake_at <= now:
                    self._roused.discard(node.name)
                    self._send(node.step(now))
                    now = time.monotonic() - began
                    if now > flushed_at + _BATCH_SECONDS and node is not active[-1]:
                        await self._flush()
                        await asyncio.sleep(0)  # keeps the connection alive between slices
                        flushed_at = now
            await self._flush()

    async def _sleep(self, seconds: float) -> None:
        self._alarm.clear()
        timer = asyncio.get_running_loop().call_later(min(seconds, 3600), self._alarm.set)
        await self._alarm.wait()
        timer.cancel()

    async def _drain(self) -> None:
        for _ in range(_LONGEST_DRAIN):
            before = self._arrivals
            await asyncio.sleep(0)
            if self._arrivals == before:
                return

    def _send(self, envelopes: Sequence[Envelope]) -> None:
        for envelope in envelopes:
            neighbour = self._nodes.get(envelope.recipient)
            if self._shortcut and neighbour and not neighbour.finished:
                self._hand_over(envelope)
            else:
                self._batch.append(self._sealed(envelope))

    async def _flush(self) -> None:
        if self._batch:
            batch, self._batch = self._batch, []
            await self._link.publish(batch)

    def _sealed(self, envelope: Envelope) -> tuple[str, bytes]:
        payload = envelope.message.payload
        if len(payload) > MAX_MESSAGE_BYTES:
            raise RunError(
                f"a {envelope.message.kind} message from {topics.level(envelope.sender)} takes "
                f"{len(payload):,} bytes, and the limit is {MAX_MESSAGE_BYTES:,}"
            )
        return topics.topic(self._run, envelope), payload

    def _take(self, topic: str, payload: bytes) -> None:
        self._arrivals += 1
        try:
            envelope = topics.unseal(topic, payload)
        except MalformedMessageError as error:
            log.warning("dropped a message on %r: %s", topic[:200], error)
        else:
            self._hand_over(envelope)

    def _hand_over(self, envelope: Envelope) -> None:
        node = self._nodes.get(envelope.recipient)
        if node and not node.finished:
            deliver(node, envelope)
            self.rouse(node.name)
