"""What the broker can tell from the lengths of sealed messages and the counters beside them."""

from __future__ import annotations

from collections import Counter, defaultdict

from accord.broker.messages import Call, Chosen, PeerMessage, Pick, Share, Shuffled
from observers.blind_choices import calls_in
from observers.recording import Recording
from observers.week import Week, fitting


def telling_lengths(recording: Recording) -> list[str]:
    """The kinds of sealed message whose length varies, which could then depend on a calendar."""
    lengths = defaultdict(set)
    for _, recipient, message in recording.messages:
        if isinstance(message, Call):
            committees = recording.starts[message.epoch, recipient].committees or {}
            has_seed = committees[message.variable].partner == recipient
            lengths[message.kind, has_seed].add(len(message.sealed))
        elif isinstance(message, Share | Shuffled | Pick | Chosen):
            lengths[message.kind, False].add(len(message.sealed))
    return sorted({kind for (kind, _), seen in lengths.items() if len(seen) > 1})


def counted_calendars(week: Week, recording: Recording) -> float:
    """The share of people whose number of free starts the broker reads off their count of checks.

    The count is a logical clock. If pricing advances it by the number of possible starts, then its
    most frequent step is that number. A person counts if this is right for every length of meeting.
    """
    called = calls_in(recording.messages)
    clocks: Counter[str] = Counter()
    steps: defaultdict[tuple[str, int], Counter[int]] = defaultdict(Counter)
    for sender, recipient, message in recording.messages:
        if not isinstance(message, PeerMessage):
            continue
        if isinstance(message, Share | Shuffled) and message.checks > clocks[sender]:
            leader = recipient if isinstance(message, Share) else message.leader
            length = week.length[called[message.epoch, leader, message.serial]]
            steps[sender, length][message.checks - clocks[sender]] += 1
        for agent in (sender, recipient):
            clocks[agent] = max(clocks[agent], message.checks)
    is_right: dict[str, bool] = {}
    for (person, length), seen in steps.items():
        truth = fitting(week.free[person], length).bit_count()
        is_right[person] = is_right.get(person, True) and seen.most_common(1)[0][0] == truth
    return sum(is_right.values()) / len(week.free)
