"""Run solvers as whole commands on published instances, and print Markdown tables.

Options that are not this script's go to `accord solve`. A wrong verdict ends the run.

CP-SAT has one worker, and its times include its import. It names no conflicts, so Accord runs with
`--explain 0`. `abt-classic` shares Accord's engine, unsatisfiable cores, agent order and symmetry
breaking, so it is stronger than the textbook's ABT.

MB is the peak sum of all processes' proportional set sizes, sampled twice a second. Messages and
bytes leave out the convener's.

Checks are the longest chain of constraint checks, by a clock that messages carry. An engine call or
a propagation counts each constraint and nogood once, and local search counts each value that it
prices. Work inside an engine or a heuristic is not counted.
"""

import argparse
import json
import re
import sys
from itertools import product
from pathlib import Path

from measure import measure
from suites import DATA, SUITES, Case
from summary import HEADER, Run, row, summary

# CP-SAT names no conflict, so the time for shrinking one is left out unless it is asked for.
ACCORD = [sys.executable, "-P", "-m", "accord", "solve", "--json", "--explain", "0"]
SOLVERS = {
    "accord": ACCORD,
    "constraints": [*ACCORD, "--disclose", "constraints"],
    "nogoods": [*ACCORD, "--disclose", "nogoods"],
    "abt-classic": [*ACCORD, "--algorithm", "abt-classic"],
    "cp-sat": [sys.executable, str(Path(__file__).with_name("peer.py"))],
}


def run(suite: str, case: Case, solver: str, seed: int, options: list[str]) -> Run:
    own = ["--model", str(case.model)] if solver == "cp-sat" else options
    common = ["--timeout", str(case.timeout), "--seed", str(seed)]
    done = measure([*SOLVERS[solver], *case.arguments, *common, *own])
    if not done.output:
        sys.exit(f"{case.name}: {done.errors}")
    result = json.loads(done.output)
    status, objective, bound = (result.get(key) for key in ("status", "objective", "bound"))
    if status != "unknown" and (status != "infeasible") != case.feasible:
        sys.exit(f"{case.name}: {solver} gives a wrong verdict: {status}")
    if None not in (case.optimum, objective):
        low, high = sorted([objective, bound])
        if not low <= case.optimum <= high:
            sys.exit(f"{case.name}: the optimum is not between {low} and {high}, as {solver} says")
    effort = (result.get("stats", {}).get(key) for key in ("messages", "bytes", "checks"))
    figures = done.seconds, done.megabytes, *effort
    return Run(suite, case.name, solver, seed, status, objective, bound, case.optimum, *figures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("suites", nargs="+", choices=[*SUITES, "all"], metavar="SUITE")
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=["accord"])
    parser.add_argument("--seeds", type=int, default=1, metavar="N")
    parser.add_argument("--only", default="", metavar="REGEX", help="choose cases by name")
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of instances")
    parser.add_argument("--log", type=Path, metavar="FILE", help="keep runs here, and resume")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="plot times against CP-SAT's")
    arguments, options = parser.parse_known_args()
    if not arguments.data.is_dir():
        parser.error(f"{arguments.data} is not a folder of instances")
    log, seeds = arguments.log, range(arguments.seeds)
    lines = log.read_text().splitlines() if log and log.exists() else []
    logged, shown = {each[:4]: each for each in (Run(**json.loads(x)) for x in lines)}, []
    for suite in SUITES if "all" in arguments.suites else arguments.suites:
        print(f"\n## {suite}\n\n{HEADER}")
        cases = (c for c in SUITES[suite](arguments.data) if re.search(arguments.only, c.name))
        for case, solver in product(cases, arguments.solvers):
            if solver == "cp-sat" and not case.model:
                continue
            for seed in (s for s in seeds if (suite, case.name, solver, s) not in logged):
                logged[suite, case.name, solver, seed] = new = run(
                    suite, case, solver, seed, options
                )
                if log:
                    with log.open("a") as stream:
                        print(json.dumps(new._asdict()), file=stream)
            shown.append([logged[suite, case.name, solver, seed] for seed in seeds])
            print(row(shown[-1]), flush=True)
    print(f"\n{summary(shown)}")
    if arguments.plot:
        from plot import plot

        plot(shown, arguments.plot)


if __name__ == "__main__":
    main()
