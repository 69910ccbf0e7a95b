"""Prices: each agent optimises its own subproblem, and prices make the copies of variables agree.

The first holder of a variable is its decider. In each round it tells every holder its prices, and
each holder bids for the values that are then cheapest for it. No cost or constraint is sent, but
the prices come to show what each value is worth to the others.

An order is for so many rounds. Without a penalty they are an *ascent*, after which each agent
proves the least that it must pay, and the convener adds those up under masks to the dual bound
(`agents/priced_solver.py`). With a penalty for leaving the consensus they are ADMM, which ends in
an answer if the bids come to agree.

Prices are only ever a guess. The bound is exact because the prices that are sent are whole numbers,
and each agent's share is derived from those in whole numbers. It holds for any prices.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Self

from accord.agents.local_solver import LocalSolution
from accord.agents.protocols.interface import Context, Outgoing, Protocol
from accord.agents.protocols.prices.decider import Decider
from accord.agents.protocols.prices.policy import PricesPolicy
from accord.agents.protocols.prices.variable import PricedVariable
from accord.broker.messages import Bid, Contention, MalformedMessageError, Poll, PriceList
from accord.core.primitives.atoms import Values
from accord.core.solver.linear.prices import MOST_CATEGORIES, MOST_PAID, Pull, width_of


class Prices(Protocol):
    turn = "price"
    disclosure = "domains"
    messages = (Bid, PriceList)
    policy = PricesPolicy
    command, activity = "bid at prices", "bidding at prices"

    def __init__(self, context: Context, earlier: Mapping[str, PricedVariable] = {}) -> None:
        super().__init__(context)
        self._agent, self._declared = context.root.agent, context.root.domains
        self._priced, sharers = context.priced, context.start.sharers or {}
        self._deciders: dict[str, list[str]] = {}
        for name, holders in sharers.items():
            self._deciders.setdefault(holders[0], []).append(name)
        decided = {name: sharers[name] for name in self._deciders.get(self._agent, ())}
        self._decider = Decider(decided, self._declared, earlier, context.random())
        self._order = Poll(epoch=context.start.epoch)
        self._lists: dict[str, PriceList] = {}
        self._bids: dict[str, Bid] = {}
        self._round = self._rounds = 0
        """The round in which it must bid next, and the last of the order."""
        self._solution: LocalSolution | None = None
        self._is_stuck = False

    @classmethod
    def at_start(cls, context: Context, earlier: Self | None) -> Self | None:
        """Prices do not depend on the epoch, so they are kept."""
        return cls(context, earlier._decider.variables) if earlier else None

    @classmethod
    def applies(cls, context: Context) -> bool:
        return context.start.sharers is not None

    @property
    def busy(self) -> bool:
        return self._round <= self._rounds and not self._is_stuck

    @property
    def wake_at(self) -> float:
        return 0.0 if self.busy and self._has_prices else math.inf

    @property
    def violations(self) -> int:
        """The rounds that are left."""
        return self._rounds + 1 - self._round

    @property
    def contention(self) -> Contention:
        return Contention(stuck=() if self._is_stuck else None)

    def solution(self) -> LocalSolution | None:
        return self._solution

    def on_order(self, order: Poll, hint: Values) -> None:
        if not order.pricing:
            raise MalformedMessageError("it does not say how prices are to move")
        self._order, self._round, self._rounds = order, 0, order.pricing.rounds
        self._solution, self._is_stuck = None, self._priced.survey is None

    def on_message(self, sender: str, message: Bid | PriceList) -> None:
        if isinstance(message, Bid):
            self._decider.on_bid(sender, message)
            return
        self._check(sender, message)
        earlier = self._lists.get(sender)
        if not earlier or (message.obeying, message.round) > (earlier.obeying, earlier.round):
            self._lists[sender] = message

    def step(self, now: float) -> Outgoing:
        if not self._order.pricing:
            return
        yield from self._passed_on(self._decider.step(self._order))
        if self.busy and self._has_prices:
            self._bids = self._solve() if self._round else self._first_bids()
            self._round += 1
            yield from self._passed_on(iter(self._bids.items()))
            yield from self._passed_on(self._decider.step(self._order))

    def resend(self) -> Outgoing:
        for peer, message in [*self._bids.items(), *self._decider.sent.items()]:
            if peer != self._agent:
                yield peer, message

    @property
    def _has_prices(self) -> bool:
        heard = [each for each in self._lists.values() if each.obeying == self._order.serial]
        due = sum(each.round == self._round for each in heard)
        return not self._round or due == len(self._deciders)

    def _passed_on(self, messages: Outgoing) -> Outgoing:
        """A decider is one of the holders, and takes its own messages at once."""
        for peer, message in messages:
            if peer != self._agent:
                yield peer, message
            elif isinstance(message, Bid | PriceList):
                self.on_message(peer, message)

    def _first_bids(self) -> dict[str, Bid]:
        survey, bids = self._priced.survey, {}
        assert survey
        for decider, names in self._deciders.items():
            small = [name for name in names if len(self._declared[name]) <= MOST_CATEGORIES]
            bids[decider] = Bid(
                epoch=self._order.epoch,
                obeying=self._order.serial,
                round=0,
                minds={name: tuple(survey.minded(name, self._declared[name])) for name in small},
                tests=tuple(name for name in small if name in survey.tests),
            )
        return bids

    def _solve(self) -> dict[str, Bid]:
        order, priced, lists = self._order, self._priced, self._lists.values()
        prices = {name: own for each in lists for name, own in each.prices.items()}
        pulls = {name: Pull(*pull) for each in lists for name, pull in each.pulls.items()}
        if self._round == 1:
            priced.prepare(prices)
        self.context.solver.checks += len(self.context.solver.flat.primitives)
        if not (found := priced.minimise(prices, pulls, {}) or priced.latest):
            self._is_stuck = True
            return {}
        if order.pricing and order.pricing.penalty:
            self._solution = LocalSolution(found.values, (found.cost,))
        elif self._round == self._rounds:
            priced.prove_bound(order.epoch, order.serial, prices, self._decider.least_earned())
        return {
            decider: Bid(
                epoch=order.epoch,
                obeying=order.serial,
                round=self._round,
                values={name: found.values[name] for name in names},
            )
            for decider, names in self._deciders.items()
            if self._round < self._rounds
        }

    def _check(self, sender: str, message: PriceList) -> None:
        if not message.prices or message.prices.keys() != set(self._deciders.get(sender, ())):
            raise MalformedMessageError("it prices other variables than the sender decides")
        earlier = self._lists.get(sender)
        is_same_order = earlier and earlier.obeying == message.obeying
        for name, prices in message.prices.items():
            declared, (centre, _) = self._declared[name], message.pulls.get(name, (None, 0))
            sizes = {len(earlier.prices[name])} if earlier and is_same_order else {1, len(declared)}
            if len(prices) not in sizes or abs(prices[0]) * width_of(declared, prices) > MOST_PAID:
                raise MalformedMessageError("its prices do not fit the variable")
            if centre is not None and not declared.min <= centre <= declared.max:
                raise MalformedMessageError("it pulls a variable out of its range")
