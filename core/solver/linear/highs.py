"""A program in HiGHS. Whatever comes out of this module is a guess in floating point."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import highspy
import numpy as np

from accord.core.primitives.domain import Span
from accord.core.solver.linear.program import Program

_INTEGRAL = 1e-6

# An agent solves small programs by the thousand, so what only pays on a hard one is turned off.
_OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}


class Relaxation(NamedTuple):
    """The best `point` if fractions are allowed, and a multiplier for each row that shows it.

    If there is no point, the multipliers show that.
    """

    point: list[float] | None
    multipliers: list[float]
    fractional: int | None = None
    """The column to branch on: the narrowest of those that are not whole in the point."""


class Highs:
    """Each solve starts from the last one's basis, so a small change takes microseconds."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._columns = np.arange(len(program.spans), dtype=np.int32)
        self._widths = np.array([high - low for low, high in program.spans], dtype=float)
        self._relaxed = self._new_model()
        self._relaxed.setOptionValue("presolve", "off")
        self._integral: highspy.Highs | None = None

    def relax(self, costs: Sequence[float], spans: Sequence[Span], seconds: float) -> Relaxation:
        model = self._relaxed
        status = self._run(model, costs, spans, seconds)
        if status == highspy.HighsModelStatus.kInfeasible:
            *_, ray = model.getDualRay()  # type: ignore[attr-defined]
            return Relaxation(None, (-ray).tolist())
        if status != highspy.HighsModelStatus.kOptimal:
            return Relaxation(None, [0.0] * len(self._program.rows))
        solution = model.getSolution()
        point = solution.col_value
        distances = np.abs(np.rint(array := np.array(point)) - array)
        column = int(np.where(distances > _INTEGRAL, self._widths - distances, np.inf).argmin())
        fractional = column if distances[column] > _INTEGRAL else None
        return Relaxation(point, [-dual for dual in solution.row_dual], fractional)

    def solve(
        self, costs: Sequence[float], spans: Sequence[Span], seconds: float
    ) -> list[float] | None:
        """The best point in whole numbers that it finds in time."""
        if self._integral is None:
            self._integral = self._new_model()
            kinds = np.full(len(self._columns), highspy.HighsVarType.kInteger.value, np.uint8)
            self._integral.changeColsIntegrality(len(kinds), self._columns, kinds)
        self._run(self._integral, costs, spans, seconds)
        solution = self._integral.getSolution()
        return solution.col_value if solution.value_valid else None

    def _run(
        self, model: highspy.Highs, costs: Sequence[float], spans: Sequence[Span], seconds: float
    ) -> highspy.HighsModelStatus:
        count, ends = len(self._columns), np.array(spans, dtype=float).T.copy()
        model.changeColsCost(count, self._columns, np.array(costs, dtype=float))
        model.changeColsBounds(count, self._columns, ends[0], ends[1])
        # The clock of a linear program runs on from one solve to the next.
        spent = model.getRunTime() if model is self._relaxed else 0.0
        model.setOptionValue("time_limit", spent + seconds)
        model.run()
        return model.getModelStatus()

    def _new_model(self) -> highspy.Highs:
        model, rows = highspy.Highs(), self._program.rows
        for option, value in _OPTIONS.items():
            model.setOptionValue(option, value)
        model.addVars(len(self._columns), *np.zeros((2, len(self._columns))))
        limits = [-float(row.expression.constant) for row in rows]
        floors = [at if row.is_equation else -np.inf for at, row in zip(limits, rows, strict=True)]
        *starts, size = accumulate((len(row.expression.terms) for row in rows), initial=0)
        model.addRows(
            len(rows),
            np.array(floors),
            np.array(limits),
            size,
            np.array(starts, dtype=np.int32),
            np.array([column for row in rows for column in row.expression.terms], dtype=np.int32),
            np.array([by for row in rows for by in row.expression.terms.values()], dtype=float),
        )
        return model
