"""The compose file at the top of the repository."""

import yaml

from support.commands import EXAMPLES, ROOT, accord
from support.containers import Project, assert_valid_agenda, image_name, own_mount

WEEK = EXAMPLES / "team-week.yaml"
ROLES = ["broker", "convener", "watcher"]


def agents_of_the_example(tmp_path):
    assert accord("split", WEEK, "--out", tmp_path / "swarm").returncode == 0
    return sorted(folder.name for folder in (tmp_path / "swarm" / "agents").iterdir())


def test_the_file_names_the_agents_of_the_example(tmp_path):
    agents = agents_of_the_example(tmp_path)
    document = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
    services = document["services"]
    folders = {role: role for role in ROLES} | {agent: f"agents/{agent}" for agent in agents}
    assert set(services) == {"split", *ROLES, *(f"agent-{agent}" for agent in agents)}
    assert set(services["convener"]["depends_on"]) == {f"agent-{agent}" for agent in agents}
    assert set(document["volumes"]) == set(folders)
    assert set(services["split"]["build"]["args"]["MOUNT_POINTS"].split()) == set(folders.values())
    assert set(services["split"]["volumes"]) == {
        "./examples:/examples:ro",
        *(f"{volume}:/swarm/{directory}" for volume, directory in folders.items()),
    }
    for agent in agents:
        assert services[f"agent-{agent}"]["volumes"] == [f"{agent}:/party:ro"]


def test_up_prints_a_valid_schedule_and_does_so_again(compose, clone, tmp_path):
    agents = agents_of_the_example(tmp_path)
    with image_name() as image, Project(compose, clone, image) as project:
        project.compose("up", "--detach")
        assert project.exit_code("convener") == 0
        assert_valid_agenda(project.printed("convener"), WEEK, tmp_path)

        said = project.conversation()
        for agent in agents:
            assert project.exit_code(f"agent-{agent}") == 0
            assert {(agent, "convener", "hello"), ("convener", agent, "stop")} <= set(said)
            assert f"{agent} -> convener" in project.printed("watcher")
        assert any(s.kind == "chosen" and {s.sender, s.recipient} <= set(agents) for s in said)
        assert "/sales/convener/hello" in project.compose("logs", "broker")

        containers = project.inspect()
        assert containers.pop("split")["Config"]["User"] == "10001:10001"
        for service, details in containers.items():
            assert own_mount(details)["Name"].endswith(f"_{service.removeprefix('agent-')}")

        assert "Times are in" in project.compose("up", "convener")
        assert project.printed("convener").count("Times are in") == 2
        assert_valid_agenda(project.printed("convener"), WEEK, tmp_path)
