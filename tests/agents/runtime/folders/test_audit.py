"""The audit that an agent stores in its folder, with the whole swarm in the simulator."""

import json

import pytest

from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.agents.runtime.folders.agent import FolderAgent
from accord.agents.runtime.folders.audit import StoredAudit
from accord.agents.runtime.folders.folder import read_convener
from accord.broker.simulator import Simulator
from accord.cli.main import main
from accord.core.errors import RunError
from accord.core.settings import Settings

from support.parties import split


@pytest.fixture
def week(tmp_path):
    def write(day):
        people = {"design": {"busy": [f"{day}T09:00/16:00"]}, "sales": {}}
        meetings = {"kickoff": {"duration": "1h", "attendees": list(people)}}
        problem = {"window": {"from": day, "to": day}, "people": people, "meetings": meetings}
        (path := tmp_path / "week.json").write_text(json.dumps({"kind": "meetings", **problem}))
        return path

    return write


def run(folder, listener=None):
    agents = [
        FolderAgent(own, Settings(), None, lambda *_: None) for own in folder.glob("agents/*")
    ]
    convener = Convener(Question(read_convener(folder / "convener").revisions), 1)
    simulator = Simulator([*agents, convener], listener=listener)
    while not convener.finished:
        simulator.advance()
    return convener.outcome()


def test_values_keep_their_old_meaning_when_the_window_moves(week, tmp_path, capsys):
    folder = split(tmp_path / "swarm", week("2027-03-01"))
    run(folder)
    assert main(["change", str(folder), str(week("2027-03-02"))]) == 0
    run(folder)
    capsys.readouterr()
    assert main(["audit", str(folder / "agents/design")]) == 0
    now, before = capsys.readouterr().out.split("Before the problem changed, it had proposed:")
    assert "kickoff: Tue 02 Mar 16:00;" in now
    assert "Mon 01 Mar" not in now
    assert "kickoff: Mon 01 Mar 16:00;" in before


def test_the_level_is_stored_before_a_message_of_that_level_leaves(week, tmp_path):
    folder, levels = split(tmp_path / "swarm", week("2027-03-01")), []

    def note(envelope):
        if envelope.message.kind in ("ok", "nogood"):
            levels.append(StoredAudit.of(folder / "agents" / envelope.sender).level)

    run(folder, note)
    assert levels
    assert "answer" not in levels


def test_an_agent_that_cannot_write_says_so_once_and_runs(week, tmp_path, monkeypatch, caplog):
    def refuse(folder, files):
        raise RunError(f"cannot write {folder}: Read-only file system")

    monkeypatch.setattr("accord.agents.runtime.folders.audit.write_private", refuse)
    assert run(split(tmp_path / "swarm", week("2027-03-01"))).status == "solved"
    assert caplog.text.count("`accord audit` will not show this run") == 2
