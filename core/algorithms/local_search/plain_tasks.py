"""The pairs of a resource whose tasks are all present, which are made only once they clash.

Until then a pair has the weight 1, and needs no condition of its own. Most pairs never clash.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from accord.core.algorithms.local_search.conditions import (
    MOST_MEMBERS,
    WIDEST_CLASH,
    Apart,
    apart,
)
from accord.core.primitives.atoms import Values
from accord.core.primitives.constraints import Constraint, NoOverlap


class PlainTasks:
    def __init__(self, resource: NoOverlap) -> None:
        self._resource = resource
        self.task_of = {task.start: at for at, task in enumerate(resource.tasks)}
        # For each task, the others with which it has no pair.
        tasks = dict(enumerate(resource.tasks))
        self._unpaired = [{**tasks} for _ in tasks]
        for at, others in enumerate(self._unpaired):
            del others[at]

    @classmethod
    def of(cls, constraint: Constraint) -> PlainTasks | None:
        if not (isinstance(constraint, NoOverlap) and 2 < len(constraint.tasks) <= MOST_MEMBERS):
            return None
        tasks, gaps = constraint.tasks, constraint.gaps
        reach = max(task.duration for task in tasks) + (max(map(max, gaps)) if gaps else 0)
        is_plain = len({task.start for task in tasks if not task.present}) == len(tasks)
        return cls(constraint) if is_plain and 2 * reach <= WIDEST_CLASH else None

    def add_prices(
        self, name: str, values: Values, places: Mapping[int, int], hard: list[int]
    ) -> None:
        """Count the clashes of each value that has a place, in the pairs that are not made."""
        for _, starts in self._clashing_starts(self.task_of[name], values):
            for start in starts:
                if start in places:
                    hard[places[start]] += 1

    def new_pairs(self, name: str, values: Values) -> list[Apart]:
        """Those in which the variable's value clashes for the first time."""
        at, value = self.task_of[name], values[name]
        rivals = [other for other, starts in self._clashing_starts(at, values) if value in starts]
        for other in rivals:
            del self._unpaired[at][other], self._unpaired[other][at]
        return [apart(self._resource, min(at, other), max(at, other)) for other in rivals]

    def _clashing_starts(self, at: int, values: Values) -> Iterator[tuple[int, range]]:
        before, gaps = 1 - self._resource.tasks[at].duration, self._resource.gaps
        for other, task in self._unpaired[at].items():
            if (start := values.get(task.start)) is not None:
                there, back = (gaps[at][other], gaps[other][at]) if gaps else (0, 0)
                yield other, range(start + before - there, start + task.duration + back)
