"""The client library, on a socket that is already open.

It overrides private methods of aiomqtt and paho, so check it at every upgrade of those. It does so
to learn why a connection failed, and to write and read messages in bulk, because the client library
costs more for each message than the agent does. All other packets are left to the library.
"""

from __future__ import annotations

import asyncio
import logging
import socket
import ssl
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

import aiomqtt

from accord.broker.connection.websocket import WebSocket
from accord.broker.packets import (
    PING_RESPONSE,
    Publication,
    publish_packet,
    take_packets,
)

log = logging.getLogger(__name__)

_FLUSH_SECONDS = 0.005
_CHUNK_BYTES, _MOST_BYTES_AT_ONCE = 1 << 16, 1 << 20
_SIGN_OF_LIFE_SECONDS = 1.0
_RAW = 0
"""This is no MQTT packet type, so the library writes the bytes and does nothing more."""

# AWS IoT takes eight filters in a SUBSCRIBE, and the packet must fit any broker's limit.
_MOST_FILTERS = 8
_MOST_FILTER_BYTES = 1000
_SUBSCRIPTIONS_AT_ONCE = 10

_QUICKACK: int | None = getattr(socket, "TCP_QUICKACK", None)
_DECRYPTING = (ssl.SSLSocket, WebSocket)

Stream = socket.socket | WebSocket
MessageHandler = Callable[[str, bytes], None]


class Connection(aiomqtt.Client):
    """aiomqtt on a socket that is already open.

    The plain client connects on a thread that delays Ctrl-C, misses a disconnection before the
    broker's first answer, leaves a silent broker's socket open, and may watch a closed socket.
    """

    def __init__(self, opened: Stream, handler: MessageHandler, host: str, **options: Any) -> None:
        # Under TLS 1.3 a refused client certificate shows after the handshake, in this log alone.
        library_log = logging.Logger("aiomqtt", logging.ERROR)
        library_log.addFilter(self._note_tls_error)
        super().__init__(host, logger=library_log, **options)
        self.tls_error: ssl.SSLError | None = None
        self.largest_packet: int | None = None
        """The limit that the broker has announced, which it can do only in MQTT 5."""
        self._opened = opened
        self._client._create_socket = lambda: opened  # type: ignore[method-assign]
        self._client.on_message = self._forward_message
        self._handler = handler
        self._from_socket = self._client._sock_recv
        self._client._sock_recv = self._replay  # type: ignore[method-assign]
        self._received, self._for_library = bytearray(), bytearray()
        self._end: OSError | None = None
        self._next_sign_of_life = 0.0
        self._is_flushing = False
        for future in (self._connected, self._disconnected):
            future.add_done_callback(lambda done: done.cancelled() or done.exception())

    async def log_in(self) -> None:
        self._client_connect()
        # The library's callbacks cannot cope with this future being cancelled.
        await self._wait_for(asyncio.shield(self._connected), timeout=None)

    async def subscribe_all(self, filters: Iterable[str]) -> list[str]:
        """Return the filters that the broker denies."""
        denied, batches = [], _batches(filters)
        while several := list(islice(batches, _SUBSCRIPTIONS_AT_ONCE)):
            asked = (self.subscribe([(pattern, 0) for pattern in batch]) for batch in several)
            for batch, grants in zip(several, await asyncio.gather(*asked), strict=True):
                denied += [each for each, grant in zip(batch, grants, strict=False) if grant != 0]
        return denied

    async def wait_for(self, event: asyncio.Event, seconds: float) -> bool:
        """Whether `event` is set in time. Raises `MqttError` if the connection closes first."""
        waiting = asyncio.ensure_future(event.wait())
        awaited: list[asyncio.Future[Any]] = [waiting, self._disconnected]
        try:
            await asyncio.wait(awaited, timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
        finally:
            waiting.cancel()
        if self._disconnected.done() and not event.is_set():
            raise aiomqtt.MqttError("the connection was closed")
        return event.is_set()

    async def publish_all(self, publications: Iterable[Publication]) -> None:
        """Return once the socket has taken them all, or has closed.

        The library's `publish` spends a task, a timer, a lock and three system calls on each
        message, which costs more than an agent's own work on it. Here they leave in one write.
        """
        packets = b"".join([publish_packet(topic, payload) for topic, payload in publications])
        if not packets:
            return
        self._is_flushing = True
        try:
            self._client._packet_queue(_RAW, packets, 0, 0)
            while self._client.loop_write() == 0 and self._client.want_write():
                await asyncio.sleep(_FLUSH_SECONDS)
        finally:
            self._is_flushing = False

    def close(self) -> None:
        self._client.disconnect()
        self._client.loop_write()
        self._client._sock_close()
        self._opened.close()

    def _forward_message(self, client: Any, userdata: Any, message: Any) -> None:
        if not message.retain:
            self._handler(message.topic, message.payload)

    def _note_tls_error(self, record: logging.LogRecord) -> bool:
        for argument in record.args or ():
            if isinstance(argument, ssl.SSLError):
                self.tls_error = self.tls_error or argument
        return False

    def _on_connect(
        self, client: Any, userdata: Any, flags: Any, reason_code: Any, properties: Any = None
    ) -> None:
        self.largest_packet = getattr(properties, "MaximumPacketSize", None)
        super()._on_connect(client, userdata, flags, reason_code, properties)

    def _on_socket_open(self, client: Any, userdata: Any, sock: Any) -> None:
        self._loop.add_reader(sock, self._read)
        self._misc_task = self._loop.create_task(self._misc_loop())

    def _on_socket_register_write(self, client: Any, userdata: Any, sock: Any) -> None:
        if not self._is_flushing:
            self._loop.add_writer(sock, client.loop_write)

    def _on_socket_close(self, client: Any, userdata: Any, sock: Any) -> None:
        super()._on_socket_close(client, userdata, sock)
        awaited: list[asyncio.Future[Any]] = [self._connected, self._disconnected]
        for future in (*awaited, *self._pending_subscribes.values()):
            if not future.done():
                future.set_exception(aiomqtt.MqttError("the connection was closed"))

    def _read(self) -> None:
        try:
            self._fill()
            for packet in take_packets(self._received):
                if isinstance(packet, bytes):
                    self._hand_to_library(packet)
                else:
                    self._handler(*packet)
            if self._end:
                self._client.loop_read()
            elif (now := time.monotonic()) >= self._next_sign_of_life:
                # The library sees no messages, and would take a busy broker for a silent one.
                self._next_sign_of_life = now + _SIGN_OF_LIFE_SECONDS
                self._hand_to_library(PING_RESPONSE)
        except Exception as error:
            log.warning("could not take a packet from the broker: %r", error)
            self._client._sock_close()
        self._acknowledge()

    def _fill(self) -> None:
        """Read what has arrived. What TLS has decrypted does not make the socket readable again."""
        opened, limit = self._opened, len(self._received) + _MOST_BYTES_AT_ONCE
        has_more = True
        while has_more or (isinstance(opened, _DECRYPTING) and opened.pending()):
            try:
                if not (chunk := self._from_socket(_CHUNK_BYTES)):
                    raise ConnectionError("the broker has closed the connection")
            except BlockingIOError:
                has_more = False
            except OSError as error:
                self._end = error
                return
            else:
                self._received += chunk
                may_go_on = len(chunk) == _CHUNK_BYTES or isinstance(opened, _DECRYPTING)
                has_more = may_go_on and len(self._received) < limit

    def _hand_to_library(self, packet: bytes) -> None:
        self._for_library[:] = packet
        self._client.loop_read()

    def _replay(self, bufsize: int) -> bytes:
        """Stands in for the socket when the library reads."""
        if not (chunk := bytes(self._for_library[:bufsize])):
            raise self._end or BlockingIOError
        del self._for_library[:bufsize]
        return chunk

    def _acknowledge(self) -> None:
        """A broker without `TCP_NODELAY` holds its next packet until this, which Linux would put
        off for 40 ms."""
        if _QUICKACK and isinstance(self._opened, socket.socket):
            with suppress(OSError):
                self._opened.setsockopt(socket.IPPROTO_TCP, _QUICKACK, 1)


def _batches(filters: Iterable[str]) -> Iterator[list[str]]:
    batch: list[str] = []
    for pattern in filters:
        is_full = len(batch) == _MOST_FILTERS or len("".join(batch) + pattern) > _MOST_FILTER_BYTES
        if batch and is_full:
            yield batch
            batch = []
        batch.append(pattern)
    if batch:
        yield batch
