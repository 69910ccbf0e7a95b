"""The repair search: distributed breakout, focused on what is broken.

All holders of a lever keep its value, and any of them may move it. An agent with a broken condition
asks the other holders of its levers what each value would cost them (`ask`, `quote`), takes the
best value that mends the condition, and tells them (`move`). If that move is no improvement, the
condition's weight first rises until it is: that is the breakout. Quiet regions send nothing.

Moves are not locked against each other. Two at once may break something anew, which is then mended
in turn, and all holders end with the same value because the highest version wins.

To lower costs, the convener orders sweeps. In one, each lever's highest holder draws a value that
breaks nothing, the cheaper the likelier. The heat falls from sweep to sweep, as in annealing.

Nothing here is trusted: a draft counts only when every agent confirms it as a local solution.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from operator import add

from accord.agents.local_solver import Knowledge
from accord.broker.messages import (
    PRICE_LIMIT,
    Ask,
    Leads,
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
_MOST_LEVERS = 4
_LOCAL_MOVES_PER_STEP = 50

# Sweeps for each order. Between orders the swarm stands still, so that the convener can look.
_HOT_SWEEPS, _COLD_SWEEPS = 3, 2

# Co-holders often see the same clash. One that a higher agent asks about is left to it this long.
_DEFERENCE_SECONDS = 0.1


@dataclass
class _Inquiry:
    """Prices being gathered to mend `condition`, or else to re-choose a single lever."""

    serial: int
    condition: Condition | None
    candidates: dict[str, list[int]]
    settings: dict[str, Setting]
    prices: dict[str, Prices]
    awaited: set[str]


class Repair:
    """One agent's share of the repair search during one epoch."""

    def __init__(self, knowledge: Knowledge, start: Start, home: Values, seed: str) -> None:
        self._knowledge, self._start = knowledge, start
        self._random = random.Random(seed)
        domains = {name: knowledge.domain(name) for name in knowledge.part.domains}
        self.landscape = Landscape(knowledge.part, domains, start.levers, start.scales)
        self._holders = {lever: start.holders.get(lever, ()) for lever in self.landscape.domains}
        self._ranks = dict(peer for peers in self._holders.values() for peer in peers)
        self._led = [
            lever
            for lever, peers in self._holders.items()
            if all(peer.rank > start.rank for peer in peers)
        ]
        self._settings: dict[str, Setting] = {}
        self._strays: dict[str, None] = {}
        self._home: dict[str, int] = {}
        for lever in self._holders:
            # All holders of a shared lever must begin alike, so there only the convener's counts.
            value = start.values.get(lever, None if self._holders[lever] else home.get(lever))
            if value is not None:
                self._home[lever] = value
                self._apply(lever, Setting(0, 0, value))
        self._inquiry: _Inquiry | None = None
        self._serial = 0
        self._claims: dict[str, float] = {}
        self._asks: list[tuple[str, Ask]] = []
        self._moved: dict[str, None] = {}
        self._sweep: list[str] = []
        self._heat = 0.0
        self.leads = Leads()
        self.wake_at = math.inf

    @property
    def unrest(self) -> int:
        unset = len(self._holders) - len(self._settings)
        return unset + len(self._strays) + len(self.landscape.broken)

    @property
    def busy(self) -> bool:
        return bool(self._sweep or self._inquiry)

    def on_order(self, order: Poll) -> None:
        if len(order.targets) == len(self._start.scales):
            self.landscape.aim(order.targets)
        if any(target is not None for target in order.targets) or order.heat is not None:
            self._home.clear()  # there is an answer, and now only its cost counts
        self._inquiry = None  # its quotes may have been lost
        self._heat = order.heat or 0.0
        sweeps = 0 if order.heat is None else _HOT_SWEEPS if order.heat else _COLD_SWEEPS
        self._sweep = self._random.sample(self._led, len(self._led)) * sweeps

    def on_ask(self, sender: str, ask: Ask) -> None:
        for lever, spans in ask.candidates.items():
            self._require_holder(sender, lever)
            if len(Domain.covering(spans)) > _MOST_CANDIDATES + 1:
                raise MalformedMessageError("it asks about too many values")
        self._asks.append((sender, ask))

    def on_quote(self, sender: str, quote: Quote) -> None:
        inquiry = self._inquiry
        if not inquiry or quote.serial != inquiry.serial or sender not in inquiry.awaited:
            return
        for lever, prices in (*quote.hard.items(), *quote.soft.items()):
            if len(prices) != len(inquiry.candidates.get(lever, ())) or not prices:
                raise MalformedMessageError("it does not price the values that were asked about")
        inquiry.awaited.remove(sender)
        for lever, (hard, soft) in inquiry.prices.items():
            if lever in quote.hard:
                hard[:] = map(add, hard, quote.hard[lever])
            if lever in quote.soft:
                soft[:] = map(add, soft, quote.soft[lever])

    def on_move(self, sender: str, move: Move) -> None:
        for lever, setting in move.settings.items():
            self._require_holder(sender, lever)
            if lever not in self._settings or setting > self._settings[lever]:
                self._apply(lever, setting)
                self._claims.pop(lever, None)

    def step(self, now: float) -> Outgoing:
        self.wake_at = math.inf
        asks, self._asks = self._asks, []
        for sender, ask in asks:
            yield sender, self._quote(ask)
            if self._ranks[sender] < self._start.rank:
                self._claims |= dict.fromkeys(ask.candidates, now + _DEFERENCE_SECONDS)
        self._choose_first_values()
        for _ in range(_LOCAL_MOVES_PER_STEP):
            if self._inquiry and not self._inquiry.awaited:
                self._conclude(self._inquiry, now)
            yield from self._announce()
            if self._inquiry or not (errand := self._next_errand(now)):
                return
            yield from self._inquire(*errand)
        self.wake_at = now

    def resend(self) -> Outgoing:
        self._inquiry = None
        self._moved = dict.fromkeys(self._settings)
        yield from self._announce()

    def _choose_first_values(self) -> None:
        """Once the levers from above are set, set those that this agent leads, as suits it."""
        unset = [lever for lever in self._led if lever not in self._settings]
        if len(self._settings) + len(unset) < len(self._holders):
            return
        for lever in sorted(unset, key=lambda lever: len(self.landscape.domains[lever])):
            if candidates := self._candidates(lever):
                hard, soft = self._prices(lever, candidates)
                ranking = zip(hard, soft, iter(self._random.random, 1), candidates, strict=False)
                self._move(lever, min(ranking)[-1])

    def _next_errand(self, now: float) -> tuple[Condition | None, Sequence[str]] | None:
        if len(self._settings) < len(self._holders):
            return None
        errands: list[tuple[Condition | None, Sequence[str]]] = [(None, [s]) for s in self._strays]
        errands += [
            (c, self.landscape.levers_of(c.culprits(self.landscape.values)))
            for c in islice(self.landscape.broken, 16)
        ]
        self._random.shuffle(errands)
        for condition, levers in errands:
            if levers and not self._is_claimed(levers, now):
                return condition, self._random.sample(levers, min(len(levers), _MOST_LEVERS))
        return (None, [self._sweep.pop()]) if self._sweep and not errands else None

    def _is_claimed(self, levers: Sequence[str], now: float) -> bool:
        until = min(self._claims.get(lever, 0.0) for lever in levers)
        if until > now:
            self.wake_at = min(self.wake_at, until)
        return until > now

    def _inquire(self, condition: Condition | None, levers: Sequence[str]) -> Outgoing:
        self._serial += 1
        candidates = {lever: self._candidates(lever) for lever in levers}
        asked: dict[str, dict[str, tuple[tuple[int, int], ...]]] = {}
        for lever, values in candidates.items():
            spans = Domain.of(values).spans
            for peer in self._holders[lever] if values else ():
                asked.setdefault(peer.agent, {})[lever] = spans
        self._inquiry = _Inquiry(
            self._serial,
            condition,
            candidates,
            {lever: self._settings[lever] for lever in levers},
            {lever: self._prices(lever, values) for lever, values in candidates.items()},
            set(asked),
        )
        for agent, own in asked.items():
            yield agent, Ask(epoch=self._start.epoch, serial=self._serial, candidates=own)

    def _candidates(self, lever: str) -> list[int]:
        """A small domain whole; of a large one, a sample that is densest near the present value."""
        domain = self.landscape.domains[lever]
        if (size := len(domain)) <= _MOST_CANDIDATES:
            return list(domain)
        sample = {domain[self._random.randrange(size)] for _ in range(_SAMPLED_CANDIDATES)}
        sample |= {domain.min, domain.max}
        if setting := self._settings.get(lever):
            steps = (sign * int(1.5**power) for power in range(52) for sign in (-1, 0, 1))
            sample.update(filter(domain.__contains__, (setting.value + step for step in steps)))
        return sorted(sample)

    def _prices(self, lever: str, candidates: Sequence[int]) -> Prices:
        self._knowledge.checks += len(candidates)
        return self.landscape.prices(lever, candidates)

    def _quote(self, ask: Ask) -> Quote:
        hard, soft = {}, {}
        for lever, spans in ask.candidates.items():
            prices = self._prices(lever, list(Domain.covering(spans)))
            if any(prices.hard):
                hard[lever] = tuple(map(saturated, prices.hard))
            if len(set(prices.soft)) > 1:
                least = min(prices.soft)  # only differences matter, so only they leave
                soft[lever] = tuple(min(price - least, PRICE_LIMIT) for price in prices.soft)
        return Quote(epoch=self._start.epoch, serial=ask.serial, hard=hard, soft=soft)

    def _conclude(self, inquiry: _Inquiry, now: float) -> None:
        self._inquiry = None
        if any(self._settings[lever] != seen for lever, seen in inquiry.settings.items()):
            return
        levers = list(inquiry.candidates)
        is_mended = inquiry.condition and inquiry.condition not in self.landscape.broken
        if inquiry.condition is None and levers[0] not in self._strays:
            self._redraw(levers[0], inquiry)
        elif not (is_mended or self._is_claimed(levers, now)):
            self._break_out(inquiry)

    def _break_out(self, inquiry: _Inquiry) -> None:
        options = []
        for lever, candidates in inquiry.candidates.items():
            present, home = inquiry.settings[lever].value, self._home.get(lever)
            hard, soft = inquiry.prices[lever]
            at = candidates.index(present) if present in candidates else None
            hard_now, soft_now = (0, 0.0) if at is None else (hard[at], soft[at])
            for value, broken, cost in zip(candidates, hard, soft, strict=True):
                if value != present and broken < PROHIBITIVE:
                    moves = (present == home) - (value == home)
                    tiebreak = self._random.random()
                    options.append(
                        (broken - hard_now, moves, cost - soft_now, tiebreak, lever, value)
                    )
        options.sort()
        condition = inquiry.condition
        mending = (o for o in options if self.landscape.would_mend(condition, *o[-2:]))
        if best := next(mending, None):
            if condition and best[0] >= 0:
                condition.weight += best[0] + 1
            self._move(*best[-2:])
        elif options:  # it takes several moves, and nothing says which comes first
            self._move(*self._random.choice(options)[-2:])

    def _redraw(self, lever: str, inquiry: _Inquiry) -> None:
        hard, soft = inquiry.prices[lever]
        fewest = min(hard)
        rows = zip(soft, inquiry.candidates[lever], hard, strict=True)
        costs, values = zip(
            *sorted((c, v) for c, v, broken in rows if broken == fewest), strict=True
        )
        if lead := next((cost - costs[0] for cost in costs if cost > costs[0]), None):
            self.leads = Leads(self.leads.draws + 1, self.leads.logs + math.log(lead))
        temperature = max(self._heat, 1e-12)
        chances = [math.exp((costs[0] - cost) / temperature) for cost in costs]
        value = self._random.choices(values, chances)[0]
        if value != self._settings[lever].value:
            self._move(lever, value)

    def _move(self, lever: str, value: int) -> None:
        version = self._settings[lever].version if lever in self._settings else 0
        self._apply(lever, Setting(saturated(version + 1), self._start.rank, value))
        self._moved[lever] = None

    def _apply(self, lever: str, setting: Setting) -> None:
        self._settings[lever] = setting
        self.landscape.set(lever, setting.value)
        if setting.value in self.landscape.domains[lever]:
            self._strays.pop(lever, None)
        else:
            self._strays[lever] = None

    def _announce(self) -> Outgoing:
        news: dict[str, dict[str, Setting]] = {}
        for lever in self._moved:
            for peer in self._holders[lever]:
                news.setdefault(peer.agent, {})[lever] = self._settings[lever]
        self._moved = {}
        for agent, settings in news.items():
            yield agent, Move(epoch=self._start.epoch, settings=settings)

    def _require_holder(self, sender: str, lever: str) -> None:
        if all(peer.agent != sender for peer in self._holders.get(lever, ())):
            raise MalformedMessageError("it names a lever that is not shared with the sender")
