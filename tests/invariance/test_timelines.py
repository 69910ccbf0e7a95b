"""A network on timelines has the optimum of brute force, however it is written."""

import random
from itertools import combinations, pairwise, product

import pytest

import accord
from accord.core.algorithms.timelines.timeline import LONGEST, UNBOUNDED
from accord.core.primitives.domain import INTEGER_LIMIT

from support.soak import SOAK

LEVELS, MOMENTS = range(4), range(5)


class Tank:
    """A level must get from 0 to a target, by limited changes at times that are far enough apart.

    The cost is a price for each step, and one for the time of the last.
    """

    def __init__(self, rng):
        self.target, self.rise, self.gap = rng.randint(1, 3), rng.randint(1, 2), rng.randint(1, 2)
        self.moment, self.banned = rng.choice(MOMENTS), rng.choice(LEVELS)
        self.prices = rng.choice([-1, 1, 3]), rng.choice([-1, 2])

    def best(self):
        costs = (
            self.prices[0] * steps + self.prices[1] * times[-1]
            for steps in range(1, len(MOMENTS) + 1)
            for times in combinations(MOMENTS, steps)
            if times[0] == 0 and all(b - a >= self.gap for a, b in pairwise(times))
            for levels in product(LEVELS, repeat=steps)
            if (levels[0], levels[-1]) == (0, self.target)
            and all(b - a <= self.rise for a, b in pairwise(levels))
            and levels[sum(time <= self.moment for time in times) - 1] != self.banned
        )
        return min(costs, default=None)

    def verdict(self, owners="aaa", names=("h", "t", "x", "end"), shift=0, scale=1, copies=1):
        (h, t, x, end), problem = names, accord.Problem()
        agents = list(map(problem.agent, owners))
        times = [shift + scale * moment for moment in MOMENTS]
        agents[0].timeline(t, times, length=agents[0].length(h, least=1, most=len(MOMENTS)))
        agents[1].timeline(x, LEVELS, length=h, time=t)
        agents[2].variable(end, MOMENTS)
        rules = [
            f"all({t}[i + 1] - {t}[i] >= {scale * self.gap} for i in range({h} - 1))",
            f"all({x}[i + 1] - {x}[i] <= {self.rise} for i in range({h} - 1))",
            f"{t}[0] == {shift} and {t}[-1] == {shift} + {scale} * {end}",
            f"{x}[0] == 0 and {x}[-1] == {self.target}",
            f"val({x}, {times[self.moment]}) != {self.banned}",
        ]
        for number, rule in enumerate(rules * copies):
            agents[number % 3].require(rule)
        problem.minimize(f"{self.prices[0]} * {h} + {self.prices[1]} * {end}")
        result = accord.solve(problem, transport="sim")
        return result.status, result.objective


@pytest.mark.parametrize(
    "writing",
    [
        {},
        {"owners": "abc"},
        {"owners": "bab", "names": ("x", "end", "h", "t")},
        {"owners": "aba", "copies": 2},
        {"shift": -INTEGER_LIMIT},
        {"owners": "abb", "shift": INTEGER_LIMIT - MOMENTS[-1]},
        {"scale": INTEGER_LIMIT // MOMENTS[-1]},
    ],
    ids=["alone", "divided", "renamed", "repeated", "earliest", "latest", "scaled"],
)
@pytest.mark.parametrize("seed", range(2 * SOAK))
def test_the_verdict_is_that_of_brute_force(seed, writing):
    tank = Tank(random.Random(seed))
    best = tank.best()
    assert tank.verdict(**writing) == ("infeasible" if best is None else "optimal", best)


@pytest.mark.parametrize(
    ("rule", "status"),
    [
        (f"h == {LONGEST}", "solved"),
        (f"h > {LONGEST}", "unknown"),
        (f"h > {UNBOUNDED}", "unknown"),
        (f"3 * h + 1 == {9 * UNBOUNDED + 1}", "unknown"),
        (f"h > {UNBOUNDED} and h < 5", "infeasible"),
    ],
)
@pytest.mark.parametrize("most", [None, INTEGER_LIMIT])
def test_the_limits_on_a_length_prove_nothing(rule, status, most):
    problem = accord.Problem()
    agent = problem.agent("alone")
    agent.timeline("x", [7], length=agent.length("h", most=most))
    agent.require(rule)
    result = accord.solve(problem, transport="sim")
    assert (result.status, bool(result.reason)) == (status, status == "unknown")
