"""The first sealed folders, invitations and audits, which every later release must read.

In each swarm of `version2/`, one party has joined and run, and the others have only their
invitations. These files are never written again, and their keys guard nothing.
"""

import json
import shutil
from pathlib import Path

import pytest

from support.commands import accord
from support.invited import PROBLEMS, InvitedSwarm


@pytest.mark.parametrize("kind", PROBLEMS)
def test_an_old_folder_resumes_and_old_invitations_are_accepted(kind, mosquitto, tmp_path):
    home = shutil.copytree(Path(__file__).with_name("version2") / kind, tmp_path / kind)
    (joined,) = (path.parent for path in home.glob("*/agent.json"))

    def byes():
        return json.loads(accord("audit", joined, "--json").stdout)["messages"]["the convener"][
            "bye"
        ]

    before = byes()
    with InvitedSwarm(home / "swarm", mosquitto.url) as swarm:
        swarm.others_join()
        swarm.folders[joined.name] = joined
        swarm.agent(joined.name)
        swarm.assert_valid_answer(swarm.convener("--patience", 1), swarm.whole)
    assert byes() > before > 0
