"""Splitting and joining payloads, without a broker."""

import random
import struct
import tracemalloc

import pytest

from accord.broker.client import parts
from accord.broker.client.parts import Joiner, split
from accord.broker.messages import MAX_MESSAGE_BYTES

PAYLOAD = random.Random(0).randbytes(10_000)


def joined(pieces, joiner=None, topic="topic"):
    joiner = joiner or Joiner()
    return [whole for piece in pieces if (whole := joiner.whole(topic, piece)) is not None]


def forged(digest, index, count, data=b""):
    return b"\xc1part" + struct.pack("!QHH", digest, index, count) + data


@pytest.mark.parametrize("seed", range(20))
def test_parts_fit_and_join_in_any_order_and_with_repeats(seed):
    rng = random.Random(seed)
    payload = rng.randbytes(rng.randint(3001, 30_000))
    largest = rng.randint(parts.SMALLEST_PART, 3000)
    last, *others = pieces = split(payload, largest)
    assert max(map(len, pieces)) <= largest
    others += rng.choices(others, k=5)
    rng.shuffle(others)
    assert joined([*others, last]) == [payload]


def test_a_resent_payload_fills_the_gaps_of_the_first():
    joiner = Joiner()
    assert joined(split(PAYLOAD, 1000)[::2], joiner) == []
    assert joined(split(PAYLOAD, 1000)[1::2], joiner) == [PAYLOAD]


def test_parts_of_other_topics_payloads_and_sizes_do_not_mix():
    joiner, (first, *rest) = Joiner(), split(PAYLOAD, 1000)
    assert joined([first], joiner, "other") == []
    assert joined([*rest, split(PAYLOAD[::-1], 1000)[0], split(PAYLOAD, 2000)[0]], joiner) == []
    assert joined([first], joiner) == [PAYLOAD]


def test_what_is_no_part_passes_as_it_is():
    payloads = [b"", b"\x80", b"\xc1part"]
    assert joined(payloads) == payloads


@pytest.mark.parametrize(
    "pieces",
    [
        [forged(1, 0, 0)],
        [forged(1, 2, 2)],
        [forged(1, 0, 2, b"a"), forged(1, 1, 2, b"b")],
        split(bytes(MAX_MESSAGE_BYTES + 1), 100_000),
    ],
    ids=["no parts", "beyond the last", "wrong digest", "too large"],
)
def test_bad_parts_are_logged_and_dropped(pieces, caplog):
    assert joined(pieces) == []
    assert "dropped a message on 'topic'" in caplog.text


@pytest.mark.parametrize(("size", "count"), [(0, 20_000), (50_000, 200)])
def test_payloads_that_never_end_take_bounded_memory(size, count, monkeypatch):
    monkeypatch.setattr(parts, "MOST_HELD_BYTES", 1_000_000)
    joiner = Joiner()
    tracemalloc.start()
    try:
        assert joined((forged(n, 0, 9, bytes(size)) for n in range(count)), joiner) == []
        held, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert held < 1_200_000
    assert joined(split(PAYLOAD, 1000), joiner) == [PAYLOAD]
