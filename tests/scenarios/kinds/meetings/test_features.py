"""Each term of a meetings file, on a week small enough to work out by hand."""

import json

import pytest

import accord
from accord.cli.main import main
from accord.core.primitives.constraints import Member, NoOverlap
from accord.scenarios.stored import agent_input_from, checksum_of, public_view_from

CALENDAR = """BEGIN:VCALENDAR
VERSION:2.0
BEGIN:VEVENT
UID:1
SUMMARY:Dentist
STATUS:TENTATIVE
DTSTART:20270301T080000Z
DTEND:20270301T100000Z
END:VEVENT
END:VCALENDAR
"""


@pytest.fixture
def week(tmp_path):
    """Monday from 9 to 12. Unless it says otherwise, a meeting is an hour of a's."""

    def week(meetings, a=None, b=None, **settings):
        usual = {"duration": "1h", "attendees": ["a"]}
        document = {
            "kind": "meetings",
            "timezone": "Europe/Berlin",
            "window": {"from": "2027-03-01", "to": "2027-03-01"},
            "hours": "9-12",
            "people": {"a": a, "b": b, "c": None},
            "meetings": {name: usual | terms for name, terms in meetings.items()},
            **settings,
        }
        (tmp_path / "week.json").write_text(json.dumps(document))
        return accord.load(tmp_path / "week.json")

    return week


def solve(problem, **options):
    return accord.solve(problem, transport="sim", **options)


def clocks(result):
    return {name: start[11:16] for name, start in result.assignment.items()}


def at(clock):
    return {"start": f"2027-03-01T{clock}"}


def test_a_plain_file_has_plain_parts(week):
    subproblem = week({"x": {}, "y": {}})._scenario.agent_inputs()[0].build()
    assert [type(rule.constraint) for rule in subproblem.rules] == [Member, Member, NoOverlap]
    assert (subproblem.public, subproblem.tiers, subproblem.rules[-1].constraint.gaps) == (
        {"x", "y"},
        (),
        None,
    )


@pytest.mark.parametrize(
    ("own", "expected"),
    [
        ({"breaks": ["9-9:10", "mon 10:30-12:00"]}, "09:30"),
        ({"busy": ["2027-03-01T09:00/10:30"], "buffer": "5m"}, "11:00"),
        ({"prefer": "10:30-11:30"}, "10:30"),
        ({"dislike": ["9-10", "11:10-12"]}, "10:00"),
    ],
)
def test_a_persons_habits_decide_the_time(week, own, expected):
    assert clocks(solve(week({"x": {}}, own))) == {"x": expected}


def test_travel_time_depends_on_the_room_that_is_chosen(week):
    rooms = {"attic": {"place": "east"}, "barn": {"place": "west"}}
    meetings = {"x": {"place": "west", **at("09:00")}, "y": {"room": "any", **at("10:00")}}
    travel = {"east": {"west": "10m"}}
    assert solve(week(meetings, rooms=rooms, travel=travel)).solution["y"]["room"] == "barn"


def test_a_room_must_have_the_seats_and_the_equipment(week):
    rooms = {
        "booth": {"capacity": 2, "equipment": "screen"},
        "hall": {"capacity": 90},
        "studio": {"capacity": 3, "equipment": ["Screen", "piano"]},
    }
    meetings = {"x": {"optional": ["b", "c"], "equipment": "screen"}}
    entry = solve(week(meetings, b={"days": "tue"}, rooms=rooms)).solution["x"]
    assert (entry["room"], entry["attendees"]) == ("studio", ["a", "c"])


def test_gaps_count_from_the_end_of_the_earlier_meeting(week):
    after = {"x": {"min_gap": "10m", "max_gap": "50m"}}
    meetings = {"x": at("09:00"), "y": {"attendees": ["b"], "after": after}}
    assert clocks(solve(week(meetings)))["y"] == "10:30"


def test_awkward_hours_are_shared_even_if_that_makes_more_of_them(week):
    both = {"attendees": ["a", "b"], "duration": "1h"}
    days = [{"window": {"days": day}} for day in ("mon", "tue", "wed")]
    problem = week(
        {name: both | day for name, day in zip("xyz", days, strict=True)},
        {"dislike": "9-9:30"},
        {"dislike": "10-10:40"},
        window={"from": "2027-03-01", "to": "2027-03-03"},
        hours="9-11",
        slot="1h",
    )
    assert solve(problem).objective == {
        "most awkward minutes for one person": 60,
        "awkward minutes": 100,
    }


def test_a_weekly_meeting_suits_zones_that_change_their_clocks_on_different_dates(week):
    # In Berlin's terms, New York's 10 to 12 is 16 to 18, then twice 15 to 17, then 16 to 18.
    problem = week(
        {"x": {"attendees": ["a", "b"], "repeat": "weekly"}},
        {"hours": "9-18"},
        {"timezone": "America/New_York", "hours": "10-12", "days": "mon"},
        window={"from": "2027-03-08", "to": "2027-03-29"},
    )
    assert [each["start"][5:] for each in solve(problem).solution["x"]["occurrences"]] == [
        *("03-08T16:00:00+01:00", "03-15T16:00:00+01:00"),
        *("03-22T16:00:00+01:00", "03-29T16:00:00+02:00"),
    ]


@pytest.mark.parametrize(("clock", "status"), [("02:00", "infeasible"), ("03:00", "solved")])
def test_no_repeat_falls_in_the_skipped_hour(week, clock, status):
    meetings = {"x": {"repeat": {"times": 2}, "start": f"2027-03-21T{clock}"}}
    window = {"from": "2027-03-21", "to": "2027-03-28"}
    assert solve(week(meetings, window=window, hours="0-24", days="sun")).status == status


@pytest.mark.parametrize(
    ("meetings", "settings", "conflict", "cause"),
    [
        (
            {"x": {"duration": "2h"}, "y": {"duration": "90m"}},
            {},
            "xy",
            "a needs 3h30 for x and y; there is at most 3h for that.",
        ),
        (
            {"w": {"duration": "20m"}, "x": {}, "y": {}, "z": {"duration": "10m"}},
            {"daily_limit": "100m"},
            "xy",
            "a, who meets for at most 1h40 a day, needs 2h for x and y",
        ),
        (
            {"x": {"attendees": ["a", "b"]}},
            {"a": {"hours": "9-10:30"}, "b": {"hours": "10-12"}},
            "x",
            "x needs 1h, and a and b are all free for at most 30 min at a stretch.",
        ),
        (
            {"x": {"room": "any", "optional": "b"}, "y": {}},
            {"rooms": {"booth": {"capacity": 1}}},
            "x",
            "No room for x seats 2.",
        ),
        (
            {n: {"room": "any", "duration": "2h", "attendees": p} for n, p in ("xa", "yb")},
            {"rooms": {"booth": None}},
            "xy",
            "Each takes booth, and they need 4h; there is at most 3h for that.",
        ),
        (
            {"x": {"one_of": ["b"]}},
            {"b": {"days": "tue"}},
            "x",
            "there is no start that also suits b.",
        ),
        ({"x": {"window": {"hours": "9-9:30"}}}, {}, "x", "its own terms leave it no time"),
        ({"x": at("11:00"), "y": {"after": "x"}}, {}, "xy", "y (60 min): a; after x"),
    ],
)
def test_an_infeasible_week_is_explained(week, meetings, settings, conflict, cause):
    result = solve(week(meetings, **settings))
    assert result.conflict == tuple(conflict)
    assert cause in str(result)


def test_a_partial_schedule_keeps_the_priorities_and_gives_reasons(week):
    meetings = {"x": {"duration": "150m", "priority": 3}, "y": {}, "z": {"duration": "4h"}}
    problem = week(meetings)
    result = solve(problem, partial=True)
    assert (list(result.solution), result.objective) == (["x"], {"priority left out": 2})
    assert result.left_out["y"].startswith("It cannot be held along with x. a needs 3h30")
    assert result.left_out["z"].startswith("It fits nowhere.")
    assert "Left out:\n  y: It cannot" in str(result)
    assert accord.check(problem, result) == []


def test_a_result_that_hides_what_it_leaves_out_is_not_valid(week, tmp_path, capsys):
    data = json.loads(solve(week({"x": {}, "y": {"duration": "4h"}}), partial=True).to_json())
    for hidden in data | {"left_out": {}}, {k: v for k, v in data.items() if k != "left_out"}:
        (tmp_path / "result.json").write_text(json.dumps(hidden))
        assert main(["check", f"{tmp_path}/week.json", "--result", f"{tmp_path}/result.json"]) == 1
        assert "lacks 'y'" in capsys.readouterr().out


def test_rescheduling_moves_as_few_meetings_as_it_can(week, tmp_path, capsys):
    path, first, second = (str(tmp_path / f"{name}.json") for name in ("week", "first", "second"))
    solve(week({"x": at("09:00"), "y": at("10:00"), "z": at("11:00")})).write(first)
    week({"x": {}, "y": {}, "z": {}}, {"busy": ["2027-03-01T09:00/10:00"]}, hours="9-13")
    assert main(["solve", path, "--transport", "sim", "--previous", first, "--out", second]) == 0
    result = json.loads((tmp_path / "second.json").read_text())
    assert result["objective"] == {"meetings moved": 1}
    assert result["moved"] == {"x": ["2027-03-01T09:00:00+01:00", "2027-03-01T12:00:00+01:00"]}
    assert main(["check", path, "--result", second]) == 0


def test_other_kinds_start_from_a_previous_answer_and_have_no_partial_one(examples, week):
    problem = accord.load(examples / "workshop.yaml")
    first = solve(problem)
    assert solve(problem, previous=first).moved is not None
    with pytest.raises(accord.InputError, match="only a problem of kind 'meetings'"):
        solve(problem, partial=True)
    with pytest.raises(accord.InputError, match="in the earlier result is not a meeting"):
        solve(week({"x": {}}), previous=first)


def test_only_the_owners_agent_and_a_check_open_a_calendar(week, tmp_path):
    (tmp_path / "a.ics").write_text(CALENDAR)
    free = solve(week({"x": at("09:00")}, {"calendar": "a.ics", "tentative": "free"}))
    assert clocks(solve(week({"x": {}}, {"calendar": ["a.ics"]}))) == {"x": "11:00"}
    problem = week({"x": at("09:00")}, {"calendar": "a.ics"})
    assert accord.check(problem, free) == ["'a' is busy in a slot of 'x'"]
    refusal = str(solve(problem))
    assert "calendars of a" in refusal
    assert "Dentist" not in refusal
    (tmp_path / "a.ics").write_text("not a calendar")
    scenario = week({"x": {}}, {"calendar": "a.ics"})._scenario
    assert scenario.violations(free.assignment, free.solution) == []
    assert scenario.start_values(free.assignment, free.solution) == {"x": 18}
    with pytest.raises(accord.InputError, match=r"a\.ics"):
        scenario.agent_inputs()[0].build()


@pytest.fixture
def rich(week):
    return week(
        {"x": {"optional": "b", "room": "any"}, "y": {"attendees": "b", "repeat": "weekly"}},
        {"timezone": "Europe/London", "hours": "8-11", "buffer": "17m", "dislike": "8:03-9"},
        rooms={"attic": {"capacity": 4321, "equipment": "piano"}, "barn": None},
        partial=True,
    )._scenario


def test_habits_and_room_data_stay_in_their_owners_agent_inputs(rich):
    texts = {agent_input.agent: agent_input.to_json() for agent_input in rich.agent_inputs()}
    texts["convener"] = rich.public_view().to_json()
    secrets = {"08:03": "a", ":17": "a", "4321": "attic", "piano": "attic", '"y"': "b convener"}
    for secret, holders in secrets.items():
        assert [agent for agent, text in texts.items() if secret in text] == holders.split()


def test_agent_inputs_and_public_view_are_restored_from_json_and_a_room_may_edit_itself(rich):
    assert public_view_from(rich.public_view().to_data()) == rich.public_view()
    assert [
        agent_input_from(agent_input.to_data()) for agent_input in rich.agent_inputs()
    ] == rich.agent_inputs()
    attic = rich.agent_inputs()[2].to_data()
    assert (
        checksum_of(attic | {"room": {}})
        == checksum_of(attic)
        != checksum_of(attic | {"roles": {}})
    )


def test_an_agent_prints_what_it_attends_in_its_own_zone(rich):
    a, b, *_ = rich.agent_inputs()
    values = {"x": 18, "x [room]": 1, "x [with b]": 0, "y": b.declared_domains()["y"].min}
    assert a.present(values).text.splitlines()[::3] == [
        *("Times are in Europe/London.", "  08:00-09:00  x  in barn")
    ]
    assert a.present(values).assignment == {"x": "2027-03-01T09:00:00+01:00"}
    assert b.present(values).text == "There are no meetings."
    spelled = [rich.public_view().spell(*pair) for pair in values.items()]
    assert spelled == ["Mon 01 Mar 09:00", "barn", "no", "left out"]
