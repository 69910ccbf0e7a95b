"""The constraints between one party's meetings: one at a time, in order, not too many a day."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime
from itertools import combinations, product
from typing import NamedTuple
from zoneinfo import ZoneInfo

from accord.core.expressions.formula import Formula
from accord.core.expressions.tree import Expression, Operation
from accord.core.primitives.atoms import Difference, Unary
from accord.core.primitives.constraints import Clause, Constraint, NoOverlap, Task
from accord.core.primitives.domain import Domain, Span
from accord.scenarios.kinds.meetings.model.attendance import Attendance
from accord.scenarios.kinds.meetings.model.choices import room_variable
from accord.scenarios.kinds.meetings.model.grid import Grid
from accord.scenarios.kinds.meetings.model.starts import Starts, runs
from accord.scenarios.kinds.meetings.problem import DAY_MINUTES, Person, TravelTime

Pauses = Callable[[str | None, str | None], int]
"""The minutes that must lie between meetings at two places."""


def pauses(buffer_minutes: int, travel: Sequence[TravelTime]) -> Pauses:
    times: dict[frozenset[str | None], int] = {frozenset(j.between): j.minutes for j in travel}
    return lambda here, there: max(buffer_minutes, times.get(frozenset((here, there)), 0))


class _Occurrence(NamedTuple):
    """An occurrence `offset` after the start, which lies in `span`, unless an atom is true."""

    offset: int
    span: Span
    unless: tuple[Unary, ...]


def one_at_a_time(
    attendances: Sequence[Attendance], grid: Grid, pause: Pauses
) -> Iterator[Constraint]:
    """One NoOverlap, which the searches are quick on, and clauses for what it cannot say.

    That is the later occurrences, and travel that depends on the room.
    """
    tasks = tuple(
        Task(each.name, grid.length(each.minutes * 60), each.present) for each in attendances
    )
    places = [_sure_place(each) for each in attendances]
    gaps = None
    if any(pause(*pair) for pair in product(set(places), repeat=2)):
        gaps = tuple(
            tuple(
                grid.length((each.minutes + pause(here, there)) * 60) - task.duration
                for there in places
            )
            for each, task, here in zip(attendances, tasks, places, strict=True)
        )
    yield NoOverlap(tasks, gaps)
    unusual = {e.name for e in attendances if e.role.timing.repeat or len(set(e.role.places)) > 1}
    occurrences = {each.name: list(_occurrences(each)) for each in attendances if unusual}
    for one, other in combinations(attendances, 2) if unusual else ():
        if one.name in unusual or other.name in unusual:
            reach = grid.length((max(one.minutes, other.minutes) + DAY_MINUTES) * 60)
            pairs = list(_near(occurrences[one.name], occurrences[other.name], reach))
            yield from dict.fromkeys(_apart(one, other, pairs, grid, pause))


def _sure_place(attendance: Attendance) -> str | None:
    places = set(attendance.role.places)
    return places.pop() if len(places) == 1 else None


def _venues(attendance: Attendance) -> Iterator[tuple[str | None, tuple[Unary, ...]]]:
    """Each place, with the atoms of which one is true unless the meeting is there."""
    yield _sure_place(attendance), ()
    if len(set(attendance.role.places)) > 1:
        for index, place in enumerate(attendance.role.places):
            yield place, (Unary(room_variable(attendance.name), "!=", index),)


def _occurrences(attendance: Attendance) -> Iterator[_Occurrence]:
    name, fits, present = attendance.name, attendance.fits, attendance.present
    for offsets, (low, high) in runs(fits, attendance.starts.offsets):
        unless = [present.negated()] if present else []
        if low > fits.min or attendance.role.left_out is not None:
            unless.append(Unary(name, "<=", low - 1))
        if high < fits.max:
            unless.append(Unary(name, ">=", high + 1))
        for offset in offsets:
            yield _Occurrence(offset, (low, high), tuple(unless))


def _near(
    ours: Sequence[_Occurrence], theirs: Sequence[_Occurrence], reach: int
) -> Iterator[tuple[_Occurrence, _Occurrence]]:
    """At least those pairs that can start within `reach` of each other."""
    ordered = sorted(theirs, key=lambda each: each.offset + each.span[0])
    earliest = [each.offset + each.span[0] for each in ordered]
    widest = max((each.span[1] - each.span[0] for each in theirs), default=0)
    for each in ours:
        first = bisect_left(earliest, each.offset + each.span[0] - widest - reach)
        last = bisect_right(earliest, each.offset + each.span[1] + reach)
        yield from ((each, other) for other in ordered[first:last])


def _apart(
    one: Attendance,
    other: Attendance,
    pairs: Sequence[tuple[_Occurrence, _Occurrence]],
    grid: Grid,
    pause: Pauses,
) -> Iterator[Clause]:
    usual = pause(_sure_place(one), _sure_place(other))
    for (here, not_here), (there, not_there) in product(_venues(one), _venues(other)):
        between, elsewhere = pause(here, there), (*not_here, *not_there)
        if elsewhere and between <= usual:
            continue
        ahead, behind = (grid.length((each.minutes + between) * 60) for each in (one, other))
        for ours, theirs in pairs:
            shift = theirs.offset - ours.offset
            is_covered = not (elsewhere or shift)  # by the NoOverlap
            first = Difference(one.name, other.name, shift - ahead)
            second = Difference(other.name, one.name, -shift - behind)
            if not (
                is_covered
                or ours.span[1] - theirs.span[0] <= first.at_most
                or theirs.span[1] - ours.span[0] <= second.at_most
            ):
                yield Clause((first, second, *ours.unless, *theirs.unless, *elsewhere))


def in_order(attendance: Attendance, grid: Grid) -> Iterator[Clause]:
    """An order binds only if both meetings are held."""
    name = attendance.name
    for first in attendance.role.after:
        ends = ((name, attendance.role.left_out), (first.name, first.left_out))
        unless = [Unary(each, "<=", -1) for each, left_out in ends if left_out is not None]
        least = grid.length((first.minutes + first.gap.least) * 60)
        yield Clause((Difference(first.name, name, -least), *unless))
        if first.gap.most is not None:
            most = -grid.length(-(first.minutes + first.gap.most) * 60)
            yield Clause((Difference(name, first.name, most), *unless))


def daily_limits(attendances: Sequence[Attendance], person: Person) -> Iterator[Formula]:
    """A meeting counts on the day of the person's zone on which it starts."""
    if person.daily_minutes is None:
        return
    zone = ZoneInfo(person.timezone)
    terms: dict[date, list[Expression]] = defaultdict(list)
    most: dict[date, dict[str, int]] = defaultdict(dict)
    usable: dict[date, list[Span]] = defaultdict(list)
    for each in attendances:

        def days_of(value: int, starts: Starts = each.starts) -> list[date]:
            times = starts.occurrences(value)
            return [datetime.fromtimestamp(start, zone).date() for start, _ in times]

        for days, (low, high) in runs(each.fits, days_of):
            is_then = Operation("<= <=", (low, each.name, high))
            if seat := each.role.seat:
                is_then = Operation("and", (is_then, Operation("==", (seat.variable, seat.index))))
            # One minute over the limit rules a meeting out as well, and keeps the sum in range.
            minutes = min(each.minutes, person.daily_minutes + 1)
            # Where clocks change, two occurrences of a daily meeting can fall on one day.
            for day, count in Counter(days).items():
                terms[day] += [Operation("if", (is_then, minutes, 0))] * count
                most[day][each.name] = max(most[day].get(each.name, 0), count * each.minutes)
            for value in each.fits.clipped(low, high):
                for day, (start, end) in zip(days, each.starts.occurrences(value), strict=True):
                    usable[day].append((start, end - 1))
    # A formula slows both searches, so a day that cannot go over the limit gets none.
    loads = (
        terms[day]
        for day in terms
        if min(sum(most[day].values()), len(Domain.covering(usable[day])) // 60)
        > person.daily_minutes
    )
    for load in dict.fromkeys(map(tuple, loads)):
        yield Formula(Operation("<=", (Operation("+", load), person.daily_minutes)))
