"""What people type that could be taken for something else, and causes that could mislead."""

import re

import pytest

import accord

WEEK = """kind: meetings
window: {{from: 2027-03-01, to: 2027-03-02}}
people:
  a: {{{a}}}
rooms:
  attic: {{equipment: [screen, phone]}}
meetings:
  x: {{duration: 1h, attendees: a, {x}}}
  y: {{duration: 1h, attendees: a, {y}}}
"""


@pytest.fixture
def solve(tmp_path):
    def solve(a="", x="", y=""):
        (tmp_path / "week.yaml").write_text(WEEK.format(a=a, x=x, y=y))
        return accord.solve(accord.load(tmp_path / "week.yaml"), transport="sim")

    return solve


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"a": "hours: 1-5pm"}, "line 4: hours '1-5pm' need am or pm"),
        ({"a": "breaks: 1:30-2 PM"}, "need am or pm"),
        ({"a": "timezone: EST"}, "'EST' is ambiguous; use a name like America/New_York"),
        ({"a": "timezone: GMT+2"}, "'GMT+2'; use a name like Europe/Berlin"),
        ({"a": "timezone: new york"}, "did you mean 'America/New_York'"),
        ({"x": "start: 2027-03-01 9:00-10:00"}, "leave out the end"),
    ],
)
def test_what_could_be_misread_is_refused(solve, terms, message):
    with pytest.raises(accord.InputError, match=re.escape(message)):
        solve(**terms)


@pytest.mark.parametrize("hours", ["9-5pm", "12-5pm", "1pm-5pm", "13-5pm", "01:00-5pm"])
def test_hours_with_one_reading_need_no_am_or_pm(solve, hours):
    assert solve(a=f"hours: {hours}").status == "solved"


@pytest.mark.parametrize("start", ["2027-03-01T07:00-08:00", "2027-03-01 10:00-05:00"])
def test_a_start_may_have_an_offset_west_of_greenwich(solve, start):
    assert solve(x=f"start: {start}").assignment["x"] == "2027-03-01T15:00:00+00:00"


def test_equipment_may_stand_between_commas(solve):
    assert solve(x="equipment: 'Screen, phone'").solution["x"]["room"] == "attic"


def test_time_that_would_be_enough_is_not_given_as_the_cause(solve):
    text = str(solve(x="window: {days: tue}", y="window: {days: mon}, after: x"))
    assert "a needs 2h for x and y; up to 16h is open, but no arrangement of them fits." in text


def test_a_cause_that_only_a_calendar_has_is_said_to_be_there(solve, tmp_path):
    event = "BEGIN:VEVENT\nUID:1\nDTSTART:20270301T000000Z\nDURATION:P2D\nEND:VEVENT"
    (tmp_path / "a.ics").write_text(f"BEGIN:VCALENDAR\nVERSION:2.0\n{event}\nEND:VCALENDAR\n")
    assert "The file shows no cause; look in the calendars of a." in str(solve("calendar: a.ics"))


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ("equipment: screan", "No room has screan (did you mean 'screen'?)."),
        ("repeat: {times: 3}", "too short for x: 3 occurrences span 15 days, and it has 2."),
    ],
)
def test_a_term_that_nothing_can_meet_is_given_as_the_cause(read, terms, cause):
    assert read(WEEK.format(a="", x=terms, y="")).present({}, ["x"]).text.endswith(cause)
