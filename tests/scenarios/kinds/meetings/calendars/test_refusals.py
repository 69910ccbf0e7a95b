import random

import pytest

from accord.core.errors import InputError

from support.calendars import calendar, component, event
from support.soak import sized

START = "DTSTART:20270301T090000Z"
HOUR = f"{START}|DURATION:PT1H"
ONWARD = "UID:a|RECURRENCE-ID;RANGE=THISANDFUTURE:20270301T090000Z"
STANDARD = component("STANDARD", "DTSTART:19700101T000000|TZOFFSETFROM:+0100|TZOFFSETTO:+0100")
OWN = event("DTSTART;TZID=Own:20270301T090000|DURATION:PT1H")


def own_zone(*parts):
    return component("VTIMEZONE", "TZID:Own", *parts)


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        (b"", 1, "empty"),
        (b"<!DOCTYPE html><title>Secret</title>", 1, "web page"),
        (b"Subject,Start\nSecret,9:00", 1, "not an iCalendar file"),
        (calendar(event(HOUR)).encode()[:-14], 1, "cut short"),
        (calendar(event(HOUR)).encode()[:-30], 2, "cut short"),
        ((calendar() + event(HOUR)).encode(), 3, "VEVENT is out of place"),
        ("VERSION:1.0", 2, "vCalendar"),
        (f"{START}|END:VEVENT", 2, "outside any event"),
        (f"BEGIN:VEVENT|{HOUR}|{event(HOUR)}", 5, "BEGIN or END is missing"),
        (component("VEVNT", HOUR), 2, "something other than an event"),
        (event(HOUR, "Secret line"), 5, "not NAME:value"),
        (event(START, "CLASS:PUBLIC|> DURATION:PT1H"), 5, "not NAME:value"),
        (event(HOUR, "DESCRIPTION:a" + "\0" * 512), 5, "zero bytes"),
        (event("DURATION:PT1H"), 2, "no DTSTART"),
        (event("DTSTART:tomorrow SUMMARY:Secret"), 3, "needs a date"),
        (event("DTSTART:20270230T090000Z"), 3, "does not exist"),
        (event(HOUR, "DTSTART:20270302T090000Z"), 5, "contradicts the one on line 3"),
        (event(START, "DTEND:20270301T080000Z"), 4, "end before the start"),
        (event(START, "DTEND:"), 4, "needs a date"),
        (event(START, "DURATION:1h"), 4, "needs a length"),
        (event(START, "DURATION:-PT1H"), 4, "needs a length"),
        (event(START, "DURATION:P9999999D"), 2, "beyond the years"),
        (event(HOUR, "EXDATE:soon"), 5, "needs a date"),
        (event(HOUR, "RRULE:BYDAY=MO"), 5, "needs a FREQ"),
        (event(HOUR, "RRULE:FREQ=DAILY;INTERVAL=0"), 5, "INTERVAL from 1"),
        (event(HOUR, "RRULE:FREQ=DAILY;BYDAY=XX"), 5, "BYDAY"),
        (event(HOUR, "RRULE:FREQ=YEARLY;RSCALE=HEBREW"), 5, "calendar scale"),
        (event(HOUR, "RRULE:FREQ=DAILY;UNTL=20270302"), 5, "has a part that is not"),
        (event(HOUR, "RRULE:FREQ=SECONDLY"), 5, "limit of 20,000 repeats"),
        (event("DTSTART:19700101T000000Z|RRULE:FREQ=SECONDLY;COUNT=9999999999"), 4, "limit of"),
        (event(ONWARD, HOUR), 4, "series that the file lacks"),
        (event(ONWARD.replace("FUTURE", "PRIOR"), HOUR), 4, "RANGE"),
        (event(ONWARD, HOUR, "RRULE:FREQ=DAILY") + "|" + event("UID:a", HOUR), 7, "new rule"),
        (OWN, 3, "'Own', which is unknown"),
        (OWN.replace("Own", '"(UTC+05:00) Berlin"'), 3, "unknown"),
        (OWN.replace("Own", '"Own'), 3, "closing quote"),
        (f"{own_zone()}|{OWN}", 2, "no STANDARD or DAYLIGHT"),
        (f"{own_zone(STANDARD.replace('TO:+0100', 'TO:1'))}|{OWN}", 7, "needs an offset"),
        (f"{own_zone(STANDARD)}|{own_zone(STANDARD.replace('+', '-'))}|{OWN}", 10, "contradicts"),
        (component("VFREEBUSY", "FREEBUSY:20270301T090000Z"), 3, "needs a period"),
    ],
    ids=lambda value: value if isinstance(value, int) else repr(value)[-30:],
)
def test_what_is_not_understood_is_refused_with_its_line_and_no_title(busy, content, line, cause):
    with pytest.raises(InputError, match=f"own.ics, line {line}: .*{cause}") as refusal:
        busy(content)
    assert "secret" not in str(refusal.value).lower()


def test_the_work_of_rules_that_find_nothing_is_limited_too(busy):
    fruitless = event(HOUR, "RRULE:FREQ=SECONDLY;INTERVAL=2;BYSECOND=1")
    assert busy(fruitless) == ["03-01 09:00 60"]
    with pytest.raises(InputError, match="limit of 2,000,000 dates and times"):
        busy(*[fruitless] * 50)


@pytest.mark.parametrize(
    "rule",
    ["SECONDLY;BYMONTH=2;BYMONTHDAY=30", "DAILY;BYSETPOS=2;COUNT=5", "SECONDLY;COUNT=1000000000"],
)
def test_an_old_rule_that_never_reaches_the_window_is_free_time(busy, rule):
    assert busy(event(f"DTSTART:19700101T090000Z|DURATION:PT1S|RRULE:FREQ={rule}")) == []


WHOLE = calendar(
    own_zone(STANDARD.replace("END:", "RRULE:FREQ=YEARLY;BYDAY=-1SU;BYMONTH=10|END:")),
    OWN,
    event("UID:a", HOUR, "RRULE:FREQ=WEEKLY;UNTIL=20270401T000000Z|EXDATE:20270308T090000Z"),
    event(ONWARD, "DTSTART;VALUE=DATE:20270302|DTEND;VALUE=DATE:20270303|SEQUENCE:1"),
    component("VFREEBUSY", "FREEBUSY;FBTYPE=BUSY:20270301T090000Z/PT1H"),
).encode()


def test_a_file_cut_anywhere_is_refused(busy):
    for size in range(len(WHOLE) - 1):
        with pytest.raises(InputError):
            busy(WHOLE[:size])


def test_a_damaged_file_is_read_or_refused_without_a_crash(busy):
    chance, count, refused = random.Random(5), sized(300, soak=1000), 0
    scraps = [
        b"",
        b"\n",
        b"\n ",
        b"\xff",
        b"9999",
        b"0001",
        *(bytes([c]) for c in b'019:;,="/-TZP'),
    ]
    for _ in range(count):
        data = bytearray(WHOLE)
        for _ in range(chance.randint(1, 2)):
            at, scrap = chance.randrange(len(data)), chance.choice(scraps)
            data[at : at + chance.choice((0, 1, len(scrap)))] = scrap
        try:
            busy(bytes(data))
        except InputError as error:
            refused += 1
            message = str(error)
        else:
            message = ""
        assert "ecret" not in message
    assert 0 < refused < count
