"""`ws://` and `wss://`, directly and through an HTTP proxy."""

import base64
import os
import select
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress
from dataclasses import replace
from types import SimpleNamespace

import pytest

from accord.broker.address import Address, Login
from accord.broker.connection import RefusedError, UnavailableError, connector
from accord.broker.connection.proxy import proxy_for
from accord.broker.connection.websocket import WebSocket
from accord.core.errors import InputError, RunError

from support.brokers import on_both_brokers
from support.clients import address_of, assert_delivered, party

TOPIC = "accord/run/ann/ann/ok"


@pytest.fixture(autouse=True)
def _no_proxy_of_the_machine(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


@contextmanager
def http_server(status, target=None):
    """Answers each request with `status`, and then tunnels to the local port `target`."""

    def serve(client, *_):
        with suppress(OSError):
            request = b""
            while not request.endswith(b"\r\n\r\n") and (byte := client.recv(1)):
                request += byte
            server.requests.append(request.decode())
            client.sendall(f"HTTP/1.1 {status} Whatever\r\n\r\n".encode())
            if target:
                with socket.create_connection(("127.0.0.1", target)) as broker:
                    other = {client: broker, broker: client}
                    while data := (end := select.select(other, [], [])[0][0]).recv(65536):
                        other[end].sendall(data)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), serve) as server:
        server.daemon_threads, server.requests = True, []
        server.port = server.server_address[1]
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        try:
            yield server
        finally:
            server.shutdown()


async def failure_at(address):
    with pytest.raises(RunError) as caught:
        async with party(address, "ann"):
            pass
    return caught.value


@pytest.mark.parametrize(
    ("url", "whole"),
    [
        ("ws://host", "ws://host:80/mqtt"),
        ("wss://host/", "wss://host:443/"),
        ("ws://[::1]:8080/a/b", "ws://[::1]:8080/a/b"),
        ("mqtts://host/", "mqtts://host:8883"),
    ],
)
def test_a_url_has_a_default_port_and_path(url, whole):
    assert str(Address.parse(url, Login())) == whole


@pytest.mark.parametrize(
    "url", ["http://host/ws", "mqtt://host/ws", "ws://host/a b", "ws://host/é", "ws://h?q", "ws://"]
)
def test_a_bad_url_is_refused(url):
    with pytest.raises(InputError, match=r"expected mqtt://.* or ws://"):
        Address.parse(url, Login())


@on_both_brokers
@pytest.mark.parametrize("scheme", ["ws", "wss"])
async def test_small_and_large_messages_cross_a_websocket(scheme, start_broker, caplog):
    async with party(address_of(start_broker(), scheme), "ann") as ann:
        await assert_delivered(ann, ann, [(TOPIC, b"%d" % number) for number in range(500)])
        await assert_delivered(ann, ann, [(TOPIC, os.urandom(40_000))])
    assert "WARNING" not in caplog.text


def test_a_frame_that_is_partly_written_is_tried_again(monkeypatch):
    monkeypatch.setattr(WebSocket, "_do_handshake", lambda *_: None)
    slow = SimpleNamespace(sendall=None, send=lambda frame: min(len(frame), 600))
    stream = WebSocket(slow, Address("127.0.0.1", 80, path="/"))
    with pytest.raises(BlockingIOError):
        stream.send(bytes(1000))
    assert stream.send(bytes(1000)) == 1000


def test_a_ping_is_answered_with_a_masked_pong(monkeypatch):
    monkeypatch.setattr(WebSocket, "_do_handshake", lambda *_: None)
    ours, server = socket.socketpair()
    with ours, server:
        server.sendall(b"\x89\x00")
        with pytest.raises(BlockingIOError):
            WebSocket(ours, Address("127.0.0.1", 80, path="/")).recv(1)
        assert server.recv(2) == b"\x8a\x80"


@on_both_brokers
async def test_a_wrong_scheme_is_named(start_broker, monkeypatch):
    monkeypatch.setattr(connector, "ANSWER_SECONDS", 1)
    broker = start_broker()
    mistakes = [("ws", "mqtt"), ("mqtt", "ws"), ("ws", "wss"), ("wss", "ws"), ("wss", "mqtts")]
    for used, right in mistakes:
        address = replace(address_of(broker, used), port=address_of(broker, right).port)
        assert f"{right}://" in str(await failure_at(address)).partition("want")[2]


@on_both_brokers
@pytest.mark.parametrize("scheme", ["mqtts", "wss"])
async def test_an_unknown_authority_is_refused(scheme, start_broker):
    error = await failure_at(replace(address_of(start_broker(), scheme), login=Login()))
    assert isinstance(error, RefusedError)
    assert "is not trusted" in str(error)


@pytest.mark.parametrize("product", ["rabbitmq"])
async def test_a_wrong_path_is_named(start_broker):
    error = await failure_at(replace(address_of(start_broker(), "ws"), path="/mqtt"))
    assert isinstance(error, RefusedError)
    assert "HTTP status 404, and no WebSocket: check the scheme and the path" in str(error)


async def test_a_gateway_with_no_broker_behind_it_is_worth_waiting_for():
    with http_server(502) as gateway:
        error = await failure_at(Address("127.0.0.1", gateway.port, path="/mqtt"))
    assert isinstance(error, UnavailableError)
    assert "HTTP status 502" in str(error)


@pytest.mark.parametrize(("scheme", "variable"), [("ws", "http_proxy"), ("wss", "HTTPS_PROXY")])
async def test_a_websocket_goes_through_the_proxy(scheme, variable, start_broker, monkeypatch):
    """Only the proxy knows where `broker.invalid` is."""
    direct = address_of(start_broker(), scheme)
    with http_server(200, direct.port) as proxy:
        monkeypatch.setenv(variable, f"http://me:p%40ss@127.0.0.1:{proxy.port}")
        async with party(replace(direct, host="broker.invalid"), "ann") as ann:
            await assert_delivered(ann, ann, [(TOPIC, b"hello")])
    assert proxy.requests[0].startswith(f"CONNECT broker.invalid:{direct.port} ")
    assert f"Basic {base64.b64encode(b'me:p@ss').decode()}" in proxy.requests[0]


@pytest.mark.parametrize(("status", "kind"), [(407, RefusedError), (503, UnavailableError)])
async def test_a_proxy_that_refuses_is_named_without_its_password(status, kind, monkeypatch):
    with http_server(status) as proxy:
        monkeypatch.setenv("http_proxy", f"me:s3cret@127.0.0.1:{proxy.port}")
        error = await failure_at(Address("broker.invalid", 80, path="/mqtt"))
    assert isinstance(error, kind)
    assert f"that http_proxy names: Tunnel connection failed: {status}" in str(error)
    assert "s3cret" not in str(error)


def test_loopback_and_the_hosts_of_no_proxy_are_reached_directly(monkeypatch):
    monkeypatch.setenv("http_proxy", "127.0.0.1:3128")
    monkeypatch.setenv("no_proxy", ".near.invalid")
    hosts = ["localhost", "127.0.0.2", "::1", "a.near.invalid", "far.invalid"]
    assert [host for host in hosts if proxy_for(Address(host, 80, path="/"))] == ["far.invalid"]


@pytest.mark.parametrize("value", ["socks5://me:s3cret@host", "http://host:port", "http://"])
def test_a_bad_proxy_variable_is_named_and_not_echoed(value, monkeypatch):
    monkeypatch.setenv("http_proxy", value)
    with pytest.raises(InputError, match=r"^http_proxy: expected http://\S+$"):
        proxy_for(Address("far.invalid", 80, path="/"))
