"""paho's WebSocket, on a socket that is already open.

It overrides private methods of paho, so check it at every upgrade.
"""

from __future__ import annotations

import re
import socket
from typing import Any

from paho.mqtt.client import _WebsocketWrapper

from accord.broker.address import Address
from accord.broker.connection.errors import RefusedError, UnavailableError
from accord.core.errors import RunError

# Brokers and proxies limit a frame's size, and an MQTT packet may span several frames.
_FRAME_BYTES = 16_384
_LONGEST_HANDSHAKE = 65_536
_BUSY_STATUSES = (408, 429)


class WebSocket(_WebsocketWrapper):
    """Making one blocks until the handshake is done. If that fails, it closes the socket."""

    def __init__(self, opened: socket.socket, address: Address) -> None:
        assert address.path
        # paho does not tell the status with which the server refused.
        tap: Any = _Tap(opened)
        try:
            super().__init__(tap, address.url_host, address.port, address.tls, address.path, None)
        except (OSError, ValueError, IndexError) as error:
            opened.close()
            raise _failure(address, bytes(tap.received)) from error
        self._socket = opened

    def send(self, data: bytes | bytearray) -> int:
        """paho would drop the packet if only a part of its frame could be written."""
        if sent := super().send(data[:_FRAME_BYTES]):
            return sent
        raise BlockingIOError

    def _create_frame(self, opcode: int, data: bytearray, do_masking: int = 1) -> bytearray:
        """paho would answer a ping without a mask, for which a server must hang up."""
        return super()._create_frame(opcode, data)


class _Tap:
    def __init__(self, opened: socket.socket) -> None:
        self.send, self._opened, self.received = opened.sendall, opened, bytearray()

    def recv(self, length: int) -> bytes:
        data = self._opened.recv(length) if len(self.received) < _LONGEST_HANDSHAKE else b""
        self.received += data
        return data


def _failure(address: Address, answer: bytes) -> RunError:
    if not (line := re.match(rb"HTTP/\S+ (\d{3})", answer)):
        wanted = "mqtts://" if address.tls else "wss:// or mqtt://"
        return UnavailableError(
            f"the broker at {address} took the connection but did not open a WebSocket: "
            f"it may be starting, or want {wanted}"
        )
    status = int(line[1])
    answered = f"the broker at {address} answered with HTTP status {status}, and no WebSocket"
    if status >= 500 or status in _BUSY_STATUSES:
        return UnavailableError(f"{answered}: it may be starting")
    return RefusedError(f"{answered}: check the scheme and the path, which is often /mqtt or /ws")
