"""The counterargument checks of PBS2 for start times.

A preferred schedule gives up an offer only if it leaves no room for the step there. The steps in
the way are its *rivals*. At least one is not placed yet, and starts before the step itself does.

So PBS2 fixes a start without a choice if nothing could take its room, fails if postponed steps
could only be refuted by each other, and delays a postponed step until a rival could have ended.
These are our readings of the paper's properties P7, P6 with P9, and P11.

The checks themselves are our own, since the paper does not give them.
"""

from collections.abc import Iterator
from math import inf

from accord.core.algorithms.preferences.project import Partial, Step
from accord.core.algorithms.preferences.windows import Windows

Rival = tuple[Step, int]
"""A step that could be in another's way, and how long after its start it would hold that up."""


def rivals(step: Step, partial: Partial, windows: Windows) -> Iterator[Rival]:
    """The step's rivals. If it has none, its offer has no counterargument."""
    start = partial.offers[step]
    end, releases, deadlines = start + step.duration, windows.releases, windows.deadlines
    for resource in step.resources:
        spare = resource.capacity - resource.demands[step]
        beside = [
            (other, demand)
            for other, demand in resource.demands.items()
            if releases[other.number] < end
            and deadlines[other.number] > start
            and other is not step
        ]
        if sum(demand for _, demand in beside) > spare:
            for other, demand in beside:
                if partial.starts[other.number] is None:
                    yield other, other.duration if demand > spare else 1


def resumptions(partial: Partial, windows: Windows) -> dict[Step, int] | None:
    """The earliest start of each postponed step, or None if one can never be refuted.

    A postponed step is a rival only once it is refuted itself, so steps cannot excuse each other.
    The starts are settled in rising order, as in a search for shortest paths.
    """
    releases = windows.releases
    waiting: dict[Step, float] = {
        step: inf for step, offer in partial.offers.items() if releases[step.number] > offer
    }
    held_up: dict[Step, list[Rival]] = {step: [] for step in waiting}
    for step in waiting:
        for rival, delay in rivals(step, partial, windows):
            if rival in waiting:
                held_up[rival].append((step, delay))
            else:
                waiting[step] = min(waiting[step], releases[rival.number] + delay)
    starts = {}
    while waiting:
        rival = min(waiting, key=waiting.__getitem__)
        if (earliest := waiting.pop(rival)) == inf:
            return None
        starts[rival] = start = max(int(earliest), releases[rival.number])
        for step, delay in held_up[rival]:
            if step in waiting and start < partial.offers[step] + step.duration:
                waiting[step] = min(waiting[step], start + delay)
    return starts
