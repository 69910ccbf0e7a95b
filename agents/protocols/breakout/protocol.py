"""Distributed breakout, in which only agents with a violated condition send messages.

In classic breakout, by contrast, every agent talks in every round.

Variables that must be equal are merged, and move as one. Otherwise, if each party had its own copy
of a meeting, no single move would be good.

All holders of a variable keep its value, and any of them may move it. An agent with a violated
condition asks the other holders of its variables what each value would cost them (`ask`, `quote`).
It takes the best value that mends the condition, and tells them (`move`). If that move is no
improvement, the condition's weight first rises until it is, which is the breakout.

Moves are not locked against each other. Two at once may violate another condition, which is then
mended in turn. All holders end with the same value, because the highest version wins.

To lower costs, the convener sends a temperature, which falls as in simulated annealing. The agents
then make a few sweeps, in which each variable's highest holder draws a value that violates nothing.
The cheaper a value is, the likelier it is drawn.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from operator import add

from accord.agents.local_solver import LocalSolution
from accord.agents.protocols.breakout.policy import BreakoutPolicy
from accord.agents.protocols.breakout.weights import Weights
from accord.agents.protocols.cooling import sweeps_at
from accord.agents.protocols.interface import Context, Outgoing, Protocol
from accord.broker.messages import (
    PRICE_LIMIT,
    Ask,
    CostGaps,
    MalformedMessageError,
    Move,
    Poll,
    Quote,
    Setting,
    saturated,
)
from accord.core.algorithms.local_search.conditions import PROHIBITIVE, Condition
from accord.core.algorithms.local_search.evaluator import MoveEvaluator, Prices
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import Domain

_MOST_CANDIDATES = 400
_SAMPLED_CANDIDATES = 64
_MOST_VARIABLES = 4
_LOCAL_MOVES_PER_STEP = 50

# A target for a largest cost of one variable just narrows its domain. The search should not stray
# among the values beyond it, as among the colours that are to be saved.
_WEIGHT_OF_DOMAIN = 10_000

# Co-holders often see the same clash. One that a higher agent asks about is left to it this long.
_DEFERENCE_SECONDS = 0.1


@dataclass
class _PriceRequest:
    """Prices being gathered to mend `condition`, or else to re-choose a single variable."""

    serial: int
    condition: Condition | None
    candidates: dict[str, list[int]]
    settings: dict[str, Setting]
    prices: dict[str, Prices]
    awaited: set[str]


class Breakout(Protocol):
    turn = "repair"
    disclosure = "domains"
    messages = (Ask, Quote, Move)
    policy = BreakoutPolicy
    command, activity = "repair", "repairing"

    wake_at = math.inf
    cost_gaps = CostGaps()

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        solver, start = self._solver, self._start = context.solver, context.start
        self._random = context.random()
        domains = {name: solver.domain(name) for name in solver.subproblem.domains}
        self._evaluator = MoveEvaluator(
            solver.subproblem, domains, start.merged_variables, start.scales
        )
        self._holders = {name: start.holders.get(name, ()) for name in self._evaluator.domains}
        self._ranks = dict(peer for peers in self._holders.values() for peer in peers)
        self._decided = [
            name
            for name, peers in self._holders.items()
            if all(peer.rank > start.rank for peer in peers)
        ]
        self._weights = Weights(self._evaluator.domains.values())
        for tier, reaches in zip(solver.subproblem.tiers, self._evaluator.reaches, strict=True):
            for reach in reaches if tier.aggregate == "max" else ():
                if len(reach.scope) == 1:
                    reach.weight = _WEIGHT_OF_DOMAIN
        self._settings: dict[str, Setting] = {}
        self._out_of_domain: dict[str, None] = {}
        self._previous: dict[str, int] = {}
        for name in self._holders:
            # All holders must begin alike, so for a shared variable only the convener's counts.
            value = start.values.get(
                name, None if self._holders[name] else context.previous.get(name)
            )
            if value is not None:
                self._previous[name] = value
                self._apply(name, Setting(0, 0, value))
        self._request: _PriceRequest | None = None
        self._serial = 0
        self._claims: dict[str, float] = {}
        self._asks: list[tuple[str, Ask]] = []
        self._moved: dict[str, None] = {}
        self._sweep: list[str] = []
        self._temperature = 0.0
        self._solution: LocalSolution | None = None

    @property
    def violations(self) -> int:
        unset = len(self._holders) - len(self._settings)
        return unset + len(self._out_of_domain) + len(self._evaluator.broken)

    @property
    def busy(self) -> bool:
        return bool(self._sweep or self._request)

    @property
    def hint(self) -> Values:
        return self._evaluator.values

    def solution(self) -> LocalSolution | None:
        if self.violations:
            return None
        values = dict(self._evaluator.values)
        if self._evaluator.needs_audit:
            return self.context.check(values)
        if self._solution is None or self._solution.values != values:
            self._solution = LocalSolution(values, self._evaluator.own_costs())
        return self._solution

    def on_order(self, order: Poll, hint: Values) -> None:
        if len(order.targets) == len(self._start.scales):
            self._evaluator.aim(order.targets)
        if any(target is not None for target in order.targets) or order.temperature is not None:
            self._previous.clear()  # there is an answer, and now only its cost counts
        self._request = None  # its quotes may have been lost
        self._temperature = order.temperature or 0.0
        sweeps = sweeps_at(order.temperature)
        shuffled = self._random.sample(self._decided, len(self._decided))
        self._sweep = [] if order.temperature is None else shuffled * sweeps

    def on_message(self, sender: str, message: Ask | Quote | Move) -> None:
        match message:
            case Ask():
                self.on_ask(sender, message)
            case Quote():
                self.on_quote(sender, message)
            case Move():
                self.on_move(sender, message)

    def on_ask(self, sender: str, ask: Ask) -> None:
        for name, spans in ask.candidates.items():
            self._require_holder(sender, name)
            if len(Domain.covering(spans)) > _MOST_CANDIDATES + 1:
                raise MalformedMessageError("it asks about too many values")
        self._asks.append((sender, ask))

    def on_quote(self, sender: str, quote: Quote) -> None:
        request = self._request
        if not request or quote.serial != request.serial or sender not in request.awaited:
            return
        for name, prices in (*quote.hard.items(), *quote.soft.items()):
            if len(prices) != len(request.candidates.get(name, ())) or not prices:
                raise MalformedMessageError("it does not price the values that were asked about")
        request.awaited.remove(sender)
        for name, (hard, soft) in request.prices.items():
            if name in quote.hard:
                hard[:] = map(add, hard, quote.hard[name])
            if name in quote.soft:
                soft[:] = map(add, soft, quote.soft[name])

    def on_move(self, sender: str, move: Move) -> None:
        for name, setting in move.settings.items():
            self._require_holder(sender, name)
            if name not in self._settings or setting > self._settings[name]:
                self._apply(name, setting)
                self._claims.pop(name, None)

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
            if self._request or not (task := self._next_task(now)):
                return
            yield from self._request_prices(*task)
        self.wake_at = now

    def resend(self) -> Outgoing:
        self._request = None
        self._moved = dict.fromkeys(self._settings)
        yield from self._announce()

    def _choose_first_values(self) -> None:
        """Once higher agents have set their variables, set those whose highest holder this is."""
        unset = [name for name in self._decided if name not in self._settings]
        if len(self._settings) + len(unset) < len(self._holders):
            return
        for name in sorted(unset, key=lambda name: len(self._evaluator.domains[name])):
            if candidates := self._candidates(name):
                hard, soft = self._prices(name, candidates)
                ranking = zip(hard, soft, iter(self._random.random, 1), candidates, strict=False)
                self._move(name, min(ranking)[-1])

    def _next_task(self, now: float) -> tuple[Condition | None, Sequence[str]] | None:
        if len(self._settings) < len(self._holders):
            return None
        tasks: list[tuple[Condition | None, Sequence[str]]] = [
            (None, [s]) for s in self._out_of_domain
        ]
        tasks += [
            (c, self._evaluator.merged_of(c.culprits(self._evaluator.values)))
            for c in islice(self._evaluator.broken, 16)
        ]
        self._random.shuffle(tasks)
        for condition, names in tasks:
            if names and not self._is_claimed(names, now):
                return condition, self._random.sample(names, min(len(names), _MOST_VARIABLES))
        return (None, [self._sweep.pop()]) if self._sweep and not tasks else None

    def _is_claimed(self, names: Sequence[str], now: float) -> bool:
        until = min(self._claims.get(name, 0.0) for name in names)
        if until > now:
            self.wake_at = min(self.wake_at, until)
        return until > now

    def _request_prices(self, condition: Condition | None, names: Sequence[str]) -> Outgoing:
        self._serial += 1
        candidates = {name: self._candidates(name) for name in names}
        asked: dict[str, dict[str, tuple[tuple[int, int], ...]]] = {}
        for name, values in candidates.items():
            spans = Domain.of(values).spans
            for peer in self._holders[name] if values else ():
                asked.setdefault(peer.agent, {})[name] = spans
        self._request = _PriceRequest(
            self._serial,
            condition,
            candidates,
            {name: self._settings[name] for name in names},
            {name: self._prices(name, values) for name, values in candidates.items()},
            set(asked),
        )
        for agent, own in asked.items():
            yield agent, Ask(epoch=self._start.epoch, serial=self._serial, candidates=own)

    def _candidates(self, name: str) -> list[int]:
        """A small domain whole; of a large one, a sample that is densest near the present value."""
        domain = self._evaluator.domains[name]
        if (size := len(domain)) <= _MOST_CANDIDATES:
            return list(domain)
        sample = {domain[self._random.randrange(size)] for _ in range(_SAMPLED_CANDIDATES)}
        sample |= {domain.min, domain.max}
        if setting := self._settings.get(name):
            steps = (sign * int(1.5**power) for power in range(52) for sign in (-1, 0, 1))
            sample.update(filter(domain.__contains__, (setting.value + step for step in steps)))
        return sorted(sample)

    def _prices(self, name: str, candidates: Sequence[int]) -> Prices:
        self._solver.checks += len(candidates)
        return self._evaluator.prices(name, candidates)

    def _quote(self, ask: Ask) -> Quote:
        hard, soft = {}, {}
        for name, spans in ask.candidates.items():
            prices = self._prices(name, list(Domain.covering(spans)))
            if any(prices.hard):
                hard[name] = tuple(map(saturated, prices.hard))
            if len(set(prices.soft)) > 1:
                least = min(prices.soft)  # only differences matter, so only they leave
                soft[name] = tuple(min(price - least, PRICE_LIMIT) for price in prices.soft)
        return Quote(epoch=self._start.epoch, serial=ask.serial, hard=hard, soft=soft)

    def _conclude(self, request: _PriceRequest, now: float) -> None:
        self._request = None
        if any(self._settings[name] != seen for name, seen in request.settings.items()):
            return
        names = list(request.candidates)
        is_mended = request.condition and request.condition not in self._evaluator.broken
        if request.condition is None and names[0] not in self._out_of_domain:
            self._redraw(names[0], request)
        elif not (is_mended or self._is_claimed(names, now)):
            self._break_out(request)

    def _break_out(self, request: _PriceRequest) -> None:
        options = []
        for name, candidates in request.candidates.items():
            present, previous = request.settings[name].value, self._previous.get(name)
            hard, soft = request.prices[name]
            at = candidates.index(present) if present in candidates else None
            hard_now, soft_now = (0, 0.0) if at is None else (hard[at], soft[at])
            for value, broken, cost in zip(candidates, hard, soft, strict=True):
                if value != present and broken < PROHIBITIVE:
                    moves = (present == previous) - (value == previous)
                    tiebreak = self._random.random()
                    options.append(
                        (broken - hard_now, moves, cost - soft_now, tiebreak, name, value)
                    )
        options.sort()
        condition = request.condition
        mending = (o for o in options if self._evaluator.would_mend(condition, *o[-2:]))
        if best := next(mending, None):
            if condition and best[0] >= 0:
                self._weights.raise_by(condition, best[0] + 1)
            self._move(*best[-2:])
        elif options:  # it takes several moves, and nothing says which comes first
            self._move(*self._random.choice(options)[-2:])

    def _redraw(self, name: str, request: _PriceRequest) -> None:
        hard, soft = request.prices[name]
        fewest = min(hard)
        rows = zip(soft, request.candidates[name], hard, strict=True)
        costs, values = zip(
            *sorted((c, v) for c, v, broken in rows if broken == fewest), strict=True
        )
        if gap := next((cost - costs[0] for cost in costs if cost > costs[0]), None):
            self.cost_gaps = CostGaps(self.cost_gaps.draws + 1, self.cost_gaps.logs + math.log(gap))
        temperature = max(self._temperature, 1e-12)
        chances = [math.exp((costs[0] - cost) / temperature) for cost in costs]
        value = self._random.choices(values, chances)[0]
        if value != self._settings[name].value:
            self._move(name, value)

    def _move(self, name: str, value: int) -> None:
        version = self._settings[name].version if name in self._settings else 0
        self._apply(name, Setting(saturated(version + 1), self._start.rank, value))
        self._moved[name] = None

    def _apply(self, name: str, setting: Setting) -> None:
        self._settings[name] = setting
        self._weights.on_move()
        self._evaluator.set(name, setting.value)
        if setting.value in self._evaluator.domains[name]:
            self._out_of_domain.pop(name, None)
        else:
            self._out_of_domain[name] = None

    def _announce(self) -> Outgoing:
        news: dict[str, dict[str, Setting]] = {}
        for name in self._moved:
            for peer in self._holders[name]:
                news.setdefault(peer.agent, {})[name] = self._settings[name]
        self._moved = {}
        for agent, settings in news.items():
            yield agent, Move(epoch=self._start.epoch, settings=settings)

    def _require_holder(self, sender: str, name: str) -> None:
        if all(peer.agent != sender for peer in self._holders.get(name, ())):
            raise MalformedMessageError("it names a variable that is not shared with the sender")
