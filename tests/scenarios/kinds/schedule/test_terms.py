"""Invited resources solve the problem that the terms and their entries make together."""

import json
import random
from copy import deepcopy

import pytest

from accord.core.errors import InputError
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.scenarios.stored import terms_from
from accord.scenarios.terms import OwnData

from support.damage import garbled, words_in
from support.invited_models import Invitation, documented, refusal, stored
from support.shops import featured_document, optimum, random_document
from support.soak import SOAK

TERMS = """kind: schedule
resources: {saw: , crew: , van: {capacity: 3}}
jobs:
  shaft:
    - {name: cut, uses: saw}
    - {name: lift, duration: 2, uses: [{crew: 2}, {van: 2}]}
  tidy:
    order: open
    operations: [{duration: 1, uses: crew}, {duration: 1, uses: van}]
"""
CUT = "durations: {shaft.cut: 3}\n"


def divided(rng, document):
    """The terms, the resources' entries, and the whole problem that they make."""
    terms, entries = deepcopy(document), deepcopy(document["resources"])
    for name, job in terms["jobs"].items():
        for operation in job["operations"] if job["order"] != "open" else ():
            way, *others = operation["one_of"]
            if not others and len(way["uses"]) == 1 and rng.random() < 0.8:
                durations = entries[next(iter(way["uses"]))].setdefault("durations", {})
                durations[f"{name}.{operation['name']}"] = way.pop("duration")
    terms["resources"] = {
        name: rng.choice([{}, {}, {"capacity": entry["capacity"]}, {"capacity": 3}])
        for name, entry in entries.items()
    }
    return terms, entries, terms | {"resources": entries}


def test_terms_and_entries_give_the_shares_of_the_whole_and_no_shorter_horizon(tmp_path, read):
    for rng in map(random.Random, range(60 * SOAK)):
        document = random_document(rng)
        terms, entries, whole = divided(rng, document)
        invitation, scenario = Invitation(tmp_path, terms), read(json.dumps(document))
        assert read(json.dumps(whole)).agent_inputs() == scenario.agent_inputs()
        assert invitation.public_view == scenario.public_view()
        for own, split in zip(invitation.join_all(entries), scenario.agent_inputs(), strict=True):
            assert own.share == split.share
            assert own.horizon >= split.horizon


def test_any_allowance_that_all_resources_accept_covers_the_work_of_the_whole(tmp_path, read):
    accepted = 0
    for rng in map(random.Random, range(150 * SOAK)):
        document = random_document(rng)
        terms, entries, _ = divided(rng, document)
        sizes = {"until": [5, 11], "operation": [3, 5, 8], "period": [6, 8, 24]}
        terms["allowance"] = {key: rng.choice(values) for key, values in sizes.items()}
        invitation = Invitation(tmp_path, terms)
        try:
            own, *_ = invitation.join_all(entries)
        except InputError:
            continue
        # The downtime of an unused resource would lengthen the whole problem's horizon in vain.
        used = {
            name: own for name, own in document["resources"].items() if name in invitation.terms
        }
        split, *_ = read(json.dumps(document | {"resources": used})).agent_inputs()
        assert own.horizon >= split.horizon
        assert own.pinned_horizon - own.horizon >= split.pinned_horizon - split.horizon
        accepted += 1
    assert 40 * SOAK < accepted < 140 * SOAK


def test_set_ups_and_pauses_stay_with_their_machine_and_within_the_allowance(tmp_path, read):
    accepted = 0
    for seed in range(120 * SOAK):
        rng, document = random.Random(seed), featured_document(seed)
        terms, entries, _ = divided(rng, document)
        sizes = {"until": [11], "operation": [5, 8, 12], "period": [8, 24], "setup": [3, 9, 9]}
        terms["allowance"] = {key: rng.choice(values) for key, values in sizes.items()}
        invitation = Invitation(tmp_path, terms)
        try:
            joined = invitation.join_all(entries)
        except InputError:
            continue
        used = {k: own for k, own in document["resources"].items() if k in invitation.terms}
        whole = read(json.dumps(document | {"resources": used})).agent_inputs()
        for own, split in zip(joined, whole, strict=True):
            assert own.share == split.share, seed
            assert own.horizon >= split.horizon, seed
            assert own.pinned_horizon - own.horizon >= split.pinned_horizon - split.horizon, seed
        accepted += 1
    assert 30 * SOAK < accepted < 110 * SOAK


@pytest.mark.parametrize("seed", [0, 6, *range(8, 8 * SOAK)])
async def test_an_invited_swarm_with_features_finds_the_optimum_of_cp_sat(tmp_path, seed):
    document = featured_document(seed)
    terms, entries, whole = divided(random.Random(seed), document)
    terms["allowance"] = {"until": 11, "operation": 12, "period": 24}
    invitation, best = Invitation(tmp_path, terms), optimum(document)
    result = await invitation.solve(invitation.join_all(entries), whole)
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)


@pytest.mark.parametrize("seed", range(4, 4 + 8 * SOAK))
async def test_an_invited_swarm_finds_the_optimum_of_cp_sat(tmp_path, seed):
    document = random_document(rng := random.Random(seed))
    terms, entries, whole = divided(rng, document)
    invitation, best = Invitation(tmp_path, terms), optimum(document)
    result = await invitation.solve(invitation.join_all(entries), whole)
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)


async def test_the_example_in_the_manual_is_solved(tmp_path):
    terms, entry = documented("schedules.md")
    invitation = Invitation(tmp_path, terms)
    result = await invitation.solve(invitation.join_all({"saw": entry}))
    assert (result.status, result.objective) == ("optimal", 6)


async def test_the_horizon_allows_for_windows_that_two_resources_seldom_share(tmp_path):
    operations = [{"duration": 1, "uses": ["a", "b"]}] * 3
    terms = {"kind": "schedule", "resources": ["a", "b"], "jobs": {"j": operations}}
    entries = {
        n: {"downtime": [{"from": 0, "to": p - 1, "every": p}]} for n, p in (("a", 7), ("b", 8))
    }
    invitation = Invitation(tmp_path, terms | {"allowance": {"until": 7, "period": 56}})
    result = await invitation.solve(invitation.join_all(entries), terms | {"resources": entries})
    assert (result.status, result.objective) == ("optimal", 3 * 56)


@pytest.mark.parametrize(
    ("agent", "entry", "cause"),
    [
        ("saw", TERMS, "line 1: 'kind' belongs in a whole problem"),
        ("saw", "capacty: 2", "did you mean 'capacity'"),
        ("saw", "capacity: 1", "needs 'durations' with 'shaft.cut'"),
        ("saw", "durations: {shaft.cot: 3}", "(did you mean 'shaft.cut'?)"),
        ("saw", "durations: {shaft.cut: -1}", "must be from 0 to"),
        ("saw", CUT + "capacity: 0", "line 2: 'shaft.cut' may need 1 of 'saw'"),
        ("crew", "durations: {shaft.lift: 3}", "no operation that leaves its duration to 'crew'"),
        ("crew", "downtime: []", "'shaft.lift' may need 2 of 'crew', whose capacity is 1"),
        ("van", "capacity: 4", "the terms state 3"),
        ("van", "downtime: [{from: 5, to: 2}]", "must end after it begins"),
        ("tidy", "capacity: 2", "is no resource"),
    ],
)
def test_an_entry_that_does_not_fit_is_refused_with_its_place(tmp_path, agent, entry, cause):
    message = refusal(Invitation(tmp_path, TERMS).join, agent, entry)
    assert message.startswith(f"{tmp_path / 'own.yaml'}, line ")
    assert cause in message


@pytest.mark.parametrize(
    ("agent", "entry", "key", "needed"),
    [
        ("van", "downtime: [{from: 9000, to: 9001}]", "until", 9001),
        ("van", "downtime: [{from: 9000}]", "until", 9000),
        ("saw", "durations: {shaft.cut: 500}", "operation", 500),
        ("saw", CUT + "downtime: [{from: 0, to: 300, every: 400}]", "operation", 305),
        ("van", "downtime: [{from: 0, to: 1, every: 10}]", "period", 10),
    ],
)
def test_data_beyond_the_allowance_says_what_would_admit_it(tmp_path, agent, entry, key, needed):
    message = refusal(Invitation(tmp_path, TERMS).join, agent, entry)
    assert f"'{key}' under 'allowance'" in message
    assert message.endswith(f" {needed}")
    short = Invitation(tmp_path, f"{TERMS}allowance: {{{key}: {needed - 1}}}")
    assert f"'{key}' under 'allowance'" in refusal(short.join, agent, entry)
    raised = Invitation(tmp_path, f"{TERMS}allowance: {{{key}: {needed}}}")
    assert raised.join(agent, entry).horizon > needed


def test_without_data_a_resource_adds_nothing_or_is_told_what_it_owes(tmp_path):
    invitation = Invitation(tmp_path, TERMS)
    assert invitation.join("van").share.capacity == 3
    assert "needs 'durations'" in refusal(invitation.join, "saw")
    calendar = OwnData(files=[tmp_path / "van.ics"])
    assert "van.ics: these terms take" in refusal(invitation.terms["van"].agent_input, calendar)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("saw: ,", "saw: {downtime: [{from: 1}]},", "line 2: 'downtime' is the own data of 'saw'"),
        ("saw: ,", "saw: {durations: {shaft.cut: 1}},", "'durations' is the own data"),
        ("uses: saw", "one_of: [saw, van]", "line 5: 'shaft.cut' needs a 'duration'"),
        ("uses: saw", "uses: [saw, van]", "needs a 'duration'"),
        ("duration: 1, uses: van", "uses: van", "line 7: 'tidy.1' needs a 'duration', because"),
        ("capacity: 3", "capacity: 1", "no resource can do 'shaft.lift'"),
        ("jobs:", "allowance: {period: 0}\njobs:", "line 3: 'period' must be from 1"),
        ("jobs:", "allowance: {operation: 9000000}\njobs:", "or a smaller 'allowance'"),
    ],
)
def test_terms_that_cannot_be_kept_are_refused(tmp_path, old, new, cause):
    assert cause in refusal(Invitation, tmp_path, TERMS.replace(old, new))


@pytest.mark.parametrize(("duration", "weight"), [(9_000_000, 1), (5, 400_000), (5, 10_000_000)])
def test_the_default_allowance_gives_way_to_the_limits_on_numbers(tmp_path, duration, weight):
    job = {"due": 0, "weight": weight, "operations": [{"duration": duration, "uses": "saw"}]}
    terms = {"kind": "schedule", "objective": "tardiness", "resources": ["saw"], "jobs": {"j": job}}
    own = Invitation(tmp_path, terms).join("saw")
    assert duration < own.horizon < own.pinned_horizon <= 10**9 // weight


def test_an_invitation_describes_and_holds_only_its_own_operations(tmp_path):
    terms = Invitation(tmp_path, TERMS).terms
    assert "  shaft.cut: an open duration and demand 1" in terms["saw"].describe()
    assert "Your data must give a 'capacity' of at least 2." in terms["crew"].describe()
    assert not {"van", "crew", "tidy", "shaft.lift"} & set(words_in(stored(terms["saw"])))


def test_damaged_terms_are_refused_or_make_an_agent(tmp_path):
    invitation, refusals = Invitation(tmp_path, TERMS), []
    entries = {"saw": CUT, "crew": "capacity: 2", "van": "downtime: [{from: 1, to: 2, every: 84}]"}
    for rng in map(random.Random, range(400 * SOAK)):
        agent = rng.choice(list(invitation.terms))
        data = stored(invitation.terms[agent])
        try:
            terms = terms_from(garbled(rng, data, [*words_in(data), "\ud800", "\x1b[2J"]))
            assert "".join(terms.describe()).isprintable()
            FlatSubproblem(terms.agent_input(invitation.data(entries.get(agent))).build())
        except InputError as error:
            refusals.append(str(error))
    assert len(refusals) > 100
    assert "".join(refusals).isprintable()
