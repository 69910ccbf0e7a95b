import contextlib
import json

import msgpack
import numpy as np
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
    NumberTooLargeError,
    Ok,
    Peer,
    Quote,
    decode,
    within_ranges,
)
from accord.core.primitives.atoms import Difference, Unary

from support.soak import sized
from support.wire_numbers import example

SEEDED = settings(derandomize=True, deadline=None, max_examples=sized(80, soak=200), database=None)
NOGOOD = Backtrack(
    epoch=Epoch(1, 2),
    unary=(Unary("x", "<=", 3),),
    differences=(Difference("x", "y", -1),),
    tags=(7,),
    mentions={name: Mention(Peer("north", 0), 0, 9) for name in "xy"},
)
FIELDS = msgpack.unpackb(NOGOOD.payload)
POLL, HELLO, OFFER, TERMS = map(example, ("poll", "hello", "offer", "terms"))
DEEP = json.loads("[" * 100 + "]" * 100)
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
        (msgpack.packb({**FIELDS, "checks": True}), r"got `bool` - at `\$.checks`"),
        (msgpack.packb({**FIELDS, "tags": [-1]}), ">= 0"),
        (msgpack.packb({**FIELDS, "kind": None}), "no valid kind"),
        (msgpack.packb({**POLL, "turn": "search\n"}), "turn"),
        (msgpack.packb({**OFFER, "hello": {**HELLO, "sizes": [1, 1]}}), "the sizes are not"),
        (msgpack.packb({**TERMS, "constraints": [["Table", {"rows": {1: 2}}]]}), "plain data"),
        (msgpack.packb({**TERMS, "constraints": [["Table", {"rows": DEEP}]]}), "plain data"),
        (NOGOOD.payload.replace(b"north", b"nort\xff"), "nogood: .*UTF-8"),
        (NOGOOD.payload + b"\0", "not msgpack"),
        (b"\x81\xa1x" + b"\x91" * 100_000 + b"\0", "not msgpack"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_payload_is_refused_with_its_cause(payload, cause):
    with pytest.raises(MalformedMessageError, match=cause):
        decode(payload)


def test_unknown_keys_are_ignored():
    assert decode(msgpack.packb({**FIELDS, "later": [{"x": None}]})) == NOGOOD


def test_a_message_keeps_what_it_was_made_with():
    values = {np.str_("x"): 1}
    ok = Ok(epoch=(1, 2), serial=np.int64(3), values=values)
    values["x"] = 2
    assert (ok.epoch.convener, type(ok.serial), ok.values) == (2, int, {"x": 1})
    assert decode(ok.amended(serial=4).stamped(2**70).payload) == Ok(
        epoch=Epoch(1, 2), serial=4, values={"x": 1}, checks=2**63 - 1
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"serial": -1}, "-1 is beyond the limit of 0 .in 'serial' of its quote"),
        ({"hard": {"x": (1, 10**20)}}, "100,000,000,000,000,000,000 is beyond the limit of 9,223"),
        ({"soft": {"x": (float("inf"),)}}, "inf is beyond the limit of 1e.150 .in 'soft'"),
    ],
)
def test_a_sender_is_told_of_a_number_that_does_not_fit(changes, words):
    quote = Quote(epoch=Epoch(1, 2), serial=1, hard={}, soft={})
    with pytest.raises(NumberTooLargeError, match=words), within_ranges("north"):
        quote.amended(**changes)


def test_no_message_can_be_made_that_its_recipient_would_refuse():
    with pytest.raises(ValueError, match="the mentions must be"), within_ranges("north"):
        NOGOOD.amended(mentions={})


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
