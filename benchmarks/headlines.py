"""Measure each figure of the README's table, and end with one table of them.

Every part has a budget of seconds, and passes on what it does not use. A part that overruns is
broken off and says so, which keeps the whole under twenty minutes on any machine. Its finished runs
are kept, so the same command goes on from there. run.py explains the columns of the tables.
"""

import argparse
import re
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

import planning
import robots
from journal import Journal, revision_of
from measure import first_answer_seconds, solve_feasible
from run import compared
from suites import OUTPUT, SUITES, Case, add_data_option, require_data
from summary import (
    PEER,
    Pair,
    Ratios,
    answered,
    disclosure,
    growth,
    kept_private,
    results,
    summary,
    table_row,
    typical,
)

MODEL_SECONDS = OFFICE_SECONDS = 20
LARGE_MODEL_SECONDS = SHOP_SECONDS = ROBOT_SECONDS = 60
PLAN_SECONDS = 30
FLEET = "warehouse-10-20-10-2-1", 1000


@dataclass
class Bench:
    """`pairs` are all the comparisons with CP-SAT so far."""

    data: Path
    journal: Journal
    pairs: list[Pair] = field(default_factory=list)

    def cases(self, suite: str, only: str = "") -> Iterator[Case]:
        return (
            case for case in SUITES[suite].cases(self.data) if re.fullmatch(only or ".*", case.name)
        )

    def with_peer(self, suite: str, cases: Iterable[Case], seeds: int = 1) -> list[Pair]:
        pairs = list(compared(suite, cases, ["accord", PEER], seeds, self.journal))
        self.pairs += pairs
        return pairs

    def alone(self, suite: str, cases: Iterable[Case]) -> list[Pair]:
        return list(compared(suite, cases, ["accord"], 1, self.journal))


def _against_peer(pairs: list[Pair]) -> str:
    own = [pair.own for pair in pairs]
    sentences = [f"{answered(own)} of {len(own)} decided, {kept_private(own)} at `answer`."]
    for figure, words in (("seconds", "Command"), ("solving", "Solving")):
        ratios = Ratios.of(pairs, figure)
        assert ratios
        sentences.append(
            f"{words}: {ratios.geometric:.1f} times CP-SAT's"
            f" (arithmetic mean {ratios.arithmetic:.1f}, at worst {ratios.worst:.1f})."
        )
    return " ".join(sentences)


def weeks(bench: Bench) -> str:
    pairs = bench.with_peer("weeks", bench.cases("weeks"), seeds=3)
    last = pairs[-1]
    return (
        f"{_against_peer(pairs)} {last.own[0].case} takes {typical(last.own, 'seconds'):.1f} s,"
        f" which is {last.ratio('seconds'):.1f} times CP-SAT's command."
    )


def scale(bench: Bench) -> str:
    small, large = bench.cases("scale")
    pairs = bench.with_peer("scale", [small], seeds=3) + bench.with_peer("scale", [large])
    return (
        f"{next(growth(pairs)).removeprefix('accord: ')} It is {pairs[-1].ratio('seconds'):.1f}"
        f" times CP-SAT's command. Disclosed: {disclosure(pairs[-1].own)}."
    )


def csplib(bench: Bench) -> str:
    return _against_peer(bench.with_peer("csplib", bench.cases("csplib")))


def colouring(bench: Bench) -> str:
    [(own, peer)] = bench.with_peer("colouring", bench.cases("colouring", r"DSJC125\.1"))
    return (
        f"Result: {results(own)}, after {own[0].seconds:.1f} s. Disclosed: {disclosure(own)}."
        f" CP-SAT: {results(peer)} after {peer[0].seconds:.1f} s."
    )


def leaks(bench: Bench) -> str:
    from leaks import known_busy_share

    paths = [case.arguments[0] for case in bench.cases("weeks") if case.feasible]
    shares = [
        bench.journal.recall(["leaks", path], partial(known_busy_share, Path(path)))
        for path in paths
    ]
    return f"At most {max(shares):.2%} on average, in each of {len(shares)} simulated weeks."


def models(bench: Bench) -> str:
    cases = (
        case._replace(timeout=LARGE_MODEL_SECONDS if case.timeout > 30 else MODEL_SECONDS)
        for case in bench.cases("models", "(?!tree).*")
    )
    runs = [pair.own[0] for pair in bench.alone("models", cases)]
    excess = [run.objective / run.reference - 1 for run in runs if run.objective and run.reference]
    worst = f", at worst {max(excess):.1%} above the optimum" if excess else ""
    return f"{len(excess)} of {len(runs)} answered{worst}. Reached it: {excess.count(0)}."


def office(bench: Bench) -> str:
    arguments = [str(bench.data / "weeks" / "office-200.json"), "--timeout", str(OFFICE_SECONDS)]

    def measure() -> str:
        result, seconds = solve_feasible("office-200", arguments)
        if result["status"] == "unknown":
            return f"No schedule within {OFFICE_SECONDS} s."
        first = first_answer_seconds(result, seconds)
        return f"A first schedule after {first:.1f} s. Disclosed: {result['disclosed']}."

    return str(bench.journal.recall(["office", *arguments], measure))


def shop(bench: Bench) -> str:
    cases = (case._replace(timeout=SHOP_SECONDS) for case in bench.cases("job-shops", "ta71"))
    [(own, _)] = bench.alone("job-shops", cases)
    return f"Result: {results(own)}, after {own[0].seconds:.0f} s. Disclosed: {disclosure(own)}."


def fleet(bench: Bench) -> str:
    folder = bench.data / "mapf"
    measure = partial(robots.route, folder, *FLEET, ROBOT_SECONDS, [])
    found = robots.Routing(*bench.journal.recall([str(folder), *FLEET, ROBOT_SECONDS], measure))
    return (
        f"First paths after {found.first_seconds:.1f} s, and {found.total / found.least - 1:.0%}"
        f" above the shortest after {found.seconds:.0f} s."
    )


def plans(bench: Bench) -> str:
    options = ["--timeout", str(PLAN_SECONDS)]

    def measure(folder: Path) -> float | None:
        result, seconds = planning.checked_plan(folder, False, options)
        return seconds if result["solution"] else None

    folders = sorted((bench.data / "mapddl" / "large").glob("*/*/"))
    found = (bench.journal.recall([str(f), *options], partial(measure, f)) for f in folders)
    times = list(filter(None, found))
    span = f", in {min(times):.1f} to {max(times):.1f} s" if times else ""
    return f"A valid plan for {len(times)} of {len(folders)}{span}."


class Part(NamedTuple):
    """`folder` is where its instances are, and `seconds` its budget."""

    problem: str
    figures: Callable[[Bench], str]
    folder: str | None
    seconds: float


# Those that take a fixed time come first, and leave the rest to those that a slow machine slows.
PARTS = {
    "models": Part(
        f"Ten models, {MODEL_SECONDS} s each and {LARGE_MODEL_SECONDS} s for the two largest",
        models,
        "models",
        300,
    ),
    "shop": Part(f"A job shop of 2,000 operations, {SHOP_SECONDS} s", shop, "jobshop", 70),
    "robots": Part("1,000 robots in a warehouse", fleet, "mapf", 80),
    "office": Part("An office week of 200 people", office, "weeks", 30),
    "colouring": Part("DSJC125.1, with eight agents", colouring, "coloring", 40),
    "weeks": Part("Company weeks of 16 to 1,000 people, three seeds", weeks, "weeks", 90),
    "csplib": Part("CSPLib's meeting problems, 30 s each", csplib, "meetings", 170),
    "scale": Part("Generated weeks of 1,000 and 10,000 people", scale, None, 150),
    "leaks": Part("Busy slots that a colleague learns for certain", leaks, "weeks", 50),
    "planning": Part(f"Hard CoDMAP problems, {PLAN_SECONDS} s each", plans, "mapddl/large", 160),
}


class Overdue(BaseException):
    """No `except Exception` may catch it on its way out."""


@contextmanager
def broken_off_after(seconds: float) -> Iterator[None]:
    def on_alarm(*_: object) -> None:
        raise Overdue

    earlier = signal.signal(signal.SIGALRM, on_alarm)
    signal.setitimer(signal.ITIMER_REAL, max(seconds, 0.001))
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, earlier)


def measured(parts: Mapping[str, Part], bench: Bench) -> Iterator[tuple[str, str, bool]]:
    """Each part's problem, its figures or why there are none, and whether it has them."""
    deadline = time.monotonic()
    for name, part in parts.items():
        deadline += part.seconds
        print(f"\n# {name}", flush=True)
        try:
            with broken_off_after(deadline - time.monotonic()):
                words, is_measured = part.figures(bench), True
        except Overdue:
            words, is_measured = "NOT MEASURED: its time ran out. Run again to resume.", False
        except SystemExit as failure:
            words, is_measured = f"FAILED: {' '.join(str(failure).split())}", False
        print(f"\n{words}", flush=True)
        yield part.problem, words, is_measured


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS), metavar="PART")
    parser.add_argument("--log", type=Path, default=OUTPUT / "runs.jsonl", metavar="FILE")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="plot times against CP-SAT's")
    add_data_option(parser)
    arguments = parser.parse_args()
    parts = {name: PARTS[name] for name in arguments.parts}
    require_data(parser, arguments.data, (part.folder for part in parts.values()))
    began, revision = time.monotonic(), revision_of()
    bench = Bench(arguments.data, Journal(arguments.log, revision))
    rows = list(measured(parts, bench))
    if bench.pairs:
        print(f"\n# Beside CP-SAT\n\n{summary(bench.pairs)}")
    if bench.pairs and arguments.plot:
        from plot import plot

        plot([pair for pair in bench.pairs if pair.own[0].suite != "colouring"], arguments.plot)
    print(f"\n# The figures of {revision}, after {time.monotonic() - began:.0f} s\n")
    print("| Problem | Accord |\n|---|---|", *(table_row(*row[:2]) for row in rows), sep="\n")
    sys.exit(not all(is_measured for *_, is_measured in rows))


if __name__ == "__main__":
    main()
