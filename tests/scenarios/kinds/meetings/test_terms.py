"""Invited weeks: what the terms hold, what a party may bring, and what the swarm makes of both."""

import json
import random
from collections import Counter
from copy import deepcopy

import pytest

from accord.cli.main import main
from accord.core.errors import InputError
from accord.core.outcome import Status
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.scenarios.results.result import data_of
from accord.scenarios.results.verifying import violations
from accord.scenarios.stored import terms_from

from support.calendars import calendar, event
from support.damage import garbled, words_in
from support.entries import convene, invite, invited_swarm, join, saved
from support.soak import SOAK, sized
from support.weeks import random_week, schedules, starts_in

TERMS = """kind: meetings
window: {from: 2027-03-01, to: 2027-03-01}
hours: 9-12
people:
  ann: {email: ann@example.org}
  bob:
  cy: {}
rooms:
  attic: {place: east, capacity: 4}
meetings:
  kickoff: {duration: 1h, attendees: [ann, bob], room: attic}
  review: {duration: 1h, attendees: [bob, cy]}
"""
WORST, TOTAL = "most awkward minutes for one person", "awkward minutes"


def taken_apart(rng, whole):
    """Busy times go to the entries. Any other key that a party may set goes to either side."""
    terms, entries = deepcopy(whole), {}
    for name, stated in (terms["people"] | terms["rooms"]).items():
        own = [k for k in stated if k == "busy" or (k != "place" and rng.random() < 0.7)]
        entries[name] = {key: stated.pop(key) for key in own} or None
    return terms, entries


def with_entries(entries):
    """The whole problem of `TERMS`, given the entries of bob and cy."""
    bob, cy = (json.dumps(entries.get(name, {})) for name in ("bob", "cy"))
    return TERMS.replace("  bob:", f"  bob: {bob}").replace("cy: {}", f"cy: {cy}")


def failure(function, *arguments):
    with pytest.raises(InputError) as caught:
        function(*arguments)
    assert str(caught.value).isprintable()
    return str(caught.value)


@pytest.fixture
def parties(tmp_path):
    return invite(tmp_path, TERMS)[1]


@pytest.mark.parametrize("seed", range(6 * SOAK))
def test_an_invited_swarm_has_the_verdict_of_brute_force(seed, tmp_path, read):
    rng = random.Random(seed)
    whole = random_week(rng)
    scenario = read(json.dumps(whole))
    allowed = [each for each in schedules(scenario) if scenario.is_partial or len(each) == 3]
    result = convene(*invited_swarm(tmp_path, *taken_apart(rng, whole)), seed=seed)
    if not allowed:
        assert result.status == "infeasible"
        return
    assert violations(scenario, data_of(result)) == []
    assert result.status == ("optimal" if result.objective else "solved")
    scores = [
        list((scenario.objective(starts_in(each), each) or {}).values())
        for each in (result.solution, *allowed)
    ]
    assert scores[0] == min(scores[1:])


def test_a_party_gets_the_agent_input_of_the_whole_problem(tmp_path, read):
    goals = {"goals", "has_spare_goals"}
    for seed in range(sized(15, soak=100)):
        rng = random.Random(seed)
        whole = random_week(rng)
        _, joined = invited_swarm(tmp_path, *taken_apart(rng, whole))
        for own, split in zip(joined, read(json.dumps(whole)).agent_inputs(), strict=True):
            assert own.to_data() | dict.fromkeys(goals) == split.to_data() | dict.fromkeys(goals)
            assert own.goals == tuple(dict.fromkeys([*split.goals, WORST, TOTAL]))
            assert "has_spare_goals" not in split.to_data()


@pytest.mark.parametrize(
    ("entries", "status", "objective"),
    [
        ({"bob": {"busy": "2027-03-01T09:00/10:00"}}, "solved", None),
        ({"cy": {"prefer": "11-12"}}, "solved", None),
        ({"bob": {"prefer": "11-12"}}, "optimal", {WORST: 60, TOTAL: 60}),
        ({"cy": {"timezone": "Europe/Helsinki"}}, "solved", None),
    ],
)
def test_the_result_has_awkward_minutes_only_if_there_are_some(
    entries, status, objective, tmp_path
):
    result = convene(*invited_swarm(tmp_path, TERMS, entries))
    assert (result.status, result.objective, result.bound) == (status, objective, objective)
    whole = saved(tmp_path / "whole.yaml", with_entries(entries))
    answer = saved(tmp_path / "result.json", result.to_json())
    assert main(["check", str(whole), "--result", str(answer)]) == 0


def test_a_week_without_wishes_ends_at_the_level_answer(tmp_path):
    view, agent_inputs = invited_swarm(tmp_path, TERMS, {"bob": {"busy": "2027-03-01T09:00/10:00"}})
    result = convene(view, agent_inputs)
    assert (result.disclosed, result.reason) == ("answer", None)
    assert "Objective" not in str(result)
    assert {each.qualified(Status.OPTIMAL) for each in agent_inputs} == {Status.SOLVED}


def test_other_goals_stay_and_the_check_accepts_only_a_true_zero_as_missing(tmp_path, read):
    def optional(text):
        return text.replace("[bob, cy]", "[bob], optional: cy")

    entries = {"cy": {"busy": "2027-03-01"}}
    result = convene(*invited_swarm(tmp_path, optional(TERMS), entries))
    assert (result.status, result.objective) == ("optimal", {"optional attendees missed": 1})
    met, unmet = (
        read(optional(with_entries(entries | {"bob": {wish: "9-12"}})))
        for wish in ("prefer", "dislike")
    )
    assert violations(met, data_of(result)) == []
    assert "the objective is" in violations(unmet, data_of(result))[0]


def test_wishes_in_the_terms_keep_their_goals_even_if_all_drop_them(tmp_path, read):
    entries = {name: {"dislike": []} for name in ("ann", "bob", "cy")}
    result = convene(*invited_swarm(tmp_path, f"{TERMS}dislike: 9-12\n", entries))
    assert (result.status, result.objective) == ("optimal", {WORST: 0, TOTAL: 0})
    assert violations(read(TERMS), data_of(result)) == []
    assert violations(read(TERMS), data_of(result) | {"objective": {TOTAL: 1}})


def test_a_party_keeps_its_own_zone_whatever_the_convener_assumes(tmp_path):
    entry = {"timezone": "Europe/Helsinki", "hours": "9-13", "busy": "2027-03-01T11:00/12:00"}
    view, agent_inputs = invited_swarm(tmp_path, TERMS, {"cy": entry})
    result = convene(view, agent_inputs)
    assert result.assignment["review"] == "2027-03-01T10:00:00+00:00"
    assert "Times are in UTC" in str(result.agenda("cy"))
    cy = next(each for each in agent_inputs if each.agent == "cy")
    assert "12:00-13:00  review" in cy.present(cy.encode(result.assignment)).text


def test_calendars_are_given_directly_or_beside_the_entry(tmp_path, parties):
    early, late = (
        saved(tmp_path / f"{h}.ics", calendar(event(f"DTSTART:20270301T{h}0000Z|DURATION:PT1H")))
        for h in ("09", "11")
    )
    cy = join(tmp_path, parties["cy"], "calendar: 09.ics", late, early)
    assert cy.own_files == (str(early), str(late))
    others = [join(tmp_path, each) for name, each in parties.items() if name != "cy"]
    result = convene(invite(tmp_path, TERMS)[0], [cy, *others])
    assert result.assignment["review"] == "2027-03-01T10:00:00+00:00"


def test_names_may_be_a_list_and_meetings_a_spreadsheet(tmp_path):
    sheet = saved(tmp_path / "m.csv", "meeting,duration,attendees,room\nsync,1h,Ann; bob,attic\n")
    terms = TERMS.split("people:")[0] + "people: [ann, bob, idle]\nrooms: [attic]\n"
    view, parties = invite(tmp_path, terms, sheet)
    assert view.agents == tuple(parties) == ("ann", "bob", "attic")
    assert parties["ann"].describe()[1] == "  sync (1h): ann, bob; in attic"


def test_an_invitation_tells_a_party_only_of_its_own_meetings(parties):
    told = {name: set(words_in(each.to_data())) for name, each in parties.items()}
    assert not told["cy"] & {"kickoff", "ann", "attic", "ann@example.org"}
    assert not told["bob"] & {"ann@example.org", "capacity"}
    assert not told["attic"] & {"review", "ann", "bob"}
    assert parties["cy"].describe()[:3] == [
        "cy is asked to attend these meetings, from 2027-03-01 to 2027-03-01 (UTC):",
        "  review (1h): bob, cy",
        "Unless your data says otherwise: 09:00-12:00 on mon, tue, wed, thu, fri in UTC.",
    ]


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("cy: {}", "cy: {busy: 2027-03-01}", "line 7: 'busy' is private to 'cy'"),
        ("cy: {}", "cy: {Calendar: nowhere.ics}", "line 7: 'calendar' is private to 'cy'"),
        ("capacity: 4", "busy: []", "line 9: 'busy' is private to 'attic'"),
        ("\n  attic: {place: east, capacity: 4}", " [attic, attic]", "line 8: 'attic' is listed"),
        ("[bob, cy]", "[bob, cyd]", "line 12: unknown attendee 'cyd'"),
    ],
)
def test_the_inviters_mistakes_are_refused(right, wrong, message, tmp_path):
    assert f"terms.yaml, {message}" in failure(invite, tmp_path, TERMS.replace(right, wrong))


@pytest.mark.parametrize(
    ("party", "entry", "message"),
    [
        ("bob", "hours: 9-12\nbussy: []", "line 2: unknown key 'bussy' in person 'bob'"),
        ("bob", "capacity: 3", "line 1: unknown key 'capacity'"),
        ("bob", TERMS, "line 1: 'kind' belongs in a whole problem"),
        ("bob", "people: {bob: {}}", "line 1: only the terms can set 'people'"),
        ("bob", "bob: {busy: []}", "line 1: leave out the name"),
        ("bob", "ann: {busy: []}", "line 1: this is the entry of 'ann', but the invitation is for"),
        ("bob", "[2027-03-01]", "line 1: the entry of 'bob' must be a mapping"),
        ("bob", "slot: 15m", "line 1: only the terms can set 'slot'"),
        ("bob", "email: bob", "line 1: email 'bob' is not an address"),
        ("ann", "email: bob@example.org", "line 1: only the terms can set 'email'"),
        ("attic", "place: west", "line 1: only the terms can set 'place'"),
        ("bob", "busy: tomorrow", "line 1: busy time 'tomorrow' is not like"),
        ("bob", "breaks: 1-2", "line 1: '1-2' in 'breaks' is 01:00-02:00, outside the hours"),
        ("bob", "calendar: lost.ics", "line 1: the calendar 'lost.ics' is not a file"),
        ("bob", "travel: {eats: {west: 1h}}", "line 1: 'travel' does not know the place 'east'"),
    ],
)
def test_an_entry_that_does_not_fit_is_refused(party, entry, message, tmp_path, parties):
    assert f"entry.yaml, {message}" in failure(join, tmp_path, parties[party], entry)


def test_an_entry_may_repeat_what_only_the_terms_set(tmp_path, parties):
    for name, entry in (("ann", "email: ann@example.org"), ("attic", "place: east")):
        assert join(tmp_path, parties[name], entry) == join(tmp_path, parties[name])


def test_a_file_that_is_no_calendar_is_refused(tmp_path, parties):
    notes = saved(tmp_path / "notes.txt", "busy on Monday")
    for path in (tmp_path / "lost.ics", tmp_path, notes):
        assert failure(join, tmp_path, parties["bob"], None, path).startswith(str(path))


def test_the_awkward_minutes_of_all_parties_cannot_overflow(tmp_path):
    names = [f"p{number}" for number in range(40)]
    meeting = {"duration": "23000h", "attendees": names}
    count = INTEGER_LIMIT * 3 // 4 // (len(names) * 23000 * 60)
    terms = {
        "kind": "meetings",
        "window": {"from": "2027-01-01", "to": "2029-09-01"},
        "slot": "24h",
        "people": names,
        "meetings": {f"m{number}": meeting for number in range(count)},
    }
    parties = invite(tmp_path, terms)[1]
    assert sum(each.awkward_limit for each in parties.values()) <= INTEGER_LIMIT
    assert join(tmp_path, parties["p0"], {"prefer": "9-10"}).person.has_wishes
    both = {"prefer": "9-10", "dislike": "10-11"}
    assert "could add up to more than the limit" in failure(join, tmp_path, parties["p0"], both)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("usual.person.calendars", ["secret.ics"], "neither a calendar"),
        ("usual.person.timezone", "../zone", "unknown time zone"),
        ("usual.window.last_day", "2047-01-01", "must have from 1 to 1,000 days"),
        ("usual.goals", [], "must end with the awkward minutes"),
        ("usual.agent", "ann", "must be 'bob'"),
        ("awkward_limit", INTEGER_LIMIT + 1, "awkward_limit"),
    ],
)
def test_terms_beyond_the_bounds_are_not_restored(path, value, message, parties):
    inner = data = parties["bob"].to_data()
    *keys, last = path.split(".")
    for key in keys:
        inner = inner[key]
    inner[last] = value
    assert message in failure(terms_from, data)


def test_damaged_terms_are_refused_or_can_be_joined(tmp_path):
    endings = Counter()
    for seed in range(sized(5, soak=100)):
        rng = random.Random(seed)
        for terms in invite(tmp_path, taken_apart(rng, random_week(rng))[0])[1].values():
            data = terms.to_data()
            for _ in range(30):
                try:
                    restored = terms_from(garbled(rng, data, [*words_in(data), "\x1b[2J"]))
                    assert all(line.isprintable() for line in restored.describe())
                    assert join(tmp_path, restored).own_files == ()
                    endings["joined"] += 1
                except InputError:
                    endings["refused"] += 1
    assert min(endings["joined"], endings["refused"]) > 50
