import json
import random
from datetime import datetime, timedelta

import pytest
from ortools.sat.python import cp_model

from accord.core.primitives.constraints import Member

from support.commands import PLAIN_WEEK
from support.soak import SOAK, sized


def week(people=None, meetings=None, first="2027-03-01", last=None, **settings):
    return json.dumps(
        {
            "kind": "meetings",
            "timezone": "Europe/Berlin",
            "window": {"from": first, "to": last or first},
            "people": people or {"a": {}},
            "meetings": meetings or {"m": {"duration": "1h", "attendees": ["a"]}},
            **settings,
        }
    )


@pytest.fixture
def starts(read, judged):
    """The starts that the subproblems allow for meeting `m`, without the year and the seconds."""

    def starts(text):
        scenario = read(text)
        answers = [scenario.present(values, []) for values, holds in judged(scenario) if holds]
        return [(s := answer.assignment["m"])[5:16] + s[19:22] for answer in answers]

    return starts


def test_a_busy_time_off_the_grid_blocks_every_slot_it_touches(starts):
    people = {"a": {"busy": ["2027-03-01T09:50/10:05"]}}
    meetings = {"m": {"duration": "10m", "attendees": ["a"]}}
    assert starts(week(people, meetings, hours="9-11")) == ["03-01T09:00+01", "03-01T10:30+01"]


def test_an_odd_slot_starts_afresh_each_day(starts):
    assert starts(week(last="2027-03-02", slot="50m", hours="9:10-11:00")) == [
        *("03-01T09:10+01", "03-01T10:00+01", "03-02T09:10+01", "03-02T10:00+01")
    ]


def test_the_skipped_hour_has_no_starts_and_the_repeated_hour_has_two(starts):
    night = {"slot": "1h", "hours": "1-4", "days": "sun"}
    assert starts(week(first="2027-03-28", **night)) == ["03-28T01:00+01", "03-28T03:00+02"]
    assert starts(week(first="2027-10-31", **night)) == [
        *("10-31T01:00+02", "10-31T02:00+02", "10-31T02:00+01", "10-31T03:00+01")
    ]


def test_common_hours_move_when_only_one_zone_has_changed_its_clocks(starts):
    people = {"a": {}, "b": {"timezone": "America/New_York", "hours": "10-17"}}
    meetings = {"m": {"duration": "1h", "attendees": ["a", "b"]}}
    assert starts(week(people, meetings, "2027-03-12", "2027-03-15", slot="1h")) == [
        *("03-12T16:00+01", "03-15T15:00+01", "03-15T16:00+01")
    ]


def test_working_days_are_those_of_the_persons_zone(starts):
    people = {"a": {"timezone": "Pacific/Auckland", "hours": "9-10", "days": "mon"}}
    assert starts(week(people, first="2027-02-28", last="2027-03-01")) == ["02-28T21:00+01"]


def test_a_meeting_longer_than_the_window_is_infeasible_and_no_error(starts):
    assert starts(week(meetings={"m": {"duration": "30h", "attendees": ["a"]}})) == []


def random_week(rng):
    zones = ["Europe/Berlin", "America/New_York", "Australia/Lord_Howe", "Asia/Kathmandu"]
    day = datetime.fromisoformat(rng.choice(["2027-03-14", "2027-04-04", "2027-10-31"]))

    def person():
        start = day + timedelta(minutes=rng.randrange(-200, 1500))
        end = start + timedelta(minutes=rng.randrange(70, 300))
        return {
            "timezone": rng.choice(zones),
            "hours": rng.choice(["0-24", "0-24", "2:30-20:10"]),
            "days": rng.choice(["mon-sun", "mon-sun", "sun-mon"]),
            "busy": [f"{start:%FT%R}/{end:%FT%R}"],
        }

    meetings = {
        name: {"duration": f"{rng.randrange(5, 200)}m", "attendees": attendees}
        for name, attendees in (("m", ["a", "b"]), ("n", ["b"]))
    }
    return week(
        {"a": person(), "b": person()},
        meetings,
        f"{day:%F}",
        timezone=rng.choice(zones),
        slot=rng.choice(["90m", "2h", "100m", "175m"]),
        hours=rng.choice(["9-17", "2:15-17"]),
    )


def test_subproblems_and_checker_agree_on_every_schedule_of_random_weeks(read, judged):
    verdicts = []
    for seed in range(sized(5, soak=10 * SOAK)):
        scenario = read(random_week(random.Random(seed)))
        for values, holds in judged(scenario):
            answer = scenario.present(values, [])
            assert holds == (not scenario.violations(answer.assignment, answer.solution)), seed
            verdicts.append(holds)
    assert min(verdicts.count(True), verdicts.count(False)) > 100


def schedule(scenario):
    """CP-SAT's solution to all the subproblems together, or None."""
    model, variables = cp_model.CpModel(), {}
    for subproblem in (agent_input.build() for agent_input in scenario.agent_inputs()):
        for name, domain in subproblem.domains.items():
            if name not in variables:
                variables[name] = model.new_int_var(domain.min, domain.max, name)
        for constraint, _ in subproblem.rules:
            if isinstance(constraint, Member):
                allowed = cp_model.Domain.from_intervals(constraint.allowed.spans)
                model.add_linear_expression_in_domain(variables[constraint.variable], allowed)
            else:
                model.add_no_overlap(
                    model.new_fixed_size_interval_var(variables[task.start], task.duration, "")
                    for task in constraint.tasks
                )
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    if solver.solve(model) == cp_model.INFEASIBLE:
        return None
    return {name: solver.value(variable) for name, variable in variables.items()}


def test_a_plain_week_has_a_schedule_and_an_overbooked_one_has_none(read, examples):
    scenario = read(PLAIN_WEEK)
    answer = scenario.present(schedule(scenario), [])
    assert scenario.violations(answer.assignment, answer.solution) == []
    assert schedule(read(examples / "overbooked.yaml")) is None


@pytest.mark.parametrize(("name", "feasible"), [("week-48", True), ("week-200-clash", False)])
def test_benchmark_weeks_have_their_known_verdicts(read, shared_data, name, feasible):
    assert (schedule(read(shared_data / "weeks" / f"{name}.yaml")) is not None) == feasible


def test_an_agent_input_has_one_persons_data_and_the_public_view_has_nobodys(read):
    people = {
        "north": {"busy": ["2027-03-01T09:11/10:00"]},
        "south": {"busy": ["2027-03-01T12:22/13:00"], "timezone": "Asia/Tokyo", "hours": "7:07-19"},
        "idle": {},
    }
    meetings = {
        "joint": {"duration": "1h", "attendees": ["north", "south"]},
        "secret": {"duration": "1h", "attendees": ["south"]},
    }
    scenario = read(week(people, meetings))
    north, south = (agent_input.to_json() for agent_input in scenario.agent_inputs())
    public_view = scenario.public_view().to_json()
    for private in ("12:22", "07:07"):
        assert private in south
        assert private not in north + public_view
    assert not any(word in north for word in ("secret", "south", "idle", "Tokyo"))


def test_the_agenda_goes_day_by_day_and_escapes_names(read):
    meetings = {
        "late\x1b[2J": {"duration": "45m", "attendees": ["a"]},
        "early": {"duration": "1h", "attendees": ["a"]},
    }
    scenario = read(week(meetings=meetings, last="2027-03-02"))
    answer = scenario.present({"late\x1b[2J": 48 + 20, "early": 18}, [])
    assert answer.solution["early"] == {
        "start": "2027-03-01T09:00:00+01:00",
        "end": "2027-03-01T10:00:00+01:00",
        "room": None,
        "attendees": ["a"],
    }
    assert answer.text.splitlines() == [
        "Times are in Europe/Berlin.",
        "",
        "Monday 1 March 2027",
        "  09:00-10:00  early        a",
        "",
        "Tuesday 2 March 2027",
        "  10:00-10:45  late\\x1b[2J  a",
    ]
    assert scenario.present({}, ["early"]).text == "This meeting fits nowhere:\n  early (60 min): a"


@pytest.mark.parametrize(
    ("start", "entry", "complaint"),
    [
        ("2027-03-01T08:00Z", {}, None),
        ("2027-03-01T09:00", {}, "not an ISO 8601 time with an offset"),
        ("0001-01-01T00:00+01:00", {}, "not an ISO 8601 time"),
        ("2027-03-02T09:00+01:00", {}, "not inside the window"),
        ("2027-03-01T09:00:01+01:00", {}, "does not start on a slot"),
        ("2027-03-01T10:00+01:00", {}, "not the assignment's time"),
        ("2027-03-01T09:00+01:00", {"end": "2027-03-01T09:30+01:00"}, "plus its duration"),
        ("2027-03-01T09:00+01:00", {"room": "attic"}, "but asks for none"),
    ],
)
def test_the_checker_names_what_is_wrong(read, start, entry, complaint):
    right = {"start": "2027-03-01T09:00+01:00", "end": "2027-03-01T10:00+01:00", "room": None}
    found = read(week()).violations({"m": start}, {"m": right | entry})
    assert complaint in found[0] if complaint else found == []
