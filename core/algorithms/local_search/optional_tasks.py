"""The pairs of a resource with many optional tasks, which are made only when they can matter.

A room that could host 200 meetings has 20,000 pairs of them, and hosts about ten.
"""

from __future__ import annotations

from collections.abc import Iterator

from accord.core.algorithms.local_search.conditions import Apart, apart
from accord.core.primitives.atoms import Values
from accord.core.primitives.constraints import Constraint, NoOverlap

_MANY = 16


class OptionalTasks:
    """Any two tasks that are both present have their pair."""

    def __init__(self, resource: NoOverlap) -> None:
        self._resource = resource
        self.task_of = {task.start: at for at, task in enumerate(resource.tasks)}
        """The task that each variable starts or makes present."""
        self.task_of |= {t.present.variable: at for at, t in enumerate(resource.tasks) if t.present}
        self._placed: dict[int, None] = {}
        self._pairs: set[tuple[int, int]] = set()

    @classmethod
    def of(cls, constraint: Constraint) -> OptionalTasks | None:
        """Tasks that share a variable may appear together, and so need their pairs beforehand."""
        if isinstance(constraint, NoOverlap) and len(scope := constraint.scope) == len(set(scope)):
            return cls(constraint) if len(scope) - len(constraint.tasks) > _MANY else None
        return None

    def task(self, name: str) -> list[str]:
        """The variables of this variable's task, which are in each of its pairs."""
        return list(NoOverlap((self._resource.tasks[self.task_of[name]],)).scope)

    def new_pairs(self, name: str, values: Values, is_set: bool) -> Iterator[Apart]:
        """Those that it takes to price the variable, or to judge the value that it `is_set` to."""
        at = self.task_of[name]
        present = self._resource.tasks[at].present
        is_present = not present or (present.variable in values and present.holds(values))
        if is_present or (present and present.variable == name and not is_set):
            for other in self._placed:
                if other != at and (pair := (min(at, other), max(at, other))) not in self._pairs:
                    self._pairs.add(pair)
                    yield apart(self._resource, *pair)
        if is_set and is_present:
            self._placed[at] = None
        elif is_set:
            self._placed.pop(at, None)
