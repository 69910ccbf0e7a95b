"""One robot: all that needs its goal or its distances is worked out in here.

Before each step it *signals* its priority and the next few cells of its route to the robots near
it. From their signals it ranks its own moves, and `pibt.py` then settles who goes where.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Container, Mapping, Sequence
from random import Random
from typing import NamedTuple

from accord.core.algorithms.routing.corridors import Corridors, is_narrow
from accord.core.algorithms.routing.deadlocks import is_confined
from accord.core.algorithms.routing.distances import Downhill
from accord.core.algorithms.routing.grid import NOWHERE, Grid, Path, Trip
from accord.core.algorithms.routing.reservations import Reservations
from accord.core.algorithms.routing.spacetime import earliest_path

_WAIT = 10.0
"""What a wait costs in ranking moves. It outweighs all that only breaks ties."""

_TIE_BITS = 16
_ON_LAST_PATH = 1 << 46
IMMOVABLE = 1 << 47
"""The highest priority, which a robot has while it cannot move."""

# A robot is going in circles if it has been on fewer than so many cells in so many steps. Then it
# may give up its priority, or take a random detour. Those get longer each time, so that robots
# which are in the wrong order in a deep dead end all come out of it.
_FEW_CELLS, _RECENT_STEPS = 4, 8
_CHANCE_TO_YIELD, _CHANCE_OF_A_DETOUR, _LONGEST_DETOUR = 0.1, 0.2, 40


class Signal(NamedTuple):
    """The `route` has two cells, or runs to the end of a corridor. It stops short at the goal."""

    priority: int
    route: Sequence[int]


class View(NamedTuple):
    """The robots near one, by cell. Those that are `parked` at their goals give no signal."""

    signals: Mapping[int, Signal]
    parked: Container[int]
    corridors: Corridors


class Robot:
    """It follows its `last` path, from an earlier answer, for as long as nobody forces it off."""

    def __init__(self, grid: Grid, trip: Trip, last: Path, rng: Random) -> None:
        self._grid, self._trip, self._rng = grid, trip, rng
        self._downhill = Downhill(grid, trip.goal)
        self._last = last if grid.allows(trip, last) else ()
        self._is_on_last_path = True
        self._recent: deque[int] = deque(maxlen=_RECENT_STEPS)
        self._route: list[int] = []
        self._steps_away, self._tie = 0, rng.getrandbits(_TIE_BITS)
        self._cell, self._planned = trip.start, NOWHERE
        self._detour: list[int] = []
        self._detours = 0

    @property
    def start(self) -> tuple[int, int]:
        """Its first cell, and how long it must stay there."""
        return self._trip.start, self._trip.delay

    @property
    def confined_goal(self) -> int:
        """Its goal if there is so little room that `deadlocks.py` could use it, or `NOWHERE`."""
        return self._trip.goal if is_confined(self._grid, self._trip.start) else NOWHERE

    def allows(self, path: Path) -> bool:
        return self._grid.allows(self._trip, path)

    def has_kept(self, path: Path) -> bool:
        """Whether that is its last path, which it gives up only for a gain."""
        return path == self._last

    def shortest_path(self) -> Path:
        """A random one of the paths that it could take if it were alone."""
        cell, goal, delay = self._trip
        path = [cell] * (1 + delay * (cell != goal))
        while nearer := self._downhill[cell]:
            path.append(cell := nearer[0] if len(nearer) == 1 else self._rng.choice(nearer))
        return path

    def earliest_path(self, others: Reservations, within: int) -> Path | None:
        return earliest_path(others, self._trip, self._rng, within)

    def has_arrived(self, cell: int) -> bool:
        return cell == self._trip.goal

    def begin_step(self, cell: int, time: int) -> Signal | None:
        """Its priority grows for as long as it is away from its goal."""
        _, goal, delay = self._trip
        self._cell, self._planned = cell, NOWHERE
        if time < delay or (cell == goal and not self._grid.is_open(goal)):
            return Signal(IMMOVABLE, ())
        self._is_on_last_path &= time + 1 < len(self._last) and self._last[time] == cell
        if self._is_on_last_path:
            self._planned = self._last[time + 1]
            return Signal(_ON_LAST_PATH + self._tie, self._last[time + 1 : time + 3])
        recent = self._recent
        recent.append(cell)
        self._detour = self._detour[1:] if self._detour[:1] == [cell] else []
        if cell == goal and not self._detour:
            self._steps_away = 0
            return None
        self._steps_away += 1
        if not self._detour and len(recent) == _RECENT_STEPS and len(set(recent)) < _FEW_CELLS:
            self._escape()
        priority = self._steps_away << _TIE_BITS | self._tie
        if self._detour:
            self._planned, self._route = self._detour[0], []
            return Signal(priority, self._detour[:2])
        self._route = self._extended(self._route[1:] if self._route[:1] == [cell] else [])
        return Signal(priority, self._route)

    def shares_its_goal(self, view: View) -> bool:
        """Whether it sees another robot parked at its own goal."""
        goal = self._trip.goal
        return goal in view.parked and goal in self._grid.exits(self._cell)

    def moves(self, view: View, priority: int) -> tuple[list[int], int]:
        """The cells that it could go to, with the best last, and whom it invites to follow it."""
        here, signals, random = self._cell, view.signals, self._rng.random
        exits, nearer = self._grid.exits(here), self._downhill[here]
        costs = {here: _WAIT}
        for cell in exits:
            costs[cell] = random() + (0 if cell in nearer else 2 * _WAIT) + (cell in view.parked)
        # Of equally good moves it avoids those that hinder a neighbour.
        for cell in exits:
            if (signal := signals.get(cell)) and (route := signal.route) and route[0] == here:
                costs[cell] += signal.priority < priority
                if len(route) > 1 and route[1] in exits:
                    costs[route[1]] += 1
        if self._planned:
            costs[self._planned] = -1
        cells = sorted(costs, key=costs.__getitem__, reverse=True)
        if not self._planned and (partner := self._partner(view, cells[-1], priority)):
            return cells[::-1], partner
        return cells, NOWHERE

    def _partner(self, view: View, wanted: int, priority: int) -> int:
        """The robot that it should let pass first: one that it would corner, or the reverse."""
        here, (signals, parked, corridors) = self._cell, view
        if wanted == here or len(corridors.ways_on(here, wanted)) > 1:
            return NOWHERE
        own = self._route if self._route[:1] == [wanted] else self._extended([wanted])
        ahead = Signal(0, ()) if wanted in parked else signals.get(wanted)
        is_weaker = ahead and ahead.priority < priority
        if ahead and is_weaker and corridors.must_swap(here, wanted, own, ahead.route):
            return wanted
        for cell in self._grid.exits(here):
            route = signals[cell].route if cell in signals and cell != wanted else ()
            if route and route[0] == here and corridors.must_swap(here, wanted, route, own):
                return cell
        return NOWHERE

    def _escape(self) -> None:
        rng, exits = self._rng, self._grid.exits
        if rng.random() < _CHANCE_TO_YIELD:
            self._steps_away, self._tie = 1, rng.getrandbits(_TIE_BITS)
        elif rng.random() < _CHANCE_OF_A_DETOUR:
            self._detours += 1
            walk = [self._cell]
            for _ in range(rng.randint(1, min(self._detours, _LONGEST_DETOUR))):
                if onward := [cell for cell in exits(walk[-1]) if cell not in walk]:
                    walk.append(rng.choice(onward))
            self._detour = walk[1:]

    def _extended(self, route: list[int]) -> list[int]:
        grid, cell = self._grid, route[-1] if route else self._cell
        while (len(route) < 2 or is_narrow(grid, cell) or is_narrow(grid, route[-2])) and (
            nearer := self._downhill[cell]
        ):
            route.append(cell := nearer[0] if len(nearer) == 1 else self._rng.choice(nearer))
        return route
