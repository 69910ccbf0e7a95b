import asyncio
import contextlib
import shutil
import subprocess
import sys

import pytest

from accord.broker.embedded import embedded_broker
from accord.broker.embedded_client import EmbeddedClient
from accord.core.errors import RunError

FILTERS = [f"run/+/agent {number}" for number in range(250)]


@pytest.fixture(params=["mosquitto", "amqtt"])
def program(request, monkeypatch):
    if request.param == "amqtt":
        monkeypatch.setattr(shutil, "which", lambda _: None)
    elif not shutil.which("mosquitto"):
        pytest.skip("Mosquitto is not installed")


@contextlib.asynccontextmanager
async def connected(address):
    heard = asyncio.Queue()
    client = EmbeddedClient(address, FILTERS, lambda *publication: heard.put_nowait(publication))
    running = asyncio.create_task(client.run_during(asyncio.Event().wait()))
    await client.ready.wait()
    try:
        yield client, heard, running
    finally:
        running.cancel()
        await asyncio.wait([running])


async def test_payloads_of_any_size_arrive_in_order_under_every_filter(program):
    sizes = [1, 127, 128, 16_384, 2_000_000, 2_000_000, 5]
    sent = [(f"run/é/agent {41 * at}", bytes([at]) * size) for at, size in enumerate(sizes)]
    async with embedded_broker() as address, connected(address) as (client, heard, _):
        await client.publish([("run/é/nobody", b"?"), *sent])
        assert [await heard.get() for _ in sent] == sent


async def test_a_client_that_is_dropped_connects_again(program):
    async with embedded_broker() as address, connected(address) as (client, heard, _):
        client._connection.close()
        while heard.empty():
            await client.publish([("run/a/agent 7", b"again")])
            await asyncio.sleep(0.02)
        assert await heard.get() == ("run/a/agent 7", b"again")


async def test_the_end_of_the_broker_is_an_error():
    async with contextlib.AsyncExitStack() as broker:
        address = await broker.enter_async_context(embedded_broker())
        async with connected(address) as (_, _, running):
            await broker.aclose()
            with pytest.raises(RunError, match="cannot reach the embedded broker"):
                await running


def test_the_client_of_other_brokers_leaves_dnspython_to_those_who_want_it():
    script = (
        "import sys, accord.broker.client; assert 'dns' not in sys.modules; import dns.resolver"
    )
    subprocess.run([sys.executable, "-P", "-c", script], check=True)
