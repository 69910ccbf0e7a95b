"""The compose file in which each container brings its own calendar, and joins."""

import re

import yaml

from support.commands import EXAMPLES
from support.containers import Project, assert_valid_agenda, image_name, mounts_of

TERMS = yaml.safe_load((EXAMPLES / "invitation" / "terms.yaml").read_text())


def test_up_prints_a_valid_schedule_and_does_so_again_with_the_same_keys(compose, clone, tmp_path):
    calendars = {name: {"calendar": f"{EXAMPLES}/calendars/{name}.ics"} for name in TERMS["people"]}
    (whole := tmp_path / "whole.yaml").write_text(yaml.safe_dump(TERMS | {"people": calendars}))
    with image_name() as image, Project(compose, clone / "examples/invitation", image) as project:
        project.compose("up", "--detach")
        assert project.exit_code("convener") == 0
        assert_valid_agenda(project.printed("convener"), whole, tmp_path)
        assert re.search(
            r"Z INFO +accord: agent 'design' is here", project.compose("logs", "convener")
        )

        mounts = {
            service: {mount["Source"] for mount in mounts_of(details)}
            for service, details in project.inspect().items()
            if service != "invite"
        }
        assert sum(map(len, mounts.values())) == len(set().union(*mounts.values()))
        for party in calendars:
            assert project.exit_code(party) == 0
            assert [each for each in mounts[party] if each.endswith(".ics")] == [
                f"{clone}/examples/calendars/{party}.ics"
            ]
        inviter = [mount["Source"] for mount in project.inspect()["invite"]["Mounts"]]
        own = rf"(\.ics|_({'|'.join(calendars)})/_data)$"
        assert [each for each in inviter if re.search(own, each)] == []

        assert "Times are in" in project.compose("up", "convener")
        logged = project.logged("convener")
        assert (logged.count("pinned the key"), logged.count("all 3 agents are here")) == (3, 2)
        assert "WARNING" not in logged
