"""Repeat Table 1 of the paper on constraint networks on timelines, and print it in Markdown.

One table has dynDFS, the paper's algorithm. The others have Accord's default method.
unified-planning's validator checks each plan. A plan that it rejects ends the run, and so does a
verdict of infeasible. Options that are not this script's go to `accord solve`.

The paper has a makespan of 22 for `trucks06-prop`, but that file needs 23. Its one truck holds two
packages. Three must go to `l1`, three to `l2`, and four must leave `l3`, where the truck does not
start, so it enters each place twice. Six drives, eight loads and eight unloads all interfere, and
the last delivery follows the last unload.
"""

import argparse
import re
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from measure import solve_feasible
from suites import DATA


class Row(NamedTuple):
    """With the paper's makespan and its seconds on a 2.4 GHz Opteron, if it has any."""

    name: str
    file: str
    makespan: float | None
    seconds: float | None


def family(name: str, file: str, numbers, makespans, seconds) -> list[Row]:
    rows = zip(numbers, makespans, seconds, strict=True)
    return [Row(name.format(n), file.format(n), makespan, took) for n, makespan, took in rows]


BLOCKS = [
    *family(
        "bw-large-{}", "bw-large/bw-large-{}", "abcd", [12, 18, 28, 36], [1.08, 2.6, 6.94, 15.14]
    ),
    *family(
        "bw-ipc{}",
        "blocks/instance-{}",
        range(10, 51, 10),
        [20, 32, 36, 58, 86],
        [0.79, 1.48, 2.55, 4.92, 8.39],
    ),
]
SATELLITE = [
    *family(
        "satellite{:02}-prop",
        "satellite-strips/instance-{}",
        range(5, 15),
        [7, 8, 6, 8, 6, 8, 8, 14, 13, 8],
        [0.52, 0.54, 0.58, 1.53, 0.89, 0.98, 0.88, 8.85, 10.04, 8.27],
    ),
    *family(
        "satellite{:02}-simpletime",
        "satellite-simpletime/instance-{}",
        range(5, 13),
        [36, 46, 34, 46, 34, 43, 46, 79],
        [0.51, 0.42, 0.54, 0.97, 0.87, 4.5, 1.08, 14.01],
    ),
]
TRUCKS = [
    *family(
        "trucks{:02}-prop",
        "trucks-propositional/instance-{}",
        range(1, 8),
        [11, 14, 16, 18, 19, 22, 18],
        [1.29, 4.37, 22.66, 15.61, 45.97, 463.41, 1780.32],
    ),
    *family(
        "trucks{:02}-temporal",
        "trucks-time/instance-{}",
        range(1, 4),
        [843.2, 1711.4, 1202.6],
        [2.38, 6.35, 14.69],
    ),
]
# The paper's dynDFS did not finish these within half an hour.
TRUCKS += family(
    "trucks{:02}-temporal", "trucks-time/instance-{}", range(4, 7), [None] * 3, [None] * 3
)
ROWS = [*BLOCKS, *SATELLITE, *TRUCKS]
TABLES = {
    "dyndfs": ("dynDFS", ROWS, ["--agents", "1", "--algorithm", "dyndfs"]),
    "default": ("The default method, with one agent", ROWS, ["--agents", "1"]),
    "apart": (
        "The default method, with one agent per satellite over MQTT",
        [row for row in SATELLITE if re.search("0[567]", row.name)],
        ["--transport", "mqtt"],
    ),
}


def is_accepted(domain: Path, problem: Path, plan: str) -> bool:
    from plan_validator import accepts

    texts = [domain.read_text(), problem.read_text(), plan]
    if "bw-large" in problem.name:  # Its blocks are called by numbers, which the validator refuses.
        texts[1:] = [re.sub(r"(?<=\s)(\d+)(?=[\s)])", r"b\1", text) for text in texts[1:]]
    return accepts(*texts[:2], [line for line in texts[2].splitlines() if line[:1] != ";"])


def line_of(row: Row, data: Path, options: list[str]) -> tuple[str, bool]:
    """The table's line, and whether the paper's makespan is reached."""
    problem = data / "pddl" / f"{row.file}.pddl"
    domain = problem.with_name("domain.pddl")
    theirs = f"{row.makespan} | {row.seconds:.1f}" if row.seconds else "| not finished"
    if not problem.exists():
        return f"| {row.name} | {theirs} | | | not run: no file | | |", False
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "found.plan"
        inputs = [str(domain), str(problem), "--model", "timelines"]
        result, seconds = solve_feasible(row.name, [*inputs, "--out", str(out), *options])
        makespan, stats = result.get("objective"), result["stats"]
        if makespan is not None and not is_accepted(domain, problem, out.read_text()):
            sys.exit(f"{row.name}: the validator rejects the plan")
    proof = {
        "optimal": "proved",
        "solved": f"not finished: bound {result.get('bound')}",
        "unknown": "not finished: no plan",
    }
    ours = f"{makespan or ''} | {seconds:.1f} | {proof[result['status']]}"
    swarm = f"{stats['agents']} | {stats['messages']:,}"
    line = f"| {row.name} | {theirs} | {ours} | {swarm} |"
    return line, bool(makespan and row.makespan and makespan <= row.makespan)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--only", default="", metavar="REGEX", help="choose rows by name")
    parser.add_argument("--table", choices=TABLES, help="print just this one")
    parser.add_argument("--timeout", default="120", metavar="SECONDS", help="for each row")
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of instances")
    arguments, options = parser.parse_known_args()
    limits = ["--timeout", arguments.timeout, "--patience", arguments.timeout]
    tables = [
        (title, chosen, own)
        for name, (title, rows, own) in TABLES.items()
        if arguments.table in (None, name)
        if (chosen := [row for row in rows if re.search(arguments.only, row.name)])
    ]
    if not tables:
        sys.exit("no row has such a name")
    for title, rows, own in tables:
        print(f"### {title}\n")
        print(
            "| Instance | Paper's makespan | Paper's seconds | Makespan | Seconds | Proof", end=""
        )
        print(" | Agents | Messages |\n|---|--:|--:|--:|--:|---|--:|--:|")
        reached = 0
        for row in rows:
            line, is_reached = line_of(row, arguments.data, [*limits, *own, *options])
            reached += is_reached
            print(line, flush=True)
        solved = sum(row.makespan is not None for row in rows)
        print(f"\n{reached} of the {solved} that the paper solved reach its makespan.\n")


if __name__ == "__main__":
    main()
