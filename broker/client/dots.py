"""Escapes the dots in topics for a broker that reads a dot as a level, as RabbitMQ does.

Other brokers get bare dots, which the first release and its access lists expect. All clients of a
broker decide alike, because each tests the broker and not its own name.
"""

from __future__ import annotations

from accord.broker.client.probes import Prober
from accord.broker.connection import Connection

# `topics.level` never writes this, so it can be undone without knowing the broker.
_ESCAPE = "%2E"
_COPIES = 3


def escaped(topic: str) -> str:
    return topic.replace(".", _ESCAPE)


def unescaped(topic: str) -> str:
    return topic.replace(_ESCAPE, ".")


async def are_levels(connection: Connection, prober: Prober, probe: str) -> bool | None:
    """Test the broker. The answer is None if it does not deliver `probe` at all.

    A party `ann` may write to anyone and read from anyone. So it writes to `%.ann` and reads from
    `ann.%`, which no party can be called. These are one topic only if a dot is a level.
    """
    run, name, _, kind = probe.rsplit("/", 3)
    written, read = f"{run}/{name}/%.{name}/{kind}", f"{run}/{name}.%/{name}/{kind}"
    await connection.subscribe_all([read, probe] if "." in probe else [read])
    return await prober.passes(connection, [(written, 0)] * _COPIES, probe, patience=1)
