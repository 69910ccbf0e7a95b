"""The repair search: distributed breakout, focused on what is broken.

All holders of a merged variable keep its value, and any of them may move it. An agent with a broken
condition asks the other holders of its merged variables what each value would cost them (`ask`,
`quote`), takes the best value that mends the condition, and tells them (`move`). If that move is no
improvement, the condition's weight first rises until it is: that is the breakout. Quiet regions
send nothing.

Moves are not locked against each other. Two at once may break something anew, which is then mended
in turn, and all holders end with the same value because the highest version wins.

To lower costs, the convener orders sweeps. In one, each merged variable's highest holder draws a
value that breaks nothing, the cheaper the likelier. The temperature falls from sweep to sweep, as
in annealing.

Nothing here is trusted: a candidate counts only when every agent confirms it as a local solution.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from operator import add

from accord.agents.local_solver import LocalSolver
from accord.broker.messages import (
    PRICE_LIMIT,
    Ask,
    CostGaps,
    MalformedMessageError,
    Move,
    Poll,
    Quote,
    Setting,
    Start,
    saturated,
)
from accord.broker.node import Outgoing
from accord.core.algorithms.local_search.conditions import PROHIBITIVE, Condition
from accord.core.algorithms.local_search.landscape import Landscape, Prices
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import Domain

_MOST_CANDIDATES = 400
_SAMPLED_CANDIDATES = 64
_MOST_VARIABLES = 4
_LOCAL_MOVES_PER_STEP = 50

# Sweeps for each order. Between orders the swarm stands still, so that the convener can look.
_HOT_SWEEPS, _COLD_SWEEPS = 3, 2

# Co-holders often see the same clash. One that a higher agent asks about is left to it this long.
_DEFERENCE_SECONDS = 0.1


@dataclass
class _PriceRequest:
    """Prices being gathered to mend `condition`, or else to re-choose a single merged variable."""

    serial: int
    condition: Condition | None
    candidates: dict[str, list[int]]
    settings: dict[str, Setting]
    prices: dict[str, Prices]
    awaited: set[str]


class Breakout:
    """One agent's share of the repair search during one epoch."""

    def __init__(self, solver: LocalSolver, start: Start, home: Values, seed: str) -> None:
        self._solver, self._start = solver, start
        self._random = random.Random(seed)
        domains = {name: solver.domain(name) for name in solver.subproblem.domains}
        self.landscape = Landscape(solver.subproblem, domains, start.merged_variables, start.scales)
        self._holders = {merged: start.holders.get(merged, ()) for merged in self.landscape.domains}
        self._ranks = dict(peer for peers in self._holders.values() for peer in peers)
        self._led = [
            merged
            for merged, peers in self._holders.items()
            if all(peer.rank > start.rank for peer in peers)
        ]
        self._settings: dict[str, Setting] = {}
        self._strays: dict[str, None] = {}
        self._home: dict[str, int] = {}
        for merged in self._holders:
            # All holders of a shared merged variable must begin alike, so there only the convener's
            # counts.
            value = start.values.get(merged, None if self._holders[merged] else home.get(merged))
            if value is not None:
                self._home[merged] = value
                self._apply(merged, Setting(0, 0, value))
        self._request: _PriceRequest | None = None
        self._serial = 0
        self._claims: dict[str, float] = {}
        self._asks: list[tuple[str, Ask]] = []
        self._moved: dict[str, None] = {}
        self._sweep: list[str] = []
        self._temperature = 0.0
        self.cost_gaps = CostGaps()
        self.wake_at = math.inf

    @property
    def violations(self) -> int:
        unset = len(self._holders) - len(self._settings)
        return unset + len(self._strays) + len(self.landscape.broken)

    @property
    def busy(self) -> bool:
        return bool(self._sweep or self._request)

    def on_order(self, order: Poll) -> None:
        if len(order.targets) == len(self._start.scales):
            self.landscape.aim(order.targets)
        if any(target is not None for target in order.targets) or order.temperature is not None:
            self._home.clear()  # there is an answer, and now only its cost counts
        self._request = None  # its quotes may have been lost
        self._temperature = order.temperature or 0.0
        sweeps = (
            0 if order.temperature is None else _HOT_SWEEPS if order.temperature else _COLD_SWEEPS
        )
        self._sweep = self._random.sample(self._led, len(self._led)) * sweeps

    def on_ask(self, sender: str, ask: Ask) -> None:
        for merged, spans in ask.candidates.items():
            self._require_holder(sender, merged)
            if len(Domain.covering(spans)) > _MOST_CANDIDATES + 1:
                raise MalformedMessageError("it asks about too many values")
        self._asks.append((sender, ask))

    def on_quote(self, sender: str, quote: Quote) -> None:
        request = self._request
        if not request or quote.serial != request.serial or sender not in request.awaited:
            return
        for merged, prices in (*quote.hard.items(), *quote.soft.items()):
            if len(prices) != len(request.candidates.get(merged, ())) or not prices:
                raise MalformedMessageError("it does not price the values that were asked about")
        request.awaited.remove(sender)
        for merged, (hard, soft) in request.prices.items():
            if merged in quote.hard:
                hard[:] = map(add, hard, quote.hard[merged])
            if merged in quote.soft:
                soft[:] = map(add, soft, quote.soft[merged])

    def on_move(self, sender: str, move: Move) -> None:
        for merged, setting in move.settings.items():
            self._require_holder(sender, merged)
            if merged not in self._settings or setting > self._settings[merged]:
                self._apply(merged, setting)
                self._claims.pop(merged, None)

    def step(self, now: float) -> Outgoing:
        self.wake_at = math.inf
        asks, self._asks = self._asks, []
        for sender, ask in asks:
            yield sender, self._quote(ask)
            if self._ranks[sender] < self._start.rank:
                self._claims |= dict.fromkeys(ask.candidates, now + _DEFERENCE_SECONDS)
        self._choose_first_values()
        for _ in range(_LOCAL_MOVES_PER_STEP):
            if self._request and not self._request.awaited:
                self._conclude(self._request, now)
            yield from self._announce()
            if self._request or not (errand := self._next_errand(now)):
                return
            yield from self._inquire(*errand)
        self.wake_at = now

    def resend(self) -> Outgoing:
        self._request = None
        self._moved = dict.fromkeys(self._settings)
        yield from self._announce()

    def _choose_first_values(self) -> None:
        """Once the merged variables from above are set, set those that this agent leads, as suits it."""
        unset = [merged for merged in self._led if merged not in self._settings]
        if len(self._settings) + len(unset) < len(self._holders):
            return
        for merged in sorted(unset, key=lambda merged: len(self.landscape.domains[merged])):
            if candidates := self._candidates(merged):
                hard, soft = self._prices(merged, candidates)
                ranking = zip(hard, soft, iter(self._random.random, 1), candidates, strict=False)
                self._move(merged, min(ranking)[-1])

    def _next_errand(self, now: float) -> tuple[Condition | None, Sequence[str]] | None:
        if len(self._settings) < len(self._holders):
            return None
        errands: list[tuple[Condition | None, Sequence[str]]] = [(None, [s]) for s in self._strays]
        errands += [
            (c, self.landscape.merged_of(c.culprits(self.landscape.values)))
            for c in islice(self.landscape.broken, 16)
        ]
        self._random.shuffle(errands)
        for condition, merged_variables in errands:
            if merged_variables and not self._is_claimed(merged_variables, now):
                return condition, self._random.sample(
                    merged_variables, min(len(merged_variables), _MOST_VARIABLES)
                )
        return (None, [self._sweep.pop()]) if self._sweep and not errands else None

    def _is_claimed(self, merged_variables: Sequence[str], now: float) -> bool:
        until = min(self._claims.get(merged, 0.0) for merged in merged_variables)
        if until > now:
            self.wake_at = min(self.wake_at, until)
        return until > now

    def _inquire(self, condition: Condition | None, merged_variables: Sequence[str]) -> Outgoing:
        self._serial += 1
        candidates = {merged: self._candidates(merged) for merged in merged_variables}
        asked: dict[str, dict[str, tuple[tuple[int, int], ...]]] = {}
        for merged, values in candidates.items():
            spans = Domain.of(values).spans
            for peer in self._holders[merged] if values else ():
                asked.setdefault(peer.agent, {})[merged] = spans
        self._request = _PriceRequest(
            self._serial,
            condition,
            candidates,
            {merged: self._settings[merged] for merged in merged_variables},
            {merged: self._prices(merged, values) for merged, values in candidates.items()},
            set(asked),
        )
        for agent, own in asked.items():
            yield agent, Ask(epoch=self._start.epoch, serial=self._serial, candidates=own)

    def _candidates(self, merged: str) -> list[int]:
        """A small domain whole; of a large one, a sample that is densest near the present value."""
        domain = self.landscape.domains[merged]
        if (size := len(domain)) <= _MOST_CANDIDATES:
            return list(domain)
        sample = {domain[self._random.randrange(size)] for _ in range(_SAMPLED_CANDIDATES)}
        sample |= {domain.min, domain.max}
        if setting := self._settings.get(merged):
            steps = (sign * int(1.5**power) for power in range(52) for sign in (-1, 0, 1))
            sample.update(filter(domain.__contains__, (setting.value + step for step in steps)))
        return sorted(sample)

    def _prices(self, merged: str, candidates: Sequence[int]) -> Prices:
        self._solver.checks += len(candidates)
        return self.landscape.prices(merged, candidates)

    def _quote(self, ask: Ask) -> Quote:
        hard, soft = {}, {}
        for merged, spans in ask.candidates.items():
            prices = self._prices(merged, list(Domain.covering(spans)))
            if any(prices.hard):
                hard[merged] = tuple(map(saturated, prices.hard))
            if len(set(prices.soft)) > 1:
                least = min(prices.soft)  # only differences matter, so only they leave
                soft[merged] = tuple(min(price - least, PRICE_LIMIT) for price in prices.soft)
        return Quote(epoch=self._start.epoch, serial=ask.serial, hard=hard, soft=soft)

    def _conclude(self, request: _PriceRequest, now: float) -> None:
        self._request = None
        if any(self._settings[merged] != seen for merged, seen in request.settings.items()):
            return
        merged_variables = list(request.candidates)
        is_mended = request.condition and request.condition not in self.landscape.broken
        if request.condition is None and merged_variables[0] not in self._strays:
            self._redraw(merged_variables[0], request)
        elif not (is_mended or self._is_claimed(merged_variables, now)):
            self._break_out(request)

    def _break_out(self, request: _PriceRequest) -> None:
        options = []
        for merged, candidates in request.candidates.items():
            present, home = request.settings[merged].value, self._home.get(merged)
            hard, soft = request.prices[merged]
            at = candidates.index(present) if present in candidates else None
            hard_now, soft_now = (0, 0.0) if at is None else (hard[at], soft[at])
            for value, broken, cost in zip(candidates, hard, soft, strict=True):
                if value != present and broken < PROHIBITIVE:
                    moves = (present == home) - (value == home)
                    tiebreak = self._random.random()
                    options.append(
                        (broken - hard_now, moves, cost - soft_now, tiebreak, merged, value)
                    )
        options.sort()
        condition = request.condition
        mending = (o for o in options if self.landscape.would_mend(condition, *o[-2:]))
        if best := next(mending, None):
            if condition and best[0] >= 0:
                condition.weight += best[0] + 1
            self._move(*best[-2:])
        elif options:  # it takes several moves, and nothing says which comes first
            self._move(*self._random.choice(options)[-2:])

    def _redraw(self, merged: str, request: _PriceRequest) -> None:
        hard, soft = request.prices[merged]
        fewest = min(hard)
        rows = zip(soft, request.candidates[merged], hard, strict=True)
        costs, values = zip(
            *sorted((c, v) for c, v, broken in rows if broken == fewest), strict=True
        )
        if lead := next((cost - costs[0] for cost in costs if cost > costs[0]), None):
            self.cost_gaps = CostGaps(
                self.cost_gaps.draws + 1, self.cost_gaps.logs + math.log(lead)
            )
        temperature = max(self._temperature, 1e-12)
        chances = [math.exp((costs[0] - cost) / temperature) for cost in costs]
        value = self._random.choices(values, chances)[0]
        if value != self._settings[merged].value:
            self._move(merged, value)

    def _move(self, merged: str, value: int) -> None:
        version = self._settings[merged].version if merged in self._settings else 0
        self._apply(merged, Setting(saturated(version + 1), self._start.rank, value))
        self._moved[merged] = None

    def _apply(self, merged: str, setting: Setting) -> None:
        self._settings[merged] = setting
        self.landscape.set(merged, setting.value)
        if setting.value in self.landscape.domains[merged]:
            self._strays.pop(merged, None)
        else:
            self._strays[merged] = None

    def _announce(self) -> Outgoing:
        news: dict[str, dict[str, Setting]] = {}
        for merged in self._moved:
            for peer in self._holders[merged]:
                news.setdefault(peer.agent, {})[merged] = self._settings[merged]
        self._moved = {}
        for agent, settings in news.items():
            yield agent, Move(epoch=self._start.epoch, settings=settings)

    def _require_holder(self, sender: str, merged: str) -> None:
        if all(peer.agent != sender for peer in self._holders.get(merged, ())):
            raise MalformedMessageError("it names a lever that is not shared with the sender")
