"""One party's costs, goal by goal. Each is a table, which local search evaluates quickly."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, lru_cache

from accord.core.expressions.costs import CostTable, Tier
from accord.core.primitives.domain import Domain
from accord.scenarios.kinds.meetings.model.attendance import Attendance
from accord.scenarios.kinds.meetings.model.availability import seconds_in
from accord.scenarios.kinds.meetings.model.grid import grid_of
from accord.scenarios.kinds.meetings.model.repeats import least_step
from accord.scenarios.kinds.meetings.model.roles import Seat
from accord.scenarios.kinds.meetings.model.starts import Starts
from accord.scenarios.kinds.meetings.problem import DAY_MINUTES, Goal, Party, Person, Timing, Window


def tiers(
    goals: Sequence[Goal], attendances: Sequence[Attendance], party: Party, window: Window
) -> tuple[Tier, ...]:
    if not goals:
        return ()
    awkward = tuple(_awkward(attendances, party, window)) if isinstance(party, Person) else ()
    seats = [(each, each.role.seat) for each in attendances if each.role.seat]
    costs: dict[Goal, tuple[CostTable, ...]] = {
        "priority left out": tuple(
            CostTable((each.name,), {(each.role.left_out,): each.role.priority})
            for each in attendances
            if each.role.priority and each.role.left_out is not None
        ),
        "meetings moved": tuple(_moves(attendances, window)),
        "rooms or people swapped": tuple(_absence(e, s) for e, s in seats if s.had_it_earlier),
        "optional attendees missed": tuple(_absence(e, s) for e, s in seats if s.is_optional),
        "most awkward minutes for one person": awkward,
        "awkward minutes": awkward,
    }
    return tuple(
        Tier("worst-agent" if goal == "most awkward minutes for one person" else "sum", costs[goal])
        for goal in goals
    )


def most_awkward_minutes(
    person: Person, meetings: Iterable[tuple[int, Timing]], window: Window
) -> int:
    """An upper bound, given the length and the timing of each of the person's meetings."""
    return (bool(person.prefer) + bool(person.dislike)) * minutes_held(meetings, window)


def minutes_held(meetings: Iterable[tuple[int, Timing]], window: Window) -> int:
    """The most that meetings of these lengths and timings take, with all their repeats."""
    days, total = (window.last_day - window.first_day).days + 1, 0
    for minutes, timing in meetings:
        repeat = timing.repeat
        times = (repeat.times or -(-days // least_step(repeat))) if repeat else 1
        if minutes <= (days + 1) * DAY_MINUTES:  # A longer one is never held.
            total += times * minutes
    return total


def _moves(attendances: Sequence[Attendance], window: Window) -> Iterator[CostTable]:
    for each in attendances:
        if each.role.earlier_start:
            value = grid_of(window).value(each.role.earlier_start)
            is_possible = value is not None and value in each.starts.possible
            yield CostTable((each.name,), {(value or 0,): 0} if is_possible else {}, default=1)


def _absence(attendance: Attendance, seat: Seat) -> CostTable:
    """One if the meeting is held without the party."""
    left_out = attendance.role.left_out
    if left_out is None:
        return CostTable((seat.variable,), {(seat.index,): 0}, default=1)
    free = [(seat.index, start) for start in attendance.fits]
    free += [(index, left_out) for index in range(seat.size)]
    return CostTable((seat.variable, attendance.name), dict.fromkeys(free, 0), default=1)


def _awkward(
    attendances: Sequence[Attendance], person: Person, window: Window
) -> Iterator[CostTable]:
    """A minute counts once if it is not preferred, and once if it is disliked."""
    grid = grid_of(window)
    unwelcome = [seconds_in(person.dislike, person.timezone, window)] if person.dislike else []
    if person.prefer:
        preferred = seconds_in(person.prefer, person.timezone, window)
        unwelcome.append(Domain.between(grid.opens, grid.closes - 1) - preferred)
    for each in attendances if unwelcome else ():
        seat = each.role.seat
        rows: dict[tuple[int, ...], int] = {}
        seconds_at = _seconds_among(tuple(unwelcome), each.starts)
        for value in each.fits:
            if seconds := seconds_at(value):
                rows[(seat.index, value) if seat else (value,)] = seconds // 60
        if rows:
            yield CostTable((seat.variable, each.name) if seat else (each.name,), rows)


@lru_cache(maxsize=64)
def _seconds_among(unwelcome: tuple[Domain, ...], starts: Starts) -> Callable[[int], int]:
    """For each start. Many meetings have the same terms, and many people the same wishes."""
    return cache(
        lambda value: sum(
            len(times.clipped(start, end - 1))
            for start, end in starts.occurrences(value)
            for times in unwelcome
        )
    )
