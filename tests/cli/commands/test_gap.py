"""The guide to optimising, followed over a broker: the gap, the progress and the report's plot."""

import json
import re
import subprocess
import sys

import pytest
from ortools.sat.python import cp_model

from support.commands import EXAMPLES, accord


def optimum_of(problem):
    model, names, costs = cp_model.CpModel(), {}, []
    for agent in problem["agents"].values():
        for name, array in agent.get("variables", {}).items():
            names[name] = [model.new_int_var(0, 2, "") for _ in range(array["shape"])]
        for each in agent["constraints"]:
            if isinstance(each, str):
                model.add(eval(each, {}, names))
            else:
                cents = re.sub(
                    r"0\.\d+", lambda price: str(round(100 * float(price[0]))), each["cost"]
                )
                costs.append(eval(cents, {}, names))
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver.objective_value / 100


@pytest.mark.waits
def test_a_run_stops_within_the_gap_and_plots_its_way_there(tmp_path):
    problem, report = tmp_path / "feeder.json", tmp_path / "feeder.html"
    subprocess.run([sys.executable, EXAMPLES / "shared_feeder.py", problem], check=True)
    run = accord("solve", problem, "--gap", "2%", "--timeout", 200, "--report", report, "--json")
    result = json.loads(run.stdout)
    assert result["bound"] <= optimum_of(json.loads(problem.read_text())) <= result["objective"]
    assert result["gap"] == pytest.approx(1 - result["bound"] / result["objective"])
    assert result["gap"] <= 0.02

    times, objectives, bounds = zip(*map(dict.values, result["history"]), strict=True)
    assert (objectives[-1], bounds[-1]) == (result["objective"], result["bound"])
    assert [*times, result["stats"]["wall_s"]] == sorted([*times, result["stats"]["wall_s"]])
    assert (objectives[::-1], bounds) == (tuple(sorted(objectives)), tuple(sorted(bounds)))
    assert re.search(r"s  objective [0-9.]+ \(bound [0-9.]+, gap [0-9.]+%\)", run.stderr)
    page = report.read_text()
    assert page.count("<circle") == len(set(objectives)) > 1
    assert re.search(r'class="bound" d="M[0-9. ]+(H[0-9.]+V[0-9.]+){2,}H', page)


def test_a_wide_gap_ends_the_search_without_a_claim_of_optimality():
    run = accord("solve", EXAMPLES / "bike-shop.yaml", "--gap=100%", "--transport=sim", "--json")
    result = json.loads(run.stdout)
    assert (result["status"], result["disclosed"], len(result["history"])) == (
        "solved",
        "answer",
        1,
    )
    assert result["bound"] < result["objective"]


@pytest.mark.parametrize("gap", ["0.01", "-1%", "101%", "one"])
def test_a_gap_must_be_a_percentage(gap):
    run = accord("solve", EXAMPLES / "shared-van.yaml", f"--gap={gap}")
    assert (run.returncode, "--gap must be a percentage" in run.stderr) == (2, True)
