"""The least makespan of a job shop, flexible shop or project, from Accord's reading of the file."""

import argparse
from typing import Any

from ortools.sat.python import cp_model

from accord.scenarios.loading import load
from accord.scenarios.scenario import Options


def read(arguments: argparse.Namespace) -> Any:
    return load(arguments.inputs, Options()).problem


def build(model: cp_model.CpModel, problem: Any) -> int:
    operations = problem.operations
    horizon = sum(max(mode.duration for mode in each.modes) for each in operations)
    starts, ends = ([model.new_int_var(0, horizon, "") for _ in operations] for _ in range(2))
    loads = {name: [] for name in problem.resources}
    for operation, start, end in zip(operations, starts, ends, strict=True):
        chosen = [model.new_bool_var("") for _ in operation.modes]
        model.add_exactly_one(chosen)
        for (duration, uses), is_chosen in zip(operation.modes, chosen, strict=True):
            interval = model.new_optional_interval_var(start, duration, end, is_chosen, "")
            for name, demand in uses.items() if duration else ():
                loads[name].append((interval, demand))
        for earlier in operation.after:
            model.add(ends[earlier] <= start)
    for name, load_of in loads.items():
        intervals, demands = [each for each, _ in load_of], [each for _, each in load_of]
        if (capacity := problem.resources[name].capacity) == 1:
            model.add_no_overlap(intervals)
        else:
            model.add_cumulative(intervals, demands, capacity)
    makespan = model.new_int_var(0, horizon, "")
    model.add_max_equality(makespan, ends)
    model.minimize(makespan)
    return 1
