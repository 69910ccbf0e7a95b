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

Rival = tuple[Step, int]
"""A step that could be in another's way, and how long after its start it would hold that up."""


def rivals(step: Step, partial: Partial) -> Iterator[Rival]:
    """The step's rivals. If it has none, its offer has no counterargument."""
    start = partial.offers[step]
    end = start + step.duration
    for resource in step.resources:
        spare = resource.capacity - resource.demands[step]
        beside = [
            (other, demand)
            for other, demand in resource.demands.items()
            if other.start.min < end and other.start.max + other.duration > start
            if other is not step
        ]
        if sum(demand for _, demand in beside) > spare:
            for other, demand in beside:
                if other not in partial.placed:
                    yield other, other.duration if demand > spare else 1


def resumptions(partial: Partial) -> dict[Step, int] | None:
    """The earliest start of each postponed step, or None if one can never be refuted.

    A postponed step is a rival only once it is refuted itself, so steps cannot excuse each other.
    The starts are settled in rising order, as in a search for shortest paths.
    """
    waiting: dict[Step, float] = {
        step: inf for step, offer in partial.offers.items() if step.start.min > offer
    }
    held_up: dict[Step, list[Rival]] = {step: [] for step in waiting}
    for step in waiting:
        for rival, delay in rivals(step, partial):
            if rival in waiting:
                held_up[rival].append((step, delay))
            else:
                waiting[step] = min(waiting[step], rival.start.min + delay)
    starts = {}
    while waiting:
        rival = min(waiting, key=waiting.__getitem__)
        if (earliest := waiting.pop(rival)) == inf:
            return None
        starts[rival] = start = max(int(earliest), rival.start.min)
        for step, delay in held_up[rival]:
            if step in waiting and start < partial.offers[step] + step.duration:
                waiting[step] = min(waiting[step], start + delay)
    return starts
