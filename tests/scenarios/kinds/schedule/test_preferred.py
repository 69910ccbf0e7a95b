"""`--algorithm pbs1` and `pbs2` on schedules, against CP-SAT and published optima."""

import json
import random
from collections import Counter
from dataclasses import dataclass, fields, replace
from itertools import count, permutations
from math import inf

import pytest

import accord
from accord.scenarios.kinds.schedule.preferred import shop
from accord.scenarios.kinds.schedule.problem import Problem

from support import commands
from support.shops import job_shop, optimum
from support.soak import sized

EXAMPLES = commands.ROOT / "examples"
POOLED = {"disclose": "constraints", "transport": "sim"}


@pytest.fixture
def load(tmp_path):
    def load(document):
        (tmp_path / "shop.json").write_text(json.dumps(document))
        return accord.load(tmp_path / "shop.json")

    return load


def random_shop(rng, capacities, ways, orders, size):
    jobs = {}
    for number in range(rng.randint(2, size)):
        names = [f"o{place}" for place in range(rng.randint(1, size))]
        operations = [
            {"name": name, "after": [e for e in names[:i] if rng.random() < 0.6], "one_of": ways()}
            for i, name in enumerate(names)
        ]
        dates = {"release": (0, 8), "deadline": (5, 22), "due": (0, 9)}
        job = {key: rng.randint(*span) for key, span in dates.items() if rng.random() < 0.4}
        jobs[f"j{number}"] = job | {"order": rng.choice(orders), "operations": operations}
    resources = {name: {"capacity": most, "downtime": []} for name, most in capacities.items()}
    return {"kind": "schedule", "objective": "makespan", "resources": resources, "jobs": jobs}


def random_project(rng):
    capacities = {name: rng.choice([1, 1, 2, 3, 4]) for name in "abc"}

    def ways():
        uses = {r: rng.randint(1, capacities[r]) for r in rng.sample("abc", rng.randint(0, 2))}
        return [{"duration": rng.choice([0, 1, 2, 3, 4, 6]), "uses": uses}]

    return random_shop(rng, capacities, ways, ["parallel", "parallel", "open"], 4)


def random_flexible_shop(rng):
    def ways():
        if rng.random() < 0.15:
            return [{"duration": rng.choice([0, 2]), "uses": {}}]
        machines = rng.sample("ab", rng.randint(1, 2))
        return [{"duration": rng.randint(1, 4), "uses": {name: 1}} for name in machines]

    return random_shop(rng, dict.fromkeys("ab", 1), ways, ["parallel"], 2)


@pytest.mark.parametrize("algorithm", ["pbs1", "pbs2"])
def test_the_verdict_on_projects_and_job_shops_is_that_of_cp_sat(load, algorithm):
    statuses = Counter()
    for seed in range(sized(40, soak=600)):
        rng = random.Random(f"{algorithm} {seed}")
        document = random_project(rng) if seed % 5 else job_shop(rng, 5, 4)
        result, best = (
            accord.solve(load(document), algorithm=algorithm, **POOLED),
            optimum(document),
        )
        expected = "infeasible" if best is None else "optimal"
        assert (result.status, result.objective) == (expected, best), seed
        statuses[expected] += 1
    assert len(statuses) == 2


@pytest.mark.parametrize("algorithm", ["pbs1", "pbs2"])
def test_with_alternatives_each_bound_and_proof_is_true(load, algorithm):
    statuses = Counter()
    for seed in range(sized(25, soak=600)):
        document = random_flexible_shop(random.Random(f"{algorithm} {seed}"))
        result, best = (
            accord.solve(load(document), algorithm=algorithm, **POOLED),
            optimum(document),
        )
        statuses[result.status] += 1
        if result.status == "infeasible":
            assert best is None, seed
        elif result.status != "unknown":
            assert result.bound <= best <= result.objective, seed
            assert (result.status == "optimal") == (result.bound == result.objective), seed
    assert statuses["optimal"]
    assert statuses["solved"]


def test_a_shortest_schedule_that_no_placement_prefers_is_not_ruled_out(load):
    """To end at 5, each job must begin on its slower machine, which only the other one excuses."""

    def solve(**dates):
        ways = [{"saw": 4, "laser": 5}, {"saw": 3, "laser": 2}, {"saw": 2}]
        ways = [{"one_of": [{"uses": m, "duration": d} for m, d in each.items()]} for each in ways]
        jobs = {"a": {"operations": ways[:1], **dates}, "b": {"operations": ways[1:], **dates}}
        problem = load({"kind": "schedule", "resources": ["saw", "laser"], "jobs": jobs})
        assert accord.solve(problem, transport="sim").objective == 5
        result = accord.solve(problem, algorithm="pbs2", **POOLED)
        assert "may leave out the shortest" in result.reason
        listed = accord.solutions(problem, algorithm="pbs2", **POOLED)
        assert (bool(list(listed)), listed.status) == (listed.complete, result.status)
        return result.status, result.objective

    assert (solve(), solve(deadline=5)) == (("solved", 6), ("unknown", None))


def active_schedules(document):
    """Of a job shop: take the operations in every order of the jobs, each as early as it fits."""
    routes = {
        job: [(f"{job}.{each['name']}.start", *each["one_of"]) for each in entry["operations"]]
        for job, entry in document["jobs"].items()
    }
    for order in set(permutations(job for job in routes for _ in routes[job])):
        left = {job: iter(route) for job, route in routes.items()}
        starts, ready, busy = {}, Counter(), set()
        for job in order:
            name, way = next(left[job])
            for start in count(ready[job]):
                needed = {(*way["uses"], start + step) for step in range(way["duration"])}
                if busy.isdisjoint(needed):
                    break
            starts[name], ready[job], busy = start, start + way["duration"], busy | needed
        yield frozenset(starts.items())


@pytest.mark.parametrize("algorithm", ["pbs1", "pbs2"])
def test_a_list_has_each_active_schedule_once(load, algorithm):
    for seed in range(sized(6, soak=60)):
        document = job_shop(random.Random(seed), *[(3, 2), (2, 4)][seed % 2])
        listed = accord.solutions(load(document), algorithm=algorithm, **POOLED)
        starts = [
            frozenset(item for item in each.assignment.items() if item[0].endswith("start"))
            for each in listed
        ]
        assert Counter(starts) == Counter(set(active_schedules(document))), seed
        assert (listed.complete, listed.disclosed) == (True, "constraints")


@pytest.mark.parametrize(
    ("options", "reason"), [({"limit": 2}, "limit"), ({"timeout": 0.3}, "time")]
)
def test_a_list_that_is_cut_short_is_not_complete(load, options, reason):
    problem = load(job_shop(random.Random(0), 8, 5))
    listed = accord.solutions(problem, algorithm="pbs2", **POOLED, **options)
    assert len(list(listed)) <= options.get("limit", inf)
    assert (listed.complete, reason in listed.reason) == (False, True)


def test_ft20_is_proved_within_the_backtracks_of_the_paper(shared_data):
    better = []
    problem = accord.load(shared_data / "jobshop" / "ft20")
    result = accord.solve(problem, algorithm="pbs2", timeout=300, on_better=better.append, **POOLED)
    assert (result.status, result.objective) == ("optimal", 1165)
    assert 0 < result.stats["backtracks"] <= 3542
    makespans = [each.objective for each in better]
    assert makespans == sorted(set(makespans), reverse=True)
    assert len(makespans) > 1


def test_the_time_limit_ends_the_search_with_its_best_schedule(shared_data):
    problem = accord.load(shared_data / "jobshop" / "ft10")
    result = accord.solve(problem, algorithm="pbs2", timeout=2, **POOLED)
    assert result.status == "solved"
    assert result.bound <= 930 <= result.objective


def test_counterarguments_save_backtracks(load):
    problem = load(job_shop(random.Random(3), 8, 5))
    first, second = (accord.solve(problem, algorithm=each, **POOLED) for each in ("pbs1", "pbs2"))
    assert first.objective == second.objective
    assert first.stats["backtracks"] > second.stats["backtracks"] > 0


@pytest.mark.parametrize(
    ("example", "makespan"),
    [("three-jobs.txt", 13), ("small-project.sm", 8), ("three-flexible-jobs.txt", 7)],
)
def test_the_command_says_that_all_was_pooled_and_draws_every_resource(tmp_path, example, makespan):
    options = "--algorithm", "pbs2", "--disclose", "constraints", "--out", tmp_path / "plan.svg"
    result = commands.solved(EXAMPLES / example, *options, "--report", tmp_path / "plan.html")
    assert "one agent was given all the data" in (tmp_path / "plan.html").read_text()
    agents = accord.load(EXAMPLES / example)._scenario.public_view().agents
    assert (result["status"], result["objective"]) == ("optimal", makespan)
    assert result["climbed"] == dict.fromkeys(agents, "constraints")
    assert (result["disclosed"], result["stats"]["agents"]) == ("constraints", 1)
    assert all(f">{name}<" in (tmp_path / "plan.svg").read_text() for name in agents)


def one_saw(**changes):
    jobs = {name: [{"duration": 2, "uses": "saw"}] for name in ("door", "shelf")}
    return {"kind": "schedule", "resources": ["saw"], "jobs": jobs} | changes


def test_one_resource_pools_nothing_and_several_must_allow_it(load):
    result = accord.solve(load(one_saw()), algorithm="pbs2", transport="sim")
    assert (result.objective, result.disclosed) == (4, "nogoods")
    with pytest.raises(accord.InputError, match="needs --disclose nogoods"):
        accord.solve(load(one_saw()), algorithm="pbs2", disclose="answer")
    with pytest.raises(accord.InputError, match=r"of 3 agents to one.*--disclose constraints"):
        accord.solve(accord.load(EXAMPLES / "three-jobs.txt"), algorithm="pbs1")


def test_a_conflict_names_the_deadlines(load):
    job = {"deadline": 3, "operations": [{"duration": 2, "uses": "saw"}]}
    result = accord.solve(load(one_saw(jobs={"a": job, "b": job})), algorithm="pbs2", **POOLED)
    assert result.conflict == ("the deadline of 'a'", "the deadline of 'b'")
    listed = accord.solutions(load(one_saw(jobs={"a": job, "b": job})), algorithm="pbs1", **POOLED)
    assert (list(listed), listed.status, listed.conflict) == ([], "infeasible", result.conflict)


def one_job(*operations):
    return {"jobs": {"a": [{"uses": "saw"} | each for each in operations]}}


CHOICE = [{"name": "cut", "duration": 2, "one_of": ["saw", "crew"]}]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (one_job({"duration": 1, "optional": True}), "does not model optional work"),
        ({"now": 1}, "does not model the 'now' of the schedule; it minimises the makespan under"),
        ({"resources": {"saw": {"downtime": [{"from": 1, "to": 2}]}}}, "the 'downtime' of 'saw'"),
        (
            {"objective": "lateness", "jobs": {"a": {"due": 1, "operations": [{"duration": 1}]}}},
            "the objective 'lateness'",
        ),
        (
            {"resources": {"saw": {}, "crew": {"capacity": 2}}, "jobs": {"a": CHOICE}},
            "does not model 'a.cut' in a shop with alternatives",
        ),
        (
            {"resources": ["saw", "crew"], "jobs": {"a": [CHOICE[0] | {"duration": 20_000}]}},
            "at most 20,000 of them, not 40,000",
        ),
        ({"jobs": {"a": [{"duration": 1}] * 2001}}, "takes at most 2,000 operations"),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(load, changes, message):
    with pytest.raises(accord.InputError, match=f"--algorithm pbs2 .*{message}"):
        accord.solve(load(one_saw(**changes)), algorithm="pbs2", **POOLED)


def test_a_field_that_schedules_gain_is_refused_once_it_is_used(load, monkeypatch):
    @dataclass(frozen=True)
    class Later(Problem):
        shifts: tuple[int, ...] = ()

    monkeypatch.setitem(shop._MODELLED, Later, shop._MODELLED[Problem])
    plain = load(one_saw())._scenario.problem
    problem = Later(*(getattr(plain, each.name) for each in fields(plain)))
    assert len(shop.Shop(problem).activities) == 2
    with pytest.raises(accord.InputError, match="the 'shifts' of the schedule"):
        shop.Shop(replace(problem, shifts=(8,)))


def test_pins_and_repairs_are_refused(load):
    problem, options = load(one_saw()), {"algorithm": "pbs1", **POOLED}
    with pytest.raises(accord.InputError, match="takes no pins"):
        accord.solve(problem, pin={"door.o0.start": 1}, **options)
    with pytest.raises(accord.InputError, match="takes no pins"):
        accord.solutions(problem, pin={"door.0.start": 1}, **options)
    with pytest.raises(accord.InputError, match="cannot repair a previous schedule"):
        accord.solve(problem, previous=accord.solve(problem, **options), **options)
