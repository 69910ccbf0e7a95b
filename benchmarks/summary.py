"""Tables of runs. A *series* is one solver on one case, with each seed; it counts by its median."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean, geometric_mean, median
from typing import NamedTuple, get_args

from accord.core.choices import Disclosure

PEER = "cp-sat"

HEADER = """\
| Case | Solver | Result | Disclosed | CP-SAT's result | Command | CP-SAT's | Ratio | Solving | CP-SAT's | Ratio | MB | CP-SAT's | Messages | Bytes | Checks |
|---|---|---|---|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|"""  # noqa: E501
_SUMMARY = """\
| Suite | Solver | Answered | Finished | Stayed at `answer` | Command | Ratio, geometric | Arithmetic | Worst | Solving | Ratio, geometric | Arithmetic | Worst | Most MB | Messages | Bytes | Checks |
|---|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|"""  # noqa: E501
_TIMES = ("seconds", "solving")
_EFFORT = ("messages", "bytes", "checks")


class Run(NamedTuple):
    """`reference` is the optimum, to which the objective is compared.

    `seconds` are the whole command's. `climbed` counts the agents that went above `answer`.
    """

    suite: str
    case: str
    solver: str
    seed: int
    status: str
    objective: float | None
    bound: float | None
    reference: float | None
    seconds: float
    solving: float
    megabytes: float
    disclosed: str | None
    climbed: int
    agents: int | None
    messages: int | None
    bytes: int | None
    checks: int | None

    @property
    def is_finished(self) -> bool:
        return self.status != "unknown" and self.objective == self.bound


Series = Sequence[Run]


class Pair(NamedTuple):
    """One of our series, and CP-SAT's on the same case, which is empty if it has not run."""

    own: Series
    peer: Series

    def ratio(self, figure: str) -> float:
        return typical(self.own, figure) / typical(self.peer, figure)


class Ratios(NamedTuple):
    geometric: float
    arithmetic: float
    worst: float

    @classmethod
    def of(cls, pairs: Iterable[Pair], figure: str) -> "Ratios | None":
        ratios = [pair.ratio(figure) for pair in pairs if pair.peer]
        return cls(geometric_mean(ratios), fmean(ratios), max(ratios)) if ratios else None


def typical(series: Series, figure: str) -> float:
    """Memory is sampled densely for the first seed alone, so it counts by its peak."""
    values = [getattr(run, figure) or 0 for run in series]
    return max(values) if figure == "megabytes" else median(values)


def answered(all_series: Iterable[Series]) -> int:
    return sum(all(run.status != "unknown" for run in series) for series in all_series)


def kept_private(all_series: Iterable[Series]) -> int:
    return sum(all(run.disclosed == "answer" for run in series) for series in all_series)


def results(series: Series) -> str:
    return "; ".join(dict.fromkeys(map(_result, series)))


def disclosure(series: Series) -> str:
    """Of the run that gave most away."""
    run = max(series, key=lambda run: (get_args(Disclosure).index(run.disclosed), run.climbed))
    return (
        f"{run.disclosed}, {run.climbed:,} of {run.agents:,}" if run.climbed else f"{run.disclosed}"
    )


def row(pair: Pair) -> str:
    own, peer = pair
    cells = [own[0].case, own[0].solver, results(own), disclosure(own), results(peer)]
    for figure, form in zip(_TIMES, (".2f", ".3f"), strict=True):
        cells.append(f"{typical(own, figure):{form}}")
        cells += (
            [f"{typical(peer, figure):{form}}", f"{pair.ratio(figure):.1f}"] if peer else ["", ""]
        )
    cells += [f"{typical(each, 'megabytes'):,.0f}" if each else "" for each in pair]
    return table_row(*cells, *(f"{typical(own, each):,.0f}" for each in _EFFORT))


def summary(pairs: Sequence[Pair]) -> str:
    """Means are geometric unless named. A run that timed out counts as it stood then."""
    suites: dict[str, list[Pair]] = defaultdict(list)
    for pair in pairs:
        suites[pair.own[0].suite].append(pair)
    lines = [_SUMMARY]
    for suite in suites.values():
        lines += map(_summary_row, _by_solver(suite))
        if peers := {pair.peer[0].case: Pair(pair.peer, []) for pair in suite if pair.peer}:
            lines.append(_summary_row(list(peers.values())))
    return "\n".join(lines)


def growth(pairs: Sequence[Pair]) -> Iterator[str]:
    """For each of our solvers, how its last case compares with its first."""
    for group in (each for each in _by_solver(pairs) if len(each) > 1):
        (small, _), (large, _) = group[0], group[-1]
        command, solving = (typical(large, each) / typical(small, each) for each in _TIMES)
        yield (
            f"{large[0].solver}: {large[0].case} is {results(large)}"
            f" after {typical(large, 'seconds'):.1f} s, in {typical(large, 'megabytes'):,.0f} MB."
            f" That is {command:.1f} times the command of {small[0].case},"
            f" and {solving:.1f} times its solving."
        )


def _by_solver(pairs: Sequence[Pair]) -> Iterator[list[Pair]]:
    for solver in dict.fromkeys(pair.own[0].solver for pair in pairs):
        yield [pair for pair in pairs if pair.own[0].solver == solver]


def _summary_row(pairs: Sequence[Pair]) -> str:
    group = [pair.own for pair in pairs]
    suite, solver = group[0][0].suite, group[0][0].solver
    finished = sum(all(run.is_finished for run in series) for series in group)
    cells = [f"{answered(group)} of {len(group)}", str(finished)]
    cells.append("" if solver == PEER else str(kept_private(group)))
    for figure, form in zip(_TIMES, (".2f", ".3f"), strict=True):
        ratios = Ratios.of(pairs, figure)
        cells.append(f"{_mean(group, figure):{form}}")
        cells += [f"{each:.1f}" for each in ratios] if ratios else [""] * len(Ratios._fields)
    cells.append(f"{max(typical(series, 'megabytes') for series in group):,.0f}")
    cells += ["" if solver == PEER else f"{_mean(group, each):,.0f}" for each in _EFFORT]
    return table_row(suite, solver, *cells)


def _mean(group: Sequence[Series], figure: str) -> float:
    return geometric_mean(typical(series, figure) or 1 for series in group)


def _result(run: Run) -> str:
    if run.objective is None:
        return run.status
    words = f"{run.status} {run.objective:g}"
    if run.reference and run.objective != run.reference:
        words += f" ({run.objective / run.reference - 1:+.1%})"
    return words if run.is_finished else f"{words}, bound {run.bound:g}"


def table_row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"
