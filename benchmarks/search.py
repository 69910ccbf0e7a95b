"""Decisions and dead ends of the native engine under each search option, in one process.

These are counts, so they are the same on any machine.

The script refutes three colours for a random graph of 50 vertices and 115 edges, and a makespan of
65 for an 8 by 8 job shop whose optimum is 66. Under `fc`, taking a variable's only value counts as
a decision. The trials of `lcv` and `min-conflicts` do not count.
"""

import argparse
from collections.abc import Iterator
from itertools import combinations, pairwise
from random import Random

from accord.core.primitives.atoms import Difference
from accord.core.primitives.constraints import (
    AllDifferent,
    Clause,
    Linear,
    NoOverlap,
    Primitive,
    Task,
)
from accord.core.primitives.domain import Domain
from accord.core.settings import Search
from accord.core.solver.engines.interface import Solution
from accord.core.solver.engines.native import NativeEngine

Instance = tuple[dict[str, Domain], list[Primitive]]

SEARCHES = [
    "fc,chronological,static",
    "mac,chronological,static",
    "fc,cbj,static",
    "mac,cbj,static",
    "fc,chronological,fail-first",
    "degree",
    "fail-first",
    "fail-first,degree",
    "weighted-degree",
    "lcv",
    "min-conflicts",
    "slack",
]


def queens(size: int = 14) -> Instance:
    attacks: list[Primitive] = [
        Linear(((1, f"q{one}"), (-1, f"q{other}")), "!=", shift)
        for one, other in combinations(range(size), 2)
        for shift in (one - other, 0, other - one)
    ]
    return {f"q{row}": Domain.between(1, size) for row in range(size)}, attacks


def colouring(vertices: int = 50, edges: int = 115) -> Instance:
    """Three colours for a random graph, at about the density where they stop being enough."""
    names = [f"v{number}" for number in range(vertices)]
    pairs = Random(0).sample(list(combinations(names, 2)), edges)
    return dict.fromkeys(names, Domain.between(1, 3)), [AllDifferent(pair) for pair in pairs]


def job_shop(deadline: int, size: int = 8) -> Instance:
    rng = Random(0)
    domains: dict[str, Domain] = {}
    constraints: list[Primitive] = []
    machines: list[list[Task]] = [[] for _ in range(size)]
    for job in range(size):
        tasks = [Task(f"j{job}o{step}", rng.randint(1, 9)) for step in range(size)]
        for task, machine in zip(tasks, rng.sample(machines, size), strict=True):
            domains[task.start] = Domain.between(0, deadline - task.duration)
            machine.append(task)
        for one, then in pairwise(tasks):
            constraints.append(Clause((Difference(one.start, then.start, -one.duration),)))
    return domains, [*constraints, *(NoOverlap(tuple(tasks)) for tasks in machines)]


def engine_for(instance: Instance, search: str) -> NativeEngine:
    engine = NativeEngine(0, Search.parse(search))
    for name, domain in instance[0].items():
        engine.add_variable(name, domain)
    for constraint in instance[1]:
        engine.add(constraint)
    return engine


def least_makespan() -> int:
    deadline = 9
    while not isinstance(engine_for(job_shop(deadline), "slack").solve([], 600), Solution):
        deadline += 1
    return deadline


def effort(instance: Instance, search: str, most: int) -> str:
    engine = engine_for(instance, search)
    while engine.solve([], 0) is None:
        if engine.nodes > most:
            return f"over {most:,}"
    return f"{engine.nodes:,} / {engine.dead_ends:,}"


def table(searches: list[str], most: int) -> Iterator[list[str]]:
    best = least_makespan()
    instances = {
        "14 queens": queens(),
        "Colouring": colouring(),
        f"Job shop by {best}": job_shop(best),
        f"Job shop by {best - 1}": job_shop(best - 1),
    }
    yield ["`--search`", *instances]
    yield ["---"] * (len(instances) + 1)
    for search in searches:
        yield [f"`{search}`", *(effort(each, search, most) for each in instances.values())]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("searches", nargs="*", default=SEARCHES, metavar="WORD,...")
    parser.add_argument("--nodes", type=int, default=3_000, help="give up after this many")
    arguments = parser.parse_args()
    for row in table(arguments.searches, arguments.nodes):
        print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
