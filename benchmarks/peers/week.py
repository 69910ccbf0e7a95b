"""A plain week of Monday to Friday in one time zone: intervals, and no overlap for each person."""

import argparse
from datetime import date, datetime, timedelta
from typing import NamedTuple

import yaml
from ortools.sat.python import cp_model


class Week(NamedTuple):
    """In slots: the working hours, each person's busy times, and each meeting's length."""

    hours: set[int]
    busy: dict[str, list[range]]
    meetings: list[tuple[int, list[str]]]


def read(arguments: argparse.Namespace) -> Week:
    week = yaml.load(arguments.inputs[0].read_text(), getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    first, last = (date.fromisoformat(week["window"][end]) for end in ("from", "to"))
    origin, slot = datetime.fromisoformat(str(first)), timedelta(minutes=int(week["slot"][:-1]))

    def slots(span: str) -> range:
        return range(*((datetime.fromisoformat(end) - origin) // slot for end in span.split("/")))

    opens, closes = week["hours"].split("-")
    days = (first + timedelta(days) for days in range((last - first).days + 1))
    hours = {each for day in days for each in slots(f"{day}T{opens}/{day}T{closes}")}
    return Week(
        hours,
        {name: list(map(slots, person["busy"])) for name, person in week["people"].items()},
        [
            (timedelta(minutes=int(meeting["duration"][:-1])) // slot, meeting["attendees"])
            for meeting in week["meetings"].values()
        ],
    )


def build(model: cp_model.CpModel, week: Week) -> None:
    free = {name: week.hours.difference(*spans) for name, spans in week.busy.items()}
    diaries = {name: [] for name in free}
    for length, attendees in week.meetings:
        common = set.intersection(*(free[name] for name in attendees))
        fitting = [start for start in common if common.issuperset(range(start, start + length))]
        if not fitting:
            model.add_bool_or([])
            return
        start = model.new_int_var_from_domain(cp_model.Domain.from_values(fitting), "")
        interval = model.new_fixed_size_interval_var(start, length, "")
        for name in attendees:
            diaries[name].append(interval)
    for intervals in diaries.values():
        model.add_no_overlap(intervals)
