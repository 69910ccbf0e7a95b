"""Dots in names reach every broker in a form that it keeps."""

import pytest

from accord.broker import topics

from support.brokers import listener, on_both_brokers, wait_until
from support.clients import address_of, assert_delivered, party


@on_both_brokers
@pytest.mark.parametrize("name", ["anna.berg", ".", "a..b.", "a%2Eb", "*", "é." * 60])
async def test_a_name_arrives_as_it_was_sent(name, start_broker):
    address, level = address_of(start_broker()), topics.level(name)
    async with party(address, name) as named, party(address, "south") as south:
        await assert_delivered(south, named, [(f"accord/run/south/{level}/ok", b"there")])
        await assert_delivered(named, south, [(f"accord/run/{level}/south/ok", b"back")])


@on_both_brokers
async def test_dots_are_escaped_only_where_they_would_be_levels(product, start_broker):
    broker = start_broker()
    with listener(broker, "accord/run/+/+/ok") as plain:
        async with party(address_of(broker), "south") as south:
            await south.publish([("accord/run/south/anna.berg/ok", b"")])
            wait_until(lambda: plain.heard)
    level = {"mosquitto": "anna.berg", "rabbitmq": "anna%2Eberg"}[product]
    assert plain.heard == [(f"accord/run/south/{level}/ok", b"")]
