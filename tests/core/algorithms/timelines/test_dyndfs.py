"""dynDFS as an option, and its layers against Python's own reading of the same text."""

import itertools
import random

import pytest

import accord
from accord.core.algorithms.timelines.dyndfs import DynDfs
from accord.core.algorithms.timelines.network import TimelineNetwork
from accord.core.solver.ring import IMPOSSIBLE

from support.soak import SOAK

DYNDFS = {"algorithm": "dyndfs", "transport": "sim"}
TEMPLATES = [
    "all([x[i + 1] - x[i] {r} {b} for i in range(h - 1)])",
    "all([x[i - 1] {r} x[i] for i in range({b}, h)])",
    "all([(x[i - 1] if i else {v}) {r} x[i] + n for i in range(h)])",
    "all([x[i] + i {r} h - n for i in range({v}, h - {b})])",
    "all([x[i + {b}] {r} x[i - 2] for i in range({v}, h - 1)])",
    "all([y[i] {r} y[i - 1] or n == {v} for i in range(1, g)])",
    "all([y[i] {r} x[i] for i in range(g)])",
    "sum([x[i] for i in range(h)]) {r} {v} + 3",
    "x[-1] {r} y[{b}] + n",
    "h - g {r} {v} + 1",
]


@pytest.mark.parametrize("seed", range(25 * SOAK))
def test_two_lengths_have_the_optimum_of_brute_force(seed):
    rng = random.Random(seed)
    relations = ["==", "!=", "!=", "<", "<=", ">="]
    texts = [
        each.format(v=rng.randrange(3), b=rng.randrange(2), r=rng.choice(relations))
        for each in rng.sample(TEMPLATES, 3)
    ]
    cost = f"{rng.choice([-3, 1])} * h + {rng.choice([-2, 2])} * g + n"
    code, costs = compile(" and ".join(f"({text})" for text in texts), "rules", "eval"), {}
    for h, g, n in itertools.product(range(6), range(3), range(3)):
        for steps in itertools.product(*[range(3)] * h, *[range(2)] * g):
            names = {"h": h, "g": g, "n": n, "x": steps[:h], "y": steps[h:]}
            try:
                if eval(code, names):
                    costs[h, n, steps] = eval(cost, names)
            except IndexError:
                pass

    problem = accord.Problem()
    agent = problem.agent("alone")
    agent.timeline("x", range(3), length=agent.length("h", most=5))
    agent.timeline("y", range(2), length=agent.length("g", most=2))
    agent.variable("n", range(3))
    for text in texts:
        agent.require(text)
    problem.minimize(cost)
    model = problem._scenario.model
    search = DynDfs(TimelineNetwork.of(model.subproblems()[0], model.timelines, model.lengths))
    bounds = [search.lower_bound for _ in search.search()]
    best = min(costs.values(), default=IMPOSSIBLE)
    assert max(bounds, default=best) <= search.lower_bound == best
    if costs:
        found = model.decode(search.candidate.private)
        assert costs[found["h"], found["n"], (*found["x"], *found["y"])] == best


def lift(*others):
    problem = accord.Problem()
    cabin = problem.agent("cabin")
    cabin.timeline("floor", range(4), length=cabin.length("h", least=1))
    cabin.require("floor[0] == 0 and floor[-1] == 3")
    cabin.require("all(floor[i + 1] - floor[i] <= 1 for i in range(h - 1))", name="slow")
    cabin.cost("h")
    for name in others:
        agent = problem.agent(name)
        agent.variable(f"{name}_wait", range(1, 3))
        agent.require(f"sum(floor[i] == 1 for i in range(h)) == 1 + {name}_wait")
        agent.cost(f"10 * {name}_wait")
    return problem


@pytest.mark.parametrize("disclose", ["nogoods", "domains"])
def test_one_agent_needs_no_more_disclosure(disclose):
    result = accord.solve(lift(), disclose=disclose, **DYNDFS)
    assert (result.status, result.assignment) == ("optimal", {"h": 4, "floor": [0, 1, 2, 3]})
    assert result.stats["checks"] == 0  # No engine has searched a stage.


def test_agents_pool_their_data_only_if_that_is_allowed():
    with pytest.raises(accord.InputError, match=r"data of 2 agents.*--disclose constraints"):
        accord.solve(lift("porter"), **DYNDFS)
    seen = []
    result = accord.solve(lift("porter"), disclose="constraints", on_better=seen.append, **DYNDFS)
    assert (result.status, result.objective, result.stats["agents"]) == ("optimal", 15, 1)
    assert result.solution["porter"] == {"porter_wait": 1}
    assert result.climbed == {"cabin": "constraints", "porter": "constraints"}
    assert not result.audit
    assert seen[-1].assignment == {"h": 5, "floor": [0, 1, 1, 2, 3]}


def test_a_session_follows_a_change():
    problem = lift()
    with accord.Session(problem, **DYNDFS) as session:
        assert [session.solve().objective for _ in range(2)] == [4, 4]
        problem.retract("slow")
        assert session.solve().assignment["floor"] == [0, 3]
        problem.agent("cabin").require("floor[0] == 2")
        assert session.solve().status == "infeasible"


def test_a_problem_without_timelines_is_refused():
    problem = accord.Problem()
    problem.agent("alone").variable("x", range(3))
    with pytest.raises(accord.InputError, match="needs a problem with timelines"):
        accord.solve(problem, **DYNDFS)


@pytest.mark.parametrize(("each", "verdict"), [("== 7", ("optimal", 8)), ("> 6", ("solved", 2))])
def test_steps_whose_sum_could_pass_the_integer_limit(each, verdict):
    """Seven at a time takes eight steps. With any amount, the longer timelines are cut off."""
    problem = accord.Problem()
    agent = problem.agent("alone")
    agent.timeline("t", range(400_000_000), length=agent.length("h", most=8))
    agent.require(f"all(t[i] {each} for i in range(h))")
    agent.require("sum(t[i] for i in range(h)) >= 56")
    problem.maximize("h")
    result = accord.solve(problem, **DYNDFS)
    assert (result.status, result.objective) == verdict
