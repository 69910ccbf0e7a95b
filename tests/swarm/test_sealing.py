"""`--seal`, for `solve` and `split`."""

import json

import msgpack

from accord.cli.watch.recording import read_recording

from support.brokers import listener
from support.commands import PLAIN_WEEK, accord, finished, solved
from support.parties import Swarm, await_log, split


def test_every_kind_of_problem_is_solved_under_seal(kind, problems):
    result = solved(*problems[kind], "--seal", "--transport", "sim", "--patience", 0.2)
    assert result["status"] in ("solved", "optimal")


def test_the_broker_carries_only_seals_and_a_recording_has_what_was_in_them(mosquitto, tmp_path):
    path = tmp_path / "run.rec"
    with listener(mosquitto) as client:
        result = solved(PLAIN_WEEK, "--seal", "--broker", mosquitto.url, "--record", path)
    assert result["status"] == "solved"
    carried = [payload for topic, payload in client.heard if not topic.endswith("/probe")]
    assert {msgpack.unpackb(payload)["version"] for payload in carried} == {2}
    recorded = [(topic, msgpack.unpackb(payload)) for _, topic, payload in read_recording(path)]
    assert {fields["version"] for _, fields in recorded} == {1}
    assert sum("convener" not in topic for topic, _ in recorded) == result["stats"]["messages"]
    assert "declares agreement" in accord("watch", "--replay", path).stdout


def test_an_agent_leaves_a_sealed_swarm_and_comes_back_with_its_key(mosquitto, tmp_path):
    agents = {
        "north": {"variables": {"x": "1..5"}, "constraints": ["x + y == 6"]},
        "south": {"variables": {"y": "1..5"}, "constraints": ["y > 3"]},
    }
    east = {"east": {"constraints": ["x == 2"]}}
    for name, parties in {"with": agents | east, "without": agents}.items():
        (tmp_path / f"{name}.json").write_text(
            json.dumps({"kind": "constraints", "agents": parties})
        )
    folder = split(tmp_path / "swarm", tmp_path / "with.json", "--seal")
    pinned = [accord("keys", own, "--json").stdout for own in folder.glob("agents/*")]
    assert [len(json.loads(each)["parties"]) for each in pinned] == [3, 3, 3]
    with Swarm(folder, mosquitto.url) as swarm:
        swarm.other_agents()
        await_log(swarm.convener("--stay"), "has its verdict")
        options = "--broker", mosquitto.url, "--json"
        left = accord("change", folder, tmp_path / "without.json", *options)
        assert json.loads(left.stdout)["status"] == "solved"
        assert finished(swarm.agents["east"]).returncode == 0
        (swarm.folders["east"] / "keys.json").unlink()
        assert accord("change", folder, tmp_path / "with.json").returncode == 0
        swarm.agent("east")
        back = accord("change", folder, tmp_path / "with.json", *options)
        assert json.loads(back.stdout)["assignment"] == {"x": 2, "y": 4}
