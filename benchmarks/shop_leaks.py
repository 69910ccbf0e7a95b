"""How much of a job shop a curious machine, or the broker, can work out from one run.

Each party guesses once at every duration, machine and due date that it was not given, and the table
has the share of guesses that are right. A party cannot tell which those are. The open ring is a
control, which shows that the attacks work. For due dates, the shop is run again under `lateness`,
with each job due after one to two times its own length.
"""

import argparse
import random
import statistics
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from shop_attacks.due_dates import guess_due_dates
from shop_attacks.durations import Guesses
from shop_attacks.plain_text import plain_due_dates, plain_durations, plain_places
from shop_attacks.recording import View, record
from shop_attacks.routes import guess_places
from suites import DATA

from accord.scenarios.kinds.schedule.scenario import ScheduleScenario
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options

# The open ring gives all away at once, and its recording is large.
OPEN_TOKENS = 2000
NEAR = 0.1


def with_due_dates(scenario: ScheduleScenario, seed: int) -> ScheduleScenario:
    problem, rng = scenario.problem, random.Random(seed)
    jobs = []
    for number, job in enumerate(problem.jobs):
        length = sum(each.modes[0].duration for each in problem.operations if each.job == number)
        jobs.append(job._replace(due=rng.randint(length, 2 * length)))
    return ScheduleScenario(replace(problem, jobs=jobs, objective="lateness"))


def share(
    guesses: Mapping[int, int], truth: Mapping[int, int], given: set[int], error: float = 0
) -> float:
    """Of the facts that were not `given`, those guessed to within this relative error."""
    hidden = truth.keys() - given
    right = sum(abs(guesses[n] - truth[n]) <= error * truth[n] for n in hidden & guesses.keys())
    return right / max(len(hidden), 1)


def rows(scenario: ScheduleScenario, seed: int, is_sealed: bool, tokens: int) -> Iterator[str]:
    machines, broker = record(scenario, seed, is_sealed, tokens)
    dated = with_due_dates(scenario, seed)
    dated_machines, dated_broker = record(dated, seed, is_sealed, tokens)
    works = [(work, view.place) for view in machines.values() for work in view.data.operations]
    durations = {work.number: work.modes[0].duration for work, _ in works}
    places = {work.number: place for work, place in works}
    numbers = {work.label: work.number for work, _ in works}
    due_dates = dict(enumerate(job.due for job in dated.problem.jobs))
    jobs = [sorted(work.number for work, _ in works if work.job == job) for job in due_dates]

    def attack(view: View, dated_view: View) -> Iterator[list[float]]:
        guesses = Guesses(view, jobs)
        own = {work.number for work in view.data.operations} if view.data else set()
        own_jobs = {number for number, job in enumerate(jobs) if job[-1] in own}
        lengths, holders = guesses.durations, guesses.places
        for reads_all in (False, True):
            dates = guess_due_dates(dated_view, jobs, reads_all)
            if reads_all:
                lengths = lengths | plain_durations(view, numbers, jobs)
                holders = holders | plain_places(view, numbers)
                dates = plain_due_dates(dated_view, numbers, jobs) | dates
            yield [
                share(lengths, durations, own),
                share(lengths, durations, own, NEAR),
                share(guess_places(view, jobs, holders, len(machines)), places, own),
                share(dates, due_dates, own_jobs),
                share(dates, due_dates, own_jobs, NEAR),
            ]

    by_machine = [list(attack(machines[name], dated_machines[name])) for name in machines]
    by_broker = list(attack(broker, dated_broker))
    level = [each for each in broker.messages if each.kind == "start"][-1].disclose
    for scope, name in enumerate(("tokens", f"all messages, up to {level}")):
        columns = list(zip(*(each[scope] for each in by_machine), strict=True))
        parties = {
            "best machine": map(max, columns),
            "mean machine": map(statistics.mean, columns),
            "broker": by_broker[scope],
        }
        for party, shares in parties.items():
            cells = ["sealed" if is_sealed else "open", name, party, *(f"{s:.0%}" for s in shares)]
            yield f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shop", type=Path, nargs="?", default=DATA / "jobshop" / "ft10")
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    parser.add_argument("--tokens", type=int, default=20_000, metavar="N", help="passes to record")
    arguments = parser.parse_args()
    scenario = load([arguments.shop], Options())
    near = f"Within {NEAR:.0%}"
    print(f"| Ring | Reads | Party | Durations | {near} | Routes | Due dates | {near} |")
    print(f"|---|---|---|{'--:|' * 5}")
    for is_sealed, tokens in ((False, OPEN_TOKENS), (True, arguments.tokens)):
        for row in rows(scenario, arguments.seed, is_sealed, tokens):
            print(row, flush=True)


if __name__ == "__main__":
    main()
