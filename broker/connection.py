"""Opens one connection to a broker, and explains why an attempt failed.

It overrides private methods of aiomqtt and paho, so check it at every upgrade of those. It does so
to learn why a connection failed, and to publish a process's messages in one batch, because the
client library costs more for each message than the agent does.
"""

from __future__ import annotations

import asyncio
import concurrent.futures
import contextlib
import logging
import socket
import ssl
import threading
from collections.abc import AsyncIterator, Callable, Iterable
from typing import Any

import aiomqtt

from accord.broker.address import Address
from accord.core.errors import RunError

log = logging.getLogger(__name__)

KEEPALIVE_SECONDS = 10
ANSWER_SECONDS = 5

_FLUSH_SECONDS = 0.005
_BAD_LOGIN_CODES = (134, 135)
_PUBLISH = 0x30
_RAW = 0
"""This is no MQTT packet type, so the library writes the bytes and does nothing more."""

MessageHandler = Callable[[str, bytes], None]
"""Takes a topic and a payload."""


class UnavailableError(RunError):
    """The broker cannot be used now, but it may only be starting."""


class RefusedError(RunError):
    """The broker or its certificate was refused, or refused us. Only a new setting can help."""


class Connector:
    """Opens connections. It reads the login's files at once, so that a bad one fails early."""

    def __init__(self, address: Address, identifier: str) -> None:
        self._address = address
        self._identifier = identifier
        self._password = address.login.read_password()
        self._tls_context = address.tls_context()
        self.broker = f"the broker at {address}"
        username = address.login.username
        self.user = f"user {username!r}" if username else "an anonymous client"

    @contextlib.asynccontextmanager
    async def connect(self, handler: MessageHandler) -> AsyncIterator[Connection]:
        """Yield a client that is logged in, and whose messages go to `handler` as they are read.

        Retained messages are dropped, because they belong to an earlier run.
        """
        client = Connection(
            await _in_background(self._open_socket),
            handler,
            self._address.host,
            username=self._address.login.username or None,
            password=self._password,
            identifier=self._identifier,
            keepalive=KEEPALIVE_SECONDS,
            timeout=ANSWER_SECONDS,
        )
        try:
            try:
                await client.log_in()
            except aiomqtt.MqttError as error:
                raise self._failed_login(error, client.tls_error) from None
            yield client
        finally:
            client.close()

    def _open_socket(self) -> socket.socket:
        host, port = self._address.host, self._address.port
        try:
            plain = socket.create_connection((host, port), ANSWER_SECONDS)
            plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        except OSError as error:
            cause = error.strerror or error
            raise UnavailableError(f"cannot reach {self.broker}: {cause}") from None
        if self._tls_context is None:
            return plain
        try:
            return self._tls_context.wrap_socket(plain, server_hostname=host)
        except OSError as error:
            raise self._tls_refusal(error) or UnavailableError(
                f"{self.broker} took the connection but did not complete TLS: "
                "it may be starting, or want mqtt://"
            ) from None

    def _failed_login(self, error: aiomqtt.MqttError, tls_error: OSError | None) -> RunError:
        if isinstance(error, aiomqtt.MqttCodeError):
            if error.rc not in _BAD_LOGIN_CODES:
                return UnavailableError(f"{self.broker} turned the connection down: {error}")
            cause = "wrong password, or not authorised" if self._password else "it wants a password"
            return RefusedError(f"{self.broker} refused {self.user}: {cause}")
        wanted = "a client certificate that it trusts" if self._address.tls else "mqtts://"
        return self._tls_refusal(tls_error) or UnavailableError(
            f"{self.broker} took the connection but did not answer: "
            f"it may be starting, want {wanted}, or not be an MQTT broker"
        )

    def _tls_refusal(self, error: OSError | None) -> RefusedError | None:
        """None if the connection merely ended, as at a port proxy with nothing behind it yet."""
        if isinstance(error, ssl.SSLCertVerificationError):
            return RefusedError(
                f"the certificate of {self.broker} is not trusted: "
                f"{error.verify_message.rstrip('.')}; check the host name and --ca-file"
            )
        reason = getattr(error, "reason", None)
        if not reason or "EOF" in reason:
            return None
        if "ALERT" not in reason:
            hint = "it may want mqtt://"
        elif self._address.login.cert_file:
            hint = "it may not trust this client certificate"
        else:
            hint = "it may want a client certificate: use --cert-file and --key-file"
        alert = reason.lower().replace("_", " ")
        return RefusedError(f"TLS with {self.broker} failed ({alert}): {hint}")


class Connection(aiomqtt.Client):
    """aiomqtt on a socket that is already open. All use of the library's internals is here.

    The plain client connects on a thread that delays Ctrl-C, misses a disconnection before the
    broker's first answer, leaves a silent broker's socket open, and may watch a closed socket.
    """

    def __init__(
        self, opened: socket.socket, handler: MessageHandler, host: str, **options: Any
    ) -> None:
        # Under TLS 1.3 a refused client certificate shows after the handshake, in this log alone.
        library_log = logging.Logger("aiomqtt", logging.ERROR)
        library_log.addFilter(self._note_tls_error)
        super().__init__(host, logger=library_log, **options)
        self.tls_error: ssl.SSLError | None = None
        self._opened = opened
        self._client._create_socket = lambda: opened  # type: ignore[method-assign]
        self._client.on_message = self._forward_message
        self._handler = handler
        self._is_flushing = False
        for future in (self._connected, self._disconnected):
            future.add_done_callback(lambda done: done.cancelled() or done.exception())

    async def log_in(self) -> None:
        self._client_connect()
        # The library's callbacks cannot cope with this future being cancelled.
        await self._wait_for(asyncio.shield(self._connected), timeout=None)

    async def publish_all(self, publications: Iterable[tuple[str, bytes]]) -> None:
        """Return once the socket has taken them all, or has closed.

        The library's `publish` spends a task, a timer, a lock and three system calls on each
        message, which costs more than an agent's own work on it. Here they leave in one write.
        """
        packets = b"".join(_publish_packet(topic, payload) for topic, payload in publications)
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
            self._client.loop_read()
            # What TLS has already decrypted does not make the socket readable again.
            while isinstance(sock := self._client.socket(), ssl.SSLSocket) and sock.pending():
                self._client.loop_read()
        except Exception as error:  # the library would meet the same packet for ever
            log.warning("could not take a packet from the broker: %r", error)
            self._client._sock_close()


def _publish_packet(topic: str, payload: bytes) -> bytes:
    """A PUBLISH packet of MQTT 3.1.1 at QoS 0. The length has seven bits a byte, lowest first."""
    name = topic.encode()
    header, length = bytearray([_PUBLISH]), 2 + len(name) + len(payload)
    while length > 0x7F:
        header.append(length & 0x7F | 0x80)
        length >>= 7
    return b"".join([header, length.to_bytes(1), len(name).to_bytes(2), name, payload])


async def _in_background(opener: Callable[[], socket.socket]) -> socket.socket:
    """Unlike `asyncio.to_thread`, this does not hold up the end of the program."""
    opening: concurrent.futures.Future[socket.socket] = concurrent.futures.Future()
    opening.set_running_or_notify_cancel()

    def work() -> None:
        try:
            opening.set_result(opener())
        except Exception as error:
            opening.set_exception(error)

    def discard(done: concurrent.futures.Future[socket.socket]) -> None:
        if not done.exception():
            done.result().close()

    threading.Thread(target=work, daemon=True).start()
    try:
        return await asyncio.wrap_future(opening)
    except asyncio.CancelledError:
        opening.add_done_callback(discard)
        raise
