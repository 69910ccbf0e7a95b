"""What `invite`, `join`, `keys` and `audit` do before anything is sent."""

import json
import os

import pytest

from accord.cli.main import main

from support.commands import EXAMPLES
from support.invited import invite, joining

NOWHERE = ["--broker", "mqtt://127.0.0.1:9", "--wait", "0"]


@pytest.fixture
def swarm(tmp_path):
    return invite(tmp_path)


@pytest.fixture
def refusal(capsys):
    def run(*arguments):
        capsys.readouterr()
        assert main(list(map(str, arguments))) == 2
        return capsys.readouterr().err

    return run


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def edit(path, change):
    fields = json.loads(path.read_text())
    change(fields)
    path.write_text(json.dumps(fields))


def test_an_inviter_is_given_no_private_data(swarm, tmp_path, refusal):
    for problem in (tmp_path / "whole.json", EXAMPLES / "team-week.yaml"):
        assert str(problem) in refusal("invite", problem, "--out", tmp_path / "other")
    cause = refusal("invite", EXAMPLES / "petersen.col", "--out", tmp_path / "other")
    assert "meetings, constraints, schedule, robots" in cause
    assert not (tmp_path / "other").exists()


def test_only_force_replaces_invitations_and_leaves_none_of_the_old(swarm, tmp_path, refusal):
    assert "--force" in refusal("invite", tmp_path / "terms.json", "--out", swarm)
    assert "new invitations" in refusal("change", swarm, tmp_path / "whole.json")
    invite(tmp_path, "robots", "--force")
    assert sorted(contents(swarm / "invitations")) == ["a.json", "b.json"]


def test_join_shows_the_terms_and_the_ceiling_that_the_party_chooses(swarm, tmp_path, capsys):
    assert main([*joining(swarm, "design"), "--disclose", "answer", "--privacy-cap", "5%"]) == 0
    shown = capsys.readouterr().out
    for words in ("design, finance, sales", "kickoff", "ceiling is answer", "at most 5%"):
        assert words in shown
    assert "forecast" not in shown
    stored = json.loads((tmp_path / "design/agent.json").read_text())
    assert (stored["version"], stored["disclose"], stored["privacy_cap"]) == (2, "answer", 0.05)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("own.yaml", "bussy: []", "own.yaml, line 1: unknown key 'bussy'"),
        ("own.yaml", "\nbusy: [tomorrow]", "own.yaml, line 2"),
        ("own.ics", "not a calendar", "own.ics"),
    ],
)
def test_data_that_does_not_fit_is_refused_before_anything_is_written_or_sent(
    name, text, cause, swarm, tmp_path, refusal
):
    (tmp_path / name).write_text(text)
    invitation, out = swarm / "invitations/design.json", tmp_path / "design"
    assert cause in refusal("join", invitation, "--data", tmp_path / name, "--out", out, *NOWHERE)
    assert not out.exists()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda fields: fields.update(version=2), "has version 2"),
        (lambda fields: fields.update(run="a/#"), "run: "),
        (lambda fields: fields.pop("convener"), "convener: "),
        (lambda fields: fields.update(parties=["sales"]), "'design' is not among them"),
        (lambda fields: fields["terms"].update(title="another"), "edited or damaged"),
    ],
)
def test_a_damaged_invitation_is_named(change, cause, swarm, refusal):
    edit(path := swarm / "invitations/design.json", change)
    assert f"{path}: " in (error := refusal(*joining(swarm, "design")))
    assert cause in error


def test_joining_again_replaces_the_data_and_keeps_the_keys_and_limits(swarm, tmp_path, refusal):
    folder, calendar = tmp_path / "design", EXAMPLES / "calendars/design.ics"
    limits = "--disclose", "nogoods", "--privacy-cap", "5%"
    assert main([*joining(swarm, "design"), "--data", str(calendar), *limits]) == 0
    before = contents(folder)
    assert before["calendar-1.ics"] == calendar.read_bytes()
    assert "give --data" in refusal("join", swarm / "invitations/design.json", "--out", folder)
    assert "another invitation" in refusal(*joining(swarm, "sales", folder))
    assert "is not empty" in refusal(*joining(swarm, "sales", tmp_path))
    assert contents(folder) == before
    assert main(joining(swarm, "design")) == 0
    assert contents(folder).keys() == before.keys() - {"calendar-1.ics"}
    assert contents(folder)["keys.json"] == before["keys.json"]
    stored = json.loads(contents(folder)["agent.json"])
    assert (stored["disclose"], stored["privacy_cap"]) == ("nogoods", 0.05)


@pytest.mark.parametrize("kind", ["meetings", "constraints", "schedule"])
def test_a_party_without_data_may_repeat_its_join(kind, tmp_path):
    invitation = min((invite(tmp_path, kind) / "invitations").iterdir())
    arguments = ["join", str(invitation), "--out", str(folder := tmp_path / "party")]
    assert main(arguments) == 0
    before = contents(folder)
    assert main(arguments) == 0
    assert contents(folder) == before


@pytest.mark.parametrize("kind", ["meetings", "constraints", "schedule", "robots"])
def test_joining_again_never_drops_data_unasked(kind, tmp_path, refusal):
    swarm = invite(tmp_path, kind)
    invitation, folder = max((swarm / "invitations").iterdir()), tmp_path / "party"
    assert main(joining(swarm, invitation.stem, folder)) == 0
    before = contents(folder)
    assert "give --data" in refusal("join", invitation, "--out", folder)
    assert contents(folder) == before


def test_another_file_is_not_taken_for_an_invitation(swarm, tmp_path, refusal):
    for path in (EXAMPLES / "invitation/terms.yaml", swarm / "convener/convener.json"):
        assert "expected an invitation" in refusal("join", path, "--out", tmp_path / "party")


def test_a_folder_is_private_whatever_the_umask(swarm, tmp_path):
    earlier = os.umask(0)
    try:
        (folder := tmp_path / "design").mkdir()
        assert main(joining(swarm, "design")) == 0
    finally:
        os.umask(earlier)
    assert [path for path in (folder, *folder.iterdir()) if path.stat().st_mode & 0o77] == []


def test_a_sealed_folder_never_runs_without_its_own_keys(swarm, tmp_path, refusal):
    assert [main(joining(swarm, name)) for name in ("design", "sales")] == [0, 0]
    (tmp_path / "sales/keys.json").replace(tmp_path / "design/keys.json")
    assert "is not that of 'design'" in refusal("agent", tmp_path / "design", *NOWHERE)
    assert "has no keys.json" in refusal("agent", tmp_path / "sales", *NOWHERE)
    (swarm / "convener/keys.json").unlink()
    assert "has no keys.json" in refusal("convene", swarm, *NOWHERE)


@pytest.mark.parametrize(
    ("name", "command"),
    [("audit.json", "audit"), ("known_keys.json", "keys"), ("keys.json", "keys")],
)
def test_a_damaged_file_of_a_party_is_named_and_kept(name, command, swarm, tmp_path, refusal):
    assert main(joining(swarm, "design")) == 0
    (path := tmp_path / "design" / name).write_text('{"version": 1, "surprise": 1}')
    assert f"{path}: " in refusal(command, path.parent)
    assert f"{path}: " in refusal("agent", path.parent, *NOWHERE)
    assert "surprise" in path.read_text()


def test_a_key_can_be_pinned_before_it_is_seen(swarm, tmp_path, refusal, capsys):
    assert main(joining(swarm, "design")) == 0
    folder, fingerprint = tmp_path / "design", "-".join(8 * ["c0de"])
    assert "did you mean 'sales'" in refusal("keys", folder, "--pin", f"sale={fingerprint}")
    assert "NAME=FINGERPRINT" in refusal("keys", folder, "--pin", "sales=c0de")
    assert main(["keys", str(folder), "--pin", f"sales={fingerprint.upper()}"]) == 0
    assert f"{fingerprint}  sales\nNot yet seen: finance\n" in capsys.readouterr().out
