"""Each solver's time against CP-SAT's: one panel for each suite, and one mark for each case."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure
from summary import Series, typical

_MARKS = {"accord": "o", "constraints": "s", "nogoods": "D", "abt-classic": "^"}
_COLUMNS = 3


def plot(all_series: Sequence[Series], path: Path) -> None:
    peer = {s[0][:2]: typical(s, "seconds") for s in all_series if s[0].solver == "cp-sat"}
    suites = list(dict.fromkeys(suite for suite, _ in peer))
    columns, rows = min(len(suites), _COLUMNS) or 1, -(-len(suites) // _COLUMNS) or 1
    figure = Figure((3.4 * columns, 3.4 * rows + 0.5), layout="constrained")
    figure.suptitle("Seconds for the whole command. A hollow mark did not finish.", size="medium")
    for number, suite in enumerate(suites, 1):
        axes = figure.add_subplot(rows, columns, number, xscale="log", yscale="log")
        axes.set(title=suite, xlabel="CP-SAT", ylabel="Accord", xlim=(0.5, 150), ylim=(0.5, 150))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:g}")
        for factor in (1, 3, 10):
            axes.plot([0.5, 150], [0.5 * factor, 150 * factor], color="0.85", zorder=0)
            axes.annotate(f"{factor}x", (100 / factor, 100), color="0.5", ha="right")
        for colour, (solver, marker) in enumerate(_MARKS.items()):
            own = [s for s in all_series if s[0][:2] in peer and s[0][:3:2] == (suite, solver)]
            if own:
                faces = [f"C{colour}" if all(r.is_finished for r in s) else "none" for s in own]
                times = [peer[s[0][:2]] for s in own], [typical(s, "seconds") for s in own]
                axes.scatter(
                    *times, 18, faces, marker=marker, edgecolors=f"C{colour}", label=solver
                )
        axes.legend(loc="lower right", fontsize="small")
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "accord"}):
        figure.savefig(path, metadata={"Date": None})
