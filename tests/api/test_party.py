"""Joining an invited swarm from Python."""

import json

import pytest

import accord

from support.brokers import Mosquitto
from support.commands import accord as command
from support.commands import finished
from support.invited import InvitedSwarm, invite


@pytest.fixture
def swarm(mosquitto_program, tmp_path):
    folder = invite(tmp_path, "constraints")
    with Mosquitto.of_swarm(folder) as broker, InvitedSwarm(folder, broker.url) as parties:
        yield parties


def shop_of(swarm):
    for name in ("mill", "bakery"):
        swarm.join(name)
    return accord.Party(swarm.folder / "invitations/shop.json")


def test_a_party_joins_with_a_function_of_its_own(swarm):
    party, convener = shop_of(swarm), swarm.convener()
    assert "owned by bakery" in str(party)
    party.agent.variable("shelves", range(1, 4))
    party.agent.require("shelves > 1")
    party.agent.require_predicate(["bread", "shelves"], lambda bread, n: bread == n * n)
    result = party.join(swarm.folders["shop"], broker=swarm.url)
    assert (result.status, result.assignment) == ("solved", {"bread": 4, "shelves": 2})
    assert json.loads(finished(convener).stdout)["assignment"] == {"flour": 5, "bread": 4}
    stored = json.loads(command("audit", swarm.folders["shop"], "--json").stdout)
    assert stored.items() >= result.audit.items()
    resumed = command("agent", swarm.folders["shop"], "--broker", swarm.url)
    assert (resumed.returncode, "run that script again" in resumed.stderr) == (2, True)


def test_what_a_script_has_required_holds_when_the_command_resumes(swarm):
    party = shop_of(swarm)
    party.agent.require("bread == 2")
    with pytest.raises(accord.RunError, match="no verdict came within"):
        party.join(swarm.folders["shop"], broker=swarm.url, timeout=0.2)
    with pytest.raises(accord.InputError, match="holds the data of an earlier join"):
        accord.Party(swarm.folder / "invitations/shop.json").join(
            swarm.folders["shop"], broker=swarm.url
        )
    swarm.agent("shop")
    assert json.loads(finished(swarm.convener()).stdout)["assignment"] == {"flour": 3, "bread": 2}


def test_what_does_not_fit_the_terms_is_refused_before_anything_is_written(tmp_path):
    folder = invite(tmp_path, "constraints")
    party = accord.Party(folder / "invitations/shop.json", data=tmp_path / "shop.json")
    with pytest.raises(accord.InputError, match="grain"):
        party.agent.require("grain > 1")
    party.agent.cost("bread")
    with pytest.raises(accord.InputError, match="no goal"):
        party.join(tmp_path / "shop", broker="mqtt://127.0.0.1:9")
    assert not (tmp_path / "shop").exists()
