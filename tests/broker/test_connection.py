"""TLS, and what each failure to connect says."""

import asyncio
import gc
import socket

import psutil
import pytest

from accord.broker.address import Address, Login
from accord.broker.client import ReconnectingClient
from accord.broker.connection import RefusedError, UnavailableError, connector
from accord.broker.embedded import free_port
from accord.core.errors import InputError

from support.brokers import Mosquitto, Proxy
from support.certificates import tls_settings, write_pems

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def pems(mosquitto_program, tmp_path_factory):
    return write_pems(tmp_path_factory.mktemp("pems"))


def tls_broker(pems, tmp_path, **options):
    return Mosquitto(tmp_path, f"allow_anonymous true\n{tls_settings(pems, **options)}")


def login(pems, client=None):
    certificate = (pems / client, pems / f"{client}.key") if client else ()
    return Login(None, None, pems / "own-ca", *certificate)


@pytest.fixture
def connect(caplog):
    """Connects once. However that ends, no socket stays open and asyncio has no complaint."""

    async def attempt(port, login=None, wait_seconds=0):
        address = Address("127.0.0.1", port, bool(login), login or Login())
        client = ReconnectingClient(address, "test", ["probe"], "probe", print, wait_seconds)
        try:
            await client.run_during(client.ready.wait())
        finally:
            ours = psutil.Process().net_connections()
            assert [each for each in ours if each.raddr and each.raddr.port == port] == []

    yield attempt
    gc.collect()
    assert [record for record in caplog.get_records("call") if record.name == "asyncio"] == []
    assert caplog.records == []


async def test_an_own_authority_is_trusted_only_when_it_is_named(pems, tmp_path, connect):
    with tls_broker(pems, tmp_path) as broker:
        await connect(broker.port, login(pems))
        with pytest.raises(RefusedError, match=r"is not trusted.*--ca-file"):
            await connect(broker.port, Login())


@pytest.mark.parametrize(
    ("settings", "client", "cause"),
    [
        ({"server": "foreign-server"}, None, "is not trusted: unable to get local issuer"),
        ({"server": "own-client"}, None, "not valid for '127.0.0.1'"),
        ({"clients": True}, None, "want a client certificate: use --cert-file"),
        ({"clients": True}, "foreign-client", "may not trust this client certificate"),
    ],
)
async def test_a_bad_certificate_ends_the_wait(settings, client, cause, pems, tmp_path, connect):
    with tls_broker(pems, tmp_path, **settings) as broker, pytest.raises(RefusedError, match=cause):
        await connect(broker.port, login(pems, client), wait_seconds=60)


async def test_the_wrong_scheme_is_named(pems, tmp_path, mosquitto, connect):
    with tls_broker(pems, tmp_path) as broker, pytest.raises(UnavailableError, match="want mqtts:"):
        await connect(broker.port)
    with pytest.raises(UnavailableError, match="want mqtt:"):
        await connect(mosquitto.port, login(pems))


@pytest.mark.parametrize("tls", [False, True])
async def test_a_port_with_no_broker_behind_it_is_retried(tls, pems, connect, monkeypatch):
    monkeypatch.setattr(connector, "ANSWER_SECONDS", 0.2)
    trust = login(pems) if tls else None
    with pytest.raises(UnavailableError, match=r"cannot reach .*: Connection refused"):
        await connect(free_port(), trust)
    with Proxy(free_port()) as proxy, pytest.raises(UnavailableError, match="may be starting"):
        await connect(proxy.port, trust, wait_seconds=0.3)
    assert proxy.accepted > 1
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        pytest.raises(UnavailableError, match="took the connection"),
    ):
        await connect(silent.getsockname()[1], trust)


async def test_waiting_for_a_silent_broker_can_be_cancelled(connect):
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(TimeoutError):
        await asyncio.wait_for(connect(silent.getsockname()[1], wait_seconds=60), 0.5)


def test_unusable_certificate_files_are_named(pems):
    for files, cause in [
        ((pems / "lost",), "lost: No such file"),
        ((pems / "own-client.key",), "own-client.key: expected matching, unencrypted PEM"),
        ((None, pems / "own-client", pems / "own-server.key"), "server.key: expected matching"),
    ]:
        with pytest.raises(InputError, match=cause):
            Address("127.0.0.1", 8883, True, Login(None, None, *files)).tls_context()
