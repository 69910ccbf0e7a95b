"""A client learns what its broker lets through by sending messages to itself."""

from __future__ import annotations

import asyncio
import secrets
from collections.abc import Sequence

import msgpack

from accord.broker.connection import ANSWER_SECONDS, Connection, Publication
from accord.broker.messages import PROTOCOL_VERSION

_PROBES = 10
_TOKEN_BYTES = 8

# Whoever listens in may decode any payload that is not empty, so this begins a msgpack map. The
# length of its last value follows in four bytes, and then that value: a token, and any padding.
_OPENING = (
    msgpack.packb({"version": PROTOCOL_VERSION, "kind": "probe", "data": None})[:-1] + b"\xc6"
)
_TOKEN_AT = len(_OPENING) + 4


class Prober:
    """Probes one connection. Its owner passes it the payload of every probe that arrives."""

    def __init__(self) -> None:
        self._echoes: dict[bytes, asyncio.Event] = {}

    def receive(self, payload: bytes) -> None:
        if echo := self._echoes.get(payload[_TOKEN_AT : _TOKEN_AT + _TOKEN_BYTES]):
            echo.set()

    async def returns(
        self, connection: Connection, topic: str, token: bytes = b"", patience: int = 1
    ) -> bool:
        """Repeat a probe until it returns. Raises `MqttError` if the connection closes."""
        echo = self._echoes[token] = asyncio.Event()
        for _ in range(_PROBES * patience):
            await connection.publish_all([(topic, _payload(token, 0) if token else b"")])
            honour_cancellation()
            if await connection.wait_for(echo, ANSWER_SECONDS / _PROBES):
                return True
        return False

    async def passes(
        self, connection: Connection, trials: Sequence[tuple[str, int]], probe: str, patience: int
    ) -> bool | None:
        """Whether any of these topics and sizes returns, or None if not even `probe` does.

        The probe follows the trials, so a trial that the broker drops needs no time-out.
        """
        token, last = secrets.token_bytes(_TOKEN_BYTES), secrets.token_bytes(_TOKEN_BYTES)
        echo = self._echoes[token] = asyncio.Event()
        publications: list[Publication] = [(topic, _payload(token, size)) for topic, size in trials]
        try:
            await connection.publish_all(publications)
            is_answered = await self.returns(connection, probe, last, patience)
        finally:
            for each in (token, last):
                self._echoes.pop(each, None)
        return echo.is_set() or (False if is_answered else None)


def _payload(token: bytes, size: int) -> bytes:
    data = token.ljust(size - _TOKEN_AT, b"\0")
    return b"".join([_OPENING, len(data).to_bytes(4), data])


UNAWAITED = _payload(bytes(_TOKEN_BYTES), 0)
"""A probe that only shows that messages still arrive. It is not empty, so watchers skip it."""


def honour_cancellation() -> None:
    """Before Python 3.12, the client library's `wait_for` can swallow a cancellation."""
    task = asyncio.current_task()
    if task and task.cancelling():
        raise asyncio.CancelledError
