import pytest

WEEK = """kind: meetings
timezone: Europe/Berlin
window: {from: 2027-03-01, to: 2027-03-05}
slot: 30m
hours: 09:00-17:00
days: mon-fri
people:
  design: {busy: [2027-03-01T09:00/2027-03-02T00:00]}
meetings:
  kickoff: {duration: 90m, attendees: [design]}
"""
BUSY = "2027-03-01T09:00/2027-03-02T00:00"


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        *(("90m", text) for text in ("1h30", "1h 30m", "90 min", "1.5 Hours")),
        *(("09:00-17:00", text) for text in ("9:00 \u2013 17:00", "9-17", "9am to 5pm")),
        *(("mon-fri", text) for text in ("[Monday, tue-thu, FR]", "mon, tues-fri")),
        ("Europe/Berlin", "europe/berlin"),
        (f"[{BUSY}]", BUSY),
        (BUSY, "2027-03-01 9:00 / 24:00"),
        (BUSY, "2027-03-01T08:00:00.000Z/23:00"),
        (BUSY, "2027-03-01T03:00-05:00/2027-03-01"),
        (BUSY, "2027-03-01T13:30+0530/2027-03-02T00:00"),
    ],
)
def test_other_spellings_mean_the_same(read, clean, typed):
    assert read(WEEK.replace(clean, typed)) == read(WEEK)


def test_a_break_for_everyone_need_only_matter_to_someone_who_has_it(read, refusal):
    text = WEEK.replace("slot: 30m", "breaks: 18-19")
    assert read(text.replace("busy:", "hours: 12-20, busy:")).people["design"].breaks
    others = text.replace("people:", "people:\n  north: {hours: 12-20, breaks: 14-15}")
    assert "remove it, or widen the hours" in refusal(others)


def test_people_in_a_list_are_shown_the_mapping(refusal):
    text = f"{WEEK.partition('people:')[0]}people: [north]\nmeetings: {{}}"
    assert "write {design: , sales: }" in refusal(text)


def test_a_busy_date_is_that_whole_day_in_the_persons_zone(read):
    text = WEEK.replace(f"[{BUSY}]", "[2027-03-14], timezone: America/New_York")
    (busy,) = read(text).people["design"].busy
    assert busy.start.isoformat() == "2027-03-14T00:00:00-05:00"
    assert busy.end.isoformat() == "2027-03-15T00:00:00-04:00"


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("slot:", "slots:", "line 4: unknown key 'slots' in the file (did you mean 'slot'?)"),
        ("busy:", "zzz:", "line 8: unknown key 'zzz' in person 'design'; the keys are "),
        ("busy:", "calendar:", "line 8: the calendar '2027-03-01T09:00/2027-03-02T00:00' is not"),
        ("duration: 90m, ", "", "line 10: meeting 'kickoff' needs 'duration'"),
        ("Berlin", "Berln", "line 2: unknown time zone 'Europe/Berln' (did you mean 'Europe/Berl"),
        ("Europe/Berlin", "Europe", "line 2: unknown time zone"),
        ("Europe/Berlin", "../UTC", "line 2: unknown time zone"),
        ("Europe/Berlin", "localtime", "line 2: unknown time zone"),
        ("Europe/Berlin", "", "line 2: timezone must be text, but is empty"),
        ("03-05", "02-05", "line 3: the window ends on 2027-02-05, before it starts"),
        ("03-05", "04-31", "line 3: there is no day 2027-04-31"),
        ("2027-03-05", "5/3/2027", "line 3: '5/3/2027' is not a date like 2027-03-01"),
        ("2027-03-05", "9999-03-05", "line 3: the year of 9999-03-05 is not from 1980 to 2999"),
        ("2027-03-05", "2037-03-05", "line 3: the window has 3,658 days, and the limit is 1,000"),
        ("03-05}\nslot: 30m", "05-05}\nslot: 1m", "line 3: the window has 95,040 slots"),
        ("30m", "25h", "line 4: the slot is '25h', but must be whole minutes from 1m to 24h"),
        ("90m", "0m", "line 10: the duration of meeting 'kickoff' is '0m', but must be"),
        ("90m", "0.01h", "but must be whole minutes"),
        ("90m", "90", "line 10: the duration of meeting 'kickoff' is '90'; write it like 30m"),
        ("09:00-17:00", "9-5", "line 5: hours '9-5' must end after they start"),
        ("09:00-17:00", "9-25", "line 5: hours are '9-25'; write them like 09:00-17:00"),
        ("mon-fri", "mon-frday", "line 6: unknown day 'frday' (did you mean 'friday'?)"),
        (BUSY, "2027-03-01T09:00/08:00", "must end after it starts"),
        (BUSY, "2027-03-01T09:00/25:00", "has a time after 24:00"),
        (BUSY, "2027-03-01T09:00", "line 8: busy time '2027-03-01T09:00' is not like"),
        ("[design]", "'design, sales'", "; put several names in brackets"),
        ("[design]", "sales, design", "'design' stands alone in meeting 'kickoff'; put several"),
        ("09:00-17:00", "9-5", "on the same day (did you mean 9-17?)"),
        ("busy:", "breaks: 1-2, busy:", "the hours of 'design' (did you mean 13:00-14:00?)"),
        ("slot: 30m", "dislike: 18-19", "line 4: '18-19' in 'dislike' is 18:00-19:00, outside"),
        ("[design]", "[desing]", "line 10: unknown attendee 'desing' in meeting 'kickoff' (did"),
        ("[design]", "[design, design]", "line 10: 'design' is listed twice"),
        ("[design]", "[]", "line 10: meeting 'kickoff' has no attendees"),
        ("kickoff", "k" * 201, "line 10: a meeting's name is longer than the limit of 200"),
        ("  kickoff", "# kickoff", "there are no meetings to schedule"),
    ],
)
def test_a_mistake_is_refused_with_its_line_and_cause(refusal, right, wrong, message):
    assert message in refusal(WEEK.replace(right, wrong))
