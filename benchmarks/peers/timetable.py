"""CSPLib 046: one order literal for each two meetings that share a participant."""

import argparse
import re
from itertools import combinations

from ortools.sat.python import cp_model

Problem = tuple[int, list[list[int]], list[list[int]]]
"""The number of slots, each agent's meetings, and the distances between meetings."""


def read(arguments: argparse.Namespace) -> Problem:
    text = re.split(r"Instance #\d+", arguments.inputs[0].read_text())[arguments.instance]
    slots = int(re.findall(r"DomainSize\s*=\s*(\d+)", text)[0])
    diaries = [sorted(map(int, row.split())) for row in re.findall(r"Agents \(\d+\):(.*)", text)]
    distances = [list(map(int, row.split())) for row in re.findall(r"(?m)^\s*\d+ ?:(.*)", text)]
    return slots, diaries, distances


def build(model: cp_model.CpModel, problem: Problem) -> None:
    slots, diaries, distances = problem
    starts = [model.new_int_var(0, slots - 1, "") for _ in distances]
    for i, j in sorted({pair for diary in diaries for pair in combinations(diary, 2)}):
        is_first = model.new_bool_var("")
        model.add(starts[j] - starts[i] > distances[i][j]).only_enforce_if(is_first)
        model.add(starts[i] - starts[j] > distances[i][j]).only_enforce_if(~is_first)
