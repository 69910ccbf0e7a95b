"""Run `accord solve` on CoDMAP problems, and print a Markdown table.

unified-planning's validator checks each plan, and a plan that it rejects ends the run. It reads the
unfactored version of a small problem, and the joined files of a large one. Options that are not
this script's go to `accord solve`.
"""

import argparse
import re
import statistics
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from factored_pddl import joined
from measure import solve_feasible
from suites import DATA


def name_of(folder: Path) -> str:
    return f"{folder.parent.name}/{folder.name}"


def unfactored_files(folder: Path) -> tuple[Path, Path]:
    originals = folder.parents[2] / "unfactored" / folder.parent.name
    return originals / "domain.pddl", originals / f"{folder.name}.pddl"


def is_accepted(folder: Path, actions: list[str]) -> bool:
    from plan_validator import accepts
    from unified_planning.environment import get_environment

    get_environment().error_used_name = False  # PDDL lets an object have the name of its type
    domain, problem = unfactored_files(folder)
    if not problem.exists():
        return accepts(*joined(folder), actions)
    # Some factored domains have `(drive_t1 a b)` for the unfactored `(drive t1 a b)`.
    text = domain.read_text().lower()
    names = re.findall(r"\(:action\s+(\S+)", text)
    renamed = [
        action if action[1:-1].split()[0] in names else re.sub(r"^(\S+)_", r"\1 ", action)
        for action in actions
    ]
    return accepts(text, problem.read_text(), renamed)


def checked_plan(
    folder: Path, unfactored: bool, options: list[str]
) -> tuple[dict[str, Any], float]:
    """The result, and the seconds of its command."""
    name, inputs = name_of(folder), unfactored_files(folder) if unfactored else [folder]
    result, seconds = solve_feasible(name, [*map(str, inputs), *options])
    if (plan := result["solution"]) and not is_accepted(folder, [each["action"] for each in plan]):
        sys.exit(f"{name}: the validator rejects the plan")
    return result, seconds


def print_plans(folders: Sequence[Path], unfactored: bool, options: list[str]) -> None:
    print("| Problem | Agents | Result | Actions | Cost | Seconds | States expanded | Messages |")
    print("|---|--:|---|--:|--:|--:|--:|--:|")
    solved = 0
    for folder in folders:
        result, seconds = checked_plan(folder, unfactored, ["--timeout", "120", *options])
        name, plan, stats = name_of(folder), result["solution"], result["stats"]
        solved += bool(plan)
        found = f"valid plan | {len(plan)}" if plan else f"{result['status']} |"
        effort = f"{seconds:.1f} | {stats['checks']:,} | {stats['messages']:,}"
        cost = result.get("objective") or ""
        print(f"| {name} | {stats['agents']} | {found} | {cost} | {effort} |", flush=True)
    print(f"\n{solved} of {len(folders)} solved.")


def expansion_rate(folder: Path, processes: int, seconds: str, options: list[str]) -> float:
    """States a second, over the whole command. After a plan, the search for shorter ones counts."""
    limits = ["--timeout", seconds, "--patience", seconds, "--processes", str(processes)]
    result, elapsed = solve_feasible(name_of(folder), [str(folder), *limits, *options])
    return float(result["stats"]["checks"] / elapsed)


def print_speedups(folders: Sequence[Path], seconds: str, options: list[str]) -> None:
    print("| Problem | States a second, one process | Two processes | Ratio |")
    print("|---|--:|--:|--:|")
    ratios = []
    for folder in folders:
        one, two = (expansion_rate(folder, processes, seconds, options) for processes in (1, 2))
        ratios.append(two / one)
        print(f"| {name_of(folder)} | {one:,.0f} | {two:,.0f} | {two / one:.2f} |", flush=True)
    print(f"\nThe geometric mean of the ratios is {statistics.geometric_mean(ratios):.2f}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--only", default="", metavar="REGEX", help="choose problems by name")
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of instances")
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--unfactored", action="store_true", help="solve the unfactored versions")
    which.add_argument("--large", action="store_true", help="solve the large problems")
    parser.add_argument(
        "--speedup", metavar="SECONDS", help="search for so long in one process, and then in two"
    )
    arguments, options = parser.parse_known_args()
    root = arguments.data / "mapddl" / ("large" if arguments.large else "factored")
    chosen = [
        each for each in sorted(root.glob("*/*/")) if re.search(arguments.only, name_of(each))
    ]
    if not chosen:
        sys.exit(f"no such problem is in {root}")
    if arguments.speedup:
        print_speedups(chosen, arguments.speedup, options)
    else:
        print_plans(chosen, arguments.unfactored, options)


if __name__ == "__main__":
    main()
