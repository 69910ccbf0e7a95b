"""The genes that say which optional jobs and operations a candidate leaves out.

They follow from the common random numbers and from which candidates survive. So every agent has
those of its own operations and of their predecessors without a message.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from accord.core.algorithms.scheduling.layout import (
    JOB_OMITTED,
    OPERATION_OMITTED,
    Integers,
    Layout,
)
from accord.core.algorithms.scheduling.resource import Aspect


class Omissions:
    """`known` has the values of the last answer, from which the `seed` is made."""

    def __init__(self, layout: Layout, known: Mapping[tuple[Aspect, int], int]) -> None:
        self.seed = np.zeros(layout.width, np.int64)
        self._free = np.zeros_like(self.seed)
        for number, is_job, planned, is_settled in layout.resource.options:
            own = layout.column_of[number]
            columns = np.flatnonzero(layout.jobs == layout.jobs[own]) if is_job else [own]
            bit = JOB_OMITTED if is_job else OPERATION_OMITTED
            last = known.get(("job present" if is_job else "present", number), 1)
            self.seed[columns] |= bit * (not (last if planned is None else planned))
            self._free[columns] |= bit * (not is_settled)

    def flipped(
        self, omissions: Integers, jobs: NDArray[np.bool_], operations: NDArray[np.bool_]
    ) -> Integers:
        """With the choice reversed for these jobs and operations, where there is one."""
        return omissions ^ (jobs * JOB_OMITTED | operations * OPERATION_OMITTED) & self._free
