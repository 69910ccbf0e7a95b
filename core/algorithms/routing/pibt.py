"""Priority inheritance with backtracking (PIBT): the whole fleet moves on one step at a time.

The robot with the directed token chooses its next cell: the best one that nobody has claimed. If a
robot stands there that has not chosen yet, the token goes to that one, which must make way. If it
cannot, it stays and hands the token back, and the first robot tries its next best cell. Otherwise
the token goes to the robot that has been away from its goal for longest.

No cell is claimed twice and no two robots swap cells, so the paths never clash. They are long, and
the robots may never be at their goals all at once. Then the attempt is given up, which proves
nothing.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from random import Random

from accord.core.algorithms.routing.corridors import Corridors
from accord.core.algorithms.routing.distances import distances
from accord.core.algorithms.routing.grid import NOWHERE, Grid, Path, Trip, trimmed
from accord.core.algorithms.routing.token import Integers, Token

# Robots that go round in circles are shaken out of them: after this many steps without progress
# their priorities are shuffled, and from then on they now and then try their cells in any order.
_STEPS_TO_SHUFFLE, _RANDOM_CHANCE = 16, 0.1
_STEPS_TO_GIVE_UP = 400


class Pibt:
    """One robot's side of one attempt. `arrivals` are the earliest that each robot could make."""

    def __init__(
        self, grid: Grid, trips: Sequence[Trip], arrivals: Sequence[int], place: int, rng: Random
    ) -> None:
        self._grid, self._trips, self._arrivals = grid, trips, arrivals
        self._place, self._rng = place, rng
        self._goals = [trip.goal for trip in trips]
        # A robot could not return to a goal that is blocked.
        delays = (trip.delay if grid.is_open(trip.goal) else math.inf for trip in trips)
        self._delays = {robot: delay for robot, delay in enumerate(delays) if delay}
        self._last_step = max(arrivals) + _STEPS_TO_GIVE_UP * (len(trips) + 1)
        self._moves: dict[int, int] = {}
        self._untried: list[int] = []

    @property
    def path(self) -> Path:
        cells = [self._trips[self._place].start]
        for step, cell in sorted(self._moves.items()):
            cells += [*cells[-1:] * (step + 1 - len(cells)), cell]
        return trimmed(cells)

    def first_token(self) -> Token:
        """The robots with the longest trips go first."""
        away = [robot for robot, trip in enumerate(self._trips) if trip.start != trip.goal]
        away.sort(key=self._arrivals.__getitem__, reverse=True)
        cells = Integers.of([trip.start for trip in self._trips])
        token = Token(cells, Integers(), Integers.of(away), len(away), max(self._arrivals))
        self._open_step(token)
        return token

    def validated(self, token: Token) -> Token:
        if type(token.step) is not int or not 0 <= token.step <= self._last_step:
            raise ValueError("the step is out of range")
        return token

    def act(self, token: Token) -> None:
        """Do what this robot was handed the token for."""
        if token.pushers[-1:] == [self._place]:
            self._choose(token)
        elif token.invitations and token.invitations[-1][0] == self._place:
            self._claim(token, token.invitations.pop()[1])

    def next_holder(self, token: Token) -> int | None:
        """None once all robots are at their goals, or the attempt is given up."""
        if token.pushers:
            return token.pushers[-1]
        while token.invitations:
            robot, cell = token.invitations[-1]
            if not (token.has_chosen(robot) or token.is_claimed(cell)):
                return robot
            token.invitations.pop()
        last_step = min(token.progressed_at + _STEPS_TO_GIVE_UP, self._last_step)
        while token.away and token.step < last_step:
            if token.turn == token.away.size:
                self._close_step(token)
                self._open_step(token)
            elif token.has_chosen(robot := token.away.at(token.turn)):
                token.turn += 1
            else:
                token.pushers.append(robot)
                return robot
        return None

    def _choose(self, token: Token) -> None:
        here, partner = token.cells.at(self._place), None
        if token.has_chosen(self._place):  # The robot in its way has stayed.
            token.invitations = [each for each in token.invitations if each[1] != here]
        else:
            self._untried, partner = self._ranked(token, here)
        while self._untried:
            cell = self._untried.pop(0)
            other = token.cells.position(cell)
            if token.is_claimed(cell) or (other is not None and token.claims.at(other) == here):
                partner = None
                continue
            self._claim(token, cell)
            if partner is not None:
                token.invitations.append([partner, here])
            if other is None or token.has_chosen(other):
                token.pushers.clear()
            else:
                token.pushers.append(other)
            return
        self._claim(token, here)
        token.pushers.pop()

    def _ranked(self, token: Token, here: int) -> tuple[list[int], int | None]:
        """The robot's choices from the best, and whom it invites to follow if it gets the best."""
        cells = [here, *self._grid.exits(here)]
        self._rng.shuffle(cells)
        is_stalled = token.step >= token.progressed_at + _STEPS_TO_SHUFFLE
        if is_stalled and self._rng.random() < _RANDOM_CHANCE:
            return cells, None
        cells.sort(key=partial(distances(self._grid, self._goals[self._place]).gain, here))
        partner = None
        if cells[-1] != here and self._grid.is_open(here):
            partner = Corridors(self._grid, self._goals, token).partner(self._place, cells[-1])
        return cells[::-1] if partner is None else cells, partner

    def _claim(self, token: Token, cell: int) -> None:
        token.claims.put(self._place, cell)
        self._moves[token.step] = cell

    def _close_step(self, token: Token) -> None:
        moves = zip(token.claims.values(), token.cells.values(), strict=True)
        cells = [claim or cell for claim, cell in moves]
        by_priority = dict.fromkeys([*token.away.values(), *range(len(cells))])
        away = [robot for robot in by_priority if cells[robot] != self._goals[robot]]
        token.step += 1
        if len(away) < token.fewest_away:
            token.fewest_away, token.progressed_at = len(away), max(token.progressed_at, token.step)
        stalled = token.step - token.progressed_at
        if stalled > 0 and stalled % _STEPS_TO_SHUFFLE == 0:
            self._rng.shuffle(away)
        token.cells, token.away = Integers.of(cells), Integers.of(away)

    def _open_step(self, token: Token) -> None:
        """Pass over the steps in which all that want to move must wait."""
        ready_at = min((self._delays.get(robot, 0) for robot in token.away.values()), default=0)
        token.step = int(min(max(token.step, ready_at), self._last_step))
        token.claims, token.turn = Integers.of([NOWHERE] * len(self._trips)), 0
        for robot, delay in self._delays.items():
            if token.step < delay:
                token.claims.put(robot, token.cells.at(robot))
