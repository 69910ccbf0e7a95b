"""Run `accord solve` on the ADL problems of the competitions, and print a Markdown table.

unified-planning's validator checks each plan, and a plan that it rejects ends the run. Options that
are not this script's go to `accord solve`.
"""

import argparse
import sys
from pathlib import Path

from measure import solve_feasible
from suites import DATA


def row(problem: Path, options: list[str]) -> str:
    from plan_validator import accepts

    name, domain = f"{problem.parent.name}/{problem.stem}", problem.with_name("domain.pddl")
    result, seconds = solve_feasible(name, [str(domain), str(problem), "--timeout", "60", *options])
    if (plan := result["solution"]) is None:
        return f"| {name} | {result['status']} | | {seconds:.1f} |"
    if not accepts(domain.read_text(), problem.read_text(), [entry["action"] for entry in plan]):
        sys.exit(f"{name}: the validator rejects the plan")
    return f"| {name} | valid plan | {len(plan)} | {seconds:.1f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of instances")
    arguments, options = parser.parse_known_args()
    folder = arguments.data / "pddl" / "adl"
    problems = sorted(path for path in folder.glob("*/*.pddl") if path.stem != "domain")
    if not problems:
        sys.exit(f"no problem is in {folder}")
    print("| Problem | Result | Actions | Seconds |")
    print("|---|---|--:|--:|")
    for problem in problems:
        print(row(problem, options), flush=True)


if __name__ == "__main__":
    main()
