import random
from datetime import datetime, timedelta

import pytest
from dateutil.rrule import rrulestr

from accord.scenarios.kinds.meetings.calendars.components import Property
from accord.scenarios.kinds.meetings.calendars.rules import Allowance, Rule

# Each with the days for which to follow it.
RULES = {
    "YEARLY": 4000,
    "YEARLY;BYMONTH=2,7;BYDAY=-1SU": 4000,
    "YEARLY;BYWEEKNO=1,20,53;BYDAY=MO,SU": 4000,
    "YEARLY;BYYEARDAY=1,-1,100": 4000,
    "YEARLY;BYDAY=20MO": 4000,
    "MONTHLY": 900,
    "MONTHLY;BYMONTHDAY=31,-2": 900,
    "MONTHLY;BYDAY=2TU,-1FR": 900,
    "MONTHLY;BYDAY=FR;BYMONTHDAY=13": 900,
    "MONTHLY;BYDAY=MO,TU,WE,TH,FR;BYHOUR=9,15;BYSETPOS=-1,3": 900,
    "WEEKLY": 500,
    "WEEKLY;BYDAY=SU,TU;WKST=SU": 500,
    "WEEKLY;BYDAY=SU,TU;BYMONTH=1,12": 500,
    "DAILY": 400,
    "DAILY;BYDAY=MO,FR;BYHOUR=8,20;BYMINUTE=0,30": 100,
    "HOURLY;BYMINUTE=5,50;BYSETPOS=-1": 10,
    "MINUTELY;BYHOUR=9,10;BYDAY=MO,WE": 10,
    "SECONDLY;BYMINUTE=7": 0.2,
}


def expanded(text, start, first, last):
    rule = Rule(Property("RRULE", 1, f":{text}"), Allowance())
    return list(rule.between(start, first, last))


@pytest.mark.parametrize("rule", RULES)
def test_jumping_to_a_span_finds_what_walking_from_the_start_does(rule):
    chance, span, found = random.Random(rule), timedelta(RULES[rule]), 0
    for _ in range(15):
        text = f"FREQ={rule};INTERVAL={chance.choice((1, 2, 5))}"
        text += chance.choice(("", "", ";COUNT=7", ";COUNT=150"))
        start = datetime(2020, 1, 1) + timedelta(seconds=chance.randrange(10**8))
        first = start + span * chance.uniform(-0.2, 1)
        expected = rrulestr(text, dtstart=start).between(first, first + span, inc=True)
        assert expanded(text, start, first, first + span) == expected, (text, start, first)
        found += len(expected)
    assert found


def test_plain_and_numbered_weekdays_add_up():
    start = datetime(2027, 3, 1)
    found = expanded("FREQ=MONTHLY;BYDAY=MO,2TU", start, start, datetime(2027, 3, 16))
    assert [clock.day for clock in found] == [1, 8, 9, 15]
