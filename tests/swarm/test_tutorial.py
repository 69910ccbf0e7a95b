"""The tutorial on invitations, typed into three shells. Only the port differs."""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest
import yaml

from accord.broker.embedded import free_port
from accord.cli.main import main

from support.brokers import wait_until
from support.commands import EXAMPLES, ROOT
from support.needs import need


@contextmanager
def terminal(folder, output):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with output.open("w") as file:
        shell = subprocess.Popen(
            ["bash", "-e"],
            stdin=subprocess.PIPE,
            stdout=file,
            stderr=file,
            text=True,
            cwd=folder,
            env=os.environ | {"PATH": path},
            start_new_session=True,
        )
    with shell:
        try:
            yield shell
        finally:
            with suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)


@pytest.mark.usefixtures("mosquitto_program")
def test_three_parties_get_from_an_invitation_to_a_schedule_over_tls(tmp_path):
    need(shutil.which("openssl"), "OpenSSL")
    (tmp_path / "examples").symlink_to(EXAMPLES)
    page = (ROOT / "docs/tutorials/invitation.md").read_text().replace("8883", str(free_port()))
    blocks = re.findall(r"```sh\n# Terminal (\d)\n(.*?)```", page, re.S)
    assert len(blocks) == page.count("```sh")
    outputs = {number: tmp_path / f"terminal-{number}" for number in "123"}
    with ExitStack() as stack:
        shells = {n: stack.enter_context(terminal(tmp_path, outputs[n])) for n in outputs}
        for step, (number, commands) in enumerate(blocks):
            shell, done = shells[number], tmp_path / f"step-{step}"
            print(f"{commands}touch {done.name}", file=shell.stdin, flush=True)
            if "accord join" not in commands:
                wait_until(lambda: done.exists() or shell.poll() is not None)  # noqa: B023
        for number, shell in shells.items():
            shell.stdin.close()
            assert shell.wait(120) == 0, outputs[number].read_text()

    whole = yaml.safe_load((EXAMPLES / "invitation/terms.yaml").read_text())
    whole["people"] = {n: {"calendar": f"examples/calendars/{n}.ics"} for n in whole["people"]}
    whole["people"]["product"] |= yaml.safe_load((tmp_path / "launch/habits.yaml").read_text())
    (tmp_path / "whole.yaml").write_text(yaml.safe_dump(whole))
    result = tmp_path / "launch/week.json"
    assert main(["check", str(tmp_path / "whole.yaml"), "--result", str(result)]) == 0
    assert (tmp_path / "launch/week.ics").read_text().count("BEGIN:VEVENT") == 3

    design, finance, _ = (output.read_text() for output in outputs.values())
    assert "Your disclosure ceiling is domains" in finance
    assert re.search(r"^  \d\d:\d\d-\d\d:\d\d  budget$", finance, re.M)
    assert "design review" not in finance
    assert "finance has worked up to the level answer" in finance
    assert re.search("Your key has the fingerprint (.*)\\.", design)[1] in finance
    assert re.search("Received PUBLISH .*/convener/bye", design)
    assert "acl_file acl" in (tmp_path / "launch/broker/tls.conf").read_text()
