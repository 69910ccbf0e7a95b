"""The protocol page is complete, and enough to write an agent from."""

import json
import subprocess
import sys
from typing import get_args

import pytest

from accord.broker.messages import Message

from support.commands import EXAMPLES, ROOT, finished
from support.parties import split


@pytest.mark.parametrize("message", get_args(Message), ids=lambda message: message.__name__)
def test_the_page_names_every_field(message):
    page = (ROOT / "docs/reference/protocol.md").read_text()
    _, found, rest = page.partition(f"| `{message.model_fields['kind'].default}` | ")
    rows = rest.split("\n")
    own = [rows[0], *(row for row in rows[1:6] if row.startswith("| | "))]
    assert found
    assert [name for name in message.model_fields if f"`{name}`" not in "".join(own)] in (
        ["kind"],
        ["checks", "kind"],
    )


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
    login = [swarm.run, "south", swarm.homes["south"] / "password"]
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
