"""A client with several addresses. Proxies in front of one broker stand in for a cluster."""

import asyncio
import socket
from collections import Counter

import pytest

from accord.broker.address import Address, Login
from accord.broker.client import reconnecting, size_limit
from accord.broker.client.failover import Failover
from accord.broker.connection import RefusedError, UnavailableError, connector
from accord.broker.embedded import free_port
from accord.core.errors import InputError

from support.brokers import Mosquitto, Proxy, listener, wait_until
from support.clients import assert_delivered, party

NOTE = [("accord/run/ann/ann/ok", b"note")]
LARGE = [("accord/run/ann/ann/ok", bytes(20_000))]


def in_order(*urls, login=None):
    """An address whose nodes the client of `party` tries in this order."""
    for listed in (urls, urls[::-1]):
        address = Address.parse(listed, login or Login())
        if Failover(address, "test").connectors[0].broker.endswith(urls[0]):
            return address
    raise AssertionError(urls)


def nowhere():
    return f"mqtt://127.0.0.1:{free_port()}"


async def until_logged(caplog, words):
    async with asyncio.timeout(60):
        while words not in caplog.text:
            await asyncio.sleep(0.02)


@pytest.mark.parametrize(
    ("given", "nodes"),
    [
        ("mqtt://a,mqtt://b:2", ["mqtt://a:1883", "mqtt://b:2"]),
        ("mqtt://a , WS://b", ["mqtt://a:1883", "ws://b:80/mqtt"]),
        (["mqtt://a,mqtt://b", "mqtt://a:1883"], ["mqtt://a:1883", "mqtt://b:1883"]),
        ("ws://a/x,y", ["ws://a:80/x,y"]),
        ("ws://a/x,y,wss://[::1]/z", ["ws://a:80/x,y", "wss://[::1]:443/z"]),
    ],
)
def test_a_comma_before_a_scheme_separates_addresses(given, nodes):
    assert list(map(str, Address.parse(given, Login()).nodes)) == nodes


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("mqtt://a,b", "a whole URL after each comma"),
        ("mqtt://a:1,b:2", "a whole URL after each comma"),
        ("mqtt://a,", "a whole URL after each comma"),
        (["mqtt://a", "b"], "broker 'b': expected mqtt://"),
        (["bad", "mqtt://a,mqtt://me:s3cret@b"], "must not hold a user name"),
        ([], "at least one URL"),
        ([1883], "must be a URL"),
    ],
)
def test_a_bad_list_is_refused(given, cause):
    with pytest.raises(InputError, match=cause) as caught:
        Address.parse(given, Login())
    assert "s3cret" not in str(caught.value)


def test_certificates_go_to_the_encrypted_nodes_and_need_one(tmp_path):
    login = Login("ann", ca_file=tmp_path / "ca")
    plain, encrypted = Address.parse("mqtt://a,mqtts://b", login).nodes
    assert (plain.login, encrypted.login) == (Login("ann"), login)
    with pytest.raises(InputError, match="not encrypted"):
        Address.parse("mqtt://a,ws://b", login)


def test_clients_spread_over_the_nodes_and_take_the_encrypted_first():
    address = Address.parse("mqtt://a,mqtts://b,mqtts://c,mqtts://d", Login())
    held = address.other_nodes[0].tls_context()
    orders = Counter(
        tuple(each.broker for each in Failover(address, f"p{number}").connectors)
        for number in range(600)
    )
    assert len(orders) == 6
    assert min(orders.values()) > 70
    assert {order[-1] for order in orders} == {"the broker at mqtt://a:1883"}
    assert address.other_nodes[1].tls_context() is held


async def test_a_client_starts_while_a_node_is_down_mute_or_refusing(
    mosquitto, tmp_path, caplog, monkeypatch
):
    monkeypatch.setattr(connector, "ANSWER_SECONDS", 1)
    with (
        socket.create_server(("127.0.0.1", 0)) as mute,
        Mosquitto(tmp_path / "closed", "allow_anonymous false") as closed,
    ):
        for url in (nowhere(), f"mqtt://127.0.0.1:{mute.getsockname()[1]}", closed.url):
            async with party(in_order(url, mosquitto.url), "ann") as ann:
                await assert_delivered(ann, ann, NOTE)
            assert url in caplog.messages[-1]
            assert caplog.messages[-1].endswith("using another node")


@pytest.mark.usefixtures("mosquitto_program")
async def test_a_cluster_refuses_only_if_all_nodes_do_and_each_is_named(tmp_path):
    login = Login("ann", password="s3cret")
    with (
        Mosquitto(tmp_path, "allow_anonymous false") as closed,
        Proxy(closed.port) as proxy,
    ):
        for other, error in [(proxy.url, RefusedError), (nowhere(), UnavailableError)]:
            with pytest.raises(error, match="none of the 2 addresses works") as caught:
                async with party(Address.parse([closed.url, other], login), "ann"):
                    pass
            assert f"{closed.url} refused user 'ann'" in str(caught.value)
            assert other in str(caught.value)
            assert "s3cret" not in str(caught.value)


async def test_a_client_moves_on_at_once_and_learns_the_next_nodes_limit(
    mosquitto, tmp_path, caplog, monkeypatch
):
    monkeypatch.setattr(reconnecting, "_BACKOFF_SECONDS", (1000, 1000))
    with Mosquitto(tmp_path, "allow_anonymous true\nmax_packet_size 3000") as strict:
        async with party(in_order(mosquitto.url, strict.url), "ann") as ann:
            await assert_delivered(ann, ann, LARGE)
            mosquitto.stop()
            await until_logged(caplog, f"reconnected to the broker at {strict.url}")
            await assert_delivered(ann, ann, LARGE)


async def test_a_client_tests_dots_anew_on_the_next_node(mosquitto, rabbitmq_node, caplog):
    note = [("accord/run/a.b/a.b/ok", b"note")]
    with rabbitmq_node.borrowed(), listener(rabbitmq_node, "accord/run/+/+/ok") as plain:
        async with party(in_order(mosquitto.url, rabbitmq_node.url), "a.b") as client:
            await assert_delivered(client, client, note)
            mosquitto.stop()
            await until_logged(caplog, "reconnected")
            await assert_delivered(client, client, note)
        assert wait_until(lambda: plain.heard) == [("accord/run/a%2Eb/a%2Eb/ok", b"note")]


async def test_a_node_that_answers_pings_but_delivers_nothing_is_left(
    mosquitto, caplog, monkeypatch
):
    monkeypatch.setattr(reconnecting, "CHECK_SECONDS", 0.1)
    monkeypatch.setattr(size_limit, "TRUSTING_SECONDS", 0)
    is_stuck = False
    with Proxy(mosquitto.port, lambda _: is_stuck) as stuck:
        async with party(in_order(stuck.url, mosquitto.url), "ann") as ann:
            is_stuck = True
            await ann.publish(LARGE)  # Its trial of the size is broken off.
            await until_logged(caplog, f"reconnected to the broker at {mosquitto.url}")
            await assert_delivered(ann, ann, LARGE)
    assert f"{stuck.url} has stopped answering" in caplog.text
    assert "packet limit" not in caplog.text


@pytest.mark.waits
async def test_a_node_that_is_only_idle_is_kept(mosquitto, caplog, monkeypatch):
    monkeypatch.setattr(reconnecting, "CHECK_SECONDS", 0.25)
    with Proxy(mosquitto.port) as other, listener(mosquitto) as watcher:
        async with party(in_order(mosquitto.url, other.url), "ann") as ann:
            while sum(bool(payload) for _, payload in watcher.heard) < 3:
                await asyncio.sleep(0.02)
            assert ann.heard.empty()
    assert (other.accepted, caplog.text) == (0, "")


async def test_a_client_returns_to_a_node_that_is_back(tmp_path, mosquitto, caplog):
    with Mosquitto(tmp_path, "allow_anonymous true") as second:
        async with party(in_order(mosquitto.url, second.url), "ann") as ann:
            mosquitto.stop()
            second.stop()
            await until_logged(caplog, "none of the 2 addresses works")
            mosquitto.start()
            await until_logged(caplog, f"reconnected to the broker at {mosquitto.url}")
            await assert_delivered(ann, ann, NOTE)


async def test_the_health_file_stays_while_any_client_is_connected(
    mosquitto, tmp_path, monkeypatch
):
    monkeypatch.setenv("ACCORD_HEALTH_FILE", str(path := tmp_path / "connected"))
    address = Address.parse(mosquitto.url, Login())
    async with party(address, "ann"):
        async with party(address, "bob"):
            pass
        assert path.exists()
    assert not path.exists()
