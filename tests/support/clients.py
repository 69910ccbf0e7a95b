"""Accord's own MQTT client, connected for the length of a block."""

import asyncio
from contextlib import asynccontextmanager

from accord.broker import topics
from accord.broker.address import Address, Login
from accord.broker.client import ReconnectingClient


def address_of(broker, scheme="mqtt"):
    trust = Login(ca_file=broker.pems / "own-ca") if scheme in ("mqtts", "wss") else Login()
    return Address.parse(broker.urls[scheme], trust)


@asynccontextmanager
async def party(address, *names):
    """Yields a client of the run `run`, whose `heard` is a queue of topics and payloads."""
    heard, leaving = asyncio.Queue(), asyncio.Event()
    filters, probe = [topics.inbox("run", name) for name in names], topics.probe("run", names[0])
    client = ReconnectingClient(
        address, "test", filters, probe, lambda *each: heard.put_nowait(each)
    )
    client.heard = heard
    running = asyncio.create_task(client.run_during(leaving.wait()))
    ready = asyncio.create_task(client.ready.wait())
    try:
        await asyncio.wait([running, ready], return_when=asyncio.FIRST_COMPLETED)
        if running.done():
            running.result()
        yield client
    finally:
        ready.cancel()
        leaving.set()
        await asyncio.gather(running, ready, return_exceptions=True)


async def assert_delivered(sender, recipient, publications):
    await sender.publish(publications)
    async with asyncio.timeout(60):
        heard = [await recipient.heard.get() for _ in publications]
    is_intact = heard == publications  # pytest would take minutes to show how they differ
    assert is_intact, [(topic, len(payload)) for topic, payload in heard]
