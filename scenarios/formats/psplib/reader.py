"""Reads a PSPLIB project: its release date, precedences, requests and availabilities.

The `psplib` package is not used: it names no line, drops the release date, and reads rows by their
position without looking at their numbers.
"""

import re
from collections import defaultdict
from typing import NamedTuple

from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.kinds.schedule.precedence import CyclicError
from accord.scenarios.kinds.schedule.problem import (
    TIME_LIMIT,
    Job,
    Mode,
    Operation,
    Problem,
    Resource,
    beyond_limit,
)
from accord.scenarios.kinds.schedule.scenario import ScheduleScenario
from accord.scenarios.reading.text import TextFile
from accord.scenarios.scenario import Options

_SECTIONS = (
    "PROJECT INFORMATION",
    "PRECEDENCE RELATIONS",
    "REQUESTS/DURATIONS",
    "RESOURCE AVAILABILITIES",
)
_ACTIVITIES = re.compile(r"(?im)^\s*jobs\b[^:\n]*:\s*([0-9]{1,9})\s*$")
_CONSUMED = re.compile(r"(?i)-?\s*(non-?renewable|doubly\s+constrained)\s*:\s*0*[1-9]")


class _Row(NamedTuple):
    line: int
    numbers: list[int]


def read(file: TextFile, options: Options) -> ScheduleScenario:
    projects, relations, requests, availabilities = _sections(file)
    after = _predecessors(file, relations)
    if (declared := _ACTIVITIES.search(file.text)) and int(declared[1]) != len(relations):
        cause = f"{declared[1]} activities are declared but {len(relations)} are listed"
        raise file.error(cause, relations[-1].line)
    if len(projects) > 1 or len(projects[0].numbers) != 6:
        raise file.error("expected one project, on a line of 6 numbers", projects[-1].line)
    if len(availabilities) > 1:
        raise file.error("expected one line of availabilities", availabilities[1].line)
    resources = {f"R{i}": Resource(size) for i, size in enumerate(availabilities[0].numbers, 1)}
    _require_numbered(file, requests)
    if len(requests) != len(relations):
        cause = f"there are {len(relations)} activities, but requests for {len(requests)}"
        raise file.error(cause, requests[-1].line)
    operations = [
        Operation(f"a{i + 1}", (i + 1,), 0, (_mode(file, row, resources),), tuple(after[i]))
        for i, row in enumerate(requests)
    ]
    project = Job("project", release=projects[0].numbers[2])
    if project.release > TIME_LIMIT:
        raise file.error(beyond_limit("the release date", project.release), projects[0].line)
    try:
        return ScheduleScenario(Problem("project", resources, [project], operations))
    except InputError as error:
        line = relations[error.position].line if isinstance(error, CyclicError) else None
        raise file.error(str(error), line) from None


def _sections(file: TextFile) -> list[list[_Row]]:
    """The lines of numbers under each heading. Text between them and it names the columns."""
    sections: dict[str, list[_Row]] = {title.replace(" ", ""): [] for title in _SECTIONS}
    rows = None
    for number, line in file.lines():
        words = line.split()
        if consumed := _CONSUMED.match(line):
            raise file.error(f"{consumed[1]} resources are not supported", number)
        if (title := "".join(words).upper().rstrip(":")) in sections:
            rows = sections[title]
        elif line.startswith("*"):
            rows = None
        elif rows is not None and (rows or line[0].isdigit()):
            for word in words:
                if not re.fullmatch("[0-9]{1,9}", word):
                    raise file.error(
                        f"expected a whole number of up to 9 digits, found {quoted(word)}", number
                    )
            rows.append(_Row(number, list(map(int, words))))
        elif rows is not None and re.search(r"\b[ND]\s*[0-9]", line):
            raise file.error("nonrenewable resources are not supported", number)
    for title, found in zip(_SECTIONS, sections.values(), strict=True):
        if not found:
            raise file.error(f"the section {title} is missing or empty")
    return list(sections.values())


def _require_numbered(file: TextFile, rows: list[_Row]) -> None:
    for activity, (line, numbers) in enumerate(rows, 1):
        if numbers[0] != activity or len(numbers) < 3:
            raise file.error(f"expected activity {activity}, and at least two more numbers", line)


def _predecessors(file: TextFile, relations: list[_Row]) -> dict[int, list[int]]:
    _require_numbered(file, relations)
    after = defaultdict(list)
    for line, (activity, modes, count, *successors) in relations:
        if modes != 1:
            cause = f"activity {activity} has {modes} modes; multi-mode files are not supported"
            raise file.error(cause, line)
        if count != len(successors):
            cause = f"activity {activity} has {count} successors, but {len(successors)} are listed"
            raise file.error(cause, line)
        for successor in dict.fromkeys(successors):
            if not 1 <= successor <= len(relations):
                raise file.error(f"activity {activity} has the unknown successor {successor}", line)
            after[successor - 1].append(activity - 1)
    return after


def _mode(file: TextFile, row: _Row, resources: dict[str, Resource]) -> Mode:
    activity, _, duration, *demands = row.numbers
    if duration > TIME_LIMIT:
        raise file.error(beyond_limit(f"the duration of activity {activity}", duration), row.line)
    if len(demands) != len(resources):
        cause = f"activity {activity} has {len(demands)} requests for {len(resources)} resources"
        raise file.error(cause, row.line)
    uses = {name: demand for name, demand in zip(resources, demands, strict=True) if demand}
    for name, demand in uses.items():
        if demand > (capacity := resources[name].capacity):
            cause = f"activity {activity} needs {demand} of {name}, which has only {capacity}"
            raise file.error(cause, row.line)
    return Mode(duration, uses)
