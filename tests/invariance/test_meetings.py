"""However a week is stated, its verdict is that of brute force on the plain form."""

import json
import random
import re
from datetime import datetime, timedelta
from itertools import combinations, product
from typing import NamedTuple

import pytest

import accord

from support.soak import SOAK
from support.weeks import random_week, schedules, starts_in
from support.written import result_of, shuffled, verdict_on

SLOTS = 6


class Day(NamedTuple):
    """In slots. A meeting is a length, its people and a priority, and `m1` comes after `m0`."""

    busy: dict[str, list[int]]
    meetings: dict[str, tuple[int, list[str], int]]
    gap: int


def random_day(rng):
    busy = {name: rng.sample(range(SLOTS), rng.randint(0, 2)) for name in "abc"}
    meetings = {
        f"m{i}": (rng.randint(1, 2), rng.sample("abc", rng.randint(1, 2)), rng.randint(1, 4))
        for i in range(4)
    }
    return Day(busy, meetings, rng.randint(0, 1))


def least_left_out(day):
    def fits(starts):
        taken = [(person, slot) for person, slots in day.busy.items() for slot in slots]
        for name, start in starts.items():
            length, people, _ = day.meetings[name]
            taken += product(people, range(start, start + length))
        earliest = starts.get("m0", -SLOTS) + day.meetings["m0"][0] + day.gap
        return len(set(taken)) == len(taken) and starts.get("m1", earliest) >= earliest

    options = ([None, *range(SLOTS - length + 1)] for length, _, _ in day.meetings.values())
    choices = (dict(zip(day.meetings, each, strict=True)) for each in product(*options))
    return min(
        sum(day.meetings[name][2] for name, start in choice.items() if start is None)
        for choice in choices
        if fits({name: start for name, start in choice.items() if start is not None})
    )


def written(day, opens="2027-03-01T09:00", minutes=30, timezone="UTC"):
    def at(slot):
        return datetime.fromisoformat(opens) + timedelta(minutes=slot * minutes)

    def end(slot):
        """The midnight after the last day lies in a year that is refused."""
        return at(slot + 1).isoformat().replace("3000-01-01T00:00:00", "24:00")

    def busy(slots):
        return {"busy": [f"{at(each).isoformat()}/{end(each)}" for each in slots]}

    meetings = {
        name: {"duration": f"{length * minutes}m", "attendees": people, "priority": own}
        for name, (length, people, own) in day.meetings.items()
    }
    meetings["m1"]["after"] = {"m0": {"min_gap": f"{day.gap * minutes}m"}}
    hours = f"{at(0):%H:%M}-" + f"{at(SLOTS):%H:%M}".replace("00:00", "24:00")
    return {
        "kind": "meetings",
        "timezone": timezone,
        "window": {"from": opens[:10], "to": opens[:10]},
        "slot": f"{minutes}m",
        "hours": hours,
        "days": "mon-sun",
        "people": {name: busy(slots) for name, slots in day.busy.items()},
        "meetings": meetings,
    }


def repeated(day):
    """Each busy time is listed twice, and each person has a twin."""
    busy = {twin: slots * 2 for name, slots in day.busy.items() for twin in (name, name.upper())}
    meetings = {
        name: (length, [*people, *map(str.upper, people)], priority)
        for name, (length, people, priority) in day.meetings.items()
    }
    return written(Day(busy, meetings, day.gap))


def divided(day):
    """Each pair of a person's meetings has an agent of its own."""
    busy, invited = {}, {name: [] for name in day.meetings}
    for person, slots in day.busy.items():
        own = [name for name, (_, people, _) in day.meetings.items() if person in people]
        for names in combinations(own, min(len(own), 2)):
            busy[agent := "".join((person, *names))] = slots
            for name in names:
                invited[name].append(agent)
    meetings = {name: (each[0], invited[name], each[2]) for name, each in day.meetings.items()}
    return written(Day(busy, meetings, day.gap))


RESTATEMENTS = {
    "first minutes": lambda day: written(day, "1980-01-01T00:00", 1, "Pacific/Kiritimati"),
    "last whole day": lambda day: written(day, "2999-12-31T00:00", 240, "Pacific/Pago_Pago"),
    "odd slots": lambda day: written(day, "2028-02-29T13:11", 7, "Asia/Kathmandu"),
    "repeated": repeated,
    "divided": divided,
}


@pytest.mark.parametrize("seed", range(SOAK))
@pytest.mark.parametrize("name", RESTATEMENTS)
def test_the_verdict_on_a_restated_day(name, seed, tmp_path):
    day = random_day(random.Random(f"{name} {seed}"))
    least, document = least_left_out(day), RESTATEMENTS[name](day)
    assert verdict_on(tmp_path, document, seed=seed) == ("infeasible" if least else "solved", None)
    for meeting in document["meetings"].values():
        meeting["priority"] *= 250
    best = {"priority left out": least * 250}
    assert verdict_on(tmp_path, document, seed=seed, partial=True) == ("optimal", best)


@pytest.mark.parametrize("seed", range(SOAK))
def test_the_verdict_on_a_rich_week_in_another_year_and_under_other_names(seed, tmp_path):
    rng = random.Random(seed)
    week = random_week(rng)
    (tmp_path / "week").write_text(json.dumps(week))
    scenario = accord.load(tmp_path / "week")._scenario
    allowed = [each for each in schedules(scenario) if week["partial"] or len(each) == 3]
    scores = [scenario.objective(starts_in(each), each) for each in allowed]
    best = min(scores, key=lambda score: list((score or {}).values()), default=None)

    for key in ("people", "rooms", "meetings"):
        week[key] = dict(shuffled(rng, week[key].items()))
    names = dict(zip("abcxyz", shuffled(rng, "abcxyz"), strict=True))
    text = re.sub(r'"([abcxyz])"', lambda name: f'"{names[name[1]]}"', json.dumps(week))
    # The first and the last year in which the clocks change on the same date.
    result = result_of(tmp_path, text.replace("2027", ("2990", "1982")[seed % 2]), seed=seed)
    status = "optimal" if best else "solved" if allowed else "infeasible"
    assert (result.status, result.objective) == (status, best)
