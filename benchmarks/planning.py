"""Run `accord solve` on the factored CoDMAP problems, and print a Markdown table.

unified-planning's validator checks each plan against the problem's unfactored version, and a plan
that it rejects ends the run. Options that are not this script's go to `accord solve`.
"""

import argparse
import re
import sys
from pathlib import Path

from measure import solve_feasible
from suites import DATA


def is_accepted(domain: Path, problem: Path, actions: list[str]) -> bool:
    from plan_validator import accepts

    # Some factored domains have `(drive_t1 a b)` for the unfactored `(drive t1 a b)`.
    text = domain.read_text().lower()
    names = re.findall(r"\(:action\s+(\S+)", text)
    renamed = [
        action if action[1:-1].split()[0] in names else re.sub(r"^(\S+)_", r"\1 ", action)
        for action in actions
    ]
    return accepts(text, problem.read_text(), renamed)


def row(folder: Path, unfactored: bool, options: list[str]) -> tuple[str, bool]:
    """The table's row, and whether there is a plan."""
    name, originals = f"{folder.parent.name}/{folder.name}", folder.parents[2] / "unfactored"
    domain, problem = originals / folder.parent.name / "domain.pddl", originals / f"{name}.pddl"
    inputs = map(str, [domain, problem] if unfactored else [folder])
    result, seconds = solve_feasible(name, [*inputs, "--timeout", "120", *options])
    plan, stats, size = result["solution"], result["stats"], "| |"
    if plan:
        if not is_accepted(domain, problem, [entry["action"] for entry in plan]):
            sys.exit(f"{name}: the validator rejects the plan")
        size = f"| {len(plan)} | {plan[-1]['time'] + 1}"
    status = "valid plan" if plan else result["status"]
    cells = f"{stats['agents']} | {status} {size} | {seconds:.1f} | {stats['messages']:,}"
    return f"| {name} | {cells} |", bool(plan)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--only", default="", metavar="REGEX", help="choose problems by name")
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of instances")
    parser.add_argument("--unfactored", action="store_true", help="solve the unfactored versions")
    arguments, options = parser.parse_known_args()
    folders = sorted((arguments.data / "mapddl" / "factored").glob("*/*/"))
    chosen = [f for f in folders if re.search(arguments.only, f"{f.parent.name}/{f.name}")]
    if not chosen:
        sys.exit(f"no such problem is in {arguments.data / 'mapddl' / 'factored'}")
    print("| Problem | Agents | Result | Actions | Time steps | Seconds | Messages |")
    print("|---|--:|---|--:|--:|--:|--:|")
    solved = 0
    for folder in chosen:
        line, has_plan = row(folder, arguments.unfactored, options)
        solved += has_plan
        print(line, flush=True)
    print(f"\n{solved} of {len(chosen)} solved.")


if __name__ == "__main__":
    main()
