"""Redundant constraints: what the trucks must still handle and drive fits before the `end`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import product

from accord.scenarios.kinds.timelines.dyndfs.trucks.fleet import NONE, Fleet
from accord.scenarios.kinds.timelines.records import NetworkBuilder


def write(model: NetworkBuilder, fleet: Fleet) -> None:
    numbers, trucks = range(len(fleet.packages)), range(len(fleet.trucks))
    left = [f"(end - time{n}[i] - {fleet.problem.ticks['deliver']})" for n in trucks]
    for p in numbers:
        _write_outlook(model, fleet, p)
        trips = [f"trip{p}_{n}[i]" for n in trucks]
        if len(trucks) > 1:
            fits = (f"0 <= {trips[n]} <= {left[n]} - work{p}[i]" for n in trucks)
            model.always("h", " or ".join(fits))
        if fleet.has_clock:
            in_time = (f"0 <= {trip} <= {fleet.last_calls[p]} - clock[i]" for trip in trips)
            model.always("h", f"done{p}[i] or {' or '.join(in_time)}")
    drives = [_entering(fleet, numbers)]
    if not fleet.has_clock:
        drives.append(_crossing(fleet))
    if len(trucks) == 1:
        drives += (f"trip{p}_0[i]" for p in numbers)
    driving, work = f"max([{', '.join(drives)}])", " + ".join(f"work{p}[i]" for p in numbers)
    model.always("h", f"{' + '.join(left)} >= {driving} + {work}")
    for own in left if len(trucks) > 1 else ():  # With a clock, trucks drive one at a time.
        model.always("h", f"{own} >= {driving if fleet.has_clock else 0}")
    for call in sorted(set(fleet.last_calls)) if fleet.has_clock else ():
        urgent = [p for p in numbers if fleet.last_calls[p] <= call]
        model.always("h", f"{_entering(fleet, urgent)} <= max({call} - clock[i], 0)")


def _write_outlook(model: NetworkBuilder, fleet: Fleet, p: int) -> None:
    ticks = fleet.problem.ticks
    model.timeline(f"work{p}", [0, ticks["unload"], ticks["load"] + ticks["unload"]], "h")
    for n in range(len(fleet.trucks)):
        rows = list(_outlooks(fleet, p, n))
        trip = model.timeline(f"trip{p}_{n}", [row[3] for row in rows], "h")
        away = model.timeline(f"away{p}_{n}", [0, 1], "h")
        model.always("h", f"(spot{p}[i], at{n}[i], work{p}[i], {trip}[i], {away}[i]) in {rows}")


def _outlooks(fleet: Fleet, p: int, n: int) -> Iterator[tuple[int, ...]]:
    """A spot of the package and a place of the truck, and what follows from them.

    That is the handling that is left, the driving if this truck is the next to move the package,
    and whether its goal must be entered for it. At most one truck's row says the latter.
    """
    goal, ticks = fleet.packages[p].goal, fleet.problem.ticks
    for spot, at in product(fleet.spots, fleet.places):
        work, trip, is_away = ticks["unload"], math.inf, False
        if spot == goal:
            work, trip = 0, 0
        elif spot in fleet.places:
            work, is_away = work + ticks["load"], n == 0
            trip = fleet.ticks[n][at][spot] + fleet.fastest[spot][goal]
        elif spot in fleet.hold(n):
            trip, is_away = fleet.fastest[at][goal], at != goal
        if trip < math.inf or len(fleet.trucks) > 1:
            yield spot, at, work, int(trip) if trip < math.inf else NONE, int(is_away)


def _entering(fleet: Fleet, packages: Sequence[int]) -> str:
    """The least driving for these packages, if each entry of a place takes its shortest road."""
    terms = []
    for place in fleet.places:
        shortest = min((ticks for a, b, ticks in fleet.roads if a != b == place), default=0)
        terms.append(f"{shortest} * {_entries(fleet, packages, place)}")
    return " + ".join(terms)


def _crossing(fleet: Fleet) -> str:
    """The least driving across the places' control zones, which do not overlap.

    A truck crosses a zone to enter its place, and again to leave, unless it ends there.
    """
    packages, crossings, stays = range(len(fleet.packages)), [], []
    for place, radius in enumerate(_radii(fleet)):
        entries, present = _entries(fleet, packages, place), _present(fleet, place)
        crossings.append(f"{radius} * (2 * {entries} + {present})")
        stays.append(f"{radius} * ({entries} + {present} > 0)")
    return f"{' + '.join(crossings)} - {len(fleet.trucks)} * max([{', '.join(stays)}])"


def _radii(fleet: Fleet) -> list[int]:
    """No road is shorter than the radii at its ends. Each starts at half of the shortest."""
    both_ways = [*fleet.roads, *((b, a, ticks) for a, b, ticks in fleet.roads)]
    roads = [[(b, ticks) for a, b, ticks in both_ways if place == a != b] for place in fleet.places]
    radii = [min((ticks // 2 for _, ticks in own), default=0) for own in roads]
    for place, own in enumerate(roads):
        radii[place] = min((ticks - radii[other] for other, ticks in own), default=0)
    return radii


def _entries(fleet: Fleet, packages: Sequence[int], place: int) -> str:
    """How often the place must be entered to bring these packages, or to fetch those there."""
    trucks, room = range(len(fleet.trucks)), fleet.room or 1
    loads = [-(-count // room) for count in range(len(packages) * len(trucks) + 1)]
    own = [p for p in packages if fleet.packages[p].goal == place]
    bring = " + ".join(["0", *(f"away{p}_{n}[i]" for p in own for n in trucks)])
    fetch = " + ".join(["0", *(f"(spot{p}[i] == {place})" for p in packages if p not in own)])
    return f"max({loads}[{bring}], {loads}[{fetch}] - {_present(fleet, place)})"


def _present(fleet: Fleet, place: int) -> str:
    return f"({' + '.join(f'(at{n}[i] == {place})' for n in range(len(fleet.trucks)))})"
