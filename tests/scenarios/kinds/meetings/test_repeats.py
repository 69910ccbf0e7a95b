"""Daily and monthly meetings, against dateutil's rules and against brute force."""

import json
import random
from collections import Counter
from datetime import date, datetime, timedelta
from itertools import product
from zoneinfo import ZoneInfo

import pytest
from dateutil import rrule

import accord
from accord.scenarios.kinds.meetings.model.grid import grid_of
from accord.scenarios.kinds.meetings.model.starts import starts_of

from support.soak import sized

ZONE = ZoneInfo("Europe/Berlin")
WORKDAYS = range(5)


@pytest.fixture
def load(tmp_path):
    def load(first, last, meetings, person=None, **settings):
        document = {
            "kind": "meetings",
            "timezone": ZONE.key,
            "window": {"from": str(first), "to": str(last)},
            "slot": "1h",
            "hours": "9-11",
            "people": {"a": person},
            "meetings": {n: {"duration": "1h", "attendees": "a"} | t for n, t in meetings.items()},
        }
        (tmp_path / "week.json").write_text(json.dumps(document | settings))
        return accord.load(tmp_path / "week.json")

    return load


def by_weekday(day, **rule):
    nth = rrule.weekday(day.weekday(), (day.day + 6) // 7 if day.day < 29 else -1)
    return rrule.rrule(rrule.MONTHLY, day, byweekday=nth, **rule)


def by_date(day, **rule):
    days = range(min(day.day, 28), day.day + 1)
    return rrule.rrule(rrule.MONTHLY, day, bymonthday=days, bysetpos=-1, **rule)


def daily(weekdays=WORKDAYS, interval=1):
    return lambda day, **rule: rrule.rrule(rrule.DAILY, day, interval, byweekday=weekdays, **rule)


RULES = [
    ({"repeat": {"every": "day"}}, daily()),
    ({"repeat": {"every": "day"}, "window": {"days": "mon-sun"}}, daily(range(7))),
    ({"repeat": {"every": "weekday"}, "window": {"days": "thu-sun"}}, daily([3, 4])),
    ({"repeat": {"every": "3 days"}}, daily(interval=3)),
    ({"repeat": {"every": "week"}}, lambda day, **rule: rrule.rrule(rrule.WEEKLY, day, **rule)),
    ({"repeat": {"every": "month"}}, by_weekday),
    ({"repeat": {"every": "2 months"}}, lambda day, **rule: by_weekday(day, interval=2, **rule)),
    ({"repeat": {"every": "month", "by": "date"}}, by_date),
]


@pytest.mark.parametrize(("terms", "rule"), RULES, ids=[str(terms) for terms, _ in RULES])
def test_a_series_from_any_day_is_that_of_dateutil_and_passes_the_check(load, terms, rule):
    first, last = datetime(2027, 12, 20), datetime(2028, 4, 5)
    terms = terms | {"repeat": terms["repeat"] | {"times": 2}}
    scenario = load(first.date(), last.date(), {"x": terms}, {"days": "mon-sun"})._scenario
    starts = starts_of(scenario.window, scenario.meetings["x"].timing, 60)
    for day in rrule.rrule(rrule.DAILY, first, until=last):
        value = grid_of(scenario.window).value(day.replace(hour=9, tzinfo=ZONE))
        days = list(rule(day, count=2))
        is_possible = days[0] == day and days[-1] <= last
        answer = scenario.present({"x": value}, [])
        assert (value in starts.possible) == is_possible, day
        assert (not scenario.violations(answer.assignment, answer.solution)) == is_possible, day
        if is_possible:
            found = [each["start"][:16] for each in answer.solution["x"]["occurrences"]]
            assert found == [f"{each:%Y-%m-%d}T09:00" for each in days]


@pytest.mark.parametrize(
    ("repeat", "busy", "days"),
    [
        ("daily", [], ["03-26", "03-29", "03-30"]),
        ("daily", ["2027-03-26"], None),
        ("every 2 days", ["2027-03-26"], ["03-29"]),
        ({"every": "day", "times": 2}, ["2027-03-26"], ["03-29", "03-30"]),
        ({"every": "day", "times": 4}, [], None),
    ],
)
def test_without_times_a_series_fills_its_window(load, repeat, busy, days):
    problem = load("2027-03-26", "2027-03-30", {"x": {"repeat": repeat}}, {"busy": busy})
    result = accord.solve(problem, transport="sim")
    held = result.solution and [each["start"][5:10] for each in result.solution["x"]["occurrences"]]
    assert (held, result.status) == (days, "solved" if days else "infeasible")


@pytest.mark.parametrize(
    ("first", "duration", "buffer", "fits"),
    [
        (20, "24h", "0", True),
        (27, "24h", "0", False),
        (20, "23h", "1h", True),
        (20, "23h", "2h", False),
    ],
)
def test_a_daily_meeting_keeps_clear_of_itself(load, first, duration, buffer, fits):
    terms = {
        "duration": duration,
        "repeat": {"every": "day", "times": 2},
        "start": f"2027-03-{first}T09:00",
    }
    problem = load(
        "2027-03-20", "2027-03-30", {"x": terms}, hours="0-24", days="mon-sun", buffer=buffer
    )
    assert accord.solve(problem, transport="sim").status == ("solved" if fits else "infeasible")


def test_two_occurrences_on_one_day_both_count_for_the_daily_limit(load):
    """Berlin's clocks go forward, so 01:00 there is 00:00 in UTC and then 23:00 of that day."""
    terms = {"repeat": {"every": "day", "times": 2}, "start": "2027-03-28T01:00"}
    person = {"timezone": "UTC", "daily_limit": "90m"}
    problem = load("2027-03-27", "2027-03-30", {"x": terms}, person, hours="0-24", days="mon-sun")
    assert accord.solve(problem, transport="sim").status == "infeasible"


def test_subproblems_accept_exactly_the_series_that_do_not_clash(load):
    verdicts = Counter()
    for seed in range(sized(6, soak=40)):
        rng = random.Random(seed)
        (x, x_rule), (y, y_rule) = rng.choices(RULES[:6], k=2)
        counts = rng.randint(2, 6), rng.randint(1, 2)
        meetings = {
            name: terms | {"repeat": terms["repeat"] | {"times": count}, "duration": length}
            for name, terms, count, length in zip("xy", (x, y), counts, ("1h", "45m"), strict=True)
        }
        buffer = rng.choice([0, 10])
        person = {"days": "mon-sun", "buffer": f"{buffer}m"}
        scenario = load(date(2027, 3, 15), date(2027, 4, 20), meetings, person)._scenario
        subproblem, grid = scenario.agent_inputs()[0].build(), grid_of(scenario.window)
        for _ in range(150):
            firsts = [
                datetime(2027, 3, 15, rng.choice([9, 10])) + timedelta(rng.randrange(16))
                for _ in "xy"
            ]
            xs, ys = (
                list(r(f, count=c))
                for r, f, c in zip((x_rule, y_rule), firsts, counts, strict=True)
            )
            expected = [xs[0], ys[0]] == firsts and max(xs + ys) < datetime(2027, 4, 21)
            minutes = ((b - a) / timedelta(minutes=1) for a, b in product(xs, ys))
            expected &= not any(-45 - buffer < each < 60 + buffer for each in minutes)
            values = {
                n: grid.value(f.replace(tzinfo=ZONE)) for n, f in zip("xy", firsts, strict=True)
            }
            assert all(rule.constraint.holds(values) for rule in subproblem.rules) == expected, seed
            verdicts[expected] += 1
    assert min(verdicts.values()) > 100
