"""The client of the embedded broker, which needs no login, TLS or probes, and so no library.

Importing the library and connecting with it would take longer than a small problem's whole search.
"""

from __future__ import annotations

import asyncio
import contextlib
import logging
import os
from collections.abc import Awaitable, Callable, Iterable, Sequence
from typing import cast

from accord.broker import packets
from accord.broker.address import Address
from accord.broker.tasks import first_to_end
from accord.core.errors import RunError

log = logging.getLogger(__name__)

_KEEPALIVE_SECONDS = 3_600
_RECONNECT_SECONDS = 0.1
_FILTERS_PER_PACKET = 100
_CHUNK_BYTES = 2**18

Handler = Callable[[str, bytes], None]


class EmbeddedClient:
    """Subscribes to `filters` and hands each topic and payload to `on_message`.

    It connects again if the broker drops it. Nobody restarts that broker, so its end is an error.
    """

    def __init__(self, address: Address, filters: Sequence[str], on_message: Handler) -> None:
        self._address, self._filters, self._on_message = address, filters, on_message
        self._connection: _Connection | None = None
        self.ready = asyncio.Event()
        """Set once the first connection has its subscriptions."""

    async def publish(self, publications: Iterable[packets.Publication]) -> None:
        """Send these topics and payloads, or drop them if the connection is down."""
        if connection := self._connection:
            connection.write(b"".join([packets.publish_packet(*each) for each in publications]))
            await connection.has_room.wait()

    async def run_during(self, work: Awaitable[None]) -> None:
        """Keep the connection up until `work` is done. Raises `RunError` if the broker is gone."""
        await first_to_end(work, self._maintain())

    async def _maintain(self) -> None:
        while True:
            self._connection = connection = await self._connect()
            try:
                while not connection.is_lost.is_set():
                    with contextlib.suppress(TimeoutError):
                        async with asyncio.timeout(_KEEPALIVE_SECONDS):
                            await connection.is_lost.wait()
                    connection.write(packets.PING_REQUEST)
            finally:
                connection.close()
            await asyncio.sleep(_RECONNECT_SECONDS)
            log.warning("lost the embedded broker; reconnecting")

    async def _connect(self) -> _Connection:
        starts = range(0, len(self._filters), _FILTERS_PER_PACKET)
        connection = _Connection(self._on_message, len(starts), self.ready.set)
        try:
            await asyncio.get_running_loop().create_connection(
                lambda: connection, self._address.host, self._address.port
            )
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno else error
            raise RunError(f"cannot reach the embedded broker: {cause}") from None
        subscriptions = (
            packets.subscribe_packet(number, self._filters[start : start + _FILTERS_PER_PACKET])
            for number, start in enumerate(starts, 1)
        )
        login = packets.connect_packet(os.urandom(8).hex(), _KEEPALIVE_SECONDS)
        connection.write(b"".join([login, *subscriptions]))
        return connection


class _Connection(asyncio.BufferedProtocol):
    """Calls `on_subscribed` once the broker has acknowledged so many `subscriptions`."""

    def __init__(
        self, on_message: Handler, subscriptions: int, on_subscribed: Callable[[], None]
    ) -> None:
        self._on_message, self._on_subscribed = on_message, on_subscribed
        self._unacknowledged = subscriptions
        self._chunk, self._received = memoryview(bytearray(_CHUNK_BYTES)), bytearray()
        self.has_room, self.is_lost = asyncio.Event(), asyncio.Event()
        self.has_room.set()

    def write(self, data: bytes) -> None:
        if not self._transport.is_closing():
            self._transport.write(data)

    def close(self) -> None:
        self.write(packets.DISCONNECT)
        self._transport.abort()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._transport.set_write_buffer_limits(0)  # so that nothing is left to send at the end

    def connection_lost(self, exc: Exception | None) -> None:
        self.has_room.set()
        self.is_lost.set()

    def pause_writing(self) -> None:
        self.has_room.clear()

    def resume_writing(self) -> None:
        self.has_room.set()

    def get_buffer(self, sizehint: int) -> memoryview:
        return self._chunk

    def buffer_updated(self, nbytes: int) -> None:
        self._received += self._chunk[:nbytes]
        for packet in packets.take_packets(self._received):
            if not isinstance(packet, bytes):
                self._on_message(*packet)
            elif packet[0] == packets.SUBSCRIBED:
                self._unacknowledged -= 1
                if not self._unacknowledged:
                    self._on_subscribed()
