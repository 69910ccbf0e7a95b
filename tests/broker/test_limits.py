"""The client finds a broker's packet limit, and splits only what exceeds it."""

import asyncio
import random

import msgpack
import pytest

from accord.broker.address import Address, Login
from accord.broker.client import size_limit
from accord.broker.connection import Connection
from accord.broker.messages import MAX_MESSAGE_BYTES

from support.brokers import Mosquitto, Proxy, listener, on_both_brokers, wait_until
from support.clients import address_of, assert_delivered, party

TOPIC = "accord/run/ann/bob/ok"


def messages(*sizes, topic=TOPIC):
    return [(topic, random.Random(size).randbytes(size)) for size in sizes]


def local(broker):
    return Address("127.0.0.1", broker.port)


@on_both_brokers
@pytest.mark.parametrize(("limit", "largest"), [(3000, 300_000), (131_072, MAX_MESSAGE_BYTES)])
async def test_large_messages_arrive_whole_and_cost_no_connection(
    limit, largest, start_broker, caplog
):
    broker, long = start_broker(limit=limit), "b" * 200
    async with party(local(broker), "ann") as ann, party(local(broker), "bob", long) as bob:
        await assert_delivered(ann, bob, messages(largest, 10, *range(limit - 40, limit + 9, 8)))
        to_long = messages(limit - 100, 3 * limit, topic=f"accord/run/ann/{long}/ok")
        await assert_delivered(ann, bob, to_long)
    assert "WARNING" not in caplog.text


@pytest.mark.usefixtures("mosquitto_program")
async def test_a_limit_that_drops_messages_silently_is_found_to_the_byte(tmp_path, monkeypatch):
    monkeypatch.setattr(size_limit, "TRUSTING_SECONDS", 0)
    with (
        Mosquitto(tmp_path, "allow_anonymous true\nmessage_size_limit 5000") as broker,
        listener(broker, TOPIC) as plain,
    ):
        async with party(local(broker), "ann") as ann, party(local(broker), "bob") as bob:
            await assert_delivered(ann, bob, messages(5001, 5000))
        wait_until(lambda: len(plain.heard) == 3)
    assert [payload.startswith(b"\xc1part") for _, payload in plain.heard] == [True, True, False]


@on_both_brokers
async def test_a_broker_without_a_limit_gets_no_parts(start_broker):
    broker, sent = start_broker(), messages(2000, MAX_MESSAGE_BYTES)
    with listener(broker, TOPIC) as plain:
        async with party(local(broker), "ann") as ann:
            await ann.publish(sent)
            wait_until(lambda: len(plain.heard) >= 2)
    assert [len(payload) for _, payload in plain.heard] == [2000, MAX_MESSAGE_BYTES]


@pytest.mark.parametrize("trusting_seconds", [0, 60])
async def test_an_announced_limit_is_never_exceeded_and_at_first_needs_no_trials(
    trusting_seconds, start_broker, monkeypatch
):
    monkeypatch.setattr(size_limit, "TRUSTING_SECONDS", trusting_seconds)
    broker = start_broker(limit=4000)
    with listener(broker, "accord/run/ann/ann/probe") as plain:
        async with party(local(broker), "ann", "bob") as ann:
            await assert_delivered(ann, ann, messages(50_000, *range(3950, 4001)))
            await ann.publish([("accord/run/ann/ann/probe", b"\xc0")])
            wait_until(lambda: plain.heard and plain.heard[-1][1] == b"\xc0")
    trials = [msgpack.unpackb(payload)["kind"] for _, payload in plain.heard[:-1] if payload]
    assert set(trials) == (set() if trusting_seconds else {"probe"})
    assert "oversize" not in broker.log.read_text()


@on_both_brokers
@pytest.mark.parametrize("scheme", ["mqtts", "wss"])
async def test_the_limit_is_found_over_tls_and_websockets(scheme, start_broker):
    address = address_of(start_broker(limit=4000), scheme)
    async with party(address, "ann") as ann, party(address, "bob") as bob:
        await assert_delivered(ann, bob, messages(10_000))


async def test_a_broker_may_come_back_with_a_lower_limit(mosquitto, tmp_path, caplog):
    async with party(local(mosquitto), "ann", "bob") as ann:
        await assert_delivered(ann, ann, messages(20_000))
        mosquitto.stop()
        with Mosquitto(tmp_path, "allow_anonymous true\nmessage_size_limit 3000", mosquitto.port):
            while "reconnected" not in caplog.text:
                await asyncio.sleep(0.02)
            await assert_delivered(ann, ann, messages(20_000))


@pytest.mark.usefixtures("mosquitto_program")
@pytest.mark.parametrize("password", [None, "s3cret"])
async def test_a_password_is_never_sent_in_mqtt_5(password, tmp_path):
    """A broker that cannot parse the packet may write all of it to its log."""
    with Mosquitto(tmp_path, "allow_anonymous true\nmax_packet_size 3000") as broker:
        address = Address("127.0.0.1", broker.port, login=Login("ann", password=password))
        async with party(address, "ann", "bob") as ann:
            await assert_delivered(ann, ann, messages(20_000))
    assert ("(p5," in broker.log.read_text()) == (password is None)


async def test_without_a_second_connection_messages_go_whole(mosquitto, caplog):
    with Proxy(mosquitto.port) as proxy:
        proxy.verify_request = lambda *_: not proxy.accepted
        async with party(local(proxy), "ann", "bob") as ann:
            await assert_delivered(ann, ann, messages(20_000, 30_000))
    assert caplog.text.count("could not find the broker's packet limit") == 1


@pytest.mark.usefixtures("mosquitto_program")
async def test_a_broker_with_one_connection_for_each_user_takes_the_resent_message(tmp_path):
    settings = "allow_anonymous true\nuse_username_as_clientid true"
    with Mosquitto(tmp_path, settings) as broker:
        address = Address("127.0.0.1", broker.port, login=Login("ann"))
        async with party(address, "ann", "bob") as ann, asyncio.timeout(60):
            while ann.heard.empty():
                await ann.publish(messages(20_000))
                await asyncio.sleep(0.2)
    assert [ann.heard.get_nowait()] == messages(20_000)


@on_both_brokers
async def test_many_filters_are_subscribed_a_few_at_a_time(start_broker, monkeypatch):
    batches, subscribe = [], Connection.subscribe
    monkeypatch.setattr(
        Connection, "subscribe", lambda self, each: batches.append(each) or subscribe(self, each)
    )
    names = [f"{number}{'x' * 220 * (number > 20)}" for number in range(40)]
    async with party(local(start_broker(limit=1500)), *names) as host:
        await assert_delivered(host, host, [(f"accord/run/0/{name}/ok", b"!") for name in names])
    assert max(map(len, batches)) == 8
