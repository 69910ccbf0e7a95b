"""The fixed cost of a command: its help, and the smallest problem of two agents.

With another release to compare with, the two take turns.
"""

import argparse
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from measure import measure
from suites import ROOT
from summary import table_row

SMALLEST = """\
kind: constraints
agents:
  north: {variables: {x: 1..5}}
  south: {variables: {y: 1..5}, constraints: [x + y == 7]}
"""


def installed(commit: str, folder: Path) -> list[str]:
    """The command of that commit, in a new virtual environment."""
    archive, environment = folder / "accord.tar", folder / "venv"
    print(f"Installing {commit} ...", file=sys.stderr)
    for command in (
        ["git", "-C", ROOT, "archive", "--prefix=accord/", "--output", archive, commit],
        [sys.executable, "-m", "venv", environment],
        [environment / "bin" / "pip", "install", "--quiet", "--disable-pip-version-check", archive],
    ):
        if subprocess.run(command, check=False).returncode:
            sys.exit(f"cannot install {commit}")
    return [str(environment / "bin" / "accord")]


def times_of(commands: Sequence[Sequence[str]], runs: int) -> list[list[float]]:
    """Each command's seconds. Its first run only warms the caches."""
    times: list[list[float]] = [[] for _ in commands]
    for _ in range(runs + 1):
        for command, own in zip(commands, times, strict=True):
            if not (done := measure(command)).output:
                sys.exit(f"{shlex.join(command)}: {done.errors}")
            own.append(done.seconds)
    return [own[1:] for own in times]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--runs", type=int, default=21, metavar="N")
    other = parser.add_mutually_exclusive_group()
    other.add_argument("--against", type=shlex.split, metavar="COMMAND", help="another `accord`")
    other.add_argument("--commit", help="compare with this commit, which is installed for the run")
    arguments = parser.parse_args()
    if arguments.against and not shutil.which(arguments.against[0]):
        parser.error(f"--against: there is no command {arguments.against[0]}")
    with tempfile.TemporaryDirectory() as name:
        against = installed(arguments.commit, Path(name)) if arguments.commit else arguments.against
        releases = [[str(Path(sys.executable).with_name("accord"))], *filter(None, [against])]
        (path := Path(name, "smallest.yaml")).write_text(SMALLEST)
        columns = ["Median seconds", "Worst", *["The other's", "Worst", "Ratio"] * bool(against)]
        print(table_row("Command", *columns), f"|---|{'--:|' * len(columns)}", sep="\n")
        for words in (["--help"], ["solve", str(path)]):
            times = times_of([[*release, *words] for release in releases], arguments.runs)
            cells = [f"{figure(own):.3f}" for own in times for figure in (statistics.median, max)]
            if against:
                cells.append(f"{statistics.median(times[0]) / statistics.median(times[1]):.2f}")
            print(table_row(f"`{words[0]}`", *cells), flush=True)


if __name__ == "__main__":
    main()
