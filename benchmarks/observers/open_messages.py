"""What follows from the messages that anyone on their way can read.

An agent that rules out a start is taken to be busy then. It could also need that time for another
meeting, so this errs on the side of the observer. The scores count such errors apart.
"""

from __future__ import annotations

from collections.abc import Iterable
from operator import eq, ge, le, ne

from accord.broker.messages import (
    Ask,
    Backtrack,
    Envelope,
    Epoch,
    Ok,
    Prune,
    Quote,
    Reply,
    Report,
    Stop,
)
from accord.core.algorithms.local_search.conditions import PROHIBITIVE
from accord.core.primitives.atoms import Values
from observers.evidence import Evidence
from observers.recording import Recording
from observers.week import each_of, slots_in

_RELATIONS = {"==": eq, "!=": ne, "<=": le, ">=": ge}


def read_open(evidence: Evidence, recording: Recording, messages: Iterable[Envelope]) -> None:
    asks: dict[tuple[Epoch, str, str, int], Ask] = {}
    for sender, recipient, message in messages:
        match message:
            case Ok() | Reply():
                _note_values(evidence, sender, message.values or {})
            case Stop() if message.agreed:
                note_answer(evidence, message.agreed.values)
            case Report():
                _read_report(evidence, recording, sender, message)
            case Prune():
                tagged = {recording.tagged[tag] for tag in message.tags}
                for meeting, spans in message.domains.items():
                    blamed = tagged.intersection(evidence.week.attendees[meeting])
                    evidence.note_free([sender], meeting, slots_in(spans))
                    evidence.note_refused(blamed, meeting, ~slots_in(spans))
            case Backtrack():
                _read_nogood(evidence, recording, sender, message)
            case Ask():
                asks[message.epoch, sender, recipient, message.serial] = message
            case Quote() if ask := asks.get((message.epoch, recipient, sender, message.serial)):
                _read_quote(evidence, sender, ask, message)


def note_answer(evidence: Evidence, values: Values) -> None:
    for meeting, start in values.items():
        evidence.note_free(evidence.week.attendees[meeting], meeting, 1 << start)


def _note_values(evidence: Evidence, person: str, values: Values) -> None:
    for meeting, start in values.items():
        evidence.note_free([person], meeting, 1 << start)


def _read_report(evidence: Evidence, recording: Recording, sender: str, report: Report) -> None:
    week = evidence.week
    for meeting in report.contention.stuck or ():
        evidence.note_refused(week.attendees[meeting], meeting, week.everything)
    if not (confirmed := report.confirmed or report.revisions):
        return
    values = confirmed.values
    if report.revisions:
        # Revision 0 is the value that the convener gave, which the agent has therefore accepted.
        given = recording.starts[report.epoch, sender].values
        shared = (name for name in given if len(week.attendees[name]) > 1)
        values = {name: given[name] for name in shared if values[name] == 0}
    _note_values(evidence, sender, values)


def _read_nogood(evidence: Evidence, recording: Recording, sender: str, nogood: Backtrack) -> None:
    """Only a nogood on one meeting is about a calendar, and only if it rests on no other agent."""
    if nogood.differences or len(nogood.mentions) > 1:
        return
    (meeting,) = nogood.mentions
    starts = sum(
        1 << start
        for start in each_of(evidence.week.everything)
        if all(_RELATIONS[relation](start, value) for _, relation, value in nogood.unary)
    )
    if {recording.tagged[tag] for tag in nogood.tags} == {sender}:
        evidence.note_refused([sender], meeting, starts)
    elif sender in evidence.week.attendees[meeting]:
        evidence.suspected.append((evidence.group([sender], meeting), starts))


def _read_quote(evidence: Evidence, sender: str, ask: Ask, quote: Quote) -> None:
    for meeting, spans in ask.candidates.items():
        asked = slots_in(spans)
        prices = zip(each_of(asked), quote.hard.get(meeting, ()), strict=False)
        refused = sum(1 << start for start, price in prices if price >= PROHIBITIVE)
        evidence.note_free([sender], meeting, asked & ~refused)
        evidence.suspected.append((evidence.group([sender], meeting), refused))
