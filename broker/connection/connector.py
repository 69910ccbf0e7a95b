"""Opens connections to a broker, and explains why an attempt failed."""

from __future__ import annotations

import asyncio
import concurrent.futures
import contextlib
import secrets
import socket
import ssl
import threading
from collections.abc import AsyncIterator, Callable

import aiomqtt

from accord.broker.address import Address
from accord.broker.connection.errors import RefusedError, UnavailableError
from accord.broker.connection.library import Connection, MessageHandler, Stream
from accord.broker.connection.websocket import WebSocket
from accord.core.errors import RunError

KEEPALIVE_SECONDS = 10
ANSWER_SECONDS = 5

_BAD_LOGIN_CODES = (134, 135)


class Connector:
    """Opens connections. It reads the login's files at once, so that a bad one fails early."""

    def __init__(self, address: Address, client_name: str) -> None:
        self._address = address
        self._client_name = client_name
        self._identifier = self._new_identifier()
        self._password = address.login.read_password()
        self.has_password = bool(self._password)
        self._tls_context = address.tls_context()
        self._proxy = None
        if address.path:
            from accord.broker.connection.proxy import proxy_for

            self._proxy = proxy_for(address)
        self.broker = f"the broker at {address}"
        username = address.login.username
        self.user = f"user {username!r}" if username else "an anonymous client"

    @contextlib.asynccontextmanager
    async def connect(
        self, handler: MessageHandler, is_extra: bool = False, is_mqtt_5: bool = False
    ) -> AsyncIterator[Connection]:
        """Yield a client that is logged in, and whose messages go to `handler` as they are read.

        Retained messages are dropped, because they belong to an earlier run. A new connection
        evicts the last one, unless it `is_extra`. One that `is_mqtt_5` cannot publish.
        """
        client = Connection(
            await _in_background(self._open_stream),
            handler,
            self._address.host,
            username=self._address.login.username or None,
            password=self._password,
            identifier=self._new_identifier() if is_extra else self._identifier,
            protocol=aiomqtt.ProtocolVersion.V5 if is_mqtt_5 else None,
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

    def _new_identifier(self) -> str:
        """Clients with equal identifiers evict each other.

        Each node of a cluster gets its own. RabbitMQ names a client's queue after the identifier,
        and the queue of the last connection may be on a node that is down.
        """
        return f"{self._client_name[:60]}-{secrets.token_hex(3)}"

    def _open_stream(self) -> Stream:
        opened = self._open_socket()
        try:
            return WebSocket(opened, self._address) if self._address.path else opened
        except UnavailableError as error:
            # Under TLS 1.3 a refused client certificate shows only after the TLS handshake.
            raise self._tls_refusal(error.__cause__) or error from None

    def _open_socket(self) -> socket.socket:
        host, port = self._address.host, self._address.port
        try:
            if self._proxy:
                plain = self._proxy.tunnel(self._address, ANSWER_SECONDS)
            else:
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
                f"it may be starting, or want {self._address.scheme_with(tls=False)}://"
            ) from None

    def _failed_login(self, error: aiomqtt.MqttError, tls_error: OSError | None) -> RunError:
        if isinstance(error, aiomqtt.MqttCodeError):
            if error.rc not in _BAD_LOGIN_CODES:
                return UnavailableError(f"{self.broker} turned the connection down: {error}")
            cause = "wrong password, or not authorised" if self._password else "it wants a password"
            return RefusedError(f"{self.broker} refused {self.user}: {cause}")
        if self._address.path:
            wanted = "another path"
        elif self._address.tls:
            wanted = "wss:// or a client certificate that it trusts"
        else:
            wanted = "mqtts:// or ws://"
        return self._tls_refusal(tls_error) or UnavailableError(
            f"{self.broker} took the connection but did not answer: "
            f"it may be starting, want {wanted}, or not be an MQTT broker"
        )

    def _tls_refusal(self, error: BaseException | None) -> RefusedError | None:
        """None if the connection merely ended, as at a port proxy with nothing behind it yet."""
        if isinstance(error, ssl.SSLCertVerificationError):
            return RefusedError(
                f"the certificate of {self.broker} is not trusted: "
                f"{error.verify_message.rstrip('.')}; check the host name and --ca-file"
            )
        reason = getattr(error, "reason", None) if isinstance(error, ssl.SSLError) else None
        if not reason or "EOF" in reason:
            return None
        if "ALERT" not in reason:
            hint = f"it may want {self._address.scheme_with(tls=False)}://"
        elif self._address.login.cert_file:
            hint = "it may not trust this client certificate"
        else:
            hint = "it may want a client certificate: use --cert-file and --key-file"
        alert = reason.lower().replace("_", " ")
        return RefusedError(f"TLS with {self.broker} failed ({alert}): {hint}")


async def _in_background(opener: Callable[[], Stream]) -> Stream:
    """Unlike `asyncio.to_thread`, this does not hold up the end of the program."""
    opening: concurrent.futures.Future[Stream] = concurrent.futures.Future()
    opening.set_running_or_notify_cancel()

    def work() -> None:
        try:
            opening.set_result(opener())
        except Exception as error:
            opening.set_exception(error)

    def discard(done: concurrent.futures.Future[Stream]) -> None:
        if not done.exception():
            done.result().close()

    threading.Thread(target=work, daemon=True).start()
    try:
        return await asyncio.wrap_future(opening)
    except asyncio.CancelledError:
        opening.add_done_callback(discard)
        raise
