"""The pins that a party stores in its folder."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from accord.agents.runtime.folders.keys import FolderKnownKeys, Keys, PinnedKeys
from accord.broker.messages import Failed, MalformedMessageError
from accord.broker.sealing.identity import SwarmKeys
from accord.broker.sealing.keyring import Keyring
from accord.broker.sealing.node import SealedNode
from accord.broker.simulator import Simulator

from support.talkers import Talker, sealed

KEYS = SwarmKeys("run")


def fingerprint(name):
    return KEYS.identity(name).fingerprint


def test_a_corrected_pin_cuts_off_the_session_that_was_trusted(tmp_path, caplog):
    bakery, known = Talker("bakery"), FolderKnownKeys(tmp_path, Keys.issued(KEYS, "bakery"))
    node = SealedNode(bakery, KEYS.identity("bakery"), known, Keyring())
    simulator = Simulator([node, sealed(KEYS, Talker("mill", "bakery", Failed(cause="none")))])
    while not bakery.heard:
        simulator.advance()
    assert PinnedKeys.of(tmp_path).fingerprints == {"mill": fingerprint("mill")}
    PinnedKeys.add(tmp_path, {"mill": fingerprint("another")}, replaces=True)
    node.step(simulator.now)
    bakery.heard.clear()
    while simulator.now < 5:
        simulator.advance()
    assert bakery.heard == []
    assert "is pinned" in caplog.text


def test_a_pin_that_could_not_be_stored_holds_and_is_stored_with_the_next(tmp_path):
    known = FolderKnownKeys(folder := tmp_path / "away", Keys.issued(KEYS, "bakery"))
    known.admit("mill", fingerprint("mill"))
    known.save()
    with pytest.raises(MalformedMessageError):
        known.admit("mill", fingerprint("another"))
    folder.mkdir()
    known.admit("shop", fingerprint("shop"))
    known.save()
    assert PinnedKeys.of(folder).fingerprints.keys() == {"mill", "shop"}


def test_writers_at_once_lose_no_pin(tmp_path):
    pins = {f"party {number}": fingerprint(str(number)) for number in range(40)}
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda name: PinnedKeys.add(tmp_path, {name: pins[name]}, True), pins))
    assert PinnedKeys.of(tmp_path).fingerprints == pins
