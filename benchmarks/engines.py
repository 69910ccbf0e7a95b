"""How long engines take to optimise one agent's subproblem under prices, in milliseconds.

Each file's largest agent with costs is solved under the same series of random prices. All engines
get the same linear program, and must find the same optimum. CP-SAT and SCIP come from OR-Tools, and
Pumpkin bisects on the cost. An engine that has no proof after a second counts with that time.
"""

import argparse
import random
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import mean

from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model
from suites import DATA

from accord.core.primitives.atoms import Unary
from accord.core.primitives.constraints import Linear
from accord.core.primitives.domain import Domain
from accord.core.solver.engines.interface import Core
from accord.core.solver.engines.pumpkin import PumpkinEngine
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.core.solver.linear.highs import Highs
from accord.core.solver.linear.linearisation import Linearisation, Survey
from accord.core.solver.linear.program import Affine, Program, total
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options

FILES = ("charging-20", "lots-8", "rota-14", "jobs-60")
ROUNDS, SECONDS = 20, 1.0
IMPORTS = {
    "HiGHS": "highspy",
    "SCIP": "ortools.linear_solver.pywraplp",
    "CP-SAT": "ortools.sat.python.cp_model",
    "Pumpkin": "pumpkin_solver",
}

Minimiser = Callable[[Affine], int | None]


def highs(program: Program) -> Minimiser:
    solver = Highs(program)

    def minimise(objective: Affine) -> int | None:
        costs = [objective.terms.get(column, 0) for column in range(len(program.spans))]
        point, _, fractional = solver.relax(costs, program.spans, SECONDS)
        point = point if fractional is None else solver.solve(costs, program.spans, SECONDS)
        return objective.at([round(each) for each in point]) if point else None

    return minimise


def _sum(expression: Affine, columns: list) -> object:
    return sum((by * columns[at] for at, by in expression.terms.items()), expression.constant)


def _rows(program: Program, columns: list) -> list:
    sums = ((_sum(row, columns), is_equation) for row, is_equation in program.rows)
    return [each == 0 if is_equation else each <= 0 for each, is_equation in sums]


def scip(program: Program) -> Minimiser:
    solver = pywraplp.Solver.CreateSolver("SCIP")
    solver.SetTimeLimit(int(1000 * SECONDS))
    columns = [solver.IntVar(*span, "") for span in program.spans]
    for row in _rows(program, columns):
        solver.Add(row)
    exactly = pywraplp.MPSolverParameters()
    exactly.SetDoubleParam(exactly.RELATIVE_MIP_GAP, 0)

    def minimise(objective: Affine) -> int | None:
        solver.Minimize(_sum(objective, columns))
        return (
            round(solver.Objective().Value()) if solver.Solve(exactly) == solver.OPTIMAL else None
        )

    return minimise


def cp_sat(program: Program) -> Minimiser:
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, SECONDS
    columns = [model.new_int_var(*span, "") for span in program.spans]
    for row in _rows(program, columns):
        model.add(row)

    def minimise(objective: Affine) -> int | None:
        model.minimize(_sum(objective, columns))
        return round(solver.objective_value) if solver.solve(model) == cp_model.OPTIMAL else None

    return minimise


def pumpkin(program: Program) -> Minimiser:
    def terms(expression: Affine) -> tuple[tuple[int, str], ...]:
        return tuple((by, f"x{column}") for column, by in expression.terms.items())

    def minimise(objective: Affine) -> int | None:
        engine, end, (low, high) = (
            PumpkinEngine(0),
            time.monotonic() + SECONDS,
            program.span_of(objective),
        )
        for column, span in [*enumerate(program.spans), ("cost", (low, high))]:
            engine.add_variable(f"x{column}", Domain.between(*span))
        for row, is_equation in program.rows:
            engine.add(Linear(terms(row), "==" if is_equation else "<=", -row.constant))
        engine.add(Linear((*terms(objective), (-1, "xcost")), "==", -objective.constant))
        while low < high and (left := end - time.monotonic()) > 0:
            outcome = engine.solve([Unary("xcost", "<=", middle := (low + high) // 2)], left)
            if isinstance(outcome, Core):
                low = middle + 1
            elif outcome:
                high = outcome.values["xcost"]
        return low if low == high else None

    return minimise


def priced_programs(path: Path) -> tuple[Program, list[Affine]]:
    """Prices are about as large as the agent's own costs, and are smaller for a wide variable."""
    subproblems = [each.build() for each in load([path], Options()).agent_inputs()]
    largest = max(
        (each for each in subproblems if each.tiers[0].costs), key=lambda s: len(s.domains)
    )
    linear, rng = Linearisation(Survey(FlatSubproblem(largest))), random.Random(0)
    own = (each for name, each in linear.variables.items() if name in largest.public)
    parts = [part for each in own for part in ([each.number] if each.number else each.flags[1:])]
    objectives = []
    for _ in range(ROUNDS):
        prices = (
            (rng.randint(-60, 60) // (linear.program.span_of(p)[1] // 10 + 1), p) for p in parts
        )
        objectives.append(total([linear.cost, Affine.of(prices)]))
    return linear.program, objectives


def import_milliseconds(module: str) -> float:
    code = f"import time; t = time.monotonic(); import {module}; print(time.monotonic() - t)"
    return 1000 * min(
        float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(3)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of instances")
    data = parser.parse_args().data
    problems = [priced_programs(data / "models" / f"{name}.json") for name in FILES]
    print(f"| Engine | {' | '.join(FILES)} | Import |\n|---|{'--:|' * (len(FILES) + 1)}")
    optima: dict[tuple[int, int], int] = {}
    for name, engine in zip(IMPORTS, (highs, scip, cp_sat, pumpkin), strict=True):
        cells = []
        for file, (program, objectives) in enumerate(problems):
            minimise, times = engine(program), []
            for number, objective in enumerate(objectives):
                began, least = time.monotonic(), minimise(objective)
                times.append(time.monotonic() - began)
                if least is not None and optima.setdefault((file, number), least) != least:
                    sys.exit(f"{name} finds another optimum in {FILES[file]}")
            cells.append(f"{1000 * mean(times):.1f}")
        print(
            f"| {name} | {' | '.join(cells)} | {import_milliseconds(IMPORTS[name]):.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
