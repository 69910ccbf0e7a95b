"""Packets are read in bulk just as the client library writes them, however they are cut."""

import random

import paho.mqtt.client as paho
import pytest

from accord.broker.packets import PING_RESPONSE, publish_packet, take_packets


def as_the_library_writes(topic, payload, retain=False):
    client, written = paho.Client(paho.CallbackAPIVersion.VERSION2), []
    client._sock = object()
    client._packet_queue = lambda command, packet, *_: written.append(bytes(packet))
    client._send_publish(1, topic.encode(), payload, retain=retain)
    client._sock = None
    return written[0]


@pytest.mark.parametrize("seed", range(5))
def test_a_stream_gives_the_same_packets_wherever_it_is_cut(seed):
    rng = random.Random(seed)
    sizes = [0, 1, 120, 121, 122, 16_376, 16_377, 16_378, 70_000, 2_100_000]
    publications = [("a/é/c", rng.randbytes(size)) for size in sizes]
    expected = [*publications, PING_RESPONSE, as_the_library_writes("old", b"x", retain=True)]
    rng.shuffle(expected)
    stream = b"".join(e if isinstance(e, bytes) else as_the_library_writes(*e) for e in expected)
    received, taken, at = bytearray(), [], 0
    while at < len(stream):
        size = rng.choice([1, 1, 1, 2, 3, 100]) if len(received) < 6 else rng.randint(1, 99_999)
        received += stream[at : at + size]
        taken += take_packets(received)
        at += size
    assert (taken, received) == (expected, b"")
    assert all(publish_packet(*each) == as_the_library_writes(*each) for each in publications)


@pytest.mark.parametrize(
    ("stream", "cause"),
    [
        (b"\x30\xff\xff\xff\xff\x01", "has no end"),
        (b"\x30\x03\x00\x05a", "longer than its packet"),
        (b"\x30\x00", "longer than its packet"),
        (b"\x30\x03\x00\x01\xff", "utf-8"),
    ],
)
def test_bytes_that_are_no_packet_are_refused(stream, cause):
    with pytest.raises(ValueError, match=cause):
        list(take_packets(bytearray(stream)))
