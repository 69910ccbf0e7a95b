"""What curious parties deduce about calendars from a run, beside what the answer alone shows.

Each figure is a mean over people, and the one in brackets is for the answer alone. "All three" is a
convener who also runs the broker and one agent. The runs are simulated, unless a recording is
given. A recording has no keys, so only its open parts are read.
"""

import argparse
import random
import sys
from collections import Counter
from pathlib import Path
from statistics import fmean
from typing import get_args

from observers.headers import counted_calendars, telling_lengths
from observers.parties import views
from observers.probing import probe
from observers.recording import Recording, read, simulate
from observers.scores import Figure, exposure, score, understated
from observers.week import Week, each_of, fitting

from accord.core.choices import Disclosure
from accord.core.errors import InputError
from accord.core.primitives.atoms import Values
from accord.core.settings import Settings

LEVELS: tuple[Disclosure, ...] = ("answer", "nogoods", "domains")


def random_answer(week: Week, rng: random.Random) -> Values:
    """Starts in working hours that take no heed of calendars, and clash as little as they can."""
    unbooked, values = dict(week.working), {}
    for meeting, attendees in week.attendees.items():
        slots = week.everything
        for person in attendees:
            slots &= unbooked[person]
        if starts := list(each_of(fitting(slots, week.length[meeting]))):
            values[meeting] = rng.choice(starts)
            for person in attendees:
                unbooked[person] &= ~week.taken(meeting, values[meeting])
    return values


def print_run(name: str, week: Week, recording: Recording, trusts_counts: bool = False) -> None:
    def cell(figure: Figure, form: str) -> str:
        return f"{figure.messages:{form}} ({figure.answer:{form}})"

    scores = {
        observer: score(week, each)
        for observer, each in views(week, recording, trusts_counts).items()
    }
    statuses = {stop.status.value for stop in recording.stops.values()}
    levels = Counter(audit.level for audit in recording.audits.values())
    print(f"\n{name}: {', '.join(sorted(statuses))}, {len(recording.messages):,} messages\n")
    print("| Observer | Busy slots known | All slots known | Guessing | Wrong slots |")
    print("|---|--:|--:|--:|--:|")
    for observer, each in scores.items():
        figures = (
            f"{cell(each.busy, '.1%')} | {cell(each.known, '.1%')} | {cell(each.guess, '.2f')}"
        )
        print(f"| {observer} | {figures} | {each.errors} |")
    shares = exposure(scores.values())
    notes = {
        "Agents at each level": ", ".join(f"{n} at {level}" for level, n in levels.items()),
        "People with a busy slot known": _named(list(shares)),
        "Audits that admit too little": _named(understated(recording, shares)),
        "Caps that were passed": _named([p for p in shares if shares[p] > week.caps.get(p, 1)]),
        "Sealed messages of varying length": _named(telling_lengths(recording)),
        "People whose free starts can be counted": f"{counted_calendars(week, recording):.0%}",
    }
    if not recording.audits:
        del notes["Agents at each level"], notes["Audits that admit too little"]
    print("", *(f"- {subject}: {text}" for subject, text in notes.items()), sep="\n", flush=True)


def known_busy_share(path: Path) -> float:
    """The share of a person's busy slots that some colleague is sure of, at the defaults."""
    week = Week(path)
    recording = simulate(week.subproblems.values(), Settings(is_repeatable=True))
    if not recording.answer:
        sys.exit(f"{path.stem}: the simulated run found no schedule")
    return score(week, views(week, recording)["colleague"]).busy.messages


def print_probes(name: str, week: Week, settings: Settings) -> None:
    print(f"\n{name}: a scripted convener\n")
    print("| Level asked for | Busy slots known | Audited | Caps passed | Wrong slots |")
    print("|---|--:|--:|--:|--:|")
    for level in LEVELS:
        probes = {person: probe(week, person, level, settings) for person in week.free}
        busy, audited, errors = zip(*probes.values(), strict=True)
        passed = sum(probes[person].busy > cap for person, cap in week.caps.items())
        print(f"| {level} | {fmean(busy):.1%} | {fmean(audited):.1%} | {passed} | {sum(errors)} |")


def _named(names: list[str]) -> str:
    return f"{len(names)} ({', '.join(sorted(names))})" if 0 < len(names) <= 12 else str(len(names))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("files", type=Path, nargs="+", metavar="FILE", help="a meetings file")
    add("--seeds", type=int, nargs="+", default=[0], metavar="SEED")
    add("--floor", choices=LEVELS, default="answer", help="start at this level, as a control")
    add("--disclose", choices=get_args(Disclosure), default="domains", help="the ceiling")
    add("--cap", type=float, metavar="SHARE", help="give everyone this privacy cap")
    add("--seconds", type=float, default=120, help="the time limit, on the virtual clock")
    add(
        "--ask-again", type=int, default=0, metavar="N", help="first ask N times with made-up times"
    )
    add("--trust-counts", action="store_true", help="take what choosers count as exact")
    add("--probe", action="store_true", help="script a convener that tries each start in turn")
    add("--recording", type=Path, help="read this file of `accord solve --record` instead")
    arguments = parser.parse_args()
    if arguments.recording and len(arguments.files) > 1:
        parser.error("a recording belongs to one meetings file")
    try:
        for path in arguments.files:
            measure(path, arguments)
    except InputError as error:
        parser.error(str(error))


def measure(path: Path, arguments: argparse.Namespace) -> None:
    week = Week(path, arguments.cap)
    if arguments.recording:
        print_run(path.stem, week, read(arguments.recording))
        return
    for seed in arguments.seeds:
        name, rng = f"{path.stem}, seed {seed}", random.Random(seed)
        settings = Settings(arguments.disclose, seed=seed, is_repeatable=True)
        if arguments.probe:
            print_probes(name, week, settings)
            continue
        previous = [*(random_answer(week, rng) for _ in range(arguments.ask_again)), {}]
        subproblems = week.subproblems.values()
        recording = simulate(subproblems, settings, arguments.floor, previous, arguments.seconds)
        print_run(name, week, recording, arguments.trust_counts)


if __name__ == "__main__":
    main()
