import contextlib

import msgpack
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from accord.broker import topics
from accord.broker.messages import (
    CONVENER,
    MAX_MESSAGE_BYTES,
    Backtrack,
    Envelope,
    Epoch,
    MalformedMessageError,
    Mention,
    Peer,
    decode,
)
from accord.core.primitives.atoms import Difference, Unary

from support.soak import sized

SEEDED = settings(derandomize=True, deadline=None, max_examples=sized(80, soak=200), database=None)
NOGOOD = Backtrack(
    epoch=Epoch(1, 2),
    unary=(Unary("x", "<=", 3),),
    differences=(Difference("x", "y", -1),),
    tags=(7,),
    mentions={name: Mention(Peer("north", 0), 0, 9) for name in "xy"},
)
FIELDS = msgpack.unpackb(NOGOOD.payload)
DATA = st.recursive(
    st.none() | st.booleans() | st.integers(-(2**63), 2**63) | st.text(max_size=3) | st.floats(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=6,
)


def test_a_nogood_travels_as_this_map():
    fields = {
        "version": 1,
        "kind": "nogood",
        "epoch": [1, 2],
        "checks": 0,
        "unary": [["x", "<=", 3]],
        "differences": [["x", "y", -1]],
        "tags": [7],
        "mentions": {"x": [["north", 0], 0, 9], "y": [["north", 0], 0, 9]},
    }
    assert fields == FIELDS
    assert decode(msgpack.packb(fields)).nogood.atoms == NOGOOD.unary + NOGOOD.differences


@pytest.mark.parametrize(
    ("payload", "cause"),
    [
        (b"\xc1", "not msgpack"),
        (b"\x91" * 100_000, "not msgpack"),
        (b"\xdd\xff\xff\xff\xff", "not msgpack"),
        (b"\0" * (MAX_MESSAGE_BYTES + 1), "larger than"),
        (msgpack.packb([1]), "version missing"),
        (msgpack.packb({**FIELDS, "version": 2}), "version 2, expected 1"),
        (msgpack.packb({**FIELDS, "kind": "shout"}), "shout"),
        (msgpack.packb({**FIELDS, "mentions": {}}), "mentions"),
        (msgpack.packb({**FIELDS, "unary": [["x", "<=", 2**40]]}), "out of range"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_payload_is_refused_with_its_cause(payload, cause):
    with pytest.raises(MalformedMessageError, match=cause):
        decode(payload)


@SEEDED
@given(st.sampled_from(list(FIELDS)), DATA)
def test_junk_in_any_field_is_refused_or_yields_a_message_that_encodes_again(field, junk):
    with contextlib.suppress(MalformedMessageError):
        message = decode(msgpack.packb({**FIELDS, field: junk}))
        assert decode(message.payload) == message


@SEEDED
@given(st.text(min_size=1) | st.sampled_from(["convener", "%63onvener", "a/b", "+", "#", "\n\0"]))
def test_any_name_is_one_plain_topic_level(name):
    envelope = Envelope(name, CONVENER, NOGOOD)
    topic = topics.topic("run", envelope)
    assert topic.count("/") == 4
    assert not set(topic) & set("+#\0\n ")
    assert topics.parse(topic, NOGOOD.payload) == envelope


@pytest.mark.parametrize("topic", ["accord/r/a/b/ok", "accord/r/%61/b/nogood", "accord/r/a/nogood"])
def test_a_topic_that_misnames_its_message_is_refused(topic):
    with pytest.raises(MalformedMessageError):
        topics.parse(topic, NOGOOD.payload)
