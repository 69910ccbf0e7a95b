"""Invited swarms, with a process for each party and the broker that `accord invite` configures."""

import json
import re
import shutil
import signal
import stat
from datetime import datetime

import msgpack
import pytest

from accord.cli.main import main

from support.brokers import Mosquitto, listener, on_both_brokers, wait_until
from support.commands import accord, finished
from support.invited import BUSY, PROBLEMS, InvitedSwarm, invite, joining
from support.parties import await_log, await_message


@pytest.fixture
def kind():
    return "meetings"


@pytest.fixture
def folder(kind, tmp_path):
    return invite(tmp_path, kind)


@pytest.fixture
def swarm(folder, broker):
    with InvitedSwarm(folder, broker.url) as parties:
        yield parties


@pytest.fixture
def careless_broker(mosquitto, folder):
    """It lets anyone publish under any name, and listen to all."""
    with InvitedSwarm(folder, mosquitto.url) as parties, listener(mosquitto) as eavesdropper:
        yield parties, eavesdropper


def fingerprints(folder):
    printed = json.loads(accord("keys", folder, "--json").stdout)
    return {"convener": printed["convener"], **printed["parties"]}


@on_both_brokers
@pytest.mark.parametrize("kind", PROBLEMS)
def test_parties_that_bring_their_own_data_solve_the_whole_problem(kind, swarm):
    swarm.others_join()
    swarm.assert_valid_answer(swarm.convener("--patience", 1), swarm.whole)
    shown = {"robots": "its start and goal", "schedule": "durations can be inferred"}
    audit = accord("audit", min(swarm.folders.values())).stdout
    assert shown.get(kind, "It has proposed:") in audit


def test_nobody_holds_or_hears_anothers_data(careless_broker):
    swarm, eavesdropper = careless_broker
    swarm.others_join()
    done = finished(swarm.convener())
    assert json.loads(done.stdout)["disclosed"] == "answer"
    assert [finished(process).returncode for process in swarm.agents.values()] == [0, 0, 0]

    heard = [(topic, payload) for topic, payload in eavesdropper.heard if "/probe" not in topic]
    kinds = {tuple(topic.split("/")[2:]) for topic, _ in heard}
    assert {("sales", "convener", "hello"), ("convener", "watcher", "notice")} <= kinds
    assert any(kind == "chosen" and {a, b} <= BUSY.keys() for a, b, kind in kinds)
    for _, payload in heard:
        fields = msgpack.unpackb(payload)
        assert fields.keys() == {"version", "kind", "certificate", "session", "number", "box"}
        assert not re.search(b"kickoff|forecast|epoch|2027", payload)

    for name, own in swarm.folders.items():
        secret = json.loads((own / "keys.json").read_text())["secret_key"]
        private = [secret, *{"design": ["14:07"], "sales": ["09:37"]}.get(name, ())]
        assert all(word in "".join(map(type(own).read_text, own.iterdir())) for word in private)
        others = [swarm.folder, *(each for each in swarm.folders.values() if each != own)]
        files = [path for other in others for path in other.rglob("*") if path.is_file()]
        assert [(path, w) for path in files for w in private if w in path.read_text()] == []
        assert not any(bytes.fromhex(secret) in payload for _, payload in heard)
        for path in (own, *own.iterdir()):
            assert stat.S_IMODE(path.stat().st_mode) == (0o700 if path == own else 0o600)
            assert path.stat().st_uid == own.parent.stat().st_uid

    everyone = fingerprints(swarm.folder)
    assert len(set(everyone.values())) == 4
    assert [fingerprints(own) for own in swarm.folders.values()] == 3 * [everyone]


def test_forged_altered_and_replayed_messages_are_dropped_and_logged(careless_broker):
    swarm, eavesdropper = careless_broker
    swarm.others_join()
    swarm.assert_valid_answer(swarm.convener(), swarm.whole)
    inbox = f"accord/{swarm.run}/convener/design"
    await_message(eavesdropper, "/convener/design/stop")
    old_stop = next(load for topic, load in eavesdropper.heard if topic == f"{inbox}/stop")

    agent, convener = swarm.agent("design"), swarm.convener()
    eavesdropper.heard.clear()
    await_log(convener, "agent 'design' is here")
    await_message(eavesdropper, "/convener/design/poll")
    poll = next(load for topic, load in eavesdropper.heard if topic == f"{inbox}/poll")
    in_the_open = {"version": 1, "kind": "stop", "epoch": [9, 9], "status": "infeasible"}
    for kind, payload, cause in [
        ("stop", old_stop, "it is replayed, or was sent before this party restarted"),
        ("poll", poll, "it is replayed"),
        ("poll", poll[:-1] + bytes([poll[-1] ^ 1]), "it is forged or altered"),
        ("stop", msgpack.packb(in_the_open), "it is not sealed"),
    ]:
        eavesdropper.publish(f"{inbox}/{kind}", payload)
        line = await_log(agent, "dropped")
        assert re.search(f"WARNING accord: dropped a {kind} from the convener: .*{cause}$", line)
    swarm.agent("finance")
    swarm.agent("sales")
    swarm.assert_valid_answer(convener, swarm.whole)


def test_a_new_key_is_refused_until_it_is_pinned(swarm, tmp_path):
    swarm.others_join()
    swarm.assert_valid_answer(swarm.convener(), swarm.whole)
    lost = fingerprints(swarm.folders["sales"])["sales"]
    shutil.rmtree(swarm.folders["sales"])
    convener = swarm.convener()
    for name in ("design", "finance"):
        swarm.agent(name)
    swarm.join("sales")
    refusal = await_log(convener, "dropped")
    new = fingerprints(swarm.folders["sales"])["sales"]
    assert f"the key of 'sales' is {new}, but {lost} is pinned" in refusal
    assert main(["keys", str(swarm.folder), "--pin", f"sales={new}"]) == 0
    for name in ("design", "finance"):  # nor do they take the convener's word for it
        assert f"but {lost} is pinned" in await_log(swarm.agents[name], "dropped a start")
    for name in ("design", "finance"):
        assert main(["keys", str(swarm.folders[name]), "--pin", f"sales={new}"]) == 0
    swarm.assert_valid_answer(convener, swarm.whole)


@pytest.mark.waits
def test_a_party_that_refuses_anothers_key_is_named(swarm):
    assert main(joining(swarm.folder, "design")) == 0
    wrong = f"sales={'-'.join(8 * ['0000'])}"
    assert main(["keys", str(swarm.folders["design"]), "--pin", wrong]) == 0
    swarm.others_join()
    for agent in swarm.agents.values():
        await_log(agent, "connected")
    result = json.loads(finished(swarm.convener("--timeout", 5)).stdout)
    assert (result["status"], result["absent"]) == ("unknown", ["design"])


@pytest.mark.parametrize("copied", ["before the run", "during the run"])
def test_a_lost_convener_is_replaced_from_a_copy_of_its_folder(copied, swarm, broker, tmp_path):
    def copy(when):
        if when == copied:
            shutil.copytree(swarm.folder / "convener", tmp_path / "copy")

    copy("before the run")
    subscriber, first = swarm.subscribe(broker), swarm.convener()
    swarm.join("sales")
    await_log(first, "agent 'sales' is here")
    swarm.agents["sales"].send_signal(signal.SIGSTOP)
    swarm.others_join()
    await_message(subscriber, "/design/convener/report")
    first.kill()
    first.wait()
    copy("during the run")
    shutil.rmtree(swarm.folder / "convener")
    swarm.agents["sales"].send_signal(signal.SIGCONT)
    swarm.assert_valid_answer(swarm.start("convene", tmp_path / "copy", "--json"), swarm.whole)


def test_the_watcher_reads_the_result_and_of_the_rest_only_the_kinds(careless_broker, tmp_path):
    swarm, eavesdropper = careless_broker
    watcher = swarm.start("watch", swarm.folder, "--record", tmp_path / "run.rec")
    await_log(watcher, "connected")
    forged = msgpack.packb({"version": 1, "kind": "stop", "epoch": [9, 9], "status": "infeasible"})
    for run in ("another", swarm.run):
        eavesdropper.publish(f"accord/{run}/convener/nobody/stop", forged)
    await_log(watcher, "it is not sealed")
    swarm.others_join()
    swarm.assert_valid_answer(swarm.convener(), swarm.whole)

    def replayed(*options):
        return accord("watch", "--replay", tmp_path / "run.rec", *options).stdout

    wait_until(lambda: "publishes the verdict: " in replayed("--kind", "standing"))
    lines = replayed().splitlines()
    assert any("sales -> convener: sends a sealed hello" in line for line in lines)
    assert all(re.search(r"sends a sealed [a-z]+ of [\d,]+ bytes$", line) for line in lines)


def test_the_logs_have_times_and_levels_as_text_or_as_json_lines(swarm):
    swarm.join("design", "--log-format", "json")
    swarm.join("finance", "--log-level", "warning")
    swarm.join("sales")
    as_json = [finished(swarm.convener("--log-format", "json")), finished(swarm.agents["design"])]
    for done, event in zip(as_json, ["agent 'sales' is here", "the verdict is"], strict=True):
        entries = [json.loads(line) for line in done.stderr.splitlines()]
        assert all(datetime.fromisoformat(entry["time"]).tzinfo for entry in entries)
        assert any(e["level"] == "info" and event in e["message"] for e in entries)
    assert finished(swarm.agents["finance"]).stderr == ""
    lines = finished(swarm.agents["sales"]).stderr.splitlines()
    assert all(re.match(r"\d{4}-\d\d-\d\dT[\d:.]{12}Z (INFO|WARNING) ", line) for line in lines)
    assert any("forecast" in line for line in lines)
    failed = accord("agent", swarm.folder, "--broker", swarm.url, "--log-format", "json")
    assert json.loads(failed.stderr)["level"] == "error"


def test_the_audit_and_the_cap_count_on_from_run_to_run(mosquitto_program, tmp_path):
    folder = invite(tmp_path)
    # The forecast fits nowhere, and the proof of that takes refusals.
    (tmp_path / "sales.json").write_text('{"busy": ["2027-03-01T09:00/15:30"]}')

    def audit(name):
        return json.loads(accord("audit", tmp_path / name, "--json").stdout)

    def run(*options):
        for name in swarm.folders:
            swarm.agent(name, *options)
        status = json.loads(finished(swarm.convener()).stdout)["status"]
        return status, json.loads(finished(swarm.agents["sales"]).stdout)["audit"]

    with Mosquitto.of_swarm(folder) as broker, InvitedSwarm(folder, broker.url) as swarm:
        assert [main(joining(folder, name)) for name in swarm.folders] == [0, 0, 0]
        assert audit("sales")["level"] is None
        status, printed = run()
        first = audit("sales")
        assert (status, first["level"]) == ("infeasible", "nogoods")
        assert first.items() >= printed.items()
        assert first["busy_share"] > 0.5
        assert first["messages"]["the convener"]["bye"] >= 1
        words = accord("audit", tmp_path / "sales").stdout
        assert "up to the level nogoods" in words
        assert "to the convener: " in words

        # The cap is used up already, so this time the party refuses nothing.
        assert run("--privacy-cap", "50%")[0] == "unknown"
        second = audit("sales")
        assert (second["level"], second["ceiling"]) == ("nogoods", "answer")
        assert (second["refused"], second["busy_share"]) == (first["refused"], first["busy_share"])
        assert second["messages"]["the convener"]["bye"] > first["messages"]["the convener"]["bye"]
