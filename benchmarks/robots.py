"""Route fleets on MovingAI maps as whole commands, and print a Markdown table.

The first paths are timed from the start of the command. This script checks the last paths, and
works out the shortest ones, with code that shares nothing with the solver. Options that are not
this script's go to `accord solve`.
"""

import argparse
import json
import re
import sys
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from measure import first_answer_seconds, measure
from suites import DATA

FLEETS = [
    ("empty-8-8", 24, 25),
    ("random-32-32-20", 100, 25),
    ("room-32-32-4", 100, 25),
    ("random-32-32-20", 200, 11),
    ("warehouse-10-20-10-2-1", 200, 30),
    ("random-32-32-20", 400, 60),
    ("warehouse-10-20-10-2-1", 1000, 120),
]
"""The map, the number of robots, and the time limit."""

HEADER = """\
| Map | Robots | Seconds to first paths | Times the shortest | Seconds in all | Sum of arrivals | Times the shortest | MB |
|---|--:|--:|--:|--:|--:|--:|--:|"""  # noqa: E501

Trip = tuple[complex, complex]


class Routing(NamedTuple):
    """The totals are sums of arrivals, of which `least` is that of the shortest paths."""

    least: int
    first_seconds: float
    first_total: int
    seconds: float
    total: int
    megabytes: float


def read(map_file: Path, scenario: Path, robots: int) -> tuple[set[complex], list[Trip]]:
    rows = map_file.read_text().splitlines()[4:]
    floor = {complex(x, y) for y, row in enumerate(rows) for x, c in enumerate(row) if c == "."}
    lines = scenario.read_text().splitlines()[1 : robots + 1]
    ends = (map(int, line.split()[4:8]) for line in lines)
    return floor, [(complex(x, y), complex(u, v)) for x, y, u, v in ends]


def shortest(floor: set[complex], trip: Trip) -> int:
    frontier, unseen, steps = {trip[0]}, set(floor), 0
    while frontier and trip[1] not in frontier:
        unseen -= frontier
        frontier = {cell + move for cell in frontier for move in (1, -1, 1j, -1j)} & unseen
        steps += 1
    return steps


def are_valid(floor: set[complex], trips: list[Trip], paths: list[list[complex]]) -> bool:
    if [(path[0], path[-1]) for path in paths] != trips:
        return False
    steps = ([path[min(t, len(path) - 1)] for path in paths] for t in range(max(map(len, paths))))
    for before, after in pairwise(steps):
        moves = {(a, b) for a, b in zip(before, after, strict=True) if a != b}
        if len(floor.intersection(after)) < len(paths):
            return False
        if any(abs(a - b) != 1 or (b, a) in moves for a, b in moves):
            return False
    return True


def route(folder: Path, name: str, robots: int, timeout: int, options: list[str]) -> Routing:
    files = folder / f"{name}.map", folder / f"{name}-random-1.scen"
    limits = ["--agents", str(robots), "--timeout", str(timeout)]
    command = [sys.executable, "-P", "-m", "accord", "solve", *map(str, files), *limits]
    run = measure([*command, "--json", *options])
    result = json.loads(run.output or "{}")
    if not result.get("solution"):
        sys.exit(f"{name} with {robots} robots: no paths\n{run.errors}")
    floor, trips = read(*files, robots)
    paths = [[complex(x, y) for x, y in path] for path in result["solution"]]
    total = sum(len(path) - 1 for path in paths)
    if not are_valid(floor, trips, paths) or total != result["objective"]:
        sys.exit(f"{name} with {robots} robots: the paths are wrong")
    least = sum(shortest(floor, trip) for trip in trips)
    first = first_answer_seconds(result, run.seconds), result["history"][0]["objective"]
    return Routing(least, *first, run.seconds, total, run.megabytes)


def row(name: str, robots: int, routing: Routing) -> str:
    least, first_seconds, first_total, seconds, total, megabytes = routing
    return (
        f"| {name} | {robots:,} | {first_seconds:.1f} | {first_total / least:.2f}"
        f" | {seconds:.0f} | {total:,} | {total / least:.3f} | {megabytes:,.0f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--only", default="", metavar="REGEX", help="such as random-32-32-20-400")
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of instances")
    arguments, options = parser.parse_known_args()
    if not (folder := arguments.data / "mapf").is_dir():
        parser.error(f"{folder} is not a folder of maps")
    print(HEADER)
    for name, robots, timeout in FLEETS:
        if re.search(arguments.only, f"{name}-{robots}"):
            print(row(name, robots, route(folder, name, robots, timeout, options)), flush=True)


if __name__ == "__main__":
    main()
