"""Damage is an error if it could affect the window, and otherwise a warning."""

import random
from datetime import date

import pytest

from accord.core.errors import InputError
from accord.scenarios.kinds.meetings.calendars import history

from support.calendars import calendar, component, event
from support.soak import sized

CALL = event("UID:call|DTSTART:20270302T090000Z|DURATION:PT1H")
BUSY = ["03-02 09:00 60"]
# Each is a sound start of DAY, with one fault.
FAULTS = [
    "DTSTART;TZID=Atlantis:DAYT090000|DURATION:PT1H",
    "DTSTART;TZID=PST:DAYT090000|DURATION:PT1H",
    "DTSTART:DAYT250000Z|DURATION:PT1H",
    "DTSTART:DAYT090000Z|DURATION:an hour",
    "DTSTART:DAYT090000Z|DTEND:DAYT080000Z",
    "DTSTART:DAYT090000Z|DURATION:PT1H|RRULE:FREQ=DAILY;BYDAY=XX;UNTIL=DAYT235959Z",
    "DTSTART:DAYT090000Z|DURATION:PT1H|RRULE:FREQ=DAILY;COUNT=2|EXDATE:soon",
    "DTSTART;VALUE=DATE:DAY|RRULE:RSCALE=HEBREW;FREQ=MONTHLY;UNTIL=DAY",
    "DTSTART:DAYT090000Z|DURATION:PT1H|BEGIN:VALARM",
]


@pytest.mark.parametrize("lines", FAULTS)
@pytest.mark.parametrize("day", ["20190304", "20290305"])
def test_a_fault_far_from_the_window_is_passed_over_with_a_warning(busy, warnings, lines, day):
    assert (
        busy(event("UID:odd", lines.replace("DAY", day).replace(f"BY{day}", "BYDAY")), CALL) == BUSY
    )
    [warning] = warnings()
    assert warning.startswith("line ")
    assert warning.endswith("passed over, as it cannot affect the window")
    assert "Secret" not in warning


@pytest.mark.parametrize("lines", FAULTS)
def test_the_same_fault_in_the_window_is_an_error_that_names_the_event(busy, lines):
    with pytest.raises(InputError, match=r"line \d+: .*the event 'odd'.* could fall in the window"):
        busy(event("UID:odd", lines.replace("DAY", "20270308").replace("BY20270308", "BYDAY")))


@pytest.mark.parametrize(
    "lines",
    [
        "DTSTART;TZID=Atlantis:20190304T090000|DURATION:PT1H|RRULE:FREQ=WEEKLY",
        "DTSTART;TZID=Atlantis:20190304T090000|DURATION:PT1H|RDATE:20270308T090000Z",
        "DTSTART;TZID=Atlantis:20190304T090000|DTEND:20290304T090000Z",
        "DTSTART:20190304T090000Z|DURATION:PT1H|RRULE FREQ=WEEKLY",
        "DTSTART:20270105T090000Z|DTEND:later",
        "DTSTART;VALUE=DATE:20190225|RRULE:RSCALE=CHINESE;FREQ=YEARLY",
    ],
)
def test_an_old_start_does_not_excuse_what_may_reach_the_window(busy, lines):
    with pytest.raises(InputError, match="could fall in the window"):
        busy(event(lines))


@pytest.mark.parametrize(
    "part",
    [
        CALL.replace("SUMMARY", "LOCATION:1 High Street\nSecret Town\nSUMMARY"),
        CALL.replace("SUMMARY", 'ATTENDEE;CN="Secret:mailto:a@example.org\nSUMMARY'),
        f"{component('VTIMEZONE', 'TZID:Unused')}|{CALL}",
        f"{event('DTSTART;VALUE=DATE:20190925|RRULE:RSCALE=CHINESE;FREQ=YEARLY')}|{CALL}",
        f"{component('VPOLL', 'SUMMARY:Secret')}|{CALL}",
    ],
    ids=["address", "attendee", "unused zone", "lunar birthday", "unknown component"],
)
def test_what_no_time_in_the_window_depends_on_is_passed_over(busy, warnings, part):
    assert busy(part) == BUSY
    [warning] = warnings()
    assert "passed over" in warning
    assert "Secret" not in warning


def test_much_damage_is_counted_and_not_listed(busy, warnings):
    assert busy(*[event("DTSTART:20190304T090000Z|DURATION:soon")] * 50, CALL) == BUSY
    assert warnings()[3:] == ["passed over such damage in 47 more places"]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (None, "is empty"),
        ("DTSTART:20270226T090000Z|DURATION:PT1H", "ends before the window"),
        (
            "DTSTART:20190304T090000Z|DURATION:PT1H|RRULE:FREQ=DAILY;COUNT=9",
            "ends before the window",
        ),
        ("DTSTART:20190304T090000Z|RRULE:FREQ=DAILY;UNTIL=20270228", "ends before the window"),
        ("DTSTART:20270601T090000Z|DURATION:PT1H", None),
        ("DTSTART:20270302T090000Z|DURATION:PT1H|TRANSP:TRANSPARENT", None),
    ],
)
def test_an_export_that_only_looks_free_gets_a_warning(busy, warnings, lines, expected):
    assert busy(calendar(*([event(lines)] if lines else [])).encode()) == []
    assert warnings() == [f"the export {expected}, so all its time looks free"] * bool(expected)


def random_history(rng):
    """Few UIDs, so that old events revise, and are exceptions of, later ones."""

    def stamp():
        day = date.fromordinal(
            date(2027, 3, 1).toordinal() + 7 * rng.randint(-5, 1) - rng.choice([0, 0, 3])
        )
        return f"{day:%Y%m%d}T090000Z"

    for _ in range(rng.randint(2, 6)):
        start = stamp()
        ends = [
            f"DTEND:{max(start, stamp()).replace('T09', 'T10')}",
            "DURATION:PT1H",
            "DURATION:PT99H",
        ]
        rules = [f"UNTIL={stamp()}", f"COUNT={rng.randint(1, 5)}", "INTERVAL=2"]
        more = [
            f"RRULE:FREQ=WEEKLY;{rng.choice(rules)}",
            f"RRULE:FREQ=WEEKLY;{rng.choice(rules)}|EXDATE:{stamp()}",
            f"RECURRENCE-ID:{stamp()}",
            f"RECURRENCE-ID;RANGE=THISANDFUTURE:{stamp()}",
            "TRANSP:OPAQUE",
        ]
        identity = f"UID:{rng.randint(1, 2)}|SEQUENCE:{rng.randint(0, 2)}"
        yield event(identity, f"DTSTART:{start}", rng.choice(ends), rng.choice(more))


def test_skimming_old_events_changes_no_busy_time(busy, monkeypatch):
    def outcome(parts):
        try:
            return busy(*parts, days=12)
        except InputError:
            return None

    rng = random.Random(3)
    files = [list(random_history(rng)) for _ in range(sized(200, soak=2000))]
    skimmed = list(map(outcome, files))
    monkeypatch.setattr(history.History, "skip", lambda self, position: position)
    assert skimmed == list(map(outcome, files))
    assert sum(map(bool, skimmed)) > len(files) / 2


def test_a_control_character_in_a_title_does_no_harm(busy, warnings):
    assert (busy(CALL.replace("Secret", "a\0b\x1b")), warnings()) == (BUSY, [])
