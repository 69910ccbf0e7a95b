"""Each solver's time against CP-SAT's: one panel for each suite, and one mark for each case."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure
from summary import Pair, typical

_MARKS = {"accord": "o", "constraints": "s", "nogoods": "D", "abt-classic": "^"}
_COLUMNS = 3
_LIMITS = (0.1, 150)


def plot(pairs: Sequence[Pair], path: Path) -> None:
    pairs = [pair for pair in pairs if pair.peer]
    suites = list(dict.fromkeys(pair.own[0].suite for pair in pairs))
    columns, rows = min(len(suites), _COLUMNS) or 1, -(-len(suites) // _COLUMNS) or 1
    figure = Figure((3.4 * columns, 3.4 * rows + 0.5), layout="constrained")
    figure.suptitle("Seconds for the whole command. A hollow mark did not finish.", size="medium")
    for number, suite in enumerate(suites, 1):
        axes = figure.add_subplot(rows, columns, number, xscale="log", yscale="log")
        axes.set(title=suite, xlabel="CP-SAT", ylabel="Accord", xlim=_LIMITS, ylim=_LIMITS)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:g}")
        for factor in (1, 3, 10):
            axes.plot(_LIMITS, [end * factor for end in _LIMITS], color="0.85", zorder=0)
            axes.annotate(f"{factor}x", (100 / factor, 100), color="0.5", ha="right")
        for colour, (solver, marker) in enumerate(_MARKS.items()):
            shown = [p for p in pairs if (p.own[0].suite, p.own[0].solver) == (suite, solver)]
            if shown:
                own, peer = zip(*shown, strict=True)
                faces = [f"C{colour}" if all(r.is_finished for r in s) else "none" for s in own]
                times = [[typical(s, "seconds") for s in side] for side in (peer, own)]
                axes.scatter(
                    *times, 18, faces, marker=marker, edgecolors=f"C{colour}", label=solver
                )
        axes.legend(loc="lower right", fontsize="small")
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "accord"}):
        figure.savefig(path, metadata={"Date": None})
