"""The protocol page is complete, and enough to write an agent from."""

import json
import re
import subprocess
import sys

import msgspec
import pytest

from accord.broker.messages import MESSAGES

from support.commands import EXAMPLES, ROOT, finished
from support.parties import split


@pytest.mark.parametrize("kind", MESSAGES)
def test_the_page_names_every_kind_and_field(kind):
    page = (ROOT / "docs/reference/protocol.md").read_text()
    row = re.search(rf"^\| `{kind}` \|.*\n(\| \|.*\n)*", page, re.M)
    prose = [paragraph for paragraph in page.split("\n\n") if not paragraph.startswith("|")]
    assert row
    keys = [field.encode_name for field in msgspec.structs.fields(MESSAGES[kind])]
    assert [key for key in keys if f"`{key}`" not in "".join([row[0], *prose])] == []


@pytest.fixture(params=[("east", 5), ("west", 5), ("east", 1)], ids=["below", "above", "refuted"])
def case(request):
    """Of two agents that hold the same variables, the first by name has priority."""
    return request.param


@pytest.fixture
def folder(case, tmp_path):
    name, most = case
    agents = {
        name: {
            "variables": {"x": "1..5"},
            "constraints": [f"x * y >= 12 or {most} == 1", f"x <= {most}"],
        },
        "south": {"variables": {"y": "1..5"}, "constraints": ["x + y == 7", "y != 5"]},
    }
    (tmp_path / "problem.json").write_text(json.dumps({"kind": "constraints", "agents": agents}))
    return split(tmp_path / "swarm", tmp_path / "problem.json")


def test_an_agent_without_accord_takes_part(swarm, case):
    host, port = swarm.url.removeprefix("mqtt://").split(":")
    login = [swarm.run, "south", swarm.folders["south"] / "password"]
    command = [sys.executable, EXAMPLES / "bare_agent.py", host, port, *login]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as bare:
        try:
            swarm.agent(case[0])
            result = json.loads(finished(swarm.convener("--explain", 0)).stdout)
            assert bare.communicate(timeout=30)[0].startswith(result["status"])
        finally:
            bare.kill()
    answers = [{"x": 3, "y": 4}, {"x": 4, "y": 3}] if case[1] > 1 else [{}]
    assert result["status"] == ("solved" if case[1] > 1 else "infeasible")
    assert result["assignment"] in answers
