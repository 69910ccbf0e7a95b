"""Decisions and dead ends under each search option, and the checks of those that look back.

These are counts, so they are the same on any machine.

The script refutes three colours for a random graph of 50 vertices and 115 edges, and a makespan of
65 for an 8 by 8 job shop whose optimum is 66. Under `fc`, taking a variable's only value counts as
a decision. The trials of `lcv` and `min-conflicts` do not count.

The searches that only look back get smaller problems: 12 queens, and three colours for 25 vertices
with 57 edges. Each value that they try is a node.
"""

import argparse
import math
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
from accord.core.solver.engines.backtracking.engine import BacktrackingEngine
from accord.core.solver.engines.interface import Engine, Solution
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
    "min-width",
    "weighted-degree",
    "lcv",
    "min-conflicts",
    "slack",
    "bt,chronological",
    "backmarking,chronological",
    "bt,cbj",
    "backmarking,cbj",
    "bt,cbj,min-width",
    "backmarking,cbj,min-width",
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
    load(engine, instance)
    return engine


def load(engine: Engine, instance: Instance) -> None:
    for name, domain in instance[0].items():
        engine.add_variable(name, domain)
    for constraint in instance[1]:
        engine.add(constraint)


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


def checks(instance: Instance, search: str) -> str:
    engine = BacktrackingEngine(Search.parse(search))
    load(engine, instance)
    engine.solve([], math.inf)
    return f"{engine.nodes:,} / {engine.checks:,}"


def table_of_checks(searches: list[str]) -> Iterator[list[str]]:
    instances = {"12 queens": queens(12), "Small colouring": colouring(25, 57)}
    yield ["`--search`", *instances]
    yield ["---"] * (len(instances) + 1)
    for search in searches:
        yield [f"`{search}`", *(checks(each, search) for each in instances.values())]


def show(title: str, rows: Iterator[list[str]]) -> None:
    print(f"\n{title}\n")
    for row in rows:
        print("|", " | ".join(row), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("searches", nargs="*", default=SEARCHES, metavar="WORD,...")
    parser.add_argument("--nodes", type=int, default=3_000, help="give up after this many")
    arguments = parser.parse_args()
    if ahead := [each for each in arguments.searches if Search.parse(each).looks_ahead]:
        show("Decisions / dead ends", table(ahead, arguments.nodes))
    if back := [each for each in arguments.searches if each not in ahead]:
        show("Nodes / checks", table_of_checks(back))


if __name__ == "__main__":
    main()
