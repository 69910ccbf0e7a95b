"""What `accord split` writes, and what it leaves alone."""

import json
import shutil
import stat

import pytest

from accord.cli.main import main

from support.commands import EXAMPLES
from support.parties import split


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def text_of(folder):
    return b"".join(contents(folder).values()).decode()


def resplit(problem, out, *options):
    return main(["split", str(problem), "--out", str(out), *options])


@pytest.mark.parametrize(
    ("kind", "agent", "secrets"),
    [
        ("meetings", "sales", ["08:00", "10:17"]),
        ("constraints", "north", ["north_budget", "777000", "north rule"]),
        ("constraints", "south", ["south_stock", "880088"]),
        ("optimising", "north", ["4177", "9001"]),
    ],
)
def test_a_partys_data_is_in_its_own_folder_alone(kind, agent, secrets, problems, tmp_path):
    out = split(tmp_path / "swarm", *problems[kind])
    own = text_of(out / "agents" / agent)
    shutil.rmtree(out / "agents" / agent)
    for secret in secrets:
        assert secret in own
        assert secret not in text_of(out)


def test_an_agent_gets_only_the_distances_and_edges_that_concern_it(problems, tmp_path):
    def agent_inputs(kind):
        paths = sorted(split(tmp_path / kind, *problems[kind]).glob("agents/*/agent.json"))
        return [json.loads(path.read_text())["brief"] for path in paths]

    distances = [agent_input["distances"] for agent_input in agent_inputs("csplib046")]
    assert distances == [[[0, 1], [1, 0]], [[0, 2], [2, 0]]]
    for agent_input in agent_inputs("dimacs"):
        edges = agent_input["edges"] + agent_input["delegated"]
        assert 0 < len(edges) < 5
        assert all(set(edge) & set(agent_input["vertices"]) for edge in edges)


def test_each_password_is_in_one_file_and_only_the_owner_may_read_data(folder):
    passwords = [path.read_text().strip() for path in folder.rglob("password")]
    assert [text_of(folder).count(password) for password in passwords] == [1] * 4
    private = [path for path in contents(folder) if path.name != "docker-compose.yml"]
    assert {stat.S_IMODE(path.stat().st_mode) for path in private} == {0o600}


def test_a_swarm_is_not_overwritten_unasked(problem, folder, capsys):
    before = contents(folder)
    assert resplit(problem, folder) == 2
    assert "--force" in capsys.readouterr().err
    assert contents(folder) == before


def test_force_replaces_the_swarm_and_keeps_the_users_own_files(problems, folder):
    own = [folder / "notes.txt", folder / "broker" / "server.key", folder / "agents/sales/my.key"]
    for path in own:
        path.write_text("mine")
    assert resplit(*problems["constraints"], folder, "--force") == 0
    assert [path.read_text() for path in own] == ["mine"] * 3
    assert {path.parent.name for path in folder.glob("agents/*/password")} == {"north", "south"}
    assert not (folder / "agents" / "design").exists()


def test_bad_input_leaves_the_earlier_swarm(folder, tmp_path):
    before = contents(folder)
    (tmp_path / "bad.yaml").write_text("kind: meetings")
    assert resplit(tmp_path / "bad.yaml", folder, "--force") == 2
    assert contents(folder) == before


def test_force_overwrites_nothing_but_a_swarm(problem, folder, tmp_path, capsys):
    project = tmp_path / "project"
    project.mkdir()
    (project / "docker-compose.yml").write_text("mine")
    linked = shutil.copytree(folder, tmp_path / "linked")
    (linked / "agents" / "elsewhere").symlink_to(folder / "agents" / "sales")
    inside = shutil.copy(problem, folder / "docker-compose.yml")
    before = contents(tmp_path)
    for source, out, cause in [
        (problem, project, "is not part of a swarm"),
        (problem, project / "docker-compose.yml", "a file, not a folder"),
        (problem, linked, "is a link"),
        (inside, folder, "would overwrite the input"),
    ]:
        assert resplit(source, out, "--force") == 2
        assert cause in capsys.readouterr().err
    assert contents(tmp_path) == before


def test_a_swarm_that_could_not_run_at_its_level_is_not_written(tmp_path, capsys):
    out = tmp_path / "swarm"
    assert resplit(EXAMPLES / "valuable-package.yaml", out, "--disclose", "nogoods") == 2
    assert "needs --disclose domains" in capsys.readouterr().err
    assert not out.exists()
