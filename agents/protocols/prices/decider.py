"""The decider's side of the rounds: it collects bids, and answers with new prices."""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence
from statistics import fmean

from accord.agents.protocols.interface import Outgoing
from accord.agents.protocols.prices.policy import EARLY_ROUNDS
from accord.agents.protocols.prices.variable import PricedVariable
from accord.broker.messages import Bid, MalformedMessageError, Poll, PriceList
from accord.core.primitives.domain import Domain
from accord.core.solver.linear.prices import MOST_CATEGORIES

# An ascent ends with steps that are this much smaller than its first.
_COOLING = 1 / 50


class Decider:
    """`sharers` are the holders of the variables that this agent decides, itself included.

    It goes on from the prices of the `earlier` variables.
    """

    def __init__(
        self,
        sharers: Mapping[str, Sequence[str]],
        declared: Mapping[str, Domain],
        earlier: Mapping[str, PricedVariable],
        rng: random.Random,
    ) -> None:
        self._sharers, self._declared, self._rng = sharers, declared, rng
        self.variables = {name: earlier[name] for name in sharers if name in earlier}
        self._names: dict[str, list[str]] = {}
        for name, holders in sharers.items():
            for holder in holders:
                self._names.setdefault(holder, []).append(name)
        self._bids: dict[str, Bid] = {}
        self.sent: dict[str, PriceList] = {}
        self._done = 0, 0

    def on_bid(self, sender: str, bid: Bid) -> None:
        names = self._names.get(sender, [])
        is_whole = all(n in bid.values and bid.values[n] in self._declared[n] for n in names)
        if not names or (bid.round and not is_whole):
            raise MalformedMessageError("it does not bid for the variables that are decided here")
        earlier = self._bids.get(sender)
        if not earlier or (bid.obeying, bid.round) > (earlier.obeying, earlier.round):
            self._bids[sender] = bid

    def step(self, order: Poll) -> Outgoing:
        """Once all holders have bid in a round, set the prices of the next."""
        assert order.pricing
        rounds, step, penalty = order.pricing
        due = self._done[1] if self._done[0] == order.serial else 0
        bids = [bid for bid in self._bids.values() if bid.obeying == order.serial]
        if sum(bid.round == due for bid in bids) < len(self._names) or due >= rounds:
            return
        self._done = order.serial, due + 1
        if due == 0:
            self._begin(step, penalty)
        for name, variable in self.variables.items() if due else ():
            values = {holder: self._bids[holder].values[name] for holder in self._sharers[name]}
            if penalty:
                variable.converge(values, self._rng, due < EARLY_ROUNDS * rounds)
            else:
                variable.ascend(values, step * _COOLING ** (due / rounds))
        for holder, names in self._names.items():
            quoted = {name: self.variables[name].prices_for(holder) for name in names}
            self.sent[holder] = PriceList(
                epoch=order.epoch,
                obeying=order.serial,
                round=due + 1,
                prices={name: prices for name, (prices, _) in quoted.items()},
                pulls={name: pull for name, (_, pull) in quoted.items() if pull},
            )
        yield from self.sent.items()

    def least_earned(self) -> int:
        return sum(variable.least_earned() for variable in self.variables.values())

    def _begin(self, step: float, penalty: float) -> None:
        """The penalty is a share of the usual price. The step stands in if all prices are 0."""
        for name, holders in self._sharers.items():
            minds, earlier = self._minds(name), self.variables.get(name)
            if not earlier or (earlier.minds, earlier.holders) != (minds, set(holders)):
                self.variables[name] = PricedVariable(self._declared[name], holders, minds)
        usual = fmean([each.magnitude for each in self.variables.values()] or [0]) + step / 10
        for variable in self.variables.values():
            variable.begin(penalty * usual * self._rng.uniform(0.7, 1.3))

    def _minds(self, name: str) -> dict[str, list[int]] | None:
        """A small variable is a category if any holder tests it for values."""
        declared, bids = self._declared[name], [self._bids[h] for h in self._sharers[name]]
        if not (1 < len(declared) <= MOST_CATEGORIES and any(name in bid.tests for bid in bids)):
            return None
        return {
            holder: [at for at, value in enumerate(declared) if value in bid.minds.get(name, ())]
            for holder, bid in zip(self._sharers[name], bids, strict=True)
        }
