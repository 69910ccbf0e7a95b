"""The one-machine problem with heads and tails, solved by Carlier's branch and bound.

It minimises the latest end plus tail. A job's tail is its due date negated, so this also minimises
the maximum lateness.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple


class Job(NamedTuple):
    head: int
    duration: int
    tail: int


class Sequencing(NamedTuple):
    """`order` holds the jobs' indices. No order has a smaller `length` than `bound`."""

    order: list[int]
    length: int
    bound: int


def preemptive_length(jobs: Sequence[Job]) -> int:
    """The optimum if jobs may be interrupted, by Jackson's rule: run the one due first."""
    arrivals = sorted(jobs, reverse=True)
    waiting: list[tuple[int, int]] = []
    now, ends = arrivals[-1].head, []
    while arrivals or waiting:
        if not waiting:
            now = max(now, arrivals[-1].head)
        while arrivals and arrivals[-1].head <= now:
            job = arrivals.pop()
            heapq.heappush(waiting, (-job.tail, job.duration))
        due, left = heapq.heappop(waiting)
        run = min(left, arrivals[-1].head - now) if arrivals else left
        now += run
        if run < left:
            heapq.heappush(waiting, (due, left - run))
        else:
            ends.append(now - due)
    return max(ends)


def best_sequence(jobs: Sequence[Job], node_limit: float = math.inf) -> Sequencing:
    """Carlier's branch and bound, lowest bound first. Within the limit, `bound == length`."""
    order = list(range(len(jobs)))
    length = length_of(jobs, order)
    frontier = [(preemptive_length(jobs), 0, list(jobs))]
    nodes = 0
    while frontier and frontier[0][0] < length and nodes < node_limit:
        bound, _, narrowed = heapq.heappop(frontier)
        nodes += 1
        dispatched = _dispatch(narrowed)
        candidate = [index for index, _ in dispatched]
        length, order = min((length, order), (length_of(jobs, candidate), candidate))
        for branch in _branches(narrowed, dispatched):
            heapq.heappush(frontier, (max(bound, preemptive_length(branch)), -nodes, branch))
    return Sequencing(order, length, min(frontier[0][0], length) if frontier else length)


def length_of(jobs: Sequence[Job], order: Sequence[int]) -> int:
    now, ends = jobs[order[0]].head, []
    for head, duration, tail in map(jobs.__getitem__, order):
        now = max(now, head) + duration
        ends.append(now + tail)
    return max(ends)


def _dispatch(jobs: Sequence[Job]) -> list[tuple[int, int]]:
    """Schrage's rule, earliest due date without interruptions: each job's index and start."""
    arrivals = sorted(range(len(jobs)), key=jobs.__getitem__, reverse=True)
    waiting: list[tuple[int, int]] = []
    now, dispatched = jobs[arrivals[-1]].head, []
    while arrivals or waiting:
        if not waiting:
            now = max(now, jobs[arrivals[-1]].head)
        while arrivals and jobs[arrivals[-1]].head <= now:
            heapq.heappush(waiting, (-jobs[arrivals[-1]].tail, arrivals.pop()))
        _, index = heapq.heappop(waiting)
        dispatched.append((index, now))
        now += jobs[index].duration
    return dispatched


def _branches(jobs: list[Job], dispatched: Sequence[tuple[int, int]]) -> Iterator[list[Job]]:
    """If a less urgent job delays the critical block, it must go before or after all of it."""
    runs = [(jobs[index], start) for index, start in dispatched]
    _, last = max((start + job.duration + job.tail, at) for at, (job, start) in enumerate(runs))
    for at in reversed(range(last)):
        intruder, start = runs[at]
        if start + intruder.duration < runs[at + 1][1]:
            return
        if intruder.tail < runs[last][0].tail:
            block = [job for job, _ in runs[at + 1 : last + 1]]
            work = sum(job.duration for job in block)
            after = max(intruder.head, min(job.head for job in block) + work)
            index = dispatched[at][0]
            for moved in (
                intruder._replace(head=after),
                intruder._replace(tail=runs[last][0].tail + work),
            ):
                yield [*jobs[:index], moved, *jobs[index + 1 :]]
            return
