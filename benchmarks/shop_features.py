"""How far the token ring is from CP-SAT on job shops with set-ups, lags, pauses and optional jobs.

Each shop is random, with durations from 1 to 99. Accord runs at the level `answer`, so its figure
is the genetic algorithm's alone. CP-SAT is given all the data and as much time, and Accord's
checker verifies its schedule.
"""

import argparse
import json
import random
import tempfile
from itertools import combinations
from pathlib import Path

from measure import solve_feasible
from ortools.sat.python import cp_model

from accord.scenarios.kinds.schedule.downtime import idle_times, stretches
from accord.scenarios.kinds.schedule.problem import Problem
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options

SHOPS = {
    "plain": (),
    "set-ups": ("set-ups",),
    "lags": ("lags",),
    "no-wait": ("no-wait",),
    "pauses": ("pauses",),
    "optional": ("optional",),
    "late": ("late",),
    "all": ("set-ups", "lags", "pauses", "optional", "late"),
}
FAMILIES = "abcde"


def shop(seed: int, jobs: int, machines: int, features: tuple[str, ...]) -> dict:
    rng, names = random.Random(seed), [f"m{number}" for number in range(machines)]
    routes = [
        [(name, rng.randint(1, 99)) for name in rng.sample(names, machines)] for _ in range(jobs)
    ]
    document = {"kind": "schedule", "resources": {name: {} for name in names}, "jobs": {}}
    for resource in document["resources"].values():
        if "set-ups" in features:
            # No detour is quicker than these, so CP-SAT needs only a choice for each pair.
            times = {a: {b: rng.randint(20, 40) for b in FAMILIES if b != a} for a in FAMILIES}
            resource["setup"] = {"times": times}
        if "pauses" in features:
            start = rng.randrange(400)
            resource["downtime"] = [{"from": start, "to": start + 60, "every": 480}]
    for number, route in enumerate(routes):
        operations = [{"uses": name, "duration": duration} for name, duration in route]
        job = document["jobs"][f"j{number}"] = {
            "family": rng.choice(FAMILIES),
            "operations": operations,
        }
        for step, operation in enumerate(operations):
            operation["resumable"] = "pauses" in features
            if step and "no-wait" in features:
                operation["max_lag"] = 0
            elif step and "lags" in features and rng.random() < 0.3:
                least = rng.randint(0, 30)
                operation |= {"min_lag": least, "max_lag": least + rng.randint(0, 60)}
        if "optional" in features and number % 2:
            job |= {
                "optional": True,
                "penalty": rng.randint(*((1, 5) if "late" in features else (20, 80))),
            }
        if "late" in features:
            length = sum(duration for _, duration in route)
            job |= {"due": rng.randint(length, length + 45 * jobs), "weight": rng.randint(1, 9)}
            document["objective"] = "late_jobs"
    return document


def cp_sat(problem: Problem, seconds: float) -> tuple[list[dict] | None, int]:
    """Its best solution, if it finds one, and its lower bound."""
    model, operations = cp_model.CpModel(), problem.operations
    horizon = sum(each.modes[0].duration for each in operations)
    done = [model.new_bool_var("") if job.option else model.new_constant(1) for job in problem.jobs]
    starts, ends = ([model.new_int_var(0, horizon, "") for _ in operations] for _ in range(2))
    for name, (_, downtime, setups) in problem.resources.items():
        own = [i for i, each in enumerate(operations) if name in each.modes[0].uses]
        idle, runs = idle_times(downtime, horizon), []
        for i in own:
            length = operations[i].modes[0].duration
            if idle:
                length = _with_pauses(model, starts[i], list(stretches(idle, length, horizon)))
            runs.append(
                model.new_optional_interval_var(
                    starts[i], length, ends[i], done[operations[i].job], ""
                )
            )
        model.add_no_overlap(runs)
        for pair in combinations(own, 2) if setups else ():
            is_first, both = model.new_bool_var(""), [done[operations[i].job] for i in pair]
            for (i, j), flag in ((pair, is_first), (pair[::-1], ~is_first)):
                time = setups.between(operations[i].family, operations[j].family)
                model.add(ends[i] + time <= starts[j]).only_enforce_if(flag, *both)
    for i, operation in enumerate(operations):
        for earlier in operation.after:
            least, most = operation.lags.get(earlier, (0, None))
            model.add_linear_constraint(
                starts[i] - ends[earlier], least, horizon if most is None else most
            )
    last = {operation.job: end for operation, end in zip(operations, ends, strict=True)}
    cost = makespan = model.new_int_var(0, horizon, "")
    for number, job in enumerate(problem.jobs):
        if job.due is None:
            model.add(last[number] <= makespan).only_enforce_if(done[number])
        else:
            cost += job.weight * (is_late := model.new_bool_var(""))
            model.add(last[number] <= job.due).only_enforce_if(done[number], ~is_late)
        cost += job.option.penalty * (1 - done[number]) if job.option else 0
    model.minimize(cost)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 8
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, round(solver.best_objective_bound)
    rows = [
        dict(zip(("job", "op"), each.key, strict=True))
        | (
            {
                "resources": list(each.modes[0].uses),
                "start": solver.value(start),
                "end": solver.value(end),
            }
            if solver.value(done[each.job])
            else {"left_out": True}
        )
        for each, start, end in zip(operations, starts, ends, strict=True)
    ]
    return rows, round(solver.best_objective_bound)


def _with_pauses(model: cp_model.CpModel, start: cp_model.IntVar, pieces: list) -> cp_model.IntVar:
    """The length of an operation, which depends on its start."""
    lengths = sorted({each.length for each in pieces})
    length = model.new_int_var_from_domain(cp_model.Domain.from_values(lengths), "")
    flags = [model.new_bool_var("") for _ in lengths]
    model.add_exactly_one(flags)
    for value, flag in zip(lengths, flags, strict=True):
        spans = [[first, last] for first, last, each in pieces if each == value]
        model.add_linear_expression_in_domain(
            start, cp_model.Domain.from_intervals(spans)
        ).only_enforce_if(flag)
        model.add(length == value).only_enforce_if(flag)
    return length


def row(name: str, path: Path, seconds: float) -> str:
    limits = ["--timeout", str(seconds), "--disclose", "answer"]
    result, took = solve_feasible(name, [str(path), *limits])
    scenario = load([path], Options())
    solution, bound = cp_sat(scenario.problem, seconds)
    if solution and (faults := scenario.violations({}, solution)):
        raise SystemExit(f"{name}: the schedule of CP-SAT is not valid: {faults[0]}")
    ours, theirs = result.get("objective"), solution and scenario.objective({}, solution)
    distance = f"{ours / theirs - 1:+.1%}" if ours is not None and theirs else ""
    return f"| {name} | {ours} | {took:.0f} s | {theirs} | {bound} | {distance} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shops", nargs="*", default=list(SHOPS), help=", ".join(SHOPS))
    parser.add_argument("--jobs", type=int, default=20)
    parser.add_argument("--machines", type=int, default=10)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--seconds", type=float, default=30)
    arguments = parser.parse_args()
    print("| Shop | Accord | Its time | CP-SAT | Its bound | Distance |")
    print("| --- | --: | --: | --: | --: | --: |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "shop.json")
        for name in arguments.shops:
            for seed in range(arguments.seeds):
                document = shop(seed, arguments.jobs, arguments.machines, SHOPS[name])
                path.write_text(json.dumps(document))
                print(row(f"{name} {seed}", path, arguments.seconds), flush=True)


if __name__ == "__main__":
    main()
