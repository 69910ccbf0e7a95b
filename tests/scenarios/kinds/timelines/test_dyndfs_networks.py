"""The three domains under dynDFS, against exhaustive search and the default method's proofs."""

import random
import runpy
from argparse import Namespace
from functools import partial
from itertools import chain

import pytest

import accord
from accord.cli.commands import convene
from accord.core.solver.ring import IMPOSSIBLE

from support import commands, timelines
from support.commands import EXAMPLES, ROOT
from support.soak import SOAK

DYNDFS = {"algorithm": "dyndfs", "transport": "sim"}
SURVEY = [EXAMPLES / "survey" / name for name in ("domain.pddl", "problem.pddl")]
# With how many seeds a quick run takes.
FAMILIES = {
    "blocks": (timelines.crane, 6),
    "few goals for blocks": (partial(timelines.crane, share=0.3), 6),
    "one satellite": (partial(timelines.survey, probes=1), 3),
    "two satellites": (partial(timelines.survey, probes=2), 1),
    "one truck": (partial(timelines.vans, count=1, crates=3), 6),
    "two trucks": (partial(timelines.vans, count=2, crates=1), 9),
    "two trucks and packages": (partial(timelines.vans, count=2, crates=2), 3),
}


@pytest.fixture
def load(tmp_path):
    return partial(timelines.loaded, tmp_path)


def proved_makespan(problem):
    """Without a swarm, for speed. Every plan on the way must pass the check at its cost."""
    scenario = problem._scenario.for_algorithm("dyndfs", "domains")
    search, plan, makespan = scenario.agent_inputs()[0].formulation().search(), None, None
    for _ in chain(search.search(), [None]):
        if search.candidate is not plan:
            plan = search.candidate
            makespan = scenario.objective(plan.private, None)
            assert makespan == scenario.public_view().score(plan.costs)
    assert search.lower_bound == (plan.costs[0] if plan else IMPOSSIBLE)
    return makespan


@pytest.mark.parametrize(
    ("family", "seed"),
    [(name, seed) for name, (_, seeds) in FAMILIES.items() for seed in range(seeds * SOAK)],
)
def test_the_makespan_is_that_of_exhaustive_search(family, seed, load):
    problem = load(*FAMILIES[family][0](random.Random(seed)))
    assert proved_makespan(problem) == timelines.least_makespan(problem._scenario._problem)


@pytest.mark.parametrize(
    "make",
    [partial(timelines.crane, count=14, share=1), partial(timelines.vans, count=1, crates=5)],
    ids=["blocks", "truck"],
)
@pytest.mark.parametrize("seed", range(3 * SOAK))
def test_larger_problems_have_the_optimum_of_the_default_method(make, seed, load):
    problem = load(*make(random.Random(seed)))
    default = accord.solve(problem, transport="sim")
    assert default.status in ("optimal", "infeasible")
    assert proved_makespan(problem) == default.objective


def test_trucks_hand_a_package_on(load):
    problem = load(*timelines.line({"west": {(0, 1): 1}, "east": {(1, 2): 1}}))
    result = accord.solve(problem, **DYNDFS)
    assert (result.status, result.objective) == ("optimal", 9.5)


@pytest.mark.parametrize("vans", [1, 2])
def test_long_drives_are_solved_or_refused(vans, load):
    def problem(drive):
        return load(*timelines.line({f"van{n}": {(0, 1): drive, (1, 2): 1} for n in range(vans)}))

    assert proved_makespan(problem("999.9999")) == 1005.4999
    with pytest.raises(accord.InputError, match="up to 500,000,000 ticks of 1/10000"):
        accord.solve(problem("9999.9999"), **DYNDFS)


@pytest.mark.parametrize(
    ("make", "goal", "makespan"),
    [
        (timelines.crane, "(slack)", 0),
        (partial(timelines.crane, count=30), "(upon box0 box1) (upon box1 box0)", None),
        (partial(timelines.survey, probes=2), "", 0),
        (partial(timelines.survey, probes=1), "(faces probe0 s0) (faces probe0 s1)", None),
        (partial(timelines.vans, count=2, crates=1), "", 0),
        (partial(timelines.vans, count=2, crates=1), "(done crate0 t0) (done crate0 t1)", None),
    ],
)
def test_goals_that_need_nothing_or_contradict_each_other(make, goal, makespan, load):
    domain, problem = make(random.Random(0))
    problem = f"{problem.partition('(:goal')[0]} (:goal (and {goal})))"
    result = accord.solve(load(domain, problem), **DYNDFS)
    assert result.status == ("infeasible" if makespan is None else "optimal")
    assert result.objective == makespan


@pytest.mark.filterwarnings("ignore:.parseString. deprecated")
@pytest.mark.parametrize(
    "texts",
    [timelines.crane(random.Random(0)), timelines.vans(random.Random(2), 2, 2)],
    ids=["blocks", "trucks"],
)
def test_a_validator_of_others_accepts_the_plan_file(texts, load, tmp_path):
    accepts = runpy.run_path(str(ROOT / "benchmarks" / "plan_validator.py"))["accepts"]
    accord.solve(load(*texts), **DYNDFS).write(tmp_path / "found.plan")
    lines = [line for line in (tmp_path / "found.plan").read_text().splitlines() if line[0] != ";"]
    assert accepts(*texts, lines)


@pytest.mark.parametrize(
    ("agents", "disclose", "pooled"),
    [(None, "domains", []), (1, "nogoods", []), (2, "constraints", ["north", "south"])],
)
def test_satellites_become_one_agent(agents, disclose, pooled):
    problem = accord.load(*SURVEY, model="timelines", agents=agents)
    result = accord.solve(problem, disclose=disclose, **DYNDFS)
    assert (result.status, result.objective, result.stats["agents"]) == ("optimal", 20.5, 1)
    assert [name for name, level in result.climbed.items() if level == "constraints"] == pooled
    assert accord.check(problem, result) == []


@pytest.mark.parametrize(("agents", "disclose"), [(2, "domains"), (None, "nogoods")])
def test_satellites_that_are_to_stay_apart_are_not_pooled(agents, disclose):
    problem = accord.load(*SURVEY, model="timelines", agents=agents)
    with pytest.raises(accord.InputError, match="--disclose constraints, or give --agents 1"):
        accord.solve(problem, disclose=disclose, **DYNDFS)


def test_the_command_line():
    result = commands.solved(*SURVEY, "--model", "timelines", "--algorithm", "dyndfs")
    assert (result["status"], result["objective"]) == ("optimal", 20.5)
    done = commands.accord("solve", commands.PLAIN_WEEK, "--algorithm", "dyndfs")
    assert (done.returncode, "needs a problem with timelines" in done.stderr) == (2, True)
    with pytest.raises(accord.InputError, match="use it with accord solve"):
        convene.run(Namespace(algorithm="dyndfs"))
