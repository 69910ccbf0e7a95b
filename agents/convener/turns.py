"""Shares the agents' time between propagation, the repair search and the complete search.

The repair search keeps its turn while it makes progress. The complete search then gets a
multiple of the time that the repair waited in vain. Both spans double each time round, so neither
costs the other more than a constant factor, and the swarm stays complete.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, count, cycle
from math import inf

from accord.broker.messages import Turn

_FIRST_PATIENCE_BEATS = 0.6
# The more variables there are, the less likely the complete search is to finish in a turn. With
# this many, it gets as long as the repair. Proving a bound is harder than finding any answer.
_EVEN_WHEN_SATISFYING = 75
_EVEN_WHEN_OPTIMISING = 27
_SEARCH_SHARES = (0.1, 5.0)
# Over wide domains, breakout can gain a little with every move for hours. So however it fares, the
# search's turn comes after this many spans of patience, divided by the search's share.
_LONGEST_BREAKOUT = 20
_SMALL_PROBLEM, _HEAD_START_BEATS = 40, 12
_STAGES_SHARE = 0.3
_MEDIATION_SHARE = 12
_FIRST_GROUP, _LARGEST_GROUP = 32, 256
_PROPAGATION_BEATS = 12
_VARIABLES_PER_BEAT = 15
_LONGEST_COOLING = 20
_HOTTEST, _COLDEST = 0.5, 0.2


class Turns:
    def __init__(
        self,
        beat: float,
        variables: int,
        opening: list[Turn],
        rotation: list[Turn],
        patience_beats: float = _FIRST_PATIENCE_BEATS,
        search_share: float | None = None,
    ) -> None:
        self._search_share = search_share
        self._coming = chain(opening, cycle(rotation))
        self._beat = beat
        self._variables = max(variables, 1)
        self.is_optimising = False
        self._patience = patience_beats * beat
        self._began: float | None = None
        self._since = 0.0
        self._longest_repair = inf
        self.current = next(self._coming)
        self._rounds = 0
        self._head_start = 0.0
        self.is_hopeful = False
        """Whether this round's repair tries for a perfect answer rather than a better one."""
        self.temperatures = _annealing()

    @classmethod
    def with_breakout(cls, beat: float, variables: int, resumed: bool, mediates: bool) -> Turns:
        """After a change to an answered problem, a few moves may do, so repair goes first.

        A small problem is likely to be settled by the search, and in fewer messages.
        """
        opening: list[Turn] = ["repair", "propagate", "search"] if resumed else ["propagate"]
        is_small = variables <= _SMALL_PROBLEM and not (resumed or mediates)
        opening += ["search"] if is_small else []
        turns = cls(beat, variables, opening, ["repair", *_complete(mediates)])
        turns._head_start = _HEAD_START_BEATS * beat if is_small else 0.0
        turns._longest_repair = _LONGEST_BREAKOUT
        return turns

    @classmethod
    def with_heuristics(cls, beat: float, variables: int, mediates: bool) -> Turns:
        """Their answers are good, so propagating under the cost to beat often settles it."""
        patience = _FIRST_PATIENCE_BEATS + variables / _VARIABLES_PER_BEAT
        return cls(beat, variables, [], ["repair", "propagate", *_complete(mediates)], patience)

    @classmethod
    def with_stages(cls, beat: float, has_heuristics: bool) -> Turns:
        """The size of one stage says little of the whole search, so its share is fixed."""
        rotation: list[Turn] = ["repair", "search"] if has_heuristics else ["search"]
        return cls(beat, 0, [], rotation, search_share=_STAGES_SHARE if has_heuristics else None)

    @property
    def group_size(self) -> int:
        return min(_FIRST_GROUP * 2**self._rounds, _LARGEST_GROUP)

    def restart_clock(self, now: float) -> None:
        self._since = now
        if self._began is None:
            self._began = now

    def ends_at(self) -> float | None:
        """None until the clock is started, which is when all agents have taken up the turn."""
        if self._began is None:
            return None
        even = _EVEN_WHEN_OPTIMISING if self.is_optimising else _EVEN_WHEN_SATISFYING
        share = min(max((even / self._variables) ** 3, _SEARCH_SHARES[0]), _SEARCH_SHARES[1])
        spans = {
            "propagate": _PROPAGATION_BEATS * self._beat,
            "repair": self._patience,
            "mediate": _MEDIATION_SHARE * self._patience,
            "search": (self._search_share or share) * self._patience + self._head_start,
        }
        longest = self._longest_repair if self.current == "repair" else inf
        return min(
            self._since + spans[self.current], self._began + longest * self._patience / share
        )

    def advance(self) -> None:
        if self.current == "search":
            self._patience, self._head_start = 2 * self._patience, 0.0
            self._rounds += 1
            self.is_hopeful = self._rounds % 2 == 1
        self.current, self._began = next(self._coming), None


def _complete(mediates: bool) -> list[Turn]:
    return ["mediate", "search"] if mediates else ["search"]


def _annealing() -> Iterator[float]:
    """The relative temperature of each order: ever longer coolings, each ending in plain descent."""
    yield 0.0
    for round_number in count():
        steps = min(3 * round_number, _LONGEST_COOLING)
        yield from (_HOTTEST * (_COLDEST / _HOTTEST) ** (step / steps) for step in range(steps))
        yield 0.0
