"""Calendars that real programs wrote. Each expectation was worked out from the file's text."""

import pytest

from support.calendars import busy_in

# File, first day, days, the owner's zone, and the busy times in UTC.
EXPECTED = [
    ("Germany", "2019-04-15", 20, "Europe/Berlin",
     "04-18 22:00 1440, 04-21 22:00 1440, 04-30 22:00 1440"),
    ("Office-2012-owa", "2020-10-26", 14, "UTC",
     "10-28 02:30 90, 10-28 17:30 90, 11-02 18:30 90, 11-05 18:30 90, 11-06 18:30 90"),
    ("after_many_events_in_order", "2024-03-25", 14, "Europe/London",
     "03-26 01:00 6120, 03-26 03:00 240, 03-27 03:00 240, 03-27 04:00 2160, 03-27 16:00 240"),
    ("apple_ical", "2022-09-20", 3, "UTC",
     "09-20 16:00 60, 09-20 16:00 120, 09-21 16:00 60, 09-22 16:00 60"),
    ("apple_ical", "2023-10-11", 3, "America/Los_Angeles",
     "10-11 07:00 2880, 10-11 16:00 60, 10-12 16:00 60, 10-13 16:00 60"),
    ("each_week_but_two_deleted", "2019-03-01", 90, "UTC",
     "03-03 23:30 30, 03-17 23:30 30, 03-31 22:30 30, 04-07 22:30 30, 04-14 22:30 30,"
     " 04-21 22:30 30"),
    ("issue_107_omitting_last_event", "2023-03-06", 14, "UTC", "03-09 18:00 60, 03-16 17:00 60"),
    ("issue_107_omitting_last_event", "2023-06-01", 30, "UTC", "06-01 17:00 60, 06-08 17:00 60"),
    ("issue_151_macos_linux_difference", "2014-01-01", 1400, "UTC",
     "08-02 01:30 60, 08-02 02:00 60, 08-02 02:00 60"),
    ("issue_165_missing_event", "2015-07-17", 14, "UTC",
     "07-17 08:00 30, 07-20 08:00 30, 07-21 08:00 30, 07-22 08:00 30"),
    ("issue_173_only_modifications_error", "2024-09-23", 2, "Europe/Paris",
     "09-23 12:00 90, 09-23 13:30 60, 09-24 07:00 60, 09-24 08:30 120, 09-24 12:00 150,"
     " 09-24 12:15 60"),
    ("issue_18_cancel_status", "2020-01-27", 7, "UTC", "01-28 21:00 60, 01-30 21:00 60"),
    ("issue_20_exdate_ignored", "2019-10-01", 200, "UTC",
     "10-29 15:15 90, 11-12 15:15 90, 12-10 15:15 90, 01-07 15:15 90, 01-14 15:15 90,"
     " 01-21 15:15 90, 01-28 15:15 90"),
    ("issue_27_multiple_periods_in_freebusy_multiple_freebusies", "2012-01-01", 31, "UTC",
     "01-03 09:15 60, 01-13 13:00 120, 01-16 13:00 120, 01-17 09:15 60, 01-18 16:00 30,"
     " 01-24 08:30 60, 01-24 12:30 120, 01-31 09:15 60"),
    ("issue_27_t1", "2020-04-20", 20, "UTC", "04-26 12:00 30, 04-28 12:00 30"),
    ("issue_28_rrule_with_UTC_endinginZ", "2020-04-01", 200, "Europe/London", ""),
    ("issue_48_dst", "2020-10-29", 5, "UTC",
     "10-29 15:15 15, 10-30 15:15 15, 10-30 19:15 15, 11-02 16:15 15"),
    ("issue_62_moved_event_2", "2023-08-01", 40, "Australia/Sydney",
     "08-08 04:00 60, 08-14 04:00 60, 08-22 04:00 60"),
    ("office_356_custom_timezone", "2024-05-01", 40, "UTC",
     "05-02 09:00 60, 05-21 13:00 60, 06-04 13:00 60"),
    ("office_356_custom_timezone", "2024-12-15", 35, "UTC", "12-17 14:00 60, 01-14 14:00 60"),
    ("one_day_event_repeat_every_day", "2019-03-30", 2, "Europe/Berlin",
     "03-30 00:00 1380, 03-30 23:00 1380, 03-31 22:00 120"),
    ("recurrence_sequence_number", "2020-09-01", 30, "UTC",
     "09-08 00:00 1440, 09-15 00:00 1440, 09-22 00:00 1440, 09-29 00:00 1440"),
    ("recurring_events_moved", "2019-03-01", 31, "UTC",
     "03-07 01:00 60, 03-08 00:00 60, 03-09 02:00 60, 03-10 01:00 60, 03-18 03:00 60,"
     " 03-19 03:00 60, 03-20 03:00 60"),
    ("tentative-apple-calendar", "2022-07-01", 10, "UTC",
     "07-04 23:00 50, 07-05 16:00 60, 07-07 16:00 60"),
    ("three_events_one_edited", "2019-03-01", 31, "UTC",
     "03-18 03:00 60, 03-19 03:00 60, 03-20 03:00 60"),
    ("x_wr_timezone_simple_events_issue_59", "2021-12-20", 7, "Asia/Tokyo",
     "12-22 17:00 60, 12-23 02:00 60"),
]  # fmt: skip


@pytest.mark.parametrize(("name", "first_day", "days", "zone", "expected"), EXPECTED)
def test_an_exported_calendar_is_busy_when_its_text_says(
    shared_data, name, first_day, days, zone, expected
):
    path = shared_data / "calendars" / f"{name}.ics"
    assert ", ".join(busy_in(path, first_day, days, zone)) == expected


def test_every_exported_calendar_has_an_expectation(shared_data):
    files = {path.stem for path in (shared_data / "calendars").glob("*.ics")}
    assert files == {name for name, *_ in EXPECTED}


def test_apple_and_outlook_mark_tentative_events(shared_data):
    apple = shared_data / "calendars" / "tentative-apple-calendar.ics"
    outlook = shared_data / "calendars" / "office_356_custom_timezone.ics"
    assert busy_in(apple, "2022-07-04", 2, tentative_is_busy=False) == ["07-05 16:00 60"]
    assert busy_in(outlook, "2024-05-01", 40, tentative_is_busy=False) == ["05-02 09:00 60"]
