"""Count the backtracks of PBS on job shops, in one process, for docs/how-it-works/preferences.md.

Junker, "Preference-based Search for Scheduling", gives two counts for ft20, which it calls MT20.
Every schedule found is checked against the file, and runs that finish must agree on the optimum.

The paper fixes the instance, PBS2 over start times, the edge-finder, and that the count includes
the proof. The run `reference` is our reading of the rest. The first bound is the sum of all
durations. The search branches on the earliest start, and then on the least latest end. It
propagates precedences, pairs of operations on a machine, and edge-finding in both directions. Each
schedule bounds the rest of the same search, and the subtrees that it refutes are dropped.

A run such as `not-last` changes one of those choices, and `each-choice+pbs1` changes two.
"""

import argparse
import random
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from suites import DATA

from accord.core.algorithms.preferences.activities import Activity
from accord.core.algorithms.preferences.effort import Effort
from accord.core.algorithms.preferences.project import Project, Step
from accord.core.algorithms.preferences.resource_rules import Rule, edge_finding, overload
from accord.core.algorithms.preferences.start_times import ALL_RULES, Schedule, StartTimeSearch
from accord.core.algorithms.preferences.windows import Windows
from accord.core.errors import InputError
from accord.scenarios.kinds.schedule.scenario import ScheduleScenario
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options

Shop = dict[str, Activity]


@dataclass(frozen=True)
class Variant:
    """`next_deadline` takes the refuted and the reached makespan, and makes the search restart."""

    counterarguments: bool = True
    unary: Sequence[Rule] = (edge_finding,)
    prunes_choices: bool = True
    rank: Callable[[Step, float], float] = lambda step, latest_end: latest_end
    next_deadline: Callable[[int, int], int] | None = None


def _with_random_ties(seed: int) -> Callable[[Step, float], float]:
    draw = cache(lambda name: random.Random(f"{seed} {name}").random())
    return lambda step, latest_end: latest_end + draw(step.name)


CHANGES: dict[str, dict[str, Any]] = {
    "reference": {},
    "each-choice": {"prunes_choices": False},
    "restart": {"next_deadline": lambda refuted, reached: reached - 1},
    "bisection": {"next_deadline": lambda refuted, reached: (refuted + reached) // 2},
    "shortest-first": {"rank": lambda step, latest_end: step.duration},
    "longest-first": {"rank": lambda step, latest_end: -step.duration},
    **{f"ties-{seed}": {"rank": _with_random_ties(seed)} for seed in range(1, 6)},
    "pbs1": {"counterarguments": False},
    "not-last": {"unary": ALL_RULES},
    "overload": {"unary": (overload,)},
    "pairwise": {"unary": ()},
}


class VariedSearch(StartTimeSearch):
    def __init__(self, shop: Shop, variant: Variant, effort: Effort) -> None:
        super().__init__(Project(shop, {}), variant.counterarguments, variant.unary, effort)
        self._variant = variant

    def _prune_choices(self) -> Iterator[None]:
        return super()._prune_choices() if self._variant.prunes_choices else iter(())

    def _rank(self, step: Step, windows: Windows) -> float:
        return self._variant.rank(step, super()._rank(step, windows))


def better_schedules(shop: Shop, variant: Variant, effort: Effort) -> Iterator[Schedule]:
    if not variant.next_deadline:
        yield from filter(None, VariedSearch(shop, variant, effort).schedules(improving=True))
        return
    deadline = sum(each.duration for each in shop.values())
    refuted, reached = 0, deadline + 1
    while refuted + 1 < reached and not effort.cut_off:
        due = {name: replace(activity, deadline=deadline) for name, activity in shop.items()}
        search = VariedSearch(due, variant, effort)
        if found := next(filter(None, search.schedules(improving=False)), None):
            reached = found.makespan
            yield found
        else:
            refuted = deadline
        deadline = variant.next_deadline(refuted, reached)


def read(path: Path) -> Shop:
    scenario = load([path], Options(format="jobshop"))
    assert isinstance(scenario, ScheduleScenario)
    operations = scenario.problem.operations
    return {
        each.label: Activity(*each.modes[0], tuple(operations[i].label for i in each.after))
        for each in operations
    }


def check(shop: Shop, schedule: Schedule) -> None:
    starts = schedule.starts
    ends = {name: starts[name] + activity.duration for name, activity in shop.items()}
    assert min(starts.values()) >= 0
    assert max(ends.values()) == schedule.makespan
    for name, activity in shop.items():
        assert all(ends[other] <= starts[name] for other in activity.after)
        sharing = (other for other in shop if shop[other].demands == activity.demands)
        assert [other for other in sharing if starts[other] <= starts[name] < ends[other]] == [name]


def variant_of(run: str) -> Variant:
    if unknown := [word for word in run.split("+") if word not in CHANGES]:
        raise InputError(f"no run is called {unknown[0]!r}")
    return Variant(**{k: v for word in run.split("+") for k, v in CHANGES[word].items()})


def report(path: Path, runs: list[str], limit: int) -> None:
    shop, optima = read(path), set()
    for run in runs:
        effort, started = Effort(limit), time.process_time()
        schedules = list(better_schedules(shop, variant_of(run), effort))
        seconds = time.process_time() - started
        for schedule in schedules:
            check(shop, schedule)
        best = schedules[-1].makespan
        if not effort.cut_off:
            optima.add(best)
        assert len(optima) <= 1, f"the optima differ: {optima}"
        print(
            f"| {path.name} | {run} | {best}, {'cut off' if effort.cut_off else 'proved'}"
            f" | {len(schedules)} | {effort.backtracks:,} | {seconds:.1f} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*", default=[DATA / "jobshop" / "ft20"])
    parser.add_argument("--backtracks", type=int, default=70_000, help="where a run is cut off")
    parser.add_argument(
        "--runs",
        nargs="+",
        default=["reference", "each-choice"],
        metavar="RUN",
        help=f"any of {', '.join(CHANGES)}, or several joined by +",
    )
    options = parser.parse_args()
    print("| Shop | Run | Makespan | Schedules | Backtracks | CPU seconds |")
    print("| --- " * 6 + "|")
    try:
        for path in options.files:
            report(path, options.runs, options.backtracks)
    except InputError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
