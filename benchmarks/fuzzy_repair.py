"""Compare repair with solving afresh, on random sequences of fuzzy problems.

The sequences follow section 4 of Miguel and Shen, "Fuzzy rrDFCSP and planning". Each solver is
measured on every problem of a sequence but the first, and all must reach the same degree.
docs/how-it-works/fuzzy.md has the results.

A third of the constraints are prioritised, a third are preferences, and a third are both. We read
tightness as the share of rows that are not wholly satisfied. A preference spreads those rows evenly
over the degrees below the top.

The default run takes about a minute. For the paper's full grid, give `--variables` 20, 30 and 40 in
turn, with `--sequences 5 --length 10 --tightness 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8 0.9`.

The default run covers a fortieth of that grid for 20 variables.

A change replaces a share of the constraints by new ones of the same type and priority. "Values
kept" compares each solution with the last one found, and leaves out problems that have none.
"""

import argparse
import random
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations, product
from statistics import fmean
from typing import NamedTuple

from accord.core.algorithms.fuzzy.branch_and_bound import branch_and_bound
from accord.core.algorithms.fuzzy.local_changes import flexible_local_changes
from accord.core.algorithms.fuzzy.problem import FuzzyConstraint, FuzzyProblem, Scale
from accord.core.algorithms.fuzzy.search import Optimum
from accord.core.primitives.atoms import Values
from accord.core.primitives.constraints import Table
from accord.core.primitives.domain import Domain

VALUES = 6
SOLVERS: dict[str, Callable[[FuzzyProblem, Values | None], Optimum]] = {
    "repair": flexible_local_changes,
    "afresh": lambda problem, _: branch_and_bound(problem),
    "guided": branch_and_bound,
}


class Family(NamedTuple):
    degrees: int
    connectivity: float
    tightness: float
    change: float
    """The share of the constraints replaced at each step. At least one is, so 0 means one."""


class Measurement(NamedTuple):
    checks: int
    nodes: int
    seconds: float
    kept: float | None
    """The share of the last solution's values that this one has too, if there are both."""


def random_constraint(
    rng: random.Random, family: Family, number: int, pair: tuple[str, str]
) -> FuzzyConstraint:
    """Type and priority go round with `number`, so a replacement inherits both."""
    scale = Scale(family.degrees - 1)
    kind, priority = number % 3, 1 + number // 3 % scale.top
    rows = list(product(range(VALUES), repeat=2))
    disliked = rng.sample(rows, round(family.tightness * len(rows)))
    if kind == 0:
        return scale.prioritised(Table(pair, frozenset(disliked), allowed=False), priority)
    start = rng.randrange(scale.top)
    degrees = {row: place % scale.top for place, row in enumerate(disliked, start)}
    return scale.preference(pair, degrees, scale.top, priority if kind == 2 else None)


def sequence(rng: random.Random, family: Family, size: int, length: int) -> Iterator[FuzzyProblem]:
    domains = {f"x{i}": Domain.between(0, VALUES - 1) for i in range(size)}
    pairs = list(combinations(domains, 2))
    count = max(1, round(family.connectivity * len(pairs)))
    constraints: dict[int, FuzzyConstraint] = {}
    for _ in range(length):
        missing = [number for number in range(count) if number not in constraints]
        taken = {constraint.scope for constraint in constraints.values()}
        free = rng.sample([pair for pair in pairs if pair not in taken], len(missing))
        for number, pair in zip(missing, free, strict=True):
            constraints[number] = random_constraint(rng, family, number, pair)
        yield FuzzyProblem(Scale(family.degrees - 1), domains, tuple(constraints.values()))
        for number in rng.sample(range(count), max(1, round(family.change * count))):
            del constraints[number]


def measure(problems: Iterator[FuzzyProblem]) -> Iterator[tuple[str, Measurement]]:
    """Every solver starts from the same solution of the first problem, then follows its own."""
    last = dict.fromkeys(SOLVERS, branch_and_bound(next(problems)).values)
    for problem in problems:
        degrees = {}
        for solver, solve in SOLVERS.items():
            before, started = last[solver], time.process_time()
            values, degrees[solver], checks, nodes = solve(problem, before)
            seconds = time.process_time() - started
            kept = fmean(values[x] == before[x] for x in values) if values and before else None
            last[solver] = values or before
            yield solver, Measurement(checks, nodes, seconds, kept)
        assert len(set(degrees.values())) == 1, f"the optima differ: {degrees}"


def summary(runs: list[Measurement]) -> tuple[str, ...]:
    kept = [run.kept for run in runs if run.kept is not None]
    return (
        f"{fmean(run.checks for run in runs) / 1000:.1f}",
        f"{fmean(run.nodes for run in runs):.0f}",
        f"{fmean(run.seconds for run in runs):.3f}",
        f"{fmean(kept):.0%}" if kept else "-",
    )


def print_table(results: dict[Family, dict[str, list[Measurement]]]) -> None:
    groups = {"all": list(results)}
    for field in Family._fields:
        for value in sorted({getattr(family, field) for family in results}):
            label = f"{field} {value or 'one constraint'}"
            groups[label] = [family for family in results if getattr(family, field) == value]
    print(f"Each cell is a mean for {' / '.join(SOLVERS)}.\n")
    print("| Problems | Count | Checks, thousands | Nodes | CPU seconds | Values kept |")
    print("| --- " * 6 + "|")
    for label, families in groups.items():
        runs = [[run for each in families for run in results[each][solver]] for solver in SOLVERS]
        cells = (" / ".join(cell) for cell in zip(*map(summary, runs), strict=True))
        print(f"| {label} | {len(runs[0])} | {' | '.join(cells)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--variables", type=int, default=20)
    parser.add_argument("--degrees", type=int, nargs="+", default=[3, 4, 5])
    parser.add_argument("--connectivity", type=float, nargs="+", default=[0.25, 0.5, 0.75])
    parser.add_argument("--tightness", type=float, nargs="+", default=[0.1, 0.3, 0.5, 0.7, 0.9])
    parser.add_argument("--change", type=float, nargs="+", default=[0, 0.1, 0.25])
    parser.add_argument("--sequences", type=int, default=1, help="for each combination")
    parser.add_argument("--length", type=int, default=3, help="problems in a sequence")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    shares = options.connectivity + options.tightness + options.change
    if not all(0 <= share <= 1 for share in shares):
        parser.error("connectivity, tightness and change are shares, from 0 to 1")
    if min(options.variables, options.length, *options.degrees) < 2 or options.sequences < 1:
        parser.error("variables, length and degrees must be at least 2, and sequences at least 1")

    results: dict[Family, dict[str, list[Measurement]]] = defaultdict(lambda: defaultdict(list))
    grid = product(options.degrees, options.connectivity, options.tightness, options.change)
    for family, repeat in product(map(Family._make, grid), range(options.sequences)):
        rng = random.Random(f"{options.seed} {[float(each) for each in family]} {repeat}")
        for solver, run in measure(sequence(rng, family, options.variables, options.length)):
            results[family][solver].append(run)
    print_table(results)


if __name__ == "__main__":
    main()
