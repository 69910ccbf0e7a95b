"""DIMACS colouring: a literal for each vertex and colour, with a greedy clique fixed."""

import argparse
import re
from collections import defaultdict

from ortools.sat.python import cp_model

Problem = tuple[list[tuple[str, str]], int | None]
"""The edges, and the number of colours unless it is to be minimised."""


def read(arguments: argparse.Namespace) -> Problem:
    return re.findall(r"(?m)^e\s+(\d+)\s+(\d+)", arguments.inputs[0].read_text()), arguments.colors


def build(model: cp_model.CpModel, problem: Problem) -> int | None:
    edges, allowed = problem
    neighbours = defaultdict(set)
    for u, v in edges:
        neighbours[u].add(v)
        neighbours[v].add(u)
    order = sorted(neighbours, key=lambda v: -len(neighbours[v]))
    greedy = {}
    for v in order:
        greedy[v] = min(set(range(len(order))) - {greedy.get(u) for u in neighbours[v]})
    colours = range(allowed or max(greedy.values()) + 1)
    has = {v: [model.new_bool_var("") for _ in colours] for v in order}
    used = [model.new_bool_var("") for _ in colours]
    for v in order:
        model.add_exactly_one(has[v])
        for colour in colours:
            model.add_implication(has[v][colour], used[colour])
            for u in sorted(u for u in neighbours[v] if u < v):
                model.add_bool_or([~has[u][colour], ~has[v][colour]])
    clique = max((clique_from(v, order, neighbours) for v in order[:50]), key=len)
    for colour, v in enumerate(clique):
        model.add_bool_or(has[v][colour : colour + 1])
    for colour in colours[1:]:
        model.add_implication(used[colour], used[colour - 1])
    if allowed:
        return None
    model.minimize(sum(used))
    return 1


def clique_from(first: str, order: list[str], neighbours: dict[str, set[str]]) -> list[str]:
    clique = [first]
    for v in order:
        if neighbours[v].issuperset(clique):
            clique.append(v)
    return clique
