"""Tables of runs. A *series* is one solver on one case, with each seed; it counts by its median."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import geometric_mean, median
from typing import NamedTuple

HEADER = """\
| Case | Solver | Result | Seconds | MB | Messages | Bytes | Checks |
|---|---|---|--:|--:|--:|--:|--:|"""
_SUMMARY = """\
| Suite | Solver | Answered | Finished | Seconds | Times CP-SAT | At worst | Most MB | Messages | Bytes | Checks |
|---|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|"""  # noqa: E501
_EFFORT = ("messages", "bytes", "checks")


class Run(NamedTuple):
    """`reference` is the optimum, to which the objective is compared."""

    suite: str
    case: str
    solver: str
    seed: int
    status: str
    objective: float | None
    bound: float | None
    reference: float | None
    seconds: float
    megabytes: float
    messages: int | None
    bytes: int | None
    checks: int | None

    @property
    def is_finished(self) -> bool:
        return self.status != "unknown" and self.objective == self.bound


Series = Sequence[Run]


def typical(series: Series, figure: str) -> float:
    return median(getattr(run, figure) or 0 for run in series)


def row(series: Series) -> str:
    results = "; ".join(dict.fromkeys(map(_result, series)))
    seconds, megabytes = typical(series, "seconds"), typical(series, "megabytes")
    effort = (f"{typical(series, each):,.0f}" * (series[0].solver != "cp-sat") for each in _EFFORT)
    return _cells(*series[0][1:3], results, f"{seconds:.1f}", f"{megabytes:.0f}", *effort)


def summary(all_series: Sequence[Series]) -> str:
    """Geometric means, in which a run that timed out counts as it stood then."""
    peer = {s[0][:2]: typical(s, "seconds") for s in all_series if s[0].solver == "cp-sat"}
    groups: dict[tuple[str, str], list[Series]] = defaultdict(list)
    for series in all_series:
        groups[series[0].suite, series[0].solver].append(series)
    lines = [_SUMMARY]
    for (suite, solver), group in groups.items():
        is_peer = solver == "cp-sat"
        answered = sum(all(run.status != "unknown" for run in s) for s in group)
        finished = sum(all(run.is_finished for run in s) for s in group)
        ratios = [typical(s, "seconds") / peer[s[0][:2]] for s in group if s[0][:2] in peer]
        cells = [f"{answered} of {len(group)}", str(finished), f"{_mean(group, 'seconds'):.1f}"]
        cells += [
            f"{f(ratios):.1f}" if ratios and not is_peer else "" for f in (geometric_mean, max)
        ]
        cells.append(f"{max(typical(series, 'megabytes') for series in group):.0f}")
        cells += ["" if is_peer else f"{_mean(group, each):,.0f}" for each in _EFFORT]
        lines.append(_cells(suite, solver, *cells))
    return "\n".join(lines)


def _mean(group: Sequence[Series], figure: str) -> float:
    return geometric_mean(typical(series, figure) or 1 for series in group)


def _result(run: Run) -> str:
    if run.objective is None:
        return run.status
    words = f"{run.status} {run.objective:g}"
    if run.reference and run.objective != run.reference:
        words += f" ({run.objective / run.reference - 1:+.1%})"
    return words if run.is_finished else f"{words}, bound {run.bound:g}"


def _cells(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"
