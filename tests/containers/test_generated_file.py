"""The compose file that `accord split` writes."""

import json
import re

import yaml

from accord.cli.swarm.compose import compose_file

from support.brokers import wait_until
from support.commands import EXAMPLES, accord
from support.containers import Project, docker, own_mount

NAMES = ["broker", "R&D: $HOME", "Zürich @1", "zürich @1", "東京"]


def test_service_names_are_valid_and_distinct_and_folders_stay_text():
    folders = [*NAMES, "大阪", "a", "A", "a-2", "yes", "x" * 60, "x" * 59, "${HOME}", "# ~"]
    services = yaml.safe_load(compose_file(dict.fromkeys(folders), (1000, 50)))["services"]
    assert all(re.fullmatch(r"[a-z]+(-[a-z0-9]+)*", name) and len(name) < 50 for name in services)
    sources = [
        services[name]["volumes"][0]["source"] for name in services["convener"]["depends_on"]
    ]
    assert sources == [f"./agents/{folder}".replace("$", "$$") for folder in folders]
    assert {service["user"] for service in services.values()} == {"1000:50"}


def test_awkward_names_run_confined_and_exit_with_the_verdict(compose, image, tmp_path):
    parties = {name: {"constraints": [f"x != {i}"]} for i, name in enumerate(NAMES)}
    parties["broker"]["variables"] = {"x": f"0..{len(NAMES) - 1}"}
    problem, swarm = tmp_path / "problem.json", tmp_path / "my swarm"
    problem.write_text(json.dumps({"kind": "constraints", "agents": parties}))
    assert accord("split", problem, "--out", swarm).returncode == 0
    with Project(compose, swarm, image) as project:
        project.compose("up", "--detach")
        containers = project.inspect()
        sources = sorted(own_mount(details)["Source"] for details in containers.values())
        folders = [*swarm.glob("agents/*"), *(swarm / r for r in ("broker", "convener", "watcher"))]
        assert sources == sorted(map(str, folders))
        assert {project.exit_code(s) for s in containers.keys() - {"broker", "watcher"}} == {3}


def test_a_party_is_healthy_only_while_connected_even_after_a_kill(compose, image, tmp_path):
    assert accord("split", EXAMPLES / "workshop.yaml", "--out", tmp_path).returncode == 0
    with Project(compose, tmp_path, image) as project:
        project.compose("up", "--detach", "--no-deps", "broker", "watcher")
        broker, watcher = project.container("broker"), project.container("watcher")

        def health():
            return project.inspect()["watcher"]["State"]["Health"]

        wait_until(lambda: health()["Status"] == "healthy")
        docker("kill", watcher, broker)
        docker("start", watcher)
        wait_until(lambda: health()["Log"][-1]["ExitCode"] == 1)
        docker("start", broker)
        wait_until(lambda: health()["Status"] == "healthy")
