"""Solve a whole problem centrally, with CP-SAT on one worker, and print JSON.

The models of timetables, weeks and graphs read their files themselves, so that these commands pay
for no import of Accord.

It also takes the pyDCOP and XCSP files that `accord solve` does.
"""

import argparse
import json
import time
from importlib import import_module
from pathlib import Path

from ortools.sat.python import cp_model

MODELS = ("dcop", "timetable", "week", "colouring", "schedule")
STATUSES = {"OPTIMAL": "optimal", "FEASIBLE": "solved", "INFEASIBLE": "infeasible"}


def solve(arguments: argparse.Namespace) -> dict[str, object]:
    """`wall_s` counts from the problem having been read until the verdict, as Accord's does."""
    peer = import_module(f"peers.{arguments.model}")
    problem = peer.read(arguments)
    began, model = time.monotonic(), cp_model.CpModel()
    # `build` returns by how much it has scaled the objective, or None if there is none.
    verdict = search(model, peer.build(model, problem), arguments)
    return {**verdict, "stats": {"wall_s": round(time.monotonic() - began, 5)}}


def search(
    model: cp_model.CpModel, scale: int | None, arguments: argparse.Namespace
) -> dict[str, object]:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = arguments.seed
    solver.parameters.max_time_in_seconds = arguments.timeout
    if arguments.model == "dcop":
        solver.parameters.linearization_level = 2  # Its clauses give a far better bound in the LP.
    status = STATUSES.get(solver.status_name(solver.solve(model)), "unknown")
    if status in ("infeasible", "unknown"):
        return {"status": status}
    if scale is None:
        return {"status": "solved"}
    objective, bound = round(solver.objective_value), round(solver.best_objective_bound)
    return {"status": status, "objective": objective / scale, "bound": bound / scale}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("inputs", nargs="+", type=Path, metavar="INPUT")
    parser.add_argument("--model", choices=MODELS, default="dcop")
    parser.add_argument("--instance", type=int, default=1, metavar="N")
    parser.add_argument("--colors", type=int, metavar="K")
    parser.add_argument("--agents", type=int, help="is ignored")
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    parser.add_argument("--timeout", type=float, default=60, metavar="SECONDS")
    print(json.dumps(solve(parser.parse_args())))


if __name__ == "__main__":
    main()
