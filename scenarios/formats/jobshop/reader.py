"""Reads job shops and flexible job shops: a header, and then a line for each job.

A job shop's header is `JOBS MACHINES`, and a job's line has a machine and a duration for each
operation, in order. A flexible shop's header is `JOBS MACHINES [MEAN]`. A job's line there has its
number of operations and, for each of them, a number of machine and duration pairs and then the
pairs. Comments after `#`, and lines of text between shops, are skipped.

`fjsplib` is not used: it names no line, ignores the counts and what is left over on a line, and
takes machines to count from 1, which not all published files do.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.kinds.schedule.problem import (
    MODE_LIMIT,
    TIME_LIMIT,
    Job,
    Mode,
    Operation,
    Problem,
    Resource,
    beyond_limit,
)
from accord.scenarios.kinds.schedule.rows import machine_name
from accord.scenarios.kinds.schedule.scenario import ScheduleScenario
from accord.scenarios.reading.text import TextFile
from accord.scenarios.scenario import Options

# A flexible shop may add the mean number of machines for an operation.
_HEADER = re.compile(r"([0-9]{1,9})\s+([0-9]{1,9})(\s+[0-9]+([.,][0-9]*)?)?")
_NUMBERS = re.compile(r"[-0-9\s]*[0-9]\s+[0-9]+")

Line = tuple[int, str]
Route = list[list[tuple[int, int]]]
"""For each operation of a job, its machines and its duration on each."""


class _Shop(NamedTuple):
    line: int
    jobs: int
    machines: int
    has_mean: bool
    rows: list[Line]


def read(file: TextFile, options: Options) -> ScheduleScenario:
    shop = _chosen(file, list(_shops(file)), options.instance)
    if not (shop.jobs and shop.machines):
        raise file.error("a shop needs at least one job and one machine", shop.line)
    routes = _routes(file, shop, options.format)
    if len(routes) != shop.jobs:
        cause = f"{shop.jobs} jobs are declared but {len(routes)} follow, one on each line"
        raise file.error(cause, shop.line)
    machines = sorted({machine for route in routes for step in route for machine, _ in step})
    first = min(machines[0], 1)
    operations: list[Operation] = []
    for job, ((line, _), route) in enumerate(zip(shop.rows, routes, strict=True)):
        for op, step in enumerate(route):
            label = f"j{job}.o{op}"
            if (machine := max(step)[0]) >= first + shop.machines:
                known = f"the machines are {first} to {first + shop.machines - 1}"
                raise file.error(f"{quoted(label)} needs machine {machine}, but {known}", line)
            if (longest := max(time for _, time in step)) > TIME_LIMIT:
                raise file.error(beyond_limit(f"the duration of {quoted(label)}", longest), line)
            modes = (Mode(time, {machine_name(m): 1}) for m, time in dict.fromkeys(step))
            after = (len(operations) - 1,) if op else ()
            operations.append(Operation(label, (job, op), job, tuple(modes), after))
    resources = {machine_name(machine): Resource() for machine in machines}
    jobs = [Job(f"j{job}") for job in range(shop.jobs)]
    try:
        return ScheduleScenario(Problem("shop", resources, jobs, operations))
    except InputError as error:
        raise file.error(str(error)) from None


def _shops(file: TextFile) -> Iterator[_Shop]:
    """The OR-Library keeps many in one file, with lines of text between them."""
    rows: list[Line] | None = None
    for number, line in file.lines():
        if not (line := line.partition("#")[0].strip()):
            continue
        if rows is not None and (line[0].isdigit() or _NUMBERS.fullmatch(line)):
            rows.append((number, line))
        elif header := _HEADER.fullmatch(line):
            rows = []
            yield _Shop(number, int(header[1]), int(header[2]), bool(header[3]), rows)
        elif _NUMBERS.fullmatch(line):
            raise file.error(f"expected 'JOBS MACHINES', found {quoted(line)}", number)
        else:
            rows = None


def _chosen(file: TextFile, shops: list[_Shop], instance: int | None) -> _Shop:
    if not shops:
        raise file.error("no line gives the numbers of jobs and machines")
    if instance is None and len(shops) > 1:
        raise file.error(f"the file holds {len(shops)} instances; choose one with --instance")
    if instance is not None and not 1 <= instance <= len(shops):
        raise file.error(f"--instance must be from 1 to {len(shops)}, not {instance}")
    return shops[(instance or 1) - 1]


def _routes(file: TextFile, shop: _Shop, format_name: str | None) -> list[Route]:
    """Unless the user or the header says which format it is, the one that reads more lines."""
    readers = {"jobshop": _fixed_route, "fjsp": _flexible_route}
    names = [format_name] if format_name else ["fjsp"] if shop.has_mean else list(readers)
    attempts = []
    for name in names:
        routes, faults = [], []
        for job, (line, text) in enumerate(shop.rows):
            try:
                routes.append(readers[name](_integers(text), shop.machines))
            except InputError as error:
                faults.append(file.error(f"job {job} {error}", line))
        attempts.append((routes, faults))
    if shop.rows and len(attempts) > 1 and not any(faults for _, faults in attempts):
        raise file.error("this reads as two formats; choose jobshop or fjsp with --format")
    routes, faults = min(attempts, key=lambda attempt: len(attempt[1]))
    if faults:
        raise faults[0]
    return routes


def _integers(text: str) -> list[int]:
    for word in (words := text.split()):
        if not (word.isascii() and word.isdigit() and len(word) < 10):
            raise InputError(f"has {quoted(word)}, not a whole number of up to 9 digits")
    return list(map(int, words))


def _fixed_route(numbers: list[int], machines: int) -> Route:
    if len(numbers) != 2 * machines:
        raise InputError(
            f"has {len(numbers)} numbers, not {machines} pairs of a machine and a duration"
        )
    return [[pair] for pair in zip(numbers[::2], numbers[1::2], strict=True)]


def _flexible_route(numbers: list[int], machines: int) -> Route:
    route, at, most = [], 1, min(machines, MODE_LIMIT)
    for op in range(numbers[0]):
        if at >= len(numbers) or (end := at + 1 + 2 * numbers[at]) > len(numbers):
            raise InputError(f"has {numbers[0]} operations, but the line ends in operation {op}")
        if not 1 <= numbers[at] <= most:
            raise InputError(f"has {numbers[at]} machines for operation {op}, not 1 to {most}")
        route.append(list(zip(numbers[at + 1 : end : 2], numbers[at + 2 : end : 2], strict=True)))
        at = end
    if not route:
        raise InputError("has no operations")
    if at < len(numbers):
        raise InputError(f"has more numbers than its {len(route)} operations need")
    return route
