"""Run solvers as whole commands on the same instances, in turns, and print Markdown tables.

Options that are not this script's go to `accord solve`. A wrong verdict ends the run.

"Command" is the seconds from the start of the process to its end. "Solving" is those from the
problem having been read until the verdict, which each solver gives as `stats.wall_s`. For Accord,
that covers dividing the problem, starting the broker and the agents' processes, the search, and
stopping them. The broker is launched while the input is read, so only the wait that is left of its
start counts. For CP-SAT, it covers building the model and the search. It leaves out the command's
first imports, reading, Accord's check of the answer, and writing.

CP-SAT has one worker. It names no conflicts, so Accord runs with `--explain 0`. `abt-classic`
shares Accord's engine, unsatisfiable cores, agent order and symmetry breaking, so it is stronger
than the textbook's ABT.

"Disclosed" is the highest level that any agent used, with the number that climbed above `answer`.
MB is the peak sum of all processes' proportional set sizes. The samples take 1% of a core, and a
command of under three seconds runs once more, untimed, for denser ones. Messages and bytes leave
out the convener's.

Checks are the longest chain of constraint checks, by a clock that messages carry. An engine call or
a propagation counts each constraint and nogood once, and local search counts each value that it
prices. Work inside an engine or a heuristic is not counted.
"""

import argparse
import json
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path

from journal import Journal, revision_of
from measure import measure, measure_with_memory
from suites import SUITES, Case, add_data_option, generated_week, require_data
from summary import HEADER, PEER, Pair, Run, growth, row, summary

# CP-SAT names no conflict, so the time for shrinking one is left out unless it is asked for.
ACCORD = [sys.executable, "-P", "-m", "accord", "solve", "--json", "--explain", "0"]
SOLVERS = {
    "accord": ACCORD,
    "constraints": [*ACCORD, "--disclose", "constraints"],
    "nogoods": [*ACCORD, "--disclose", "nogoods"],
    "abt-classic": [*ACCORD, "--algorithm", "abt-classic"],
    PEER: [sys.executable, str(Path(__file__).with_name("peer.py"))],
}


def arguments_of(case: Case, solver: str, seed: int, options: Sequence[str]) -> list[str]:
    own = ["--model", str(case.model)] if solver == PEER else options
    return [*case.arguments, "--timeout", str(case.timeout), "--seed", str(seed), *own]


@cache
def warm_up(solver: str) -> None:
    """Or the first case would pay for compiling the sources and for loading them from the disk."""
    measure([*SOLVERS[solver], *arguments_of(generated_week(8, timeout=10), solver, 0, ())])


def run(suite: str, case: Case, solver: str, seed: int, options: Sequence[str]) -> Run:
    warm_up(solver)
    command = [*SOLVERS[solver], *arguments_of(case, solver, seed, options)]
    done = measure(command) if seed else measure_with_memory(command)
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
    stats = result["stats"]
    return Run(
        *(suite, case.name, solver, seed, status, objective, bound, case.optimum),
        *(done.seconds, stats["wall_s"], done.megabytes),
        *(result.get("disclosed"), len(result.get("climbed", ()))),
        *(stats.get(key) for key in ("agents", "messages", "bytes", "checks")),
    )


def compared(
    suite: str,
    cases: Iterable[Case],
    solvers: Sequence[str],
    seeds: int,
    journal: Journal,
    options: Sequence[str] = (),
) -> Iterator[Pair]:
    """Print each case's rows as it ends. The solvers take turns, so a busy spell slows them all."""
    print(f"\n## {suite}\n\n{HEADER}", flush=True)
    for case in cases:
        runs: dict[str, list[Run]] = {each: [] for each in solvers if each != PEER or case.model}
        for seed in range(seeds):
            for solver in reversed(runs) if seed % 2 else runs:
                key = [suite, solver, *arguments_of(case, solver, seed, options)]
                fields = journal.recall(key, partial(run, suite, case, solver, seed, options))
                runs[solver].append(Run(*fields))
        peer = runs.pop(PEER, [])
        for pair in (Pair(own, peer) for own in runs.values()):
            print(row(pair), flush=True)
            yield pair


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("suites", nargs="+", choices=[*SUITES, "all"], metavar="SUITE")
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=["accord", PEER])
    parser.add_argument("--seeds", type=int, default=1, metavar="N")
    parser.add_argument("--only", default="", metavar="REGEX", help="choose cases by name")
    parser.add_argument("--log", type=Path, metavar="FILE", help="keep runs here, and resume")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="plot times against CP-SAT's")
    add_data_option(parser)
    arguments, options = parser.parse_known_args()
    if set(arguments.solvers) == {PEER}:
        parser.error("name a solver to compare CP-SAT with; peer.py runs it alone")
    if arguments.seeds < 1:
        parser.error("--seeds must be at least 1")
    suites = {
        name: SUITES[name] for name in (SUITES if "all" in arguments.suites else arguments.suites)
    }
    require_data(parser, arguments.data, (suite.folder for suite in suites.values()))
    journal, pairs = Journal(arguments.log, revision_of()), list[Pair]()
    for name, suite in suites.items():
        cases = (c for c in suite.cases(arguments.data) if re.search(arguments.only, c.name))
        own = list(compared(name, cases, arguments.solvers, arguments.seeds, journal, options))
        if name == "scale":
            print("", *growth(own), sep="\n")
        pairs += own
    print(f"\n{summary(pairs)}")
    if arguments.plot:
        from plot import plot

        plot(pairs, arguments.plot)


if __name__ == "__main__":
    main()
