"""What a result says has changed since an earlier schedule."""

import json

import pytest

from accord.core.outcome import Outcome, Status
from accord.scenarios.kinds.meetings.model.choices import choices_of
from accord.scenarios.results.outcomes import public_result
from accord.scenarios.results.previous import PreviousAnswer

WEEK = """kind: meetings
window: {from: 2027-03-01, to: 2027-03-01}
slot: 1h
partial: true
people: {design: , legal: , sales: , support: }
rooms: {attic: , cellar: }
meetings:
  kickoff: {duration: 1h, attendees: design, one_of: [legal, sales], room: any}
  sync: {duration: 1h, attendees: support}
"""
NINE, TEN = "2027-03-01T09:00:00+00:00", "2027-03-01T10:00:00+00:00"


@pytest.fixture
def changed(read):
    public_view = read(WEEK).public_view()
    choices = choices_of("kickoff", public_view.meetings["kickoff"])

    def result(pick=0, sync=9):
        values = {"kickoff": 9, "sync": sync} | {each.variable: pick for each in choices}
        return public_result(public_view, Outcome(status=Status.SOLVED, values=values), 0)

    earlier = PreviousAnswer.of(result())
    return lambda **terms: earlier.changed_to(result(**terms), public_view)


def test_only_the_same_schedule_has_nothing_moved(changed):
    assert "Nothing moved." in str(changed())
    assert changed(sync=10).moved == {"sync": (NINE, TEN)}


def test_other_rooms_and_attendees_and_what_is_left_out_are_reported(changed):
    result = changed(pick=1, sync=-1)
    assert json.loads(result.to_json())["moved"] == {
        "kickoff: room": ["attic", "cellar"],
        "kickoff: attendees": [["design", "legal"], ["design", "sales"]],
        "sync": [NINE, None],
    }
    assert "kickoff: attendees: design, legal -> design, sales" in str(result)


def test_an_agenda_tells_of_meetings_that_the_person_has_lost(changed):
    result = changed(pick=1, sync=-1)
    assert result.agenda("support").moved == {"sync": (NINE, None)}
    assert list(result.agenda("legal").moved) == ["kickoff: room", "kickoff: attendees"]
