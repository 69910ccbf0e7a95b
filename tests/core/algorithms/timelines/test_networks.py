"""Networks on timelines, against Python's own reading of the same text on every assignment."""

import itertools
import random
import runpy
from dataclasses import replace

import pytest

import accord
from accord.core.algorithms.timelines.dyndfs import DynDfs
from accord.core.algorithms.timelines.network import TimelineNetwork
from accord.core.solver.ring import IMPOSSIBLE

from support.commands import EXAMPLES
from support.soak import SOAK, sized

TEMPLATES = [
    "x[{k}] {r} {v}",
    "x[-1] {r} t[n]",
    "x[n - 2] {r} {v} or h == {v}",
    "all([x[i + 1] - x[i] {r} {b} for i in range(h - 1)])",
    "all([x[i] {r} n for i in range({b}, len(x)) if t[i] != {v}])",
    "all([x[i] {r} {v} for i in range(h - 2, h)])",
    "any([x[i] + t[i] {r} {v} for i in range(h)])",
    "not any([all([x[j] {r} x[i] for j in range(i)]) for i in range(1, h)])",
    "sum([x[i] for i in range(h)]) {r} n + {v}",
    "all_different([x[i] for i in range(h)])",
    "all_different([t[i + 1] for i in range(h - {b}) if x[i]]) and h {r} n",
    "all([x[i - 1] {r} x[i] for i in range({b}, h)])",
    "all([(x[i - 1] if i else {v}) {r} x[i] + {b} for i in range(h)])",
    "all([x[i] + i {r} t[i] + h - n for i in range({b}, h - {b})])",
    "all([x[i + {b}] {r} x[i - 2] for i in range({v}, h - 1)])",
    "val(x, n + {b}) {r} {v}",
    "valb(x, {v} + 1) {r} n",
    "val(x, {v}) {r} valb(x, t[-1])",
]


def climb(most=None):
    problem = accord.Problem()
    walker = problem.agent("walker")
    walker.timeline("x", range(3), length=walker.length("h", least=1, most=most))
    walker.require("x[0] == 0 and x[-1] == 2")
    walker.require("all(x[i + 1] - x[i] <= 1 for i in range(h - 1))")
    return problem


def test_propagation_alone_finds_that_the_climb_takes_three_steps():
    left = accord.propagate(climb())
    assert (next(iter(left["h"])), left["x[0]"], left["x[1]"]) == (3, [0], [0, 1])
    assert 10_000 in left["h"]


def test_a_length_narrows_the_steps_in_turn():
    assert accord.propagate(climb(most=3)) == {"h": [3], "x[0]": [0], "x[1]": [1], "x[2]": [2]}
    assert accord.propagate(climb(most=2))["h"] == []


def test_agents_prove_the_least_of_an_unbounded_length():
    problem = climb()
    guide = problem.agent("guide")
    guide.timeline("gear", ["rope", "boots"], length="h")
    guide.require("all((gear[i] == rope) == (x[i] == 1) for i in range(h))")
    guide.require("sum(gear[i] == rope for i in range(h)) == 3")
    problem.minimize("h")
    result = accord.solve(problem, transport="sim")
    assert (result.status, result.objective) == ("optimal", 5)
    assert result.assignment["gear"] == ["boots", "rope", "rope", "rope", "boots"]
    for steps, fault in [([0, 2, 1, 1, 2], "not hold"), ([0, 1], "not a list"), ([7] * 5, "x[0]")]:
        forged = replace(result, assignment={**result.assignment, "x": steps})
        assert fault in accord.check(problem, forged)[0]


def test_search_refutes_a_network_of_unbounded_length():
    problem = climb()
    problem.agent("walker").require("all_different(x[i] for i in range(h)) and x[1] != 1")
    assert accord.solve(problem, transport="sim", timeout=20).status == "infeasible"


def brute_force(texts, evolution):
    def at(x, moment, is_before):
        t = names["t"]
        passed = [i for i in range(len(t)) if t[i] < moment or (t[i] == moment and not is_before)]
        i = passed[-1]
        if t[i] == moment or evolution == "constant" or (evolution == "discrete" and is_before):
            return x[i]
        if evolution == "discrete":
            raise IndexError
        return (x[i] * (t[i + 1] - moment) + x[i + 1] * (moment - t[i])) // (t[i + 1] - t[i])

    names = {
        "val": lambda x, moment: at(x, moment, False),
        "valb": lambda x, moment: at(x, moment, True),
        "all_different": lambda items: len(set(items)) == len(items),
    }
    code = compile(" and ".join(f"({text})" for text in texts), "rules", "eval")
    for h, n in itertools.product(range(4), range(3)):
        for t in itertools.combinations_with_replacement(range(4), h):
            for x in itertools.product(range(3), repeat=h):
                names |= {"h": h, "n": n, "t": t, "x": x}
                try:
                    if len(set(zip(t, x, strict=True))) == len(set(t)) and eval(code, names):
                        yield {"h": h, "n": n, "t": list(t), "x": list(x)}
                except IndexError:
                    pass


@pytest.mark.parametrize("seed", range(sized(6, soak=max(15, SOAK))))
def test_random_networks_agree_with_brute_force(seed):
    rng = random.Random(seed)
    evolution = rng.choice(["constant", "linear", "discrete"])
    texts = [
        template.format(
            k=rng.randint(-2, 2),
            v=rng.randrange(3),
            b=rng.randrange(2),
            r=rng.choice(["==", "!=", "<", ">", "<=", ">="]),
        )
        for template in rng.sample(TEMPLATES, 3)
    ]
    solutions, weight = list(brute_force(texts, evolution)), rng.choice([-2, 2])
    best = min((weight * each["h"] + each["n"] for each in solutions), default=None)

    def problem_of(*names):
        problem = accord.Problem()
        first, second = map(problem.agent, names)
        first.timeline("t", range(4), length=first.length("h", most=3))
        second.timeline("x", range(3), length="h", time="t", evolution=evolution)
        second.variable("n", range(3))
        for text, agent in zip(texts, [first, second, first], strict=True):
            agent.require(text)
        problem.minimize(f"{weight} * h + n")
        return problem

    result = accord.solve(problem_of("north", "south"), transport="sim", seed=seed)
    assert (result.status, result.objective) == ("optimal" if solutions else "infeasible", best)
    assert not solutions or result.assignment in solutions

    options = {"algorithm": "dyndfs", "disclose": "constraints", "transport": "sim"}
    pooled = accord.solve(problem_of("north", "south"), **options)
    assert (pooled.status, pooled.objective) == (result.status, best)
    assert not solutions or pooled.assignment in solutions

    alone = problem_of("north", "north")
    left, model = accord.propagate(alone), alone._scenario.model
    for each in solutions:
        steps = {f"{name}[{i}]": value for name in "tx" for i, value in enumerate(each[name])}
        assert all((each | steps)[name] in values for name, values in left.items())
    search = DynDfs(TimelineNetwork.of(model.subproblems()[0], model.timelines, model.lengths))
    list(search.search())
    if solutions:
        found = model.decode(search.candidate.private)
        assert found in solutions
        assert (weight * found["h"] + found["n"], search.lower_bound) == (
            best,
            *search.candidate.costs,
        )
    else:
        assert (search.candidate, search.lower_bound) == (None, IMPOSSIBLE)


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda agent: agent.require("x == 1"), "x is a timeline"),
        (lambda agent: agent.require("h[0] == 1"), "expected a timeline"),
        (lambda agent: agent.require("val(x, 3) == 1"), "no time reference"),
        (lambda agent: agent.require("max(x[i] for i in range(h))"), "can only stand in"),
        (lambda agent: agent.require("all(x[i] for i in range(x[0]))"), "a range's ends"),
        (lambda agent: agent.require("all(x[h] for h in range(2))"), "is taken"),
        (lambda agent: agent.cost("x[-1]"), "only a hard constraint"),
        (lambda agent: agent.require_table(["x"], [[1]]), "x is a timeline"),
        (lambda agent: agent.timeline("y", [1], length="x"), "is no length"),
        (lambda agent: agent.timeline("y", [1], length="h", evolution="linear"), "time reference"),
        (lambda agent: agent.length("g", least=3, most=2), "empty domain"),
    ],
)
def test_mistakes_are_named(mistake, cause):
    with pytest.raises(accord.InputError, match=cause):
        mistake(climb().agent("walker"))


def test_the_download_example_keeps_its_energy():
    example = runpy.run_path(str(EXAMPLES / "satellite_download.py"))
    found = accord.solve(example["download"](), transport="sim").assignment
    energy, sent = example["FIRST_ENERGY"], 0
    for now in range(example["END"]):
        is_dark = any(start <= now < end for start, end in example["ECLIPSES"])
        is_sending = any(found[f"start[{k}]"] <= now < found[f"end[{k}]"] for k in range(2))
        power = example["SOLAR"] * (not is_dark) - example["RADIO"] * is_sending
        energy = min(energy + power - example["PLATFORM"], example["MOST_ENERGY"])
        sent += is_sending
        assert energy >= example["LEAST_ENERGY"]
    assert (sent, energy) == (sum(example["DURATIONS"]), found["energy"][-1])
