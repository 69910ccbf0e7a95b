"""What follows from blind choices, for a holder, for a chooser, and from their headers alone.

A share or one shuffled half is uniformly random for whoever opens it, so those are not read.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import combinations

from accord.agents.protocols.blind.vectors import PriceFormat
from accord.broker.messages import Call, Chosen, Envelope, Epoch, Reopen, Shuffled
from observers.evidence import Evidence
from observers.recording import Recording
from observers.week import Week, fitting

Choice = tuple[Epoch, str, int]
"""An epoch, a leader and its serial."""

_PRICES = PriceFormat(tiers=0)


def read_as_holder(evidence: Evidence, recording: Recording, party: str) -> None:
    """A chosen start suits all attendees. One that suits the holder badly hints at the others."""
    week = evidence.week
    present: dict[Epoch, dict[str, int]] = {}
    seen: set[tuple[Epoch, str, int]] = set()
    for envelope in recording.by_party[party]:
        if not isinstance(chosen := envelope.message, Chosen):
            continue
        epoch, meeting, revision = key = chosen.epoch, chosen.variable, chosen.revision
        if key in seen or not (channel := recording.channel(party, envelope, epoch)):
            continue
        seen.add(key)
        start = channel.open_number(envelope.sender, chosen.sealed, chosen.kind, meeting, revision)
        attendees = week.attendees[meeting]
        if start is None:
            evidence.note_refused(attendees, meeting, week.everything)
            continue
        evidence.note_free(attendees, meeting, 1 << start)
        given = recording.starts[epoch, party].values
        values = present.setdefault(epoch, dict(given))
        if better := _passed_over(week, party, meeting, start, values, given.get(meeting)):
            evidence.suspected.append((evidence.group(attendees, meeting), better))
        values[meeting] = start


def read_as_chooser(
    evidence: Evidence, recording: Recording, party: str, called: Mapping[Choice, str]
) -> None:
    """The totals show at how many starts all attendees are free.

    A chooser who attends also sees at how many it alone is busy. It knows the meeting from the
    calls that it has seen, or because only one meeting has these two shufflers.
    """
    halves: defaultdict[Choice, dict[str, bytes]] = defaultdict(dict)
    for envelope in recording.by_party[party]:
        sender, recipient, half = envelope
        if not (isinstance(half, Shuffled) and recipient == party):
            continue
        if channel := recording.channel(party, envelope, half.epoch):
            opened = channel.open(sender, half.sealed, half.kind, half.leader, half.serial)
            halves[half.epoch, half.leader, half.serial][sender] = opened
    for choice, pair in halves.items():
        meeting = called.get(choice) or _only_meeting(recording, choice, set(pair), party)
        if len(pair) < 2 or not meeting:
            continue
        totals, width = _PRICES.sum(list(pair.values())), _PRICES.width
        if len(totals) // width < evidence.week.everything.bit_count():
            continue  # the choice was among a sample of the starts
        attendees = evidence.week.attendees[meeting]
        evidence.counts[evidence.group(attendees, meeting)] = len(_PRICES.possible(totals))
        if party in attendees:
            fields = (
                int.from_bytes(totals[at : at + width]) for at in range(0, len(totals), width)
            )
            others = evidence.group(set(attendees) - {party}, meeting)
            evidence.counts[others] = sum(total < 2 * _PRICES.impossible for total in fields)


def read_reopenings(evidence: Evidence, recording: Recording) -> None:
    """An agent that wants a given start chosen again, though nothing clashes with it, is busy then.

    It takes all topics to know that the agent has heard nothing yet. An agent with a cap has every
    start chosen again, which shows nothing.
    """
    week = evidence.week
    informed: set[tuple[Epoch, str]] = set()
    reopened: set[tuple[Epoch, str]] = set()
    for sender, recipient, message in recording.messages:
        if isinstance(message, Chosen):
            informed |= {(message.epoch, sender), (message.epoch, recipient)}
        if not isinstance(message, Reopen | Call):
            continue
        epoch, meeting = message.epoch, message.variable
        is_asked = isinstance(message, Call) and (epoch, meeting) in reopened
        reopened.add((epoch, meeting))
        if is_asked or (epoch, sender) in informed or sender in week.caps:
            continue
        given = recording.starts[epoch, sender].values
        if given.keys() == week.subproblems[sender].public and not _has_clash(week, given):
            evidence.note_refused([sender], meeting, 1 << given[meeting])


def calls_in(messages: Iterable[Envelope]) -> dict[Choice, str]:
    return {(m.epoch, by, m.serial): m.variable for by, _, m in messages if isinstance(m, Call)}


def _passed_over(
    week: Week, party: str, meeting: str, start: int, values: Mapping[str, int], given: int | None
) -> int:
    """The starts that the party had priced lower than the chosen one."""
    booked = 0
    for other in values.keys() - {meeting}:
        booked |= week.taken(other, values[other])
    unbooked = fitting(week.free[party] & ~booked, week.length[meeting])
    if booked & week.taken(meeting, start):
        return unbooked
    return unbooked & 1 << given if given not in (None, start) else 0


def _has_clash(week: Week, values: Mapping[str, int]) -> bool:
    taken = (week.taken(meeting, start) for meeting, start in values.items())
    return any(one & other for one, other in combinations(taken, 2))


def _only_meeting(
    recording: Recording, choice: Choice, shufflers: set[str], chooser: str
) -> str | None:
    """Anyone can work out the committees from the list of meetings."""
    epoch, leader, _ = choice
    meetings = [
        meeting
        for meeting, c in (recording.starts[epoch, leader].committees or {}).items()
        if (c.leader, c.chooser) == (leader, chooser) and c.partner in shufflers
    ]
    return meetings[0] if len(meetings) == 1 else None
