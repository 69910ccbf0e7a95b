"""In 2027 New York's clocks go forward on 14 March and Berlin's on 28 March."""

import codecs

import pytest

from accord.core.errors import InputError

from support.calendars import calendar, component, event

HOUR = "DTSTART:20270301T090000Z|DTEND:20270301T100000Z"
MONDAYS = "UID:a|DTSTART;TZID=Europe/Berlin:20270301T100000|DURATION:PT1H|RRULE:FREQ=WEEKLY"
OWNER = "X-WR-CALNAME:Design@example.org"


def zone(name, winter, summer):
    """With New York's dates."""
    changes = (("STANDARD", summer, winter, "1SU", 11), ("DAYLIGHT", winter, summer, "2SU", 3))
    parts = (
        component(
            kind,
            f"DTSTART:16010101T020000|TZOFFSETFROM:{before}|TZOFFSETTO:{after}",
            f"RRULE:FREQ=YEARLY;BYDAY={day};BYMONTH={month}",
        )
        for kind, before, after, day, month in changes
    )
    return component("VTIMEZONE", f"TZID:{name}", *parts)


def weekly(name):
    return event(f"DTSTART;TZID={name}:19970106T100000|DURATION:PT1H|RRULE:FREQ=WEEKLY")


def hours(periods):
    return [int(period[6:8]) for period in periods]


def test_two_people_keep_their_local_hours_though_their_clocks_change_on_different_dates(busy):
    assert hours(busy(weekly("America/New_York"))) == [15, 15, 14, 14, 14]
    assert hours(busy(weekly("Europe/Berlin"))) == [9, 9, 9, 9, 8]


@pytest.mark.parametrize(
    "name",
    [
        "W. Europe Standard Time",
        "europe/berlin",
        "/mozilla.org/20070129_1/Europe/Berlin",
        '"(UTC+01:00) Amsterdam, Berlin, Bern, Rome, Stockholm, Vienna"',
    ],
)
def test_a_well_known_zone_needs_no_definition(busy, name):
    assert hours(busy(weekly(name))) == [9, 9, 9, 9, 8]


def test_a_zone_means_what_its_own_file_says(busy):
    assert hours(busy(zone("Own", "-0500", "-0400"), weekly("Own"))) == [15, 15, 14, 14, 14]
    assert hours(busy(zone("Own", "+0300", "+0400"), weekly("Own"))) == [7, 7, 6, 6, 6]
    with pytest.raises(InputError, match="'Own', which is unknown"):
        busy(weekly("Own"))


@pytest.mark.parametrize("first_day", ["2027-03-14", "2027-11-07"])
def test_a_defined_zone_agrees_with_the_database_while_the_clocks_change(busy, first_day):
    def night(name):
        day = first_day.replace("-", "")
        start = f"DTSTART;TZID={name}:{day}T000000|DURATION:PT5M"
        return event(start, f"RRULE:FREQ=MINUTELY;INTERVAL=25;UNTIL={day}T100000Z")

    defined = busy(zone("Own", "-0500", "-0400"), night("Own"), first_day=first_day)
    assert defined == busy(night("America/New_York"), first_day=first_day) != []


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("DTSTART;VALUE=DATE:20270302", ["03-01 23:00 1440"]),
        ("DTSTART;VALUE=DATE:20270302|DTEND;VALUE=DATE:20270302", ["03-01 23:00 1440"]),
        ("DTSTART;VALUE=DATE:20270327|DTEND;VALUE=DATE:20270329", ["03-26 23:00 2820"]),
        ("DTSTART:20270327T120000|DURATION:P1D", ["03-27 11:00 1380"]),
        ("DTSTART:20270327T120000|DURATION:PT24H", ["03-27 11:00 1440"]),
        ("DTSTART:20270302T090000|DTEND:20270302T093000", ["03-02 08:00 30"]),
        ("DTSTART:20270302T090000", []),
        ("DTSTART:20200101|DTEND:20270302", ["03-01 00:00 1380"]),
        ("DTSTART:20200201|DTEND:20200303|RRULE:FREQ=YEARLY", ["03-01 00:00 4260"]),
        (
            "DTSTART:20270302T090000|DTEND;TZID=America/New_York:20270302T110000",
            ["03-02 08:00 480"],
        ),
        ("DTSTART;TZID=Atlantis:20190302T090000|DURATION:PT1H", []),
    ],
)
def test_days_and_floating_times_are_the_owners(busy, lines, expected):
    assert busy(event(lines), zone="Europe/Berlin") == expected


def test_a_calendars_own_zone_governs_floating_times(busy):
    home = "X-WR-TIMEZONE:America/New_York"
    assert busy(home, event("DTSTART:20270301T090000|DURATION:PT1H")) == ["03-01 14:00 60"]


@pytest.mark.parametrize(
    ("lines", "showing"),
    [
        ("STATUS:CONFIRMED", "busy"),
        ("STATUS:cancelled", "free"),
        ("STATUS:TENTATIVE", "tentative"),
        ("TRANSP:TRANSPARENT|STATUS:TENTATIVE", "free"),
        ("TRANSP:SOMEWHAT", "busy"),
        ("X-MICROSOFT-CDO-BUSYSTATUS:FREE", "free"),
        ("X-MICROSOFT-CDO-BUSYSTATUS:TENTATIVE", "tentative"),
        ("X-MICROSOFT-CDO-BUSYSTATUS:OOF|TRANSP:TRANSPARENT", "busy"),
        ("ATTENDEE;PARTSTAT=DECLINED:mailto:design@example.org", "free"),
        ("ATTENDEE;PARTSTAT=DECLINED:mailto:des  | ign@example.org ", "free"),
        ("ATTENDEE;PARTSTAT=TENTATIVE:mailto:design@example.org", "tentative"),
        ("ATTENDEE;PARTSTAT=NEEDS-ACTION:mailto:design@example.org", "busy"),
        ("ATTENDEE;PARTSTAT=DECLINED:mailto:web-design@example.org", "busy"),
        ("BEGIN:VALARM|DURATION:PT5M|STATUS:CANCELLED|END:VALARM", "busy"),
    ],
)
def test_an_event_is_busy_unless_it_says_otherwise(busy, lines, showing):
    assert bool(busy(OWNER, event(HOUR, lines))) == (showing != "free")
    assert bool(busy(OWNER, event(HOUR, lines), tentative_is_busy=False)) == (showing == "busy")


def test_a_refusal_frees_nothing_when_the_owner_is_unknown(busy):
    assert busy(event(HOUR, "ATTENDEE;PARTSTAT=DECLINED:mailto:design@example.org"))


@pytest.mark.parametrize(
    ("ending", "days"),
    [
        (";UNTIL=20270315", [1, 8, 15]),
        (";UNTIL=20270315T090000Z", [1, 8, 15]),
        (";UNTIL=20270315T085959Z", [1, 8]),
        (";UNTIL=99991231T235959Z", [1, 8, 15, 22]),
        (";COUNT=3|EXDATE:20270308T090000Z", [1, 15]),
        (";COUNT=3|EXDATE;VALUE=DATE:20270301,20270315", [8]),
        (";COUNT=3|EXDATE:20270308T100000", [1, 15]),
        (";COUNT=3|EXDATE:20270308T100000Z", [1, 8, 15]),
        (";COUNT=1|RDATE;VALUE=DATE:20270303|RDATE:20270304T090000Z", [1, 3, 4]),
        ("|EXRULE:FREQ=WEEKLY;INTERVAL=2", [8, 22]),
    ],
)
def test_a_series_has_the_days_that_its_rule_and_exceptions_leave(busy, ending, days):
    assert busy(event(MONDAYS + ending), days=28) == [f"03-{d:02} 09:00 60" for d in days]


def test_an_exception_removes_one_instance_though_another_has_its_time_in_utc(busy):
    hourly = MONDAYS.replace("WEEKLY", "HOURLY;COUNT=3")
    assert hours(busy(event(hourly, "EXDATE;TZID=Europe/Berlin:20270301T110000"))) == [9, 11]


@pytest.mark.parametrize("owner", ["America/New_York", "Europe/Berlin", "Asia/Tokyo"])
@pytest.mark.parametrize("until", ["20270304T230000Z", "20270305T225959Z", "20270305"])
def test_a_series_of_whole_days_has_the_same_last_day_everywhere(busy, owner, until):
    days = event(f"DTSTART;VALUE=DATE:20270303|RRULE:FREQ=DAILY;UNTIL={until}")
    assert len(busy(days, zone=owner)) == 3


def change(day, *lines, reach=""):
    return event(f"UID:a|RECURRENCE-ID{reach}:202703{day}T090000Z", *lines)


def test_instances_are_moved_and_cancelled(busy):
    assert busy(
        change("08", "DTSTART:20270309T120000Z|DURATION:PT2H|SEQUENCE:1"),
        change("08", "DTSTART:20270310T120000Z|DURATION:PT2H|SEQUENCE:2"),
        event(MONDAYS, "EXDATE:20270308T090000Z"),
        change("15", "STATUS:CANCELLED"),
        change("22", "DTSTART:20270501T120000Z"),
        event("UID:a|RECURRENCE-ID:20270607T080000Z|DTSTART:20270330T120000Z"),
    ) == ["03-01 09:00 60", "03-10 12:00 120", "03-29 08:00 60", "03-30 12:00 60"]


def test_a_change_to_this_and_future_instances_keeps_its_local_hour(busy):
    onward = ";RANGE=thisandfuture"
    moved = change("08", "DTSTART:20270312T130000Z|DTEND:20270312T133000Z", reach=onward)
    assert busy(event(MONDAYS), moved, change("15", "STATUS:CANCELLED"), days=35) == [
        "03-01 09:00 60",
        "03-12 13:00 30",
        "03-26 13:00 30",
        "04-02 12:00 30",
    ]
    assert busy(event(MONDAYS), moved, first_day="2027-03-26", days=1) == ["03-26 13:00 30"]
    assert hours(busy(event(MONDAYS), change("15", "STATUS:CANCELLED", reach=onward))) == [9, 9]


def test_events_that_share_a_uid_all_count_unless_one_is_a_later_revision(busy):
    other = "UID:a|DTSTART:20270302T110000Z|DURATION:PT1H"
    assert hours(busy(event("UID:a", HOUR), event(other))) == [9, 11]
    assert hours(busy(event("UID:a", HOUR), event(other, "SEQUENCE:1"))) == [11]


def test_an_added_period_has_its_own_length(busy):
    added = event(HOUR, "RDATE;VALUE=PERIOD:20270302T090000Z/PT3H")
    assert busy(added) == ["03-01 09:00 60", "03-02 09:00 180"]


def test_a_free_busy_file_is_free_only_where_it_reports(busy):
    report = component(
        "VFREEBUSY",
        "DTSTART:20270201T000000Z|DTEND:20270331T000000Z",
        "FREEBUSY:20270301T090000Z/PT1H,20270301T120000Z/20270301T123000Z",
        "FREEBUSY;FBTYPE=FREE:20270302T090000Z/PT1H",
        "FREEBUSY;FBTYPE=BUSY-TENTATIVE:20270303T150000Z/PT1H",
    )
    assert busy(report) == [
        "03-01 09:00 60",
        "03-01 12:00 30",
        "03-03 15:00 60",
        "03-31 00:00 1440",
    ]
    assert hours(busy(report, tentative_is_busy=False)) == [9, 12, 0]


TEXT = calendar(zone("Zürich", "+0100", "+0200"), weekly("Zürich")).replace("Secret", "Café")
SAVED = {
    "mark": codecs.BOM_UTF8 + TEXT.encode(),
    "utf-16": TEXT.encode("utf-16"),
    "unmarked utf-16": TEXT.encode("utf-16-be"),
    "code page": TEXT.encode("cp1252"),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "lower case": TEXT.lower().encode(),
    "blank lines": ("\n" + TEXT.replace("\n", " \n\n")).encode(),
    "fold in a character": TEXT.encode().replace(b"\xc3", b"\xc3\r\n ", 1),
    "fold with a tab": TEXT.replace("WEEK", "WE\n\tEK").encode(),
    "joined files": (calendar().encode("utf-8-sig") + TEXT.encode("utf-8-sig")),
}


@pytest.mark.parametrize("form", SAVED)
def test_how_a_calendar_was_saved_does_not_matter(busy, form):
    assert hours(busy(SAVED[form])) == [9, 9, 8, 8, 8]
