"""Finds the largest payload that a broker takes, as far as the payloads at hand require.

MQTT 3.1.1 does not announce a limit, so a second connection asks for it in MQTT 5. Some brokers do
not speak that, and some drop messages below what they announce. So sizes are also tried out, again
on a second connection, since a broker may hang up. The first release cannot join parts, so a
payload is split only if it is known not to fit.
"""

from __future__ import annotations

import asyncio
import contextlib
import logging
import math
import time

import aiomqtt

from accord.broker.client import parts
from accord.broker.client.probes import Prober, honour_cancellation
from accord.broker.connection import (
    Connection,
    Connector,
    Publication,
    RefusedError,
    UnavailableError,
)
from accord.broker.messages import MAX_MESSAGE_BYTES
from accord.core.errors import RunError

log = logging.getLogger(__name__)

SAFE_BYTES = 1024
"""Every broker is assumed to take a payload of this size."""

# This leaves room for a long topic, and is within the limit of the generated configuration.
_LARGEST_TRIAL = MAX_MESSAGE_BYTES + 16_384
_LEAST_HEADROOM = 4096
_PAUSE_SECONDS = 30
# For so long after it starts, a client believes what is announced. Most runs thus need no trial.
TRUSTING_SECONDS = 5.0
# What a PUBLISH packet has at most, besides its topic and its payload.
_HEADER_BYTES = 7
# A large trial may take a while on a slow line.
_PATIENCE = 6


class SizeLimit:
    """Sizes are those of a payload on the topic `probe`. The limit lies between two of them."""

    def __init__(self, connector: Connector) -> None:
        self._connector = connector
        self._turn = asyncio.Lock()
        self._paused_until = 0.0
        self._passed, self._failed = SAFE_BYTES, _LARGEST_TRIAL + 1
        self._has_asked, self._trusts_until = False, time.monotonic() + TRUSTING_SECONDS

    def forget(self) -> None:
        """After a lost connection, the broker may be back with another limit.

        It is then tried out and not asked for, since asking may be what has cost the connection.
        """
        self._passed, self._failed = SAFE_BYTES, _LARGEST_TRIAL + 1
        self._has_asked, self._trusts_until = True, -math.inf

    async def fitted(self, publications: list[Publication], probe: str) -> list[Publication]:
        """These publications, with parts in place of each that is too large."""
        fitted = []
        for topic, payload in publications:
            # Some brokers count the topic and some do not. This is safe with both.
            surplus = max(len(topic) - len(probe), 0)
            size = len(payload) + surplus
            if size <= self._passed or await self._takes(size, probe):
                fitted.append((topic, payload))
            elif (room := self._largest() - surplus) >= parts.SMALLEST_PART:
                fitted += [(topic, part) for part in parts.split(payload, room)]
            else:
                raise RunError(f"{self._connector.broker} has no room for names as long as {topic}")
        return fitted

    async def _takes(self, size: int, probe: str) -> bool:
        """If no trial is possible, the answer is yes, since most brokers take every message."""
        async with self._turn:
            if not self._has_asked:
                await self._ask(probe)
            try:
                untried_until = max(self._paused_until, self._trusts_until)
                while time.monotonic() >= untried_until and (trial := self._next_trial(size)):
                    # One failure may be a lost message or a broken connection.
                    if await self._passes(trial, probe) or await self._passes(trial, probe):
                        self._passed = trial
                    else:
                        self._failed = trial
            except (UnavailableError, RefusedError) as error:
                honour_cancellation()
                log.warning("could not find the broker's packet limit: %s", error)
                self._paused_until = time.monotonic() + _PAUSE_SECONDS
        return size < self._failed

    def _largest(self) -> int:
        return self._failed - 1 if time.monotonic() < self._trusts_until else self._passed

    async def _ask(self, probe: str) -> None:
        self._has_asked = True
        if self._connector.has_password:
            # RabbitMQ 3.10 logs a CONNECT packet that it cannot parse, password and all.
            self._trusts_until = -math.inf
            return
        asking = self._connector.connect(lambda *_: None, is_extra=True, is_mqtt_5=True)
        try:
            async with asking as connection:
                if packet := connection.largest_packet:
                    self._failed = min(self._failed, packet - _HEADER_BYTES - len(probe) + 1)
        except (UnavailableError, RefusedError):
            honour_cancellation()
            self._trusts_until = -math.inf

    def _next_trial(self, size: int) -> int | None:
        """None once `size` is known to pass, or to fail by a limit that is roughly known."""
        if size <= self._passed or (size >= self._failed and 2 * self._passed >= self._failed):
            return None
        if self._failed > _LARGEST_TRIAL:
            # Headroom saves later trials, but each byte of it crosses the line and comes back.
            return min(size + max(size // 4, _LEAST_HEADROOM), _LARGEST_TRIAL)
        return (self._passed + self._failed) // 2

    async def _passes(self, size: int, probe: str) -> bool:
        prober = Prober()
        async with self._connector.connect(
            lambda _, payload: prober.receive(payload), is_extra=True
        ) as connection:
            await self._subscribe(connection, prober, probe)
            with contextlib.suppress(aiomqtt.MqttError):
                passed = await prober.passes(connection, [(probe, size)], probe, _PATIENCE)
                if passed is None:
                    raise UnavailableError(f"{self._connector.broker} has stopped answering")
                return passed
        return False

    async def _subscribe(self, connection: Connection, prober: Prober, probe: str) -> None:
        """Only after a small probe has returned does a failure say something about size."""
        with contextlib.suppress(aiomqtt.MqttError):
            if not await connection.subscribe_all([probe]) and await prober.returns(
                connection, probe
            ):
                return
        raise UnavailableError(f"{self._connector.broker} does not deliver {probe}")
