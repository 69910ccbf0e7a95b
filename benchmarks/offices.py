"""Office weeks with rooms, optional attendees and wishes: the first schedule, and the last.

Each run is a whole `accord solve` at the defaults. Times count from the start of the command.
"""

import argparse
import csv
from pathlib import Path

from measure import first_answer_seconds, solve_feasible
from suites import DATA


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of instances")
    parser.add_argument("--seeds", type=int, default=3, metavar="N")
    parser.add_argument("--timeout", default="30", metavar="SECONDS")
    arguments = parser.parse_args()
    with (arguments.data / "weeks" / "answers.csv").open(newline="") as stream:
        rows = [row for row in csv.DictReader(stream) if "awkward" in row["measured"]]
    print("| Week | Seed | First schedule by | Ends after | Result | Best known | Disclosed |")
    print("|---|--:|--:|--:|---|---|---|")
    for row in rows:
        path = arguments.data / "weeks" / row["file"]
        for seed in range(arguments.seeds):
            options = ["--timeout", arguments.timeout, "--seed", str(seed)]
            result, seconds = solve_feasible(path.stem, [str(path), *options])
            if result["status"] == "unknown":
                print(f"| {path.stem} | {seed} | none | {seconds:.1f} | | {row['upper']} | |")
                continue
            first = first_answer_seconds(result, seconds)
            scores = "; ".join(map(str, result["objective"].values()))
            cells = f"{first:.1f} | {seconds:.1f} | {scores} | {row['upper']}"
            print(f"| {path.stem} | {seed} | {cells} | {result['disclosed']} |", flush=True)


if __name__ == "__main__":
    main()
