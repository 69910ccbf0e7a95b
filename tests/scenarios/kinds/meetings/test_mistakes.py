"""What the reader says about habits, rooms and the terms of meetings."""

from pathlib import Path

import pytest

WEEK = (Path(__file__).parents[3] / "support" / "rich-week.yaml").read_text()


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("mon-wed 9-12", '["Monday to Wednesday, 9am - 12pm"]'),
        ("[sales, legal]", "[[sales, legal]]"),
        ("room: attic", "room: ANY"),
        ("every: week, times", "times"),
        ("02T10:00", "02 11:00+01:00"),
        ("equipment: screen", "equipment: [Screen]"),
        ("{east: {west: 45m}}", "{west: {east: 45 min}}"),
    ],
)
def test_other_spellings_mean_the_same(read, clean, typed):
    assert clean in WEEK
    assert read(WEEK.replace(clean, typed)) == read(WEEK)


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("partial: true", "partial: maybe", "line 4: partial must be true or false"),
        ("{west: 45m}", "{east: 45m}", "line 5: travel between 'east' and 'east' goes nowhere"),
        ("45m}}", "45m}, west: {east: 1h}}", "is given twice, with different times"),
        ("12:00-13:00", "noon", "line 7: unknown day 'noon'"),
        ("12:00-13:00", "12:00", "line 7: hours are '12:00'; write them like"),
        ("buffer: 10m", "buffer: 25h", "the buffer is '25h', but must be whole minutes from 0m"),
        ("limit: 4h", "limit: 4", "line 7: the daily limit is '4'; write it like"),
        ("tentative: free", "tentative: no", "tentative is 'no', but must be busy or free"),
        ("tentative: free", "calendar: gone.ics", "line 7: the calendar 'gone.ics' is not a file"),
        ("tentative: free", "calendar: []", "line 7: the calendar must be text"),
        ("  attic:", "  legal:", "line 11: 'legal' names both a person and a room"),
        ("  attic:", "  Any:", "line 11: a room cannot be called 'Any'"),
        ("capacity: 6", "capacity: 0", "line 11: capacity is 0, but must be from 1 to"),
        ("room: attic", "room: atic", "unknown room 'atic' in meeting 'kickoff' (did you mean"),
        ("room: attic", "room: any, place: west", "needs a room, but 'rooms' has none at 'west'"),
        ("room: attic", "room: attic, place: west", "is at 'west', but its room 'attic' is not"),
        ("place: west", "place: wst", "line 15: 'travel' does not know the place 'wst'"),
        ("optional: [sales]", "optional: [design]", "line 13: 'design' is listed twice"),
        ("attendees: [design], ", "", "line 13: meeting 'kickoff' has no attendees"),
        ("[sales, legal]", "[[sales], []]", "a group in 'one_of' of meeting 'review' is empty"),
        ("[sales, legal]", "[[sales], legal]", "each group in 'one_of' of meeting 'review' must"),
        ("priority: 2", "priority: 0", "the priority of meeting 'kickoff' is 0, but must be"),
        ("{kickoff: {", "{kickof: {", "line 14: unknown meeting 'kickof' in meeting 'review'"),
        ("max_gap: 9h", "max_gap: 9m", "line 14: max_gap is less than min_gap"),
        ("priority: 2", "after: review", "in a circle: 'kickoff' after 'review' after 'kickoff'"),
        ("every: week", "every: year", "the repeat of meeting 'sync' is 'year'; write it like"),
        ("every: week", "by: date", "'by' is for a monthly meeting"),
        ("times: 2", "times: 0", "line 15: times is 0, but must be from 1 to 150"),
        ("1h, attendees: [legal]", "25h, attendees: [legal]", "whole minutes from 1m to 24h"),
        ("2027-03-02T10:00", "10:00", "the start of meeting 'pitch' is '10:00'; write it like"),
        ("03-02T10:00", "04-02T10:00", "line 16: the start of meeting 'pitch' is outside the"),
        ("T10:00", "T10:20", "line 16: the start of meeting 'pitch' is between two slots"),
        ("{to: 2027-03-04}", "{to: 2027-02-04}", "has no day inside the file's window"),
        ("  pitch:", "  kickoff [room]:", "needs the name 'kickoff [room]' for one of its choices"),
    ],
)
def test_a_mistake_is_refused_with_its_line_and_cause(refusal, right, wrong, message):
    assert message in refusal(WEEK.replace(right, wrong))
