"""No step before or after the search may grow faster than the week. Work is counted, not timed."""

import json
import sys
from dataclasses import replace
from uuid import UUID, uuid5

import pytest

from accord.core.outcome import Audit, Outcome, Status, Told
from accord.core.primitives.domain import Domain
from accord.scenarios.kinds.meetings.export import uids
from accord.scenarios.kinds.meetings.export.invitations import Invitation
from accord.scenarios.loading import load
from accord.scenarios.reading.text import SIZE_LIMIT
from accord.scenarios.record import Record
from accord.scenarios.results.outcomes import checked_result
from accord.scenarios.results.previous import PreviousAnswer
from accord.scenarios.results.verifying import read_results
from accord.scenarios.scenario import Options


class Week:
    """Pairs of people who all meet at once, each pair in its own room and without its guest."""

    def __init__(self, folder, pairs, **settings):
        person = {"busy": "2090-03-06T11:00/12:00", "dislike": "9-10"}
        names = [f"{side}{pair}" for pair in range(pairs) for side in "ab"]
        document = {
            "kind": "meetings",
            "organizer": names[-1],
            "window": {"from": "2090-03-06", "to": "2090-03-06"},
            "people": {name: {**person, "email": f"{name}@example.org"} for name in names},
            "rooms": {f"r{pair}": {} for pair in range(pairs)},
            "meetings": {
                f"m [{pair}": {
                    "duration": "1h",
                    "attendees": [f"a{pair}", f"b{pair}"],
                    "optional": f"a{(pair + 1) % pairs}",
                    "room": f"r{pair}",
                }
                for pair in range(pairs)
            },
        }
        self.path = folder / f"{pairs}.json"
        self.path.write_text(json.dumps(document | settings))
        self.scenario = self.read()
        holdings = {each.agent: each.declared_domains() for each in self.scenario.agent_inputs()}
        values = {name: 0 for own in holdings.values() for name in own}
        values |= dict.fromkeys(document["meetings"], 18)
        told = {name: Told(Domain.of([value]), ("",)) for name, value in values.items()}
        audits = {
            agent: Audit("answer", {name: told[name] for name in own}, {}, 0, None, ())
            for agent, own in holdings.items()
        }
        self.outcome = replace(Outcome(Status.SOLVED), values=values, audits=audits)

    def read(self):
        return load([self.path], Options())

    def result(self):
        return PreviousAnswer().updated_by(checked_result(self.scenario, self.outcome, 0))


def lines_run(work):
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        count += 1
        return trace

    earlier = sys.gettrace()
    sys.settrace(trace)
    try:
        work()
    finally:
        sys.settrace(earlier)
    return count


STEPS = {
    "reading": lambda week, _: week.read(),
    "dividing": lambda week, _: [each.build() for each in week.scenario.agent_inputs()],
    "checking": lambda week, _: week.result(),
    "json": lambda _, result: result.to_json(),
    "agendas": lambda _, result: result.agenda("all").to_json(),
    "ics": lambda week, result: result.write(week.path.with_suffix(".ics")),
    "csv": lambda week, result: result.write(week.path.with_suffix(".csv")),
    "svg": lambda week, result: result.write(week.path.with_suffix(".svg")),
}


@pytest.mark.parametrize("step", STEPS)
def test_ten_times_the_week_runs_about_ten_times_the_lines(tmp_path, step):
    def lines(pairs):
        week = Week(tmp_path, pairs)
        result = week.result()
        return lines_run(lambda: STEPS[step](week, result))

    lines(20)  # for the imports
    assert lines(200) < 10.5 * lines(20)


def test_the_list_of_people_is_hashed_once_for_all_uids(tmp_path, monkeypatch):
    result, scope, calls = Week(tmp_path, 30).result(), uids._scope, []
    monkeypatch.setattr(uids, "_scope", lambda *given: calls.append(1) or scope(*given))
    assert len(json.loads(result.to_json())["invitations"]) == 30
    assert 0 < len(calls) <= 2


@pytest.mark.parametrize(
    ("settings", "scope"),
    [
        ({}, ["people", ["a0", "a1", "b0", "b1"], "2090-03-06"]),
        ({"title": 'Frühling "]'}, ["title", 'Frühling "]', "b1@example.org", "2090-03-06"]),
        ({"id": "7"}, ["id", "7", "b1@example.org"]),
    ],
)
def test_a_uid_is_the_uuid5_of_its_scope_and_name(tmp_path, settings, scope):
    view = Week(tmp_path, 2, **settings).scenario.public_view()
    namespace = UUID("6f1d5c0e-83b7-4a52-9c4e-2d7a90b1e3f8")
    for name in ("sync", 'Café, "]', "\U0001f35c"):
        wanted = uuid5(namespace, json.dumps([*scope, name]))
        assert uids.Uids(view.window, view.directory).of(name) == str(wanted)


@pytest.mark.parametrize("start", ["2090-03-06T09:00:00Z", "2090-03-06T09:00:00.25-05:30"])
@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"sequence": 0, "room": "", "attendees": {"a": None}, "unsent": True},
        {"organizer": "a@b.org", "uninvited": {"a": "a@b.org"}, "changed": True, "cancelled": True},
    ],
)
def test_an_invitation_is_stored_as_any_record_is(start, fields):
    uid, times = str(uuid5(UUID(int=0), "")), [[start, "2090-03-07T00:00:00+00:00"]] * 2
    invitation = Invitation.from_data({"uid": uid, "times": times, **fields})
    assert json.dumps(invitation.to_data()) == json.dumps(Record.to_data(invitation))


def test_a_choice_is_spelled_whatever_brackets_its_meeting_has(tmp_path):
    view = Week(tmp_path, 2).scenario.public_view()
    assert [view.spell("m [1 [room]", 0), view.spell("m [1 [with a0]", 1)] == ["r1", "yes"]


def test_a_result_may_be_larger_than_a_problem(tmp_path):
    (path := tmp_path / "result.json").write_text(
        Week(tmp_path, 2).result().to_json() + " " * SIZE_LIMIT
    )
    assert len(read_results([path])["assignment"]) == 2
