"""examples/team-week.yaml, and the manual's way from calendars to invitations."""

import json
import re
import shutil
from datetime import datetime

import icalendar
import pytest

from accord.cli.main import main

from support.calendars import busy_in, reading_of
from support.commands import EXAMPLES, ROOT, accord

WEEK = EXAMPLES / "team-week.yaml"


def test_the_demos_invitations_read_back_as_its_schedule(tmp_path):
    invitations, result = tmp_path / "week.ics", tmp_path / "week.json"
    done = accord("solve", WEEK, "--processes", 2, "--out", invitations, "--out", result)
    assert done.returncode == 0, done.stderr
    assert main(["check", str(WEEK), "--result", str(result)]) == 0
    schedule = {
        name: (*map(datetime.fromisoformat, (m["start"], m["end"])), m["room"], m["attendees"])
        for name, m in json.loads(result.read_text())["solution"].items()
    }
    assert len(schedule) == 10
    assert schedule == {
        event["SUMMARY"]: (
            event.start,
            event.end,
            event.get("LOCATION"),
            [attendee.params["CN"] for attendee in event["ATTENDEE"]],
        )
        for event in icalendar.Calendar.from_ical(invitations.read_bytes()).events
    }
    busy = reading_of(invitations, "2027-01-01", 365, "Asia/Tokyo").periods
    assert set(busy) == {(start, end) for start, end, *_ in schedule.values()}


@pytest.mark.parametrize(
    ("party", "zone", "expected"),
    [
        ("product", "Europe/Berlin", ["03-17 08:00 30", "03-17 14:30 120", "03-18 08:00 30"]),
        ("design", "Europe/Berlin", ["03-16 08:00 180", "03-18 14:00 75"]),
        ("finance", "Europe/Berlin", ["03-17 12:00 180", "03-18 07:00 180"]),
        ("sales", "America/New_York", ["03-16 14:00 90"]),
        ("boardroom", "Europe/Berlin", ["03-16 12:00 60", "03-17 14:30 120"]),
    ],
)
def test_the_demos_calendars_are_busy_as_written(party, zone, expected):
    assert busy_in(EXAMPLES / "calendars" / f"{party}.ics", "2027-03-16", 3, zone) == expected


def test_the_manuals_week_gives_invitations(tmp_path):
    (week,) = re.findall(
        r"```yml\n(.*?)```", (ROOT / "docs/tutorials/team-week.md").read_text(), re.S
    )
    (tmp_path / "team.yaml").write_text(week)
    shutil.copytree(EXAMPLES / "calendars", tmp_path / "calendars")
    done = accord("solve", "team.yaml", "--transport", "sim", "--out", "week.ics", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "LOCATION:boardroom" in (tmp_path / "week.ics").read_text()
