"""How long it takes to read a 50 MB calendar export with ten years of history.

The exports are made here, so their busy times are known and each reading is checked against them.
"""

import json
import random
import statistics
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from pathlib import Path
from textwrap import wrap
from typing import NamedTuple

from measure import measure

RUNS = 5
SIZE = 50_000_000
MONDAY = date(2027, 3, 1)
HISTORY = 3653
TEAM = """\
kind: meetings
timezone: Europe/Berlin
window: {{from: 2027-03-01, to: 2027-03-05}}
people:
  owner: {{email: owner@example.org, calendar: {name}}}
meetings:
  planning: {{duration: 1h, attendees: owner}}
"""
HOUR, WEEK = timedelta(hours=1), timedelta(weeks=1)


class Shape(NamedTuple):
    guests: int
    words: int
    series: float
    """The share of the entries that are weekly series, each with some moved instances."""


SHAPES = {
    "Invitations with guests and notes": Shape(guests=6, words=80, series=0.05),
    "Times and titles alone": Shape(guests=0, words=0, series=0.05),
    "Mostly series and their moved instances": Shape(guests=2, words=10, series=0.5),
}


def stamp(name: str, moment: datetime) -> str:
    return f"{name};TZID=Europe/Berlin:{moment:%Y%m%dT%H%M%S}"


def event(uid: int, start: datetime, shape: Shape, *more: str) -> str:
    lines = [stamp("DTSTART", start), stamp("DTEND", start + HOUR), *more]
    lines += [f"UID:{uid:026x}@example.org", "DTSTAMP:20270220T101500Z", "SEQUENCE:0"]
    lines += ["STATUS:CONFIRMED", "TRANSP:OPAQUE", f"SUMMARY:Item {uid}"]
    lines += [
        "ATTENDEE;CUTYPE=INDIVIDUAL;ROLE=REQ-PARTICIPANT;PARTSTAT=ACCEPTED;"
        f"CN=Guest {guest};X-NUM-GUESTS=0:mailto:guest{guest}@example.org"
        for guest in range(shape.guests)
    ]
    lines += ["DESCRIPTION:" + "agenda " * shape.words] * bool(shape.words)
    folded = ("\r\n ".join(wrap(line, 74, drop_whitespace=False)) for line in lines)
    return "\r\n".join(["BEGIN:VEVENT", *folded, "END:VEVENT", ""])


def entries(shape: Shape) -> Iterator[tuple[str, list[datetime]]]:
    """Each event or series with the starts of its instances. One series in 50 never ends."""
    chance = random.Random(1)
    for uid in range(10**9):
        day = MONDAY + timedelta(days=chance.randrange(-HISTORY, 30))
        start = datetime.combine(day, time(chance.randrange(8, 18)))
        if chance.random() >= shape.series:
            yield event(uid, start, shape), [start]
            continue
        count = chance.randrange(8, 50) if chance.random() >= 0.02 else None
        starts = [start + week * WEEK for week in range(count or HISTORY // 7 + 2)]
        until = f"UNTIL={starts[-1]:%Y%m%d}T205959Z"
        rule = ["FREQ=WEEKLY", *([chance.choice([until, f"COUNT={count}"])] if count else [])]
        deleted, *moved = chance.sample(starts, 5)
        text = event(uid, start, shape, f"RRULE:{';'.join(rule)}", stamp("EXDATE", deleted))
        text += "".join(event(uid, at + HOUR, shape, stamp("RECURRENCE-ID", at)) for at in moved)
        yield text, [at + HOUR * (at in moved) for at in starts if at != deleted]


def export(shape: Shape) -> tuple[str, set[str]]:
    """The file, and the hours in the window at which an event starts."""
    parts, size, busy = ["BEGIN:VCALENDAR\r\nVERSION:2.0\r\n"], 0, set()
    for text, starts in entries(shape):
        parts.append(text)
        busy.update(at.isoformat() for at in starts if 0 <= (at.date() - MONDAY).days < 5)
        if (size := size + len(text)) >= SIZE:
            break
    return "".join([*parts, "END:VCALENDAR\r\n"]), busy


def seconds_to_read(folder: Path, name: str, busy: set[str]) -> str:
    (path := folder / "team.yaml").write_text(TEAM.format(name=name))
    command = [sys.executable, "-P", "-m", "accord", "busy", str(path), "--json"]
    runs = [measure(command) for _ in range(RUNS)]
    if not runs[0].output:
        sys.exit(runs[0].errors)
    found = json.loads(runs[0].output)["people"]["owner"]["busy"]
    if {period["start"][:19] for period in found} != busy:
        sys.exit(f"{name}: the busy times are wrong")
    return f"{statistics.median(run.seconds for run in runs):.2f}"


def main() -> None:
    print("| Export | Events | Seconds | As a ZIP file |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for title, shape in SHAPES.items():
            text, busy = export(shape)
            (folder / "own.ics").write_bytes(text.encode())
            with zipfile.ZipFile(folder / "own.zip", "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr("own.ics", text)
            times = (seconds_to_read(folder, each, busy) for each in ("own.ics", "own.zip"))
            print(f"| {title} | {text.count('BEGIN:VEVENT'):,} | {' | '.join(times)} |")


if __name__ == "__main__":
    main()
