"""Reading a swarm folder that is edited or damaged."""

import json
from functools import reduce
from operator import getitem

import pytest

from accord.agents.runtime.folders.folder import read_agent, read_convener
from accord.cli.main import main
from accord.core.errors import InputError

from support.parties import simulate


def edit(path, place, value):
    fields = json.loads(path.read_text())
    reduce(getitem, place[:-1], fields)[place[-1]] = value
    path.write_text(json.dumps(fields))


async def test_a_party_may_edit_its_own_busy_times(folder):
    assert (await simulate(folder)).status == "solved"
    all_day = {"start": "2027-03-01T00:00Z", "end": "2027-03-02T00:00Z"}
    edit(folder / "agents/sales/agent.json", ("brief", "person", "busy"), [all_day])
    assert (await simulate(folder)).status == "infeasible"


@pytest.mark.parametrize(
    ("place", "value", "cause"),
    [
        ("version", 2, "has version 2, and so is sealed, but its folder has no keys.json"),
        ("version", 3, "has version 3, and this release reads up to 2"),
        ("run", "a/#", "run: expected"),
        ("disclose", "all", "not a level of disclosure"),
        ("revision", -1, "revision: -1 is not a count"),
        ("pins", [], "pins: expected an object"),
        ("pins", {"kickoff": "2027-03-01T09:30"}, "run `accord split` again"),
        ("brief.kind", "chess", "unknown kind 'chess'"),
        ("brief.person.timezone", "Mars/Olympus", "person.timezone: unknown time zone"),
        ("brief.person.timezone", "localtime", "person.timezone: unknown time zone"),
        ("brief.person.hours", ["17:00", "09:00"], "person.hours: must end after"),
        ("brief.window.last_day", "2999-01-01", "from 1 to 1,000 days"),
        ("brief.window.first_day", "2027-02-28", "run `accord split` again"),
        ("brief.meeting_minutes.kickoff", 480, "run `accord split` again"),
        ("brief.meeting_minutes.kickoff", 10**30, "less than or equal to 1440000"),
        ("outline.window.timezone", "/etc", "window.timezone: unknown time zone"),
        ("outline.window.slot_minutes", 10**30, "window.slot_minutes"),
        ("outline.agents", ["design"], "run `accord split` again"),
    ],
)
def test_an_edited_file_is_bad_input_and_is_named(place, value, cause, folder, mosquitto, capsys):
    command, path = "agent", folder / "agents/sales/agent.json"
    if place.startswith("outline"):
        command, path = "convene", folder / "convener/convener.json"
    edit(path, place.split("."), value)
    assert main([command, str(path.parent), "--broker", mosquitto.url]) == 2
    complaint = capsys.readouterr().err
    assert f"{path}: " in complaint
    assert cause in complaint


def test_the_wrong_folder_is_told_apart_from_a_damaged_one(folder):
    with pytest.raises(InputError, match="give DIR/agents/NAME"):
        read_agent(folder)
    with pytest.raises(InputError, match="give the DIR"):
        read_convener(folder / "agents")
