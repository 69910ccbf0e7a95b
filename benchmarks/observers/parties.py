"""Who observes: each colleague, the convener, the broker, and those two with one colleague."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from accord.broker.messages import CONVENER
from observers.blind_choices import calls_in, read_as_chooser, read_as_holder, read_reopenings
from observers.evidence import Evidence
from observers.open_messages import note_answer, read_open
from observers.recording import Recording
from observers.week import Week


class View(NamedTuple):
    """What one observer deduces from the `messages`, and what it would from the `answer` alone."""

    person: str | None
    messages: Evidence
    answer: Evidence


def views(
    week: Week, recording: Recording, trusts_counts: bool = False
) -> dict[str, Iterable[View]]:
    """The views of each kind of observer.

    A chooser's counts are a little too low at random, so what follows from them is only likely.
    """
    answer = _answer(week, recording, week.attendees)
    convener, broker = answer.copy(), answer.copy()
    read_open(convener, recording, recording.by_party[CONVENER])
    read_open(broker, recording, recording.messages)
    read_reopenings(broker, recording)
    return {
        "colleague": _colleagues(week, recording, trusts_counts),
        "convener": [_view(None, convener, answer)],
        "broker": [_view(None, broker, answer)],
        "all three": _hosts(week, recording, broker, answer, trusts_counts),
    }


def _colleagues(week: Week, recording: Recording, trusts_counts: bool) -> Iterator[View]:
    for person, subproblem in week.subproblems.items():
        answer = _answer(week, recording, subproblem.public)
        evidence, seen = answer.copy(), recording.by_party[person]
        read_open(evidence, recording, seen)
        read_as_holder(evidence, recording, person)
        if trusts_counts:
            read_as_chooser(evidence, recording, person, calls_in(seen))
        yield _view(person, evidence, answer)


def _hosts(
    week: Week, recording: Recording, broker: Evidence, answer: Evidence, trusts_counts: bool
) -> Iterator[View]:
    """The broker sees all that the convener does, so the convener adds nothing to it."""
    called = calls_in(recording.messages)
    for person in week.subproblems:
        evidence = broker.copy()
        read_as_holder(evidence, recording, person)
        if trusts_counts:
            read_as_chooser(evidence, recording, person, called)
        yield _view(person, evidence, answer.copy())


def _answer(week: Week, recording: Recording, meetings: Iterable[str]) -> Evidence:
    """The final times of these meetings, or the verdict that one of them fits nowhere."""
    evidence = Evidence(week)
    for meeting in meetings:
        if meeting in recording.answer:
            note_answer(evidence, {meeting: recording.answer[meeting]})
        elif list(recording.conflict) == [meeting]:
            evidence.note_refused(week.attendees[meeting], meeting, week.everything)
    return evidence


def _view(person: str | None, messages: Evidence, answer: Evidence) -> View:
    for evidence in (messages, answer):
        if person:
            evidence.note_calendar(person)
        evidence.deduce()
    return View(person, messages, answer)
