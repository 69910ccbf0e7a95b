"""Not-last and, in the mirror, not-first for tasks that share one resource, in quadratic time."""

from accord.core.solver.propagators.scheduling.windows import (
    Window,
    WindowRule,
    earliest_end,
    running_from,
)
from accord.core.solver.store import Store


class NotLast(WindowRule):
    """A task that must start before a set can be done ends by the latest start in that set.

    Only tasks that must start before its deadline can lower that deadline, so they are the set.
    """

    def _push(self, store: Store, task_set: list[Window], movable: list[Window]) -> None:
        for early in movable:
            others = [
                window
                for window in task_set
                if window.deadline - window.duration < early.deadline
                and window.task is not early.task
            ]
            if not others:
                continue
            end, count = earliest_end(others)
            if end > early.deadline - early.duration:
                del others[count:]
                last_start = max(window.deadline - window.duration for window in others)
                because = [
                    early.starts_by(end - 1),
                    *running_from(others, others[-1].release),
                    *(window.starts_by(last_start) for window in others),
                ]
                clash = early.starts_from(last_start - early.duration + 1)
                store.forbid_both(early.task.present, clash, because)
