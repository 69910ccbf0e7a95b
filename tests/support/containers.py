"""Compose projects of a test's own, on the local Docker engine."""

import json
import os
import re
import secrets
import shutil
import subprocess
from contextlib import contextmanager
from datetime import datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from support.commands import ROOT, accord

PYTHON_IMAGE = os.environ.get("ACCORD_PYTHON_IMAGE", "python:3.11-slim")
BROKER_IMAGE = os.environ.get("ACCORD_BROKER_IMAGE", "eclipse-mosquitto:2.0")


def succeeds(*command):
    if not shutil.which(command[0]):
        return False
    return subprocess.run(command, capture_output=True).returncode == 0


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=500, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def docker(*arguments):
    return run("docker", *arguments).stdout


def unique_name():
    return f"accord-test-{secrets.token_hex(4)}"


@contextmanager
def image_name():
    """A name for an image that the test builds. The layers stay, as a cache."""
    name = f"localhost/{unique_name()}"
    try:
        yield name
    finally:
        succeeds("docker", "rmi", "--no-prune", name)


def copy_checkout(folder):
    """What a clone of the working tree would hold, and the wheels of `ACCORD_WHEELS`."""
    listed = run("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=ROOT).stdout
    for name in listed.split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    if wheels := os.environ.get("ACCORD_WHEELS"):
        shutil.copytree(wheels, folder / "wheels")
    return folder


class Said(NamedTuple):
    sender: str
    recipient: str
    kind: str


class Project:
    """The compose file in `folder`, under a name of its own. Leaving removes all that it made."""

    def __init__(self, program, folder, image):
        self._name = unique_name()
        self._command = [*program, "--project-name", self._name]
        self._folder = folder
        self._environment = {**os.environ, "ACCORD_IMAGE": image}
        self.network = f"{self._name}_default"

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        if failure:
            for service in self.inspect():
                print(f"{service}: {self.logged(service)[-2000:]}")
        for container in self._containers("status=paused"):
            docker("unpause", container)
        self.compose("down", "--volumes", "--timeout", "0")

    def compose(self, *arguments):
        return run(*self._command, *arguments, cwd=self._folder, env=self._environment).stdout

    def container(self, service):
        (container,) = self._containers(f"label=com.docker.compose.service={service}")
        return container

    def inspect(self):
        """All that Docker knows of each service's container."""
        return {
            details["Config"]["Labels"]["com.docker.compose.service"]: details
            for details in json.loads(docker("inspect", *self._containers()))
        }

    def printed(self, service):
        return self._logs(service).stdout

    def logged(self, service):
        return self._logs(service).stderr

    def exit_code(self, service):
        return int(docker("wait", self.container(service)))

    def conversation(self):
        """The messages that the broker has received, by its log."""
        published = r"Received PUBLISH from .*'accord/\w+/([^/]+)/([^/]+)/([\w-]+)'"
        return [Said(*levels) for levels in re.findall(published, self.logged("broker"))]

    def _logs(self, service):
        return run("docker", "logs", self.container(service))

    def _containers(self, *filters):
        filters = (f"label=com.docker.compose.project={self._name}", *filters)
        return docker("ps", "--all", "--quiet", *(f"--filter={f}" for f in filters)).split()


def mounts_of(details):
    """Asserts that a party's container is confined, and returns the mounts that it was given."""
    host = details["HostConfig"]
    assert re.fullmatch(r"[1-9]\d*:\d+", details["Config"]["User"])
    assert (host["ReadonlyRootfs"], host["CapDrop"]) == (True, ["ALL"])
    assert not host["PortBindings"]
    assert details["Config"]["Healthcheck"]["Test"][0] != "NONE"
    (network,) = details["NetworkSettings"]["Networks"]
    assert json.loads(docker("network", "inspect", network))[0]["Internal"]
    # Mosquitto's image brings two empty volumes of its own.
    return [m for m in details["Mounts"] if not m["Destination"].startswith("/mosquitto/")]


def own_mount(details):
    (mount,) = mounts_of(details)
    assert not mount["RW"]
    return mount


def _result_from(agenda):
    """The result file that says what the last of the printed agendas does."""
    zone, _, days = agenda.rpartition("Times are in ")[2].partition(".\n")

    def moment(day, clock):
        naive = datetime.strptime(f"{day} {clock}", "%A %d %B %Y %H:%M")
        return naive.replace(tzinfo=ZoneInfo(zone)).isoformat()

    solution = {
        name: {
            "start": moment(day, start),
            "end": moment(day, end),
            "room": room or None,
            "attendees": people.split(", "),
        }
        for day, meetings in re.findall(r"^(\w.*)\n((?:  .*\n)+)", days, re.M)
        for start, end, name, people, room in re.findall(
            r"^  (\S+)-(\S+)  (.+?)  +(.+?)(?: in (.+))?$", meetings, re.M
        )
    }
    starts = {name: meeting["start"] for name, meeting in solution.items()}
    return {"version": 1, "status": "solved", "assignment": starts, "solution": solution}


def assert_valid_agenda(agenda, problem, tmp_path):
    (tmp_path / "result.json").write_text(json.dumps(_result_from(agenda)))
    checked = accord("check", problem, "--result", tmp_path / "result.json")
    assert checked.returncode == 0, agenda + checked.stdout + checked.stderr
