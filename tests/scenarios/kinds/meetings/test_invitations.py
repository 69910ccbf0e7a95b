"""What is sent for a schedule, and for the next one, as other parsers read it."""

import email.policy
import json
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
import vobject

import accord
from accord.cli.main import main
from accord.scenarios.kinds.meetings.export.zone_definition import definition

from support.calendars import busy_in

TEAM = {name: {"email": f"{name}@example.org"} for name in ("design", "legal", "sales")}
BOTH = ["design", "sales"]


def at(hour, attendees=BOTH, **terms):
    return {"duration": "1h", "attendees": attendees, "start": f"2090-03-06T{hour:02}:00", **terms}


@pytest.fixture
def solve(tmp_path):
    def solve(meetings, previous=None, **settings):
        document = {
            "kind": "meetings",
            "title": "Spring",
            "organizer": "design",
            "window": {"from": "2090-03-06", "to": "2090-03-06"},
            "hours": "9-12",
            "people": TEAM,
            "meetings": meetings,
        }
        stated = {key: value for key, value in (document | settings).items() if value}
        (tmp_path / "week.json").write_text(json.dumps(stated))
        if previous:
            previous.write(tmp_path / "previous.json")
        problem = accord.load(tmp_path / "week.json")
        result = accord.solve(
            problem, transport="sim", previous=previous and tmp_path / "previous.json"
        )
        assert not result.status.has_answer or accord.check(problem, result) == []
        return result

    return solve


@pytest.fixture
def mails(tmp_path):
    """The method, the recipients and the event of each mail."""

    def mails(result):
        found = []
        for path in (p for p in result.write_invitations(tmp_path / "out") if p.suffix == ".eml"):
            mail = email.message_from_bytes(path.read_bytes(), policy=email.policy.default)
            [part] = [each for each in mail.walk() if each.get_content_type() == "text/calendar"]
            assert part.get_payload(decode=True) == path.with_suffix(".ics").read_bytes()
            calendar = vobject.readOne(part.get_content())
            [event] = calendar.vevent_list
            assert part.get_param("method") == calendar.method.value
            assert "x-wr-calname" not in calendar.contents
            assert event.organizer.value == f"mailto:{mail['From']}"
            assert (mail.defects, mail["Bcc"]) == ([], None)
            found.append((calendar.method.value, [a.username for a in mail["To"].addresses], event))
        return found

    return mails


def events(result, tmp_path):
    result.write(tmp_path / "all.ics")
    calendar = vobject.readOne((tmp_path / "all.ics").read_text())
    return {each.summary.value: each for each in calendar.vevent_list}


def test_each_meeting_has_one_request(solve, mails):
    result = solve({"sync": at(9, optional="legal"), "retro": at(10)})
    (*sync_sent, sync), (*retro_sent, retro) = mails(result)
    assert (sync_sent, retro_sent) == (["REQUEST", ["sales", "legal"]], ["REQUEST", ["sales"]])
    assert sync.uid.value != retro.uid.value
    assert sync.dtstart.value == datetime(2090, 3, 6, 9, tzinfo=UTC)
    assert {"dtstamp", "sequence", "summary"} <= sync.contents.keys()
    assert [(each.ROLE_param, each.PARTSTAT_param) for each in sync.attendee_list] == [
        ("REQ-PARTICIPANT", "ACCEPTED"),
        ("REQ-PARTICIPANT", "NEEDS-ACTION"),
        ("OPT-PARTICIPANT", "NEEDS-ACTION"),
    ]


def test_only_what_changes_is_sent_again_and_with_a_higher_sequence(solve, mails, tmp_path):
    first = solve({"sync": at(9), "retro": at(10), "demo": at(11)})
    second = solve({"sync": at(9), "demo": at(10)}, first)
    assert second.cancelled == ("retro",)
    assert "Cancelled:\n  retro" in str(second)
    sent = [(method, event.summary.value) for method, _, event in mails(second)]
    assert sent == [("REQUEST", "demo"), ("CANCEL", "retro")]
    before, after = events(first, tmp_path), events(second, tmp_path)
    assert {n: e.uid.value for n, e in before.items()} == {n: e.uid.value for n, e in after.items()}
    risen = {n: int(e.sequence.value) - int(before[n].sequence.value) for n, e in after.items()}
    assert risen["sync"] == 0 < min(risen["demo"], risen["retro"])
    assert after["retro"].status.value == "CANCELLED"

    third = solve({"sync": at(9), "demo": at(10)}, second)
    assert (mails(third), third.cancelled) == ([], ())
    [(method, _, back)] = mails(solve({"sync": at(9), "demo": at(10), "retro": at(11)}, third))
    assert method == "REQUEST"
    assert int(back.sequence.value) > int(after["retro"].sequence.value)


def test_one_who_is_no_longer_invited_gets_a_cancellation_alone(solve, mails):
    second = solve({"sync": at(9, ["design", "legal"])}, solve({"sync": at(9)}))
    (*request, _), (*cancellation, event) = mails(second)
    assert (request, cancellation) == (["REQUEST", ["legal"]], ["CANCEL", ["sales"]])
    assert "status" not in event.contents
    assert [method for method, *_ in mails(second.agenda("sales"))] == ["CANCEL"]


def test_a_result_without_invitations_is_followed_too(solve, mails, tmp_path):
    """The first release wrote such results, and gave the meeting this UID."""
    fields = json.loads(solve({"sync": at(9), "retro": at(10)}).to_json())
    del fields["invitations"]
    (tmp_path / "old.json").write_text(json.dumps(fields))
    solve({"sync": at(9)})
    problem = accord.load(tmp_path / "week.json")
    result = accord.solve(problem, transport="sim", previous=tmp_path / "old.json")
    (request, *_), (cancellation, _, event) = mails(result)
    assert (request, cancellation) == ("REQUEST", "CANCEL")
    assert event.uid.value == "0148a887-4d4d-5245-842a-e321c36d6ad4"


def test_the_next_week_cancels_nothing_of_this_one(solve, mails):
    window, later = {"from": "2090-03-13", "to": "2090-03-13"}, at(9, start="2090-03-13T09:00")
    first = solve({"sync": at(9), "retro": at(10)})
    [(method, _, event)] = mails(solve({"sync": later}, first, window=window))
    assert method == "REQUEST"
    assert event.uid.value not in [each.uid.value for *_, each in mails(first)]


def test_a_series_keeps_its_event_when_the_window_moves_on(solve, mails):
    series = {"sync": {"duration": "1h", "attendees": BOTH, "repeat": "daily"}}
    first = solve(series, window={"from": "2090-03-06", "to": "2090-03-13"})
    second = solve(series, first, window={"from": "2090-03-13", "to": "2090-03-20"})
    [(*_, before)], [(*_, after)] = mails(first), mails(second)
    assert before.uid.value == after.uid.value


def test_mails_wait_for_a_command_that_writes_them(solve, tmp_path):
    def run(meetings, outbox=None, code=0):
        solve(meetings)
        options = ["--previous", result] * result.exists() + [
            "--invitations",
            tmp_path / f"{outbox}",
        ] * bool(outbox)
        arguments = [tmp_path / "week.json", "--out", result, "--transport", "sim", *options]
        assert main(["solve", *map(str, arguments)]) == code
        return sorted(path.name.split("-")[0] for path in tmp_path.glob(f"{outbox}/*.eml"))

    result, week = tmp_path / "result.json", {"sync": at(9), "retro": at(10), "demo": at(11)}
    run(week)
    assert run(week, "first") == ["demo", "retro", "sync"]
    # A run without an answer must not replace the result that it started from.
    assert run(week | {"clash": at(9)}, "second", code=3) == []
    week = {"sync": at(9), "demo": at(11, ["design", "legal"])}
    run(week)
    assert run(week, "third") == ["demo", "demo", "retro"]
    assert run(week, "fourth") == []


def test_scripted_steps_send_only_what_differs_from_the_previous_answer(solve, mails):
    script = [
        {"name": "out", "remove": {"meetings": ["retro"]}},
        {"name": "in", "add": {"meetings": {"demo": at(11)}}},
    ]
    week = {"sync": at(9), "retro": at(10)}
    result = solve(week, solve(week), events=script)
    sent = [(method, event.summary.value) for method, _, event in mails(result)]
    assert sent == [("REQUEST", "demo"), ("CANCEL", "retro")]


@pytest.mark.parametrize(
    "name", ["a\r\nBcc: x@example.org", "=?utf-8?q?a=0D=0ABcc:_x?=", "../../up", "é🍜" * 90, "..."]
)
def test_a_meetings_name_stays_text_in_mails_and_file_names(solve, mails, tmp_path, name):
    [(_, recipients, event)] = mails(solve({name: at(9)}))
    assert (recipients, event.summary.value) == (["sales"], name.replace("\r", ""))
    assert sorted(path.suffix for path in (tmp_path / "out").iterdir()) == [".eml", ".ics"]


@pytest.mark.parametrize("title", ["Spring", None])
def test_accord_knows_its_own_events_and_no_others(solve, tmp_path, title):
    first = solve({"sync": at(9), "retro": at(10)}, title=title)
    first.write(tmp_path / "own.ics")
    people = TEAM | {"sales": {"calendar": "own.ics"}}
    week = {"sync": at(9), "demo": at(10)}
    assert solve(week, first, people=people, title=title).status == "optimal"
    # Without the earlier result, only a title shows that a dropped meeting was of this file.
    assert solve(week, people=people, title=title).status == ("solved" if title else "infeasible")
    assert solve(week, people=people, title="Another").status == "infeasible"
    copied = (tmp_path / "own.ics").read_text().replace("UID:", "UID:copy-")
    (tmp_path / "own.ics").write_text(copied)
    assert solve(week, first, people=people, title=title).status == "infeasible"


def test_invitations_need_an_organizer_before_the_search_begins(solve, tmp_path, capsys):
    solve({"sync": at(9)}, organizer=None)
    assert main(["solve", str(tmp_path / "week.json"), "--invitations", str(tmp_path / "out")]) == 2
    out, err = capsys.readouterr()
    assert (out, "give the file an 'organizer'" in err) == ("", True)


@pytest.mark.parametrize(
    ("repeat", "first"),
    [
        ("daily", "2027-03-01"),
        ("every 3 days", "2027-03-01"),
        ("every 2 weeks", "2027-03-02"),
        ("monthly", "2027-03-10"),
        ("monthly", "2027-03-31"),
        ({"every": "month", "by": "date"}, "2027-03-31"),
        ({"every": "2 months", "by": "date"}, "2027-03-10"),
    ],
)
def test_a_series_is_one_rule_that_gives_its_occurrences(solve, mails, tmp_path, repeat, first):
    meeting = at(9, repeat=repeat, start=f"{first}T09:00")
    window = {"from": "2027-03-01", "to": "2027-06-30"}
    result = solve({"sync": meeting}, window=window, timezone="Europe/Berlin", slot="3h")
    starts = [datetime.fromisoformat(o["start"]) for o in result.solution["sync"]["occurrences"]]
    [(*_, event)] = mails(result)
    assert list(event.getrruleset()) == starts
    [path] = (tmp_path / "out").glob("*.ics")
    assert "RDATE" not in path.read_text()
    assert busy_in(path, "2027-03-01", 200) == [
        f"{s.astimezone(UTC):%m-%d %H:%M} 60" for s in starts
    ]


@pytest.mark.parametrize(
    ("name", "rules"),
    [
        ("Europe/Berlin", 2),
        ("America/New_York", 2),
        ("Australia/Lord_Howe", 2),
        ("Asia/Tokyo", 0),
        ("Asia/Jerusalem", None),
        ("Africa/Casablanca", None),
    ],
)
def test_a_zone_is_written_without_lists_of_dates(name, rules):
    zone = ZoneInfo(name)
    text = definition(zone, 2027, 2028).to_ical().decode()
    assert "RDATE" not in text
    assert rules in (None, text.count("RRULE:FREQ=YEARLY"))
    own = vobject.readOne(
        f"BEGIN:VCALENDAR\r\n{text}END:VCALENDAR\r\n".replace(name, f"Own {name}")
    )
    written = own.vtimezone.gettzinfo()
    for noon in (datetime(2027, 1, 1, 12) + timedelta(days) for days in range(731)):
        assert written.utcoffset(noon.replace(tzinfo=written)) == zone.utcoffset(noon), noon
