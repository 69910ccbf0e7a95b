"""Busy is what the calendar program shows. Berlin's clocks go forward on 28 March 2027."""

import pytest

from accord.scenarios.kinds.meetings.identity import Identity

from support.calendars import component, event

HOUR = "DTSTART:20270301T090000Z|DURATION:PT1H"
ONCE = ["03-01 09:00 60"]
IN_UTC = "UID:a|DTSTART:20270322T090000Z|DURATION:PT1H|RRULE:FREQ=WEEKLY"
BERLIN = "X-WR-TIMEZONE:Europe/Berlin"
MONDAYS = "UID:a|DTSTART;TZID=Europe/Berlin:20270301T100000|DURATION:PT1H|RRULE:FREQ=WEEKLY;COUNT=2"


@pytest.mark.parametrize(
    ("attendee", "expected"),
    [
        ("PARTSTAT=DECLINED:mailto:design@example.org", []),
        ("partstat=declined:MAILTO:DESIGN@Example.ORG", []),
        ("PARTSTAT=DECLINED;EMAIL=design@example.org:/1234/principal/", []),
        ("PARTSTAT=DECLINED:mailto:redesign@example.org", ONCE),
        ('PARTSTAT=DECLINED;CN="design@example.org":mailto:sales@example.org', ONCE),
        ("PARTSTAT=NEEDS-ACTION:mailto:design@example.org", ONCE),
    ],
)
def test_only_the_owners_own_refusal_frees_the_time(busy, attendee, expected):
    owner = Identity(email="Design@example.org")
    assert busy(event(HOUR, f"ATTENDEE;{attendee}"), identity=owner) == expected


def test_one_instance_may_be_declined(busy):
    declined = "ATTENDEE;PARTSTAT=DECLINED:mailto:design@example.org"
    second = event("UID:a|RECURRENCE-ID:20270308T090000Z|DTSTART:20270308T090000Z", declined)
    assert busy(event(MONDAYS), second, identity=Identity(email="design@example.org")) == ONCE


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    "revision", ["SEQUENCE:2|EXDATE:20270308T090000Z", "SEQUENCE:2|EXRULE:FREQ=MONTHLY;BYDAY=2MO"]
)
def test_a_newer_series_drops_an_instance_that_was_moved_before(busy, revision, order):
    moved = event("UID:a|SEQUENCE:1|RECURRENCE-ID:20270308T090000Z|DTSTART:20270309T140000Z")
    assert busy(*[event(MONDAYS), moved, event(MONDAYS, revision)][::order]) == ONCE


def test_the_newest_revision_wins_though_it_lies_long_before_the_window(busy):
    old = "DTSTART:20190304T090000Z|DURATION:PT1H"
    assert busy(event("UID:b", old), event("UID:a", HOUR), event("UID:a|SEQUENCE:1", old)) == []


@pytest.mark.parametrize(
    "named",
    [
        ":20270308T090000Z",
        ";TZID=America/New_York:20270308T040000",
        ";TZID=Asia/Tokyo:20270308T180000",
    ],
)
def test_an_exception_may_be_given_in_another_zone(busy, named):
    assert busy(event(MONDAYS, f"EXDATE{named}")) == ONCE
    moved = event(f"UID:a|RECURRENCE-ID{named}|DTSTART:20270309T140000Z|DURATION:PT1H")
    assert busy(event(MONDAYS), moved) == [*ONCE, "03-09 14:00 60"]


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ([event(IN_UTC)], ["09:00"]),
        ([BERLIN, event(IN_UTC)], ["08:00", "09:00"]),
        ([BERLIN, event(IN_UTC, "EXDATE:20270405T090000Z")], ["09:00"]),
        ([BERLIN, event(IN_UTC, "EXDATE:20270405T080000Z")], ["08:00"]),
        ([event(IN_UTC, "EXDATE;TZID=Europe/Berlin:20270405T100000")], ["08:00"]),
    ],
)
def test_a_series_in_utc_stays_there_unless_the_file_suggests_a_local_hour(
    busy, warnings, parts, expected
):
    assert busy(*parts, zone="Europe/Berlin")[1:] == [f"03-29 {each} 60" for each in expected]
    assert ["read both ways" in each for each in warnings()] == [True] * (len(expected) - 1)


def test_est_blocks_both_readings_unless_the_file_defines_it(busy, warnings):
    call = event("DTSTART;TZID=EST:20270322T090000|DURATION:PT1H")
    assert busy(call) == ["03-22 13:00 60", "03-22 14:00 60"]
    assert "'EST', which is ambiguous" in warnings()[0]
    fixed = component("STANDARD", "DTSTART:19700101T000000|TZOFFSETFROM:-0500|TZOFFSETTO:-0500")
    assert busy(component("VTIMEZONE", "TZID:EST", fixed), call) == ["03-22 14:00 60"]
    assert warnings() == []


def test_travel_time_blocks_each_instance_and_reaches_into_the_window(busy):
    travel = "X-APPLE-TRAVEL-DURATION;VALUE=DURATION:PT30M"
    assert busy(event(MONDAYS, travel)) == ["03-01 08:30 90", "03-08 08:30 90"]
    assert busy(event("DTSTART:20270401T001000Z|DURATION:PT1H", travel)) == ["03-31 23:40 20"]


@pytest.mark.parametrize(
    ("choice", "days"), [("shown", ["03-02"]), ("busy", ["03-02", "03-03"]), ("free", [])]
)
def test_an_option_says_what_all_day_events_count_as(busy, choice, days):
    away = event("DTSTART;VALUE=DATE:20270302")
    birthday = event("DTSTART;VALUE=DATE:20270303|TRANSP:TRANSPARENT")
    called_off = event("DTSTART;VALUE=DATE:20270304|STATUS:CANCELLED")
    found = busy(event(HOUR), away, birthday, called_off, all_day=choice)
    assert found == [*ONCE, *(f"{day} 00:00 1440" for day in days)]


def available(start, end, *more):
    return component("AVAILABLE", f"DTSTART:202703{start}00Z|DTEND:202703{end}00Z", *more)


OFFICE = component("VAVAILABILITY", "UID:o", available("01T0900", "01T1700", "RRULE:FREQ=DAILY"))
TUESDAY = "UID:t|DTSTART:20270302T000000Z|DTEND:20270303T000000Z"
SHORT = available("02T1600", "02T1800")


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        (event("DTSTART:20270302T100000Z|DURATION:PT1H"), ["00:00 540", "10:00 60", "17:00 420"]),
        (component("VAVAILABILITY", TUESDAY, SHORT), ["00:00 540", "18:00 360"]),
        (component("VAVAILABILITY", TUESDAY, "PRIORITY:9", SHORT), ["00:00 960", "18:00 360"]),
        (component("VAVAILABILITY", TUESDAY, "PRIORITY:1"), ["00:00 1440"]),
    ],
    ids=["events count too", "equals add up", "a priority overrides", "nothing is available"],
)
def test_availability_is_applied_as_rfc_7953_says(busy, other, expected):
    assert [each[6:] for each in busy(OFFICE, other, first_day="2027-03-02", days=1)] == expected


def test_availability_says_nothing_of_the_time_outside_its_dates(busy):
    assert busy(component("VAVAILABILITY", TUESDAY, SHORT)) == [
        "03-02 00:00 960",
        "03-02 18:00 360",
    ]
