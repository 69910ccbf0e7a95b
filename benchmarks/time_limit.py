"""How long `accord solve` takes to end, on every file of a folder of instances.

Each run gets `--timeout 5`, or Ctrl-C, and 4 GB of address space for each process. The script
fails if one ends late, crashes or leaves a process behind. A run is late if it takes over 8 s, or
over 1 s after Ctrl-C. Options that are not this script's go to `accord solve`.
"""

import argparse
import csv
import json
import os
import re
import resource
import signal
import subprocess
import sys
import tempfile
import time
import uuid
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from suites import DATA

TIMEOUT, ALLOWED, ALLOWED_AFTER_INTERRUPT = 5, 8, 1
MEMORY = 4 * 10**9
KILL_AFTER = 60
ENDINGS = {0: "answer", 2: "refused", 3: "infeasible", 4: "unknown", 130: "interrupted"}
# Python ends by the signal if that came during some imports. A shell shows this as 130 too.
ENDINGS[-signal.SIGINT] = "interrupted"


class Problem(NamedTuple):
    name: str
    arguments: list[str]
    size: int

    @property
    def family(self) -> str:
        return self.name.split("/")[0]


class Run(NamedTuple):
    """`seconds` count from the start, or from the interrupt if there was one."""

    name: str
    ending: str
    seconds: float
    survivors: int


def problems(data: Path, scratch: Path) -> Iterator[Problem]:
    """Every file, with those that it belongs with. Notes and tables of answers are no instances."""

    def problem(path: Path, *arguments: object, variant: str = "") -> Problem:
        files = [each for each in arguments if isinstance(each, Path)]
        size = sum(f.stat().st_size for each in [path, *files] for f in [each, *each.glob("*")])
        return Problem(f"{path.relative_to(data)}{variant}", list(map(str, arguments)), size)

    for path in sorted(data.rglob("[!.]*")):
        if path.is_dir():
            if any(path.glob("domain-*.pddl")):
                yield problem(path, path)
        elif path.suffix == ".pddl":
            if (domain := path.with_name("domain.pddl")).exists() and path != domain:
                yield problem(path, domain, path)
                if re.search("blocks|bw-|satellite|trucks", str(path.relative_to(data).parent)):
                    yield problem(path, domain, path, "--model", "timelines", variant=" timelines")
        elif path.suffix == ".scen":
            yield problem(path, re.sub(r"-random-\d+\.scen$", ".map", str(path)), path)
        elif path.suffix == ".ics":
            yield problem(path, _week_around(path, scratch))
        elif path.name == "instances.md":
            with path.with_name("answers.csv").open(newline="") as stream:
                for number in (row["file"].split("#")[1] for row in csv.DictReader(stream)):
                    yield problem(path, path, "--instance", number, variant=f" {number}")
        elif not (path.suffix in (".map", ".md", ".csv", ".dtd") or path.stem.endswith("_dist")):
            yield problem(path, path, *path.parent.glob(f"{path.stem}_dist.*"))


def _week_around(calendar: Path, scratch: Path) -> Path:
    week = {
        "kind": "meetings",
        "window": {"from": "2027-03-01", "to": "2027-03-05"},
        "people": {"owner": {"calendar": str(calendar.resolve())}, "guest": {}},
        "meetings": {"visit": {"duration": "1h", "attendees": ["owner", "guest"]}},
    }
    (path := scratch / f"{calendar.stem}.json").write_text(json.dumps(week))
    return path


def run(problem: Problem, options: list[str], interrupt_at: float | None) -> Run:
    limit = ["--timeout", "inf" if interrupt_at else str(TIMEOUT)]
    command = [sys.executable, "-P", "-m", "accord", "solve", *problem.arguments, *limit, *options]
    mark = uuid.uuid4().hex
    with tempfile.TemporaryFile("w+") as errors:
        began = time.monotonic()
        process = subprocess.Popen(
            command,
            stdout=subprocess.DEVNULL,
            stderr=errors,
            env={**os.environ, "ACCORD_BENCHMARK_RUN": mark},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY)),
        )
        try:
            if interrupt_at and not _ends_within(process, interrupt_at):
                began = time.monotonic()
                process.send_signal(signal.SIGINT)
            elif interrupt_at:
                began = time.monotonic()
            _ends_within(process, KILL_AFTER)
            seconds, survivors = time.monotonic() - began, _count_marked(mark)
        finally:
            process.kill()
        errors.seek(0)
        last_line = errors.read().strip().rpartition("\n")[2]
    ending = ENDINGS.get(process.wait(), f"failed: {last_line}")
    return Run(problem.name, ending, seconds, survivors)


def _ends_within(process: subprocess.Popen, seconds: float) -> bool:
    with suppress(subprocess.TimeoutExpired):
        process.wait(seconds)
    return process.returncode is not None


def _count_marked(mark: str) -> int:
    environments = (each.info["environ"] or {} for each in psutil.process_iter(["environ"]))
    return sum(each.get("ACCORD_BENCHMARK_RUN") == mark for each in environments)


def table_row(family: str, runs: list[Run]) -> str:
    endings = Counter(each.ending.partition(":")[0] for each in runs)
    counts = ", ".join(f"{count} {ending}" for ending, count in endings.most_common())
    worst = max(runs, key=lambda each: each.seconds)
    return f"| {family} | {len(runs)} | {counts} | {worst.seconds:.2f} | {worst.name} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of instances")
    parser.add_argument("--only", default="", metavar="REGEX", help="choose files by name")
    parser.add_argument("--largest", type=int, metavar="N", help="so many of each family alone")
    parser.add_argument(
        "--interrupt", type=float, nargs="+", metavar="SECONDS", help="press Ctrl-C at each time"
    )
    arguments, options = parser.parse_known_args()
    allowed = ALLOWED_AFTER_INTERRUPT if arguments.interrupt else ALLOWED
    by_family: dict[str, list[Run]] = {}
    with tempfile.TemporaryDirectory() as scratch:
        chosen = [
            each
            for each in problems(arguments.data, Path(scratch))
            if re.search(arguments.only, each.name)
        ]
        for family in dict.fromkeys(each.family for each in chosen):
            members = sorted((p for p in chosen if p.family == family), key=lambda p: -p.size)
            for problem in members[: arguments.largest]:
                for moment in arguments.interrupt or [None]:
                    done = run(problem, options, moment)
                    by_family.setdefault(family, []).append(done)
                    print(f"{done.seconds:5.2f} s  {done.name}: {done.ending}", file=sys.stderr)
    runs = [each for family in by_family.values() for each in family]
    if not runs:
        parser.error(f"no instance in {arguments.data} was chosen")
    print("| Family | Runs | Endings | Most seconds | Taken by |\n|---|--:|---|--:|---|")
    for family, own in [*by_family.items(), ("All", runs)]:
        print(table_row(family, own))
    faults = [r for r in runs if r.seconds > allowed or r.survivors or "failed" in r.ending]
    if faults:
        sys.exit("\n".join(map(str, faults)))


if __name__ == "__main__":
    main()
