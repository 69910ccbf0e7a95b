"""Recording a run, and replaying it."""

import json
import random

import pytest

from accord.broker.messages import Backtrack
from accord.cli.main import main
from accord.cli.watch.recording import Recorder, read_recording
from accord.cli.watch.sources import Replay
from accord.core.errors import InputError

from support.commands import EXAMPLES, solved
from support.watching import published, record, simulated_traffic


@pytest.fixture(scope="module")
def traffic():
    return simulated_traffic(EXAMPLES / "overbooked.yaml")[0]


def test_version_1_is_these_bytes(tmp_path):
    entry = b"\x93\xcb\x40\x00" + bytes(6) + b"\xa1t\xc4\x01p"
    (tmp_path / "a").write_bytes(b"accord recording 1\n" + entry)
    assert list(read_recording(tmp_path / "a")) == [(2.0, "t", b"p")]


def test_a_recording_that_is_cut_anywhere_keeps_its_whole_messages(traffic, tmp_path, caplog):
    ends = [len(record(tmp_path / "a", traffic[1:n]).read_bytes()) for n in (2, 3, 4)]
    whole = (tmp_path / "a").read_bytes()
    for size in range(ends[0], ends[-1] + 1):
        (tmp_path / "a").write_bytes(whole[:size])
        caplog.clear()
        kept = traffic[1 : 1 + sum(end <= size for end in ends)]
        assert list(read_recording(tmp_path / "a")) == [published(*each) for each in kept]
        assert ("cut short" in caplog.text) == (size not in ends)


def test_a_replay_goes_from_the_gathering_to_the_verdict(traffic, tmp_path):
    replay = Replay(record(tmp_path / "a", traffic))
    last = replay.state({})
    states = [replay.state({"frame": str(number)}) for number in range(last["frames"])]
    assert {"gathering", "searching", "explaining"} <= {state["activity"] for state in states}
    assert [state["seconds"] for state in states] == sorted(state["seconds"] for state in states)
    assert states[-1] == last == replay.state({"frame": "9" * 5000}) == replay.state({"frame": "²"})
    assert last["activity"] == "infeasible"
    nogoods = sum(isinstance(envelope.message, Backtrack) for envelope, _ in traffic)
    assert sum(agent["nogoods"] for agent in last["agents"]) == nogoods > 0


def test_a_damaged_recording_opens_or_is_refused(traffic, tmp_path):
    chance, whole, opened = random.Random(0), record(tmp_path / "a", traffic[:12]).read_bytes(), 0
    for _ in range(150):
        data = bytearray(whole)
        for _ in range(3):
            data[chance.randrange(chance.choice([99, len(data)]))] = chance.randrange(256)
        (tmp_path / "a").write_bytes(data)
        try:
            opened += bool(json.dumps(Replay(tmp_path / "a").state({}), allow_nan=False))
        except InputError:
            continue
    assert 0 < opened < 150


def test_only_a_recording_is_replaced_and_only_by_a_message(traffic, tmp_path):
    (tmp_path / "week.yaml").write_text("kind: meetings")
    with pytest.raises(InputError, match="it exists, and is not a recording"):
        Recorder(tmp_path / "week.yaml")
    record(record(tmp_path / "a", traffic), [])
    assert len(list(read_recording(tmp_path / "a"))) == len(traffic)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (b"kind: meetings\n", [], "a: is not a recording"),
        (b"accord recording 2\n", [], "has version 2, and this release reads up to 1"),
        (b"accord recording 1\n", ["--web"], "holds no message"),
        (None, [], "cannot read"),
        (None, ["--broker", "mqtt://127.0.0.1"], "--replay does not go with --broker"),
        (None, ["--web", "--json"], "--web does not go with --json"),
        (None, ["--port", "80"], "--port goes with --web"),
    ],
)
def test_a_bad_replay_is_refused(content, options, cause, tmp_path, capsys):
    if content:
        (tmp_path / "a").write_bytes(content)
    assert main(["watch", "--replay", str(tmp_path / "a"), *options]) == 2
    assert cause in capsys.readouterr().err


def test_solve_records_every_message_of_its_run(tmp_path, capsys):
    result = solved(EXAMPLES / "three-jobs.txt", "--processes", 1, "--record", tmp_path / "a")
    assert main(["watch", "--replay", str(tmp_path / "a"), "--json"]) == 0
    events = list(map(json.loads, capsys.readouterr().out.splitlines()))
    between_agents = [event for event in events if "convener" not in (event["from"], event["to"])]
    assert len(between_agents) == result["stats"]["messages"]
    assert "baton" in {event["kind"] for event in between_agents}
