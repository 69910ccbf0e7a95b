"""Times how long a script takes to build models of 10,000 variables, and to save and load them.

    python benchmarks/modelling.py

Each time is the median of five builds, in which every constraint is parsed and checked. Imports
are not counted.
"""

import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import accord


def charging() -> accord.Problem:
    """100 homes with 100 slots each. Every variable is in three sums, one with decimal prices."""
    problem, rng = accord.Problem(), np.random.default_rng(0)
    draws = []
    for number in range(100):
        home = problem.agent(f"home{number}")
        draws.append(draw := home.array(f"draw{number}", 100, range(3)))
        home.require(sum(draw) == 40)
        home.cost(rng.integers(10, 50, 100) / 100 @ draw)
    problem.agent("feeder").require(sum(draws) <= 60)
    return problem


def assignment() -> accord.Problem:
    """A matrix of 100 by 100, with a sum for each row and each column, and one of all costs."""
    problem, rng = accord.Problem(), np.random.default_rng(0)
    office = problem.agent("office")
    takes = office.array("takes", (100, 100), [0, 1])
    office.require(takes.sum(axis=0) == 1)
    office.require(takes.sum(axis=1) == 1)
    office.cost((rng.integers(1, 100, (100, 100)) * takes).sum())
    return problem


def chain() -> accord.Problem:
    """A loop that declares each variable, and adds a constraint between it and the one before."""
    problem = accord.Problem()
    line = problem.agent("line")
    before = line.var("start", range(50_000))
    for number in range(9_999):
        start = line.var(f"start{number}", range(50_000))
        line.require(before + 3 <= start)
        before = start
    return problem


def seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(5):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


if __name__ == "__main__":
    print("| Model | Build | Save | Load |\n| --- | --: | --: | --: |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.yaml")
        for model in (charging, assignment, chain):
            steps = model, partial(model().save, path), partial(accord.load, path)
            print(f"| {model.__name__} |", *(f"{seconds(step):.2f} s |" for step in steps))
