"""Holds what observers have deduced against the true calendars."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from statistics import fmean
from typing import NamedTuple

from observers.evidence import Evidence
from observers.parties import View
from observers.recording import Recording
from observers.week import Week, each_of


class Figure(NamedTuple):
    """A mean over people, for the observer who knows most about each."""

    messages: float
    answer: float


class Score(NamedTuple):
    """`busy` and `known` are the shares of busy slots and of all working slots that are certain.

    `guess` is the chance that the observer ranks a busy slot above a free one. `errors` counts the
    slots that some observer was sure of and wrong about, and those count as unknown. `exposed` has
    the share of busy slots of each person who has lost any.
    """

    busy: Figure
    known: Figure
    guess: Figure
    errors: int
    exposed: Mapping[str, float]


def score(week: Week, views: Iterable[View]) -> Score:
    most_busy: dict[str, tuple[float, float]] = {}
    most_known: dict[str, tuple[float, View]] = {}
    wrong = dict.fromkeys(week.free, 0)
    for view in views:
        seen = view.messages
        for person in (seen.free.keys() | seen.busy.keys()) - {view.person}:
            wrong[person] |= seen.free[person] & ~week.free[person]
            wrong[person] |= seen.busy[person] & ~week.busy(person)
            if (busy := _busy_share(seen, person)) > most_busy.get(person, (0, 0))[0]:
                most_busy[person] = busy, _busy_share(view.answer, person)
            if (known := _known_share(seen, person)) > most_known.get(person, (-1,))[0]:
                most_known[person] = known, view
    with_busy = [person for person in week.free if week.busy(person)]
    mixed = [person for person in with_busy if week.free[person]]
    best = {person: (view.messages, view.answer) for person, (_, view) in most_known.items()}
    nothing = Evidence(week), Evidence(week)
    return Score(
        _mean(most_busy.get(person, (0, 0)) for person in with_busy),
        _mean([_known_share(each, p) for each in best.get(p, nothing)] for p in week.free),
        _mean([_separation(each, p) for each in best.get(p, nothing)] for p in mixed),
        sum(slots.bit_count() for slots in wrong.values()),
        {person: share for person, (share, _) in most_busy.items()},
    )


def exposure(scores: Iterable[Score]) -> dict[str, float]:
    """The largest share of each person's busy slots that any observer knows."""
    shares: dict[str, float] = {}
    for each in scores:
        shares |= {p: max(share, shares.get(p, 0)) for p, share in each.exposed.items()}
    return shares


def understated(recording: Recording, shares: Mapping[str, float]) -> list[str]:
    """The people whose own audit admits less than an observer knows."""
    audits = recording.audits
    return [p for p in audits if shares.get(p, 0) > (audits[p].busy_share or 0) + 1e-9]


def _mean(pairs: Iterable[Iterable[float]]) -> Figure:
    return Figure(*map(fmean, zip(*(list(pairs) or [(0, 0)]), strict=True)))


def _busy_share(evidence: Evidence, person: str) -> float:
    busy = evidence.week.busy(person)
    return (evidence.busy[person] & busy).bit_count() / max(busy.bit_count(), 1)


def _known_share(evidence: Evidence, person: str) -> float:
    week = evidence.week
    right = evidence.free[person] & week.free[person] | evidence.busy[person] & week.busy(person)
    return right.bit_count() / max(week.working[person].bit_count(), 1)


def _separation(evidence: Evidence, person: str) -> float:
    """The area under the ROC curve. A half is chance.

    Free time comes in stretches, so a slot ranks lower the nearer it is to a known free one.
    """
    week, blame = evidence.week, evidence.suspicion(person)
    free = list(each_of(evidence.free[person]))

    def rank(slot: int) -> float:
        if evidence.busy[person] >> slot & 1:
            return 2
        distance = min((abs(slot - other) for other in free), default=None)
        if distance == 0:
            return -2
        return blame[slot] / (1 + blame[slot]) - (0.5 / distance if distance else 0)

    busy_ranks = [rank(slot) for slot in each_of(week.busy(person))]
    free_ranks = [rank(slot) for slot in each_of(week.free[person])]
    return fmean((b > f) + (b == f) / 2 for b in busy_ranks for f in free_ranks)
