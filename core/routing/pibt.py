"""Priority inheritance with backtracking (PIBT): the whole fleet moves on one step at a time.

The robot that holds the token chooses its own next cell: the best one that nobody has claimed. If a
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
from dataclasses import dataclass, field
from itertools import islice
from random import Random

import msgpack

from accord.core.routing.corridors import Corridors
from accord.core.routing.distances import distances
from accord.core.routing.grid import NOWHERE, Grid, Path, Trip, trimmed

# Robots that go round in circles are shaken out of them: after this many steps without progress
# their priorities are shuffled, and from then on they now and then try their cells in any order.
_STEPS_TO_SHUFFLE, _RANDOM_SHARE = 16, 0.1
_STEPS_TO_GIVE_UP = 400


@dataclass
class Token:
    """The step that is being decided. Robots go by their places in the ring."""

    cells: list[int]
    away: list[int]
    """The robots that are not at their goals, in order of priority."""
    fewest_away: int
    progressed_at: int
    """The step at which `fewest_away` last fell, or before which it cannot reach 0."""
    step: int = 0
    claims: list[int] = field(default_factory=list)
    """Each robot's next cell, or `NOWHERE` until it has chosen."""
    pushers: list[int] = field(default_factory=list)
    """The chain of robots that each wait for the next to make way."""
    invitations: list[list[int]] = field(default_factory=list)
    """Pairs of a robot and the cell into which it may follow one that backs out of a corridor."""

    def packed(self) -> bytes:
        data: bytes = msgpack.packb(list(vars(self).values()))
        return data


class Pibt:
    """One robot's share in one attempt. `arrivals` are the earliest that each robot could make."""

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
        token = Token([trip.start for trip in self._trips], away, len(away), max(self._arrivals))
        self._open_step(token)
        return token

    def unpacked(self, data: bytes) -> Token:
        token = Token(*msgpack.unpackb(data))
        if type(token.step) is not int or not 0 <= token.step <= self._last_step:
            raise ValueError("the step is out of range")
        if not len(token.cells) == len(token.claims) == len(self._trips):
            raise ValueError("the token is for another fleet")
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
            if token.claims[robot] == NOWHERE and cell not in token.claims:
                return robot
            token.invitations.pop()
        if all(token.claims[robot] for robot in token.away):
            self._close_step(token)
            self._open_step(token)
        last_step = min(token.progressed_at + _STEPS_TO_GIVE_UP, self._last_step)
        if token.step < last_step:
            token.pushers += islice((robot for robot in token.away if not token.claims[robot]), 1)
        return token.pushers[-1] if token.pushers else None

    def _choose(self, token: Token) -> None:
        here, claims = token.cells[self._place], token.claims
        occupants = dict(zip(token.cells, range(len(claims)), strict=True))
        partner = None
        if claims[self._place] == NOWHERE:
            self._untried, partner = self._ranked(token, occupants)
        else:  # The robot in its way has stayed.
            token.invitations = [each for each in token.invitations if each[1] != here]
        while self._untried:
            cell = self._untried.pop(0)
            other = occupants.get(cell)
            if cell in claims or (other is not None and claims[other] == here):
                partner = None
                continue
            self._claim(token, cell)
            if partner is not None:
                token.invitations.append([partner, here])
            if other is not None and claims[other] == NOWHERE:
                token.pushers.append(other)
            else:
                token.pushers.clear()
            return
        self._claim(token, here)
        token.pushers.pop()

    def _ranked(self, token: Token, occupants: dict[int, int]) -> tuple[list[int], int | None]:
        """The robot's choices from the best, and whom it invites to follow if it gets the best."""
        here, goal = token.cells[self._place], self._goals[self._place]
        cells = [here, *self._grid.exits(here)]
        self._rng.shuffle(cells)
        is_stalled = token.step >= token.progressed_at + _STEPS_TO_SHUFFLE
        if is_stalled and self._rng.random() < _RANDOM_SHARE:
            return cells, None
        gain = distances(self._grid, goal).gain
        cells.sort(key=lambda cell: -gain(here, cell))
        if cells[0] == here or not self._grid.is_open(here):
            return cells, None
        corridors = Corridors(self._grid, self._goals, occupants)
        partner = corridors.partner(here, cells[0], token.claims)
        return cells if partner is None else cells[::-1], partner

    def _claim(self, token: Token, cell: int) -> None:
        token.claims[self._place] = self._moves[token.step] = cell

    def _close_step(self, token: Token) -> None:
        token.cells = [claim or cell for claim, cell in zip(token.claims, token.cells, strict=True)]
        token.step += 1
        by_priority = dict.fromkeys([*token.away, *range(len(token.cells))])
        token.away = [robot for robot in by_priority if token.cells[robot] != self._goals[robot]]
        if len(token.away) < token.fewest_away:
            token.fewest_away = len(token.away)
            token.progressed_at = max(token.progressed_at, token.step)
        stalled = token.step - token.progressed_at
        if stalled > 0 and stalled % _STEPS_TO_SHUFFLE == 0:
            self._rng.shuffle(token.away)

    def _open_step(self, token: Token) -> None:
        """Pass over the steps in which all that want to move must wait."""
        ready_at = min((self._delays.get(robot, 0) for robot in token.away), default=0)
        token.step = int(min(max(token.step, ready_at), self._last_step))
        token.claims = [NOWHERE] * len(token.cells)
        for robot, delay in self._delays.items():
            if token.step < delay:
                token.claims[robot] = token.cells[robot]
