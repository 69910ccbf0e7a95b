"""A timeline model's verdict is that of exhaustive search, however the problem is written."""

import random
import re
from decimal import Decimal
from functools import partial
from itertools import pairwise

import pytest

import accord
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.scenarios.kinds.timelines.trucks import search

from support import timelines
from support.renaming import permuted
from support.soak import SOAK
from support.timelines import line

FAMILIES = {
    "blocks": timelines.crane,
    "satellite": partial(timelines.survey, probes=1),
    "truck": partial(timelines.vans, count=1, crates=2),
}
DURATION = r"(= \?duration |= \(far [^)]*\) )([0-9.]+)"


@pytest.fixture
def load(tmp_path):
    return partial(timelines.loaded, tmp_path)


def verdict(problem, **options):
    result = accord.solve(problem, transport="sim", **options)
    return result.status, result.objective


def expected(problem, factor=1):
    least = timelines.least_makespan(problem._scenario._problem)
    return ("infeasible", None) if least is None else ("optimal", float(Decimal(least) * factor))


def scaled(texts, factor):
    return [re.sub(DURATION, lambda m: f"{m[1]}{Decimal(m[2]) * factor}", text) for text in texts]


def timed(make, seed):
    """The family's next problem that has durations."""
    rng = random.Random(seed)
    return next(texts for texts in iter(lambda: make(rng), None) if ":duration" in texts[0])


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(2 * SOAK))
def test_when_names_are_permuted_and_facts_and_goals_repeated(seed, family, load):
    rng = random.Random(seed)
    domain, problem = FAMILIES[family](rng)
    best = expected(load(domain, problem))
    objects = re.findall(r"[\w?-]+", re.search(r"\(:objects(.*?)\)", problem)[1])
    objects = [b for a, b in pairwise(["", *objects]) if "-" not in (a, b)]
    actions = re.findall(r"action (\w+)", domain)
    problem = re.sub(r"\(:init (.*)\) \(:goal \(and (.*)\)\)\)", _twice, problem)
    assert verdict(load(*permuted(rng, [domain, problem], objects, actions))) == best


def _twice(match):
    return f"(:init {match[1] * 2}) (:goal (and {match[2] * 2})))"


@pytest.mark.parametrize("family", ["satellite", "truck"])
@pytest.mark.parametrize("seed", range(SOAK))
def test_when_durations_are_scaled(seed, family, load):
    texts = timed(FAMILIES[family], seed)
    status, least = expected(load(*texts))
    for factor in map(Decimal, ["0.0002", "100000"]):
        found = verdict(load(*scaled(texts, factor)))
        assert found == (status, least and float(Decimal(least) * factor))


@pytest.mark.parametrize("seed", range(1, 1 + SOAK))
def test_however_satellites_are_divided_among_agents(seed, load):
    texts = timelines.survey(random.Random(seed), probes=2)
    best = expected(load(*texts))
    assert [verdict(load(*texts, agents=agents)) for agents in (1, 2)] == [best, best]


@pytest.mark.parametrize("factor", ["1", "1999.9998", "19999.9998"])
@pytest.mark.parametrize("seed", range(SOAK))
def test_a_fleet_claims_nothing_false_at_any_scale(seed, factor, load):
    texts = timed(partial(timelines.vans, count=2, crates=1), seed)
    _, least = expected(load(*texts), Decimal(factor))
    problem = load(*scaled(texts, Decimal(factor)), agents=1 + seed % 2)
    result = accord.solve(problem, transport="sim", patience=0.3, timeout=3)
    if result.status.has_answer:
        assert result.bound <= least <= result.objective
        assert result.status == "solved" or result.objective == least
    assert least is None or result.status != "infeasible"


@pytest.mark.parametrize(
    ("drive", "status", "makespan"),
    [
        ("0.0001", "optimal", 4.5002),
        ("99995.4999", "optimal", 100_000),
        ("99995.5", "solved", 100_000.0001),
        ("999999.9999", "solved", 1_000_004.5),
    ],
)
@pytest.mark.parametrize("vans", [1, 2])
def test_at_the_limits_of_a_duration_and_of_a_makespan(drive, status, makespan, vans, load):
    drives = {f"van{n}": {(0, 1): drive, (1, 2): "0.0001"} for n in range(vans)}
    result = accord.solve(load(*line(drives)), transport="sim", patience=0.1)
    assert result.objective == makespan
    assert result.status == status or (vans, result.status) == (2, "solved")
    assert result.bound <= min(makespan, INTEGER_LIMIT / 10_000)
    assert ("passes the limit" in (result.reason or "")) == (status == "solved")


def test_a_fleet_beats_its_auction_with_a_plan_of_many_ticks(load):
    """The first van wins the near crate, though it alone is quick enough for the far one."""
    quick, slow = {(0, 1): 15_000.0001, (0, 2): 20_000}, {(0, 1): 16_000, (0, 2): 40_000}
    domain, problem = line({"quick": quick, "slow": slow}, crates=2)
    domain = re.sub(r"\?duration [0-9.]+", "?duration 15000", domain)
    problem = problem.replace("(done crate0 t2)", "(done crate0 t1)")
    assert verdict(load(domain, problem, agents=1)) == ("optimal", 3 * 15_000 + 20_000)


@pytest.mark.parametrize("horizon", [0, 7])
def test_no_verdict_of_a_fleet_rests_on_its_horizon(horizon, load):
    """Only the two vans together can carry the crate, in 9.5 hours or 19 ticks."""
    problem = load(*line({"west": {(0, 1): 1}, "east": {(1, 2): 1}}), agents=1)
    agent_inputs = problem._scenario.agent_inputs()
    agent_inputs[0] = agent_inputs[0].amended(horizon=horizon)
    result = accord.solve(problem, transport="sim")
    assert result.status == "unknown"
    assert "too large" in result.reason


def test_a_truck_that_runs_out_of_room_for_states_says_so(load, monkeypatch):
    monkeypatch.setattr(search, "_MOST_STATES", 2)
    result = accord.solve(load(*line({"van": {(0, 1): 1, (1, 2): 1}})), transport="sim")
    assert result.status == "unknown"
    assert "too large" in result.reason


def test_satellites_whose_plan_could_pass_the_limit_are_refused(load):
    with pytest.raises(accord.InputError, match="up to 1,000,000,000 ticks of 1/10000"):
        load(*scaled(timed(FAMILIES["satellite"], 0), Decimal("19999.9998")))
