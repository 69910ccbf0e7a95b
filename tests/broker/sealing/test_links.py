"""What a seal withstands, between sessions that are set back to back."""

import random
from types import SimpleNamespace

import pytest

from accord.broker.messages import (
    CONVENER,
    Failed,
    MalformedMessageError,
    Ok,
    Query,
    decode,
)
from accord.broker.sealing.identity import KnownKeys, SwarmKeys, UnknownKeyError
from accord.broker.sealing.keyring import Keyring
from accord.broker.sealing.links import Links

KEYS = SwarmKeys("run")
OK = Ok(epoch=(1, 1), serial=1, values={"kickoff": 7})


class Session:
    def __init__(self, name, keys=KEYS, identity=None, parties=()):
        self.name, self.keyring, self.known = name, Keyring(), KnownKeys({}, parties)
        self.links = Links(identity or keys.identity(name), self.known, self.keyring)

    def meet(self, other):
        return self.links.of(other.name, other.links.greeting().certificate)

    def seal(self, other, message=OK):
        return self.links.seal(self.meet(other), message)

    def open(self, sender, sealed):
        return self.links.open(self.links.of(sender, sealed.certificate), sealed)


def impostor(name):
    """It has an invitation, and so the swarm's secret, but another key."""
    true = KEYS.identity(name)
    return Session(name, identity=type(true)("run", name, true.swarm_secret, bytes(32)))


@pytest.fixture
def parties():
    return Session("mill"), Session("bakery"), Session("shop")


def test_only_its_recipient_opens_a_message(parties):
    mill, bakery, shop = parties
    sealed = decode(mill.seal(bakery).payload)
    assert b"kickoff" not in sealed.payload
    with pytest.raises(MalformedMessageError, match="forged or altered"):
        shop.open("mill", sealed)
    assert bakery.open("mill", sealed) == OK


def test_no_byte_can_be_altered(parties):
    mill, bakery, _ = parties
    payload = mill.seal(bakery).payload
    for place in range(len(payload)):
        altered = payload[:place] + bytes([payload[place] ^ 1]) + payload[place + 1 :]
        with pytest.raises(MalformedMessageError):  # noqa: PT012, any of the three may refuse it
            sealed = decode(altered)
            if not bakery.links.is_for_this_session(sealed):
                raise MalformedMessageError
            bakery.open("mill", sealed)
    assert bakery.open("mill", decode(payload)) == OK


def test_a_message_cannot_be_sent_on_under_another_name_or_back_to_its_sender(parties):
    mill, bakery, shop = parties
    sealed = mill.seal(bakery)
    with pytest.raises(MalformedMessageError, match="certificate of 'shop' is forged"):
        bakery.open("shop", sealed)
    for taker, poser in [(bakery, shop), (mill, bakery)]:
        posing = sealed.amended(certificate=poser.links.greeting().certificate)
        with pytest.raises(MalformedMessageError, match="forged or altered"):
            taker.open(poser.name, posing)


def test_each_message_opens_once_in_any_order(parties):
    mill, bakery, _ = parties
    sent, seen = [mill.seal(bakery) for _ in range(300)], set()
    for sealed in random.Random(0).sample(2 * sent, 600):
        if sealed.number in seen:
            with pytest.raises(MalformedMessageError, match="replayed"):
                bakery.open("mill", sealed)
        else:
            assert bakery.open("mill", sealed) == OK
        seen.add(sealed.number)


def test_a_replay_is_refused_however_old_it_is(parties):
    mill, bakery, _ = parties
    bakery.open("mill", first := mill.seal(bakery))
    mill.meet(bakery).sent = 10**12
    bakery.open("mill", mill.seal(bakery))
    with pytest.raises(MalformedMessageError, match="replayed"):
        bakery.open("mill", first)


def test_nothing_from_before_a_restart_opens(parties):
    mill, bakery, _ = parties
    with pytest.raises(MalformedMessageError):
        Session("bakery").open("mill", mill.seal(bakery))


def test_a_restarted_sender_does_not_make_its_old_messages_new(parties):
    mill, bakery, _ = parties
    bakery.open("mill", old := mill.seal(bakery))
    assert bakery.open("mill", Session("mill").seal(bakery)) == OK
    with pytest.raises(MalformedMessageError, match="replayed"):
        bakery.open("mill", old)


@pytest.mark.parametrize("keys", [SwarmKeys("run"), SwarmKeys("other", KEYS.seed)])
def test_an_outsider_is_not_pinned_even_at_first_sight(keys):
    bakery = Session("bakery")
    with pytest.raises(MalformedMessageError, match="forged, or is of another swarm"):
        bakery.meet(Session("mill", keys))
    assert bakery.known.fingerprints == {}


def test_the_first_key_is_pinned(parties):
    mill, bakery, _ = parties
    bakery.meet(mill)
    assert bakery.known.fingerprints == {"mill": KEYS.identity("mill").fingerprint}
    with pytest.raises(UnknownKeyError, match="is pinned"):
        bakery.meet(impostor("mill"))


def test_the_convener_hands_out_only_keys_that_their_parties_have_signed():
    mill, convener = Session("mill"), Session(CONVENER)
    bakery = Session("bakery", parties=["mill", "bakery"])

    def hand_out(name, key):
        query = Query(epoch=(1, 1), serial=1, candidate=1, partners={name: key})
        return bakery.open(CONVENER, convener.seal(bakery, query))

    convener.meet(mill)
    assert hand_out("mill", mill.keyring.public_key).partners
    assert bakery.links.current["mill"].session_key == mill.keyring.public_key
    for name in ("mill", "bakery"):
        with pytest.raises(MalformedMessageError, match="has not signed"):
            hand_out(name, convener.keyring.public_key)
    for name, cause in [("mill", "is pinned"), ("ghost", "not among"), ("bakery", "very party")]:
        convener.known.fingerprints.clear()
        convener.meet(own := impostor(name))
        with pytest.raises(MalformedMessageError, match=cause):
            hand_out(name, own.keyring.public_key)


def test_the_topic_cannot_name_another_kind_than_the_seal_holds(parties):
    mill, bakery, _ = parties
    lying = SimpleNamespace(kind="ok", payload=Failed(cause="none").payload, introduced_keys={})
    with pytest.raises(MalformedMessageError, match="another kind"):
        bakery.open("mill", mill.seal(bakery, lying))
