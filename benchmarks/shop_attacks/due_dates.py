"""Guesses due dates under the objective `lateness`, from tails and from totals.

No job ends later than its due date plus the schedule's lateness, and a critical job ends just then.
So a machine that knows the lateness of some schedules takes, for each job, the most by which its
own operation's end plus the work that follows exceeds that.
"""

import numpy as np

from accord.core.algorithms.scheduling.exchange.committee import CHOOSER, FIRST, SECOND, from_bytes
from accord.core.algorithms.scheduling.genetic.selection import Record
from accord.core.algorithms.scheduling.layout import NEVER, Integers
from shop_attacks.recording import View
from shop_attacks.times import Jobs, first_paths, tables

# The totals are the distance, the lateness, the busy time, the makespan and the novelty.
_COLUMNS, _LATENESS = 5, 1


def guess_due_dates(view: View, jobs: Jobs, has_orders: bool) -> dict[int, int]:
    """By job. With `has_orders`, the party also uses the convener's cost bounds."""
    lasts = {job[-1]: number for number, job in enumerate(jobs)}
    plain = {
        lasts[number]: -tail
        for rows in view.rows("heads and tails", 5).values()
        for number, _, _, _, tail, _ in rows.tolist()
        if number in lasts and -NEVER < tail < 0
    }
    if not view.data or not (records := _records(view, sum(map(len, jobs)))):
        return plain
    ends, shifted, moments = map(np.array, zip(*records, strict=True))
    own = [
        ends[:, n] - each.due for each in view.data.completions for n in each.operations.values()
    ]
    share = np.max(own, axis=0) if own else np.zeros(len(ends), np.int64)
    if view.place == CHOOSER and own:
        lateness = shifted - (shifted - share).min()
    else:
        # Its own share is at most the last record's lateness, and every later bound is below that.
        bounds = [bound + 1 for bound, at in view.cost_bounds.items() if at > moments[-1]]
        ends, lateness = ends[-1:], max([share[-1], *(bounds if has_orders else ())])
    _, rests = first_paths(view)
    guesses = {
        each.job: int((ends[:, each.number] - lateness).max())
        + max((rests[number] for number in each.successors), default=0)
        for each in view.data.operations
    }
    return guesses | plain


def _records(view: View, size: int) -> list[tuple[Integers, int, int]]:
    """For each record in order: its ends, its shifted lateness if seen, and when it was told."""
    found = {}
    for (lane, phase), table in tables(view, "ends", size).items():
        later = [key for key in view.told if key[0] == lane and key[1] > phase]
        if not (choices := [key for key in later if key[2] == "choices"]):
            continue
        key = min(choices)
        if not len(told := from_bytes(_joined(view, key, FIRST))):
            continue
        best, serial = told[-len(Record._fields) - 1 :][:2]
        total = 0
        if view.place == CHOOSER:
            shares = (
                _joined(view, (lane, key[1] - 1, "shuffled shares"), p) for p in (FIRST, SECOND)
            )
            totals = np.add(*map(from_bytes, shares)).reshape(-1, _COLUMNS)
            total = int(totals[: len(table), _LATENESS].min())
        if serial:
            found[serial] = table[best], total, list(view.told).index(key)
    return [found[serial] for serial in sorted(found)]


def _joined(view: View, phase: tuple[int, int, str], place: int) -> bytes:
    return b"".join(data[1:] for sender, data in view.told.get(phase, ()) if sender == place)
