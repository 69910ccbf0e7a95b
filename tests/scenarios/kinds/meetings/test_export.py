import csv
import io
from datetime import UTC, datetime, timedelta

import pytest
import recurring_ical_events
import vobject
from icalendar import Calendar

TEAM = """kind: meetings
timezone: Europe/Berlin
window: {from: 2027-03-22, to: 2027-04-09}
people:
  design: {email: design@example.org}
  'sales; "east": 1': {timezone: America/New_York}
meetings:
  sync: {duration: 1h, attendees: [design]}
"""
SALES = 'sales; "east": 1'
TITLES = ["a, b; c: \\ d", "x\nEND:VEVENT\nBEGIN:VEVENT", "é🍜" * 60, '"quoted"', "=1+1"]


def entry(*starts, room=None, attendees=("design", SALES)):
    times = [
        {"start": start, "end": (datetime.fromisoformat(start) + timedelta(hours=1)).isoformat()}
        for start in starts or ["2027-03-22T15:00+01:00"]
    ]
    repeats = {"occurrences": times} if len(times) > 1 else {}
    return {**times[0], "room": room, "attendees": list(attendees), **repeats}


@pytest.fixture
def export(read):
    def export(suffix, solution, team=TEAM, people=()):
        return read(team).public_view().exporter().export(suffix, solution, people)

    return export


def events(text):
    return vobject.readOne(text).contents.get("vevent", [])


def rows(text):
    assert text.startswith("\ufeff")
    return list(csv.reader(io.StringIO(text[1:], newline="")))[1:]


def test_another_parser_reads_back_titles_rooms_and_people(export):
    text = export(".ics", {t: entry(room=t) for t in TITLES}, TEAM + "organizer: design")
    assert max(map(len, text.encode().split(b"\r\n"))) <= 75
    assert [(e.summary.value, e.location.value) for e in events(text)] == [(t, t) for t in TITLES]
    event = events(text)[0]
    assert event.dtstart.value == datetime(2027, 3, 22, 14, tzinfo=UTC)
    assert event.dtend.value == datetime(2027, 3, 22, 15, tzinfo=UTC)
    assert event.organizer.value == event.attendee.value == "mailto:design@example.org"
    assert [each.CN_param for each in event.attendee_list] == ["design", "sales; 'east': 1"]


@pytest.mark.parametrize(
    ("starts", "has_rule"),
    [
        (["2027-03-22T15:00+01:00", "2027-03-29T15:00+02:00", "2027-04-05T15:00+02:00"], True),
        (["2027-03-22T15:00+01:00", "2027-04-05T15:00+02:00"], True),
        (["2027-03-22T15:00+01:00", "2027-03-29T16:00+02:00"], False),
        (["2027-10-24T02:30+02:00", "2027-10-31T02:30+01:00"], False),
    ],
)
def test_repeats_come_back_at_their_times_across_a_change_of_clocks(export, starts, has_rule):
    text, expected = export(".ics", {"sync": entry(*starts)}), map(datetime.fromisoformat, starts)
    held = recurring_ical_events.of(Calendar.from_ical(text)).at(2027)
    assert sorted(event.start.astimezone(UTC) for event in held) == list(expected)
    assert ("rrule" in events(text)[0].contents) == has_rule


def test_the_files_own_zone_rules_keep_a_weekly_meeting_at_its_hour(export):
    solution = {"sync": entry("2027-03-22T15:00+01:00", "2027-03-29T15:00+02:00")}
    # Under a name that no database knows, a parser has only the VTIMEZONE to go by.
    (event,) = events(export(".ics", solution).replace("Europe/Berlin", "Own"))
    assert [start.astimezone(UTC).hour for start in event.getrruleset()] == [14, 13]


def test_a_uid_outlasts_rescheduling_but_not_the_week_or_the_team(export):
    def uid(team, *starts):
        return events(export(".ics", {"sync": entry(*starts)}, team))[0].uid.value

    later, other = TEAM.replace("03-22", "03-29"), TEAM.replace("people:", "people:\n  legal:")
    midweek = TEAM.replace("03-22", "03-24").replace("1h", "2h")
    assert uid(TEAM) == uid(midweek, "2027-03-25T09:00+01:00")
    assert uid(TEAM + "title: North") == uid(other + "title: North")
    assert uid(TEAM + "id: n1") == uid(later + "id: n1")
    titled = [TEAM + "title: North", TEAM + "title: South", later + "title: North"]
    assert len({uid(team) for team in [TEAM, later, other, *titled]}) == 6


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        *((title, title) for title in [*TITLES[:-1], "101", "a=b"]),
        *((title, f"'{title}") for title in ["=1+1", "+x", "-x", "@x", " =x", "1:1", "007"]),
        ("\t=a\r\nb\x1b", "\\t=a\nb\\x1b"),
    ],
)
def test_a_title_stays_text_in_a_spreadsheet(export, title, cell):
    (row,) = rows(export(".csv", {title: entry(room=title, attendees=[title])}))
    assert row == [cell, "2027-03-22", "15:00", "16:00", "60", "Europe/Berlin", cell, cell]


def test_one_persons_rows_and_agenda_follow_that_persons_clock(export, read):
    solution = {"sync": entry("2027-03-22T15:00+01:00", "2027-03-29T15:00+02:00", room="Loft")}
    assert [row[2] for row in rows(export(".csv", solution, people=[SALES]))] == ["10:00", "09:00"]
    more = solution | {"alone": entry(attendees=["design"])}
    own, text = read(TEAM).public_view().exporter().agendas(more, [SALES])
    assert own == solution
    assert text.endswith(f"29 March 2027\n  09:00-10:00  sync  design, {SALES} in Loft")


@pytest.mark.parametrize(
    ("team", "message"),
    [
        (TEAM.replace("@example.org", ""), "line 5: email 'design' is not an address"),
        (TEAM + "organizer: desing", "(did you mean 'design'?)"),
        (TEAM + f"organizer: '{SALES}'", "needs an 'email'"),
    ],
)
def test_a_bad_address_is_refused(refusal, team, message):
    assert message in refusal(team)
