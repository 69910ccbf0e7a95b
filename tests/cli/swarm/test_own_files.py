"""Calendar files go to their owners' agents, and to nobody else."""

import json
import subprocess
import sys

import pytest

import accord
from accord.cli.main import main

from support.brokers import Mosquitto
from support.calendars import calendar, event
from support.commands import finished
from support.parties import Swarm, await_log, simulate, split

WEEK = """
kind: meetings
window: {from: 2027-03-01, to: 2027-03-01}
hours: "09:00-12:00"
slot: 1h
people:
  design: {calendar: design.ics}
  sales: {calendar: [sales.ics, home/sales.ics]}
rooms:
  studio: {calendar: studio.ics}
meetings:
  kickoff: {duration: 1h, attendees: [design, sales], room: studio}
"""
COPY = "agents/design/calendar-1.ics"


def book(path, *hours):
    events = (event(f"DTSTART:20270301T{hour:02}0000Z|DURATION:PT1H") for hour in hours)
    path.write_text(calendar(*events))


@pytest.fixture
def problem(tmp_path):
    """Only 11:00 is free."""
    (tmp_path / "home").mkdir()
    for name, hour in {"design": 9, "sales": 15, "home/sales": 10, "studio": 16}.items():
        book(tmp_path / f"{name}.ics", hour)
    (tmp_path / "week.yaml").write_text(WEEK)
    return tmp_path / "week.yaml"


def test_a_split_gives_each_party_private_copies_of_its_own_calendars(folder, tmp_path):
    copies = {str(path.relative_to(folder)): path for path in folder.rglob("*.ics")}
    assert {name: path.read_bytes() for name, path in copies.items()} == {
        COPY: (tmp_path / "design.ics").read_bytes(),
        "agents/sales/calendar-1.ics": (tmp_path / "sales.ics").read_bytes(),
        "agents/sales/calendar-2.ics": (tmp_path / "home/sales.ics").read_bytes(),
        "agents/studio/calendar-1.ics": (tmp_path / "studio.ics").read_bytes(),
    }
    assert {path.stat().st_mode & 0o777 for path in copies.values()} == {0o600}
    assert not any(str(tmp_path) in path.read_text() for path in folder.rglob("*.json"))


def test_a_new_split_removes_old_copies_but_never_an_input(folder, problem):
    problem.write_text(WEEK.replace(", home/sales.ics", ""))
    split(folder, problem, "--force")
    assert not (folder / "agents/sales/calendar-2.ics").exists()
    problem.write_text(WEEK.replace("design.ics", f"swarm/{COPY}"))
    assert main(["split", str(problem), "--out", str(folder), "--force"]) == 2


def test_agents_find_and_follow_their_calendars_in_a_moved_folder(
    mosquitto_program, folder, tmp_path
):
    for original in tmp_path.glob("*.ics"):
        original.unlink()
    moved = folder.rename(tmp_path / "moved")
    with Mosquitto.of_swarm(moved) as broker, Swarm(moved, broker.url) as swarm:
        swarm.other_agents()
        await_log(swarm.agents["design"], "connected")
        book(moved / "fresh.ics", 11)
        (moved / "fresh.ics").replace(moved / COPY)
        await_log(swarm.agents["design"], "reloaded")
        result = json.loads(finished(swarm.convener()).stdout)
    assert result["solution"]["kickoff"]["start"] == "2027-03-01T09:00:00+00:00"


def test_a_change_copies_a_new_export_and_spares_a_partys_own(folder, problem, tmp_path):
    def change(*options):
        return main(["change", str(folder), str(problem), *options])

    def revisions():
        return json.loads((folder / "convener/convener.json").read_text())["revisions"]

    source = tmp_path / "design.ics"
    book(source, 11)
    assert change() == 0
    assert (folder / COPY).read_text() == source.read_text()
    assert (folder / COPY).stat().st_mode & 0o777 == 0o600
    assert revisions() == {"design": 1, "sales": 0, "studio": 0}

    book(folder / COPY, 14)
    problem.write_text(WEEK.replace("duration: 1h", "duration: 30m"))
    assert change() == 0
    book(source, 9)
    assert change() == 2
    assert "T140000Z" in (folder / COPY).read_text()
    assert change("--force") == 0
    assert (folder / COPY).read_text() == source.read_text()


@pytest.mark.parametrize("transport", ["mqtt", "sim"])
def test_a_session_notices_a_new_export(problem, tmp_path, transport):
    with accord.Session(accord.load(problem), transport=transport) as session:
        assert session.solve().solution["kickoff"]["start"] == "2027-03-01T11:00:00+00:00"
        book(tmp_path / "design.ics", 11)
        assert session.solve().solution["kickoff"]["start"] == "2027-03-01T09:00:00+00:00"


# Prints the calendars that the command's own process opens.
_AUDITED_MAIN = """
import sys
from accord.cli.main import main
sys.addaudithook(lambda e, a: e == "open" and str(a[0]).endswith(".ics") and print("opens", a[0]))
sys.exit(main(sys.argv[1:]))
"""


def audited(*arguments):
    command = [sys.executable, "-P", "-c", _AUDITED_MAIN, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=100, check=False)


def test_solve_leaves_calendars_to_the_agents_while_check_reads_them(problem, tmp_path):
    solved = audited("solve", problem, "--out", tmp_path / "result.json")
    assert (solved.returncode, "11:00" in solved.stdout) == (0, True), solved.stderr
    assert "opens" not in solved.stdout
    assert "opens" in audited("check", problem, "--result", tmp_path / "result.json").stdout


def test_a_broken_calendar_stops_the_solve_with_its_name_and_line(problem, tmp_path):
    (tmp_path / "studio.ics").write_text(calendar(event("DTSTART:soon")))
    done = audited("solve", problem)
    assert done.returncode == 2
    assert "studio.ics, line 3: DTSTART needs a date" in done.stderr


async def test_a_folder_of_calendars_is_copied_as_one_zip_file(problem, tmp_path):
    book(tmp_path / "home/more.ics", 15)
    problem.write_text(WEEK.replace("[sales.ics, home/sales.ics]", "home"))
    folder = split(tmp_path / "swarm", problem)
    assert [path.name for path in folder.glob("agents/sales/calendar*")] == ["calendar-1.zip"]
    assert (await simulate(folder)).values["kickoff"] == 11
    assert main(["change", str(folder), str(problem)]) == 0
    assert json.loads((folder / "convener/convener.json").read_text())["revision"] == 0


def test_busy_shows_each_partys_times_in_its_own_zone_with_their_source(problem, tmp_path, capsys):
    own = "{calendar: design.ics, timezone: Asia/Tokyo, busy: 2027-03-01T20:00/21:00}"
    problem.write_text(WEEK.replace("{calendar: design.ics}", own))
    book(tmp_path / "studio.ics")
    assert main(["busy", str(problem)]) == 0
    assert capsys.readouterr().out.replace(f"{tmp_path}/", "").splitlines() == [
        "design (Asia/Tokyo) is busy:",
        "  Mon 01 Mar 18:00-19:00  design.ics",
        "  Mon 01 Mar 20:00-21:00  busy",
        "",
        "sales (UTC) is busy:",
        "  Mon 01 Mar 10:00-11:00  home/sales.ics",
        "  Mon 01 Mar 15:00-16:00  sales.ics",
        "",
        "studio (UTC) is never busy in the window.",
        "  Warning: studio.ics: the export is empty, so all its time looks free",
    ]


def test_a_new_swarm_follows_the_invitations_of_an_earlier_result(
    mosquitto_program, problem, tmp_path
):
    week = (
        WEEK.replace("12:00", "22:00")
        + "  call: {duration: 1h, attendees: sales, start: 2027-03-01T20:00}\n"
    )
    problem.write_text(week + "  retro: {duration: 1h, attendees: design}\n")
    earlier = accord.solve(
        accord.load(problem), transport="sim", pin={"kickoff": "2027-03-01T18:00"}
    )
    earlier.write(tmp_path / "earlier.json")
    problem.write_text(week.replace("T20", "T21"))
    folder = split(tmp_path / "swarm", problem)
    with Mosquitto.of_swarm(folder) as broker, Swarm(folder, broker.url) as swarm:
        swarm.other_agents()
        result = json.loads(
            finished(swarm.convener("--previous", tmp_path / "earlier.json")).stdout
        )
    assert (list(result["moved"]), result["cancelled"]) == (["call"], ["retro"])
    assert [name for name, each in result["invitations"].items() if each.get("changed")] == [
        "call",
        "retro",
    ]
