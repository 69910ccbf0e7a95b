"""Count the backtracks of PBS2 on a job shop, in one process, for docs/how-it-works/preferences.md.

Junker, "Preference-based Search for Scheduling", gives two counts for ft20, which it calls MT20.
Every schedule found is checked against the file, and runs that finish must agree on the optimum.

The paper fixes the instance, PBS2 over start times, and that the count includes the proof. The rest
is our choice. The first bound is the sum of all durations. The search branches on the earliest
start, and then on the least latest end. `pairwise` propagates the precedences and each pair of
operations on a machine. `edge-finding` adds overload checking and edge-finding in both directions.
A backtrack is a return to a choice to take its second branch, so a search that is refuted at its
root has none.

The bounds of `one-tree` follow the paper, where each schedule bounds the rest of one search.
`bisection` restarts with a deadline halfway between the refuted and the reached makespan.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from suites import DATA

from accord.core.algorithms.preferences.activities import Activity
from accord.core.algorithms.preferences.effort import Effort
from accord.core.algorithms.preferences.project import UnaryPropagators
from accord.core.algorithms.preferences.start_times import Schedule, preferred_schedules
from accord.core.errors import InputError
from accord.core.solver.propagators.scheduling.edge_finding import EdgeFinding
from accord.core.solver.propagators.scheduling.not_last import NotLast
from accord.core.solver.propagators.scheduling.overload import Overload
from accord.scenarios.kinds.schedule.scenario import ScheduleScenario
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options

Shop = dict[str, Activity]
Strategy = Callable[[Shop, UnaryPropagators, Effort], Iterator[Schedule]]

PROPAGATION: dict[str, UnaryPropagators] = {
    "pairwise": (),
    "overload": (Overload,),
    "edge-finding": (Overload, EdgeFinding),
    "not-last": (Overload, EdgeFinding, NotLast),
}
PUBLISHED = {("ft20", "one-tree", "pairwise"): 69_344, ("ft20", "one-tree", "edge-finding"): 3_542}
RUNS = ["one-tree/pairwise", "one-tree/edge-finding", "bisection/edge-finding"]


def one_tree(shop: Shop, unary: UnaryPropagators, effort: Effort) -> Iterator[Schedule]:
    """As the paper describes it: each schedule bounds the rest of the same search."""
    return preferred_schedules(shop, improving=True, unary=unary, effort=effort)


def bisection(shop: Shop, unary: UnaryPropagators, effort: Effort) -> Iterator[Schedule]:
    """A new search for each deadline, halfway between the refuted and the reached."""
    best = next(preferred_schedules(shop, unary=unary, effort=effort), None)
    if best is None:
        return
    yield best
    refuted = 0
    while refuted + 1 < best.makespan and not effort.cut_off:
        middle = (refuted + best.makespan) // 2
        due = {name: replace(activity, deadline=middle) for name, activity in shop.items()}
        if found := next(preferred_schedules(due, unary=unary, effort=effort), None):
            best = found
            yield best
        else:
            refuted = middle


STRATEGIES: dict[str, Strategy] = {"one-tree": one_tree, "bisection": bisection}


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


def report(path: Path, runs: list[str], limit: int) -> None:
    shop, optima = read(path), set()
    print("| Bounds | Propagation | Makespan | Schedules | Backtracks | Paper | CPU seconds |")
    print("| --- " * 7 + "|")
    for strategy, propagation in (run.split("/") for run in runs):
        effort, started = Effort(limit), time.process_time()
        schedules = list(STRATEGIES[strategy](shop, PROPAGATION[propagation], effort))
        seconds = time.process_time() - started
        for schedule in schedules:
            check(shop, schedule)
        best = schedules[-1].makespan if schedules else "none"
        if not effort.cut_off:
            optima.add(best)
        assert len(optima) <= 1, f"the optima differ: {optima}"
        published = PUBLISHED.get((path.name, strategy, propagation))
        print(
            f"| {strategy} | {propagation} | {best}, {'cut off' if effort.cut_off else 'proved'}"
            f" | {len(schedules)} | {effort.backtracks:,}"
            f" | {f'{published:,}' if published else '-'} | {seconds:.0f} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, nargs="?", default=DATA / "jobshop" / "ft20")
    parser.add_argument("--backtracks", type=int, default=70_000, help="where a run is cut off")
    parser.add_argument(
        "--runs",
        nargs="+",
        default=RUNS,
        choices=[f"{strategy}/{each}" for strategy in STRATEGIES for each in PROPAGATION],
        metavar="BOUNDS/PROPAGATION",
        help="any of: %(choices)s",
    )
    options = parser.parse_args()
    try:
        report(options.file, options.runs, options.backtracks)
    except InputError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
