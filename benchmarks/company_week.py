"""Print a company's week of any size, as hard for each person as `week-1000.yaml` is.

People are in teams of eight, 30% busy, and have about nine meetings each. Most attendees of a
meeting are of one team. Each meeting is drawn together with a time that suits it, which is not
printed, so the week has a schedule.
"""

import argparse
import random
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import groupby

TEAM, MEETINGS_PER_PERSON, OUTSIDERS = 8, 3, 0.22
DAYS, SLOTS_A_DAY, BUSY_SLOTS = 5, 16, 24
BUSY_LENGTHS = (1, 2, 2, 4)
SIZES = {2: 34, 3: 41, 4: 19, 5: 6}
LENGTHS = {1: 27, 2: 51, 3: 22}
"""In slots of half an hour, each with its weight."""

_OPENING, _SLOT = datetime(2027, 3, 1, 9), timedelta(minutes=30)
_HEAD = """\
kind: meetings
timezone: Europe/Berlin
window: {from: 2027-03-01, to: 2027-03-05}
slot: 30m
hours: "09:00-17:00"\
"""


def week(people: int, seed: int = 0) -> str:
    rng = random.Random(seed)
    taken = [_busy_slots(rng) for _ in range(people)]
    lines = [_HEAD, "people:"]
    lines += (f"  p{n}: {{busy: [{', '.join(_spans(own))}]}}" for n, own in enumerate(taken))
    lines.append("meetings:")
    for number in range(MEETINGS_PER_PERSON * people):
        length, attendees = _booked_meeting(rng, taken)
        names = ", ".join(f"p{person}" for person in attendees)
        lines.append(f"  m{number}: {{duration: {30 * length}m, attendees: [{names}]}}")
    return "\n".join([*lines, ""])


def _placements(length: int) -> list[range]:
    starts = (s for s in range(DAYS * SLOTS_A_DAY) if s % SLOTS_A_DAY + length <= SLOTS_A_DAY)
    return [range(start, start + length) for start in starts]


_PLACEMENTS = {length: _placements(length) for length in LENGTHS}


def _busy_slots(rng: random.Random) -> set[int]:
    busy: set[int] = set()
    while len(busy) < BUSY_SLOTS:
        start = rng.randrange(DAYS * SLOTS_A_DAY)
        busy.update(range(start, min(start + rng.choice(BUSY_LENGTHS), DAYS * SLOTS_A_DAY)))
    return busy


def _spans(busy: set[int]) -> Iterator[str]:
    for day in range(DAYS):
        opening, first = _OPENING + timedelta(days=day), day * SLOTS_A_DAY
        for is_busy, run in groupby(range(SLOTS_A_DAY), lambda s, first=first: first + s in busy):
            if is_busy:
                slots = list(run)
                ends = (opening + slot * _SLOT for slot in (slots[0], slots[-1] + 1))
                yield f'"{"/".join(end.isoformat(timespec="minutes") for end in ends)}"'


def _booked_meeting(rng: random.Random, taken: list[set[int]]) -> tuple[int, list[int]]:
    """The length and the attendees of a meeting that fits. Its slots are added to theirs."""
    while True:
        size, length = (rng.choices(list(w), list(w.values()))[0] for w in (SIZES, LENGTHS))
        first = rng.randrange(len(taken) // TEAM) * TEAM
        insider, *others = rng.sample(range(first, first + TEAM), size)
        others = [rng.randrange(len(taken)) if rng.random() < OUTSIDERS else p for p in others]
        attendees = sorted({insider, *others})
        engaged = set().union(*(taken[person] for person in attendees))
        fitting = [slots for slots in _PLACEMENTS[length] if engaged.isdisjoint(slots)]
        if fitting and len(attendees) == size:
            slots = rng.choice(fitting)
            for person in attendees:
                taken[person].update(slots)
            return length, attendees


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("people", type=int, help=f"a multiple of {TEAM}")
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    arguments = parser.parse_args()
    if arguments.people < TEAM or arguments.people % TEAM:
        parser.error(f"the people must fill teams of {TEAM}")
    print(week(arguments.people, arguments.seed), end="")


if __name__ == "__main__":
    main()
