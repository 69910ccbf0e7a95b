"""The prices of one shared variable, as its decider moves them.

A holder's bid is a vector of *shares*. For a quantity that is one number, from 0 at the least value
to 1 at the greatest. For a category it is 1 for the value that it bids for, and 0 for the others.
The *consensus* is the vector nearest to all bids. A holder's price rises where its share is above
the consensus, and falls where it is below.

Only the values that a holder minds have shares and prices. So a job that five firms could take has
in effect one price, which rises while nobody takes it, and not twenty-five.
"""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence

from accord.core.primitives.domain import Domain
from accord.core.solver.linear.prices import MOST_PAID, SCALE, Pull

# Bids jump from one extreme to the other, so prices follow their average over a few rounds.
_MEMORY = 0.5

# The penalty grows by the first factor in each round, and by the second while the holders disagree.
_GROWTH, _GROWTH_IN_DISPUTE = 1.03, 1.05

# Prices move by this part of the penalty, and by some noise, which keeps two holders from giving
# way to each other for ever.
_STEP, _NOISE = 0.3, 0.05

Shares = dict[int, float]
"""By the position of a value in the declared domain. A quantity has only position 0."""


class PricedVariable:
    """`minds` has the positions that each holder minds, and is None for a quantity."""

    def __init__(
        self, declared: Domain, holders: Sequence[str], minds: Mapping[str, Sequence[int]] | None
    ) -> None:
        self._declared, self.holders, self.minds = declared, set(holders), minds
        self._values = list(declared) if minds else []
        self._width = 1 if minds else max(declared.max - declared.min, 1)
        self._duals: dict[str, Shares] = {
            holder: dict.fromkeys(minds[holder] if minds else [0], 0.0) for holder in holders
        }
        self._counts = [
            sum(at in own for own in self._duals.values()) for at in range(len(self._values) or 1)
        ]
        self.begin(0.0)

    @property
    def magnitude(self) -> float:
        """The most that a holder can pay or earn for it, in units of cost."""
        return max([0.0, *(abs(price) for own in self._duals.values() for price in own.values())])

    def begin(self, penalty: float) -> None:
        """With a penalty, the rounds seek agreement, and work on a copy of the prices."""
        self._penalty = penalty
        self._prices = {h: dict(own) for h, own in self._duals.items()} if penalty else self._duals
        self._averages: dict[str, Shares] = {}
        self._consensus: list[float] = []
        self._agreed: int | None = None

    def ascend(self, bids: Mapping[str, int], step: float) -> None:
        """One step of the subgradient method, which raises the dual bound."""
        for holder, shares in self._shares(bids).items():
            earlier = self._averages.get(holder, shares)
            self._averages[holder] = {
                at: _MEMORY * earlier[at] + (1 - _MEMORY) * share for at, share in shares.items()
            }
        self._move(self._averages, step)

    def converge(self, bids: Mapping[str, int], rng: random.Random, is_early: bool) -> None:
        """One step of ADMM. Once the holders agree, only the penalty grows, so they stay agreed.

        But while it `is_early`, they may agree only because all find the price too high.
        """
        shares = self._shares(bids)
        self._agreed = self._common_value(bids, shares)
        growth = _GROWTH_IN_DISPUTE if self._agreed is None else _GROWTH
        self._penalty = min(self._penalty * growth, MOST_PAID / SCALE)
        if self._agreed is not None and not (is_early and self.minds):
            wanted = [float(value == self._agreed) for value in self._values]
            self._consensus = wanted or [(self._agreed - self._declared.min) / self._width]
            return
        self._move(shares, _STEP * self._penalty * self._stiffness(bids))
        for own in self._prices.values() if self._agreed is None else ():
            for at in own:
                own[at] += rng.gauss(0, _NOISE * self._penalty)

    def prices_for(self, holder: str) -> tuple[tuple[int, ...], Pull | None]:
        """A penalty on the squared distance from the consensus is partly a change of price."""
        own, consensus, penalty = self._prices[holder], self._consensus, self._penalty
        if not (penalty and consensus):
            return tuple(self._whole(own.get(at, 0)) for at in range(len(self._counts))), None
        if self.minds:
            prices = (
                self._whole(own[at] + penalty * (0.5 - share)) if at in own else 0
                for at, share in enumerate(consensus)
            )
            return tuple(prices), None if self._agreed is None else Pull(self._agreed, 1)
        centre = min(max(consensus[0], 0), 1) * (self._declared.max - self._declared.min)
        price = self._whole(own[0] + penalty * (round(centre) - centre))
        return (price,), Pull(self._declared.min + round(centre), self._whole(penalty / 2))

    def least_earned(self) -> int:
        """The least that the holders are paid in all for any one value, as a negative payment.

        Adding it to the dual bound makes that valid for prices that do not add up to 0.
        """
        columns = zip(*(self.prices_for(holder)[0] for holder in self._prices), strict=True)
        most = max(map(sum, columns))
        return -most if self.minds else -max(most, 0) * self._width

    def _whole(self, price: float) -> int:
        limit = MOST_PAID // self._width
        return round(min(max(price * SCALE / self._width, -limit), limit))

    def _stiffness(self, bids: Mapping[str, int]) -> float:
        """So that a quantity's price moves as far for a difference of 1 as for a large one."""
        return (
            1 if self.minds else self._width / max((max(bids.values()) - min(bids.values())) / 2, 1)
        )

    def _shares(self, bids: Mapping[str, int]) -> dict[str, Shares]:
        if not self.minds:
            return {h: {0: (value - self._declared.min) / self._width} for h, value in bids.items()}
        return {
            holder: {at: float(self._values[at] == value) for at in self._duals[holder]}
            for holder, value in bids.items()
        }

    def _common_value(self, bids: Mapping[str, int], shares: Mapping[str, Shares]) -> int | None:
        """A value that each holder has bid for, or likes as well as the one that it has."""
        if not self.minds:
            return min(values) if len(values := set(bids.values())) == 1 else None
        common = [
            value
            for at, value in enumerate(self._values)
            if all(own[at] if at in own else not any(own.values()) for own in shares.values())
        ]
        return self._agreed if self._agreed in common else next(iter(common), None)

    def _move(self, shares: Mapping[str, Shares], step: float) -> None:
        wishes = [0.0] * len(self._counts)
        for holder, own in shares.items():
            for at, share in own.items():
                wishes[at] += (share + self._prices[holder][at] / step) / self._counts[at]
        self._consensus = _nearest_shares(wishes, self._counts) if self.minds else wishes
        for holder, own in shares.items():
            for at, share in own.items():
                self._prices[holder][at] += step * (share - self._consensus[at])


def _nearest_shares(wishes: Sequence[float], counts: Sequence[int]) -> list[float]:
    """The shares that add up to 1 and are nearest to the wishes, each of which counts so often.

    Values that nobody minds take up whatever is left.
    """
    shares = [max(wish, 0.0) for wish in wishes]
    if 0 in counts and sum(shares) <= 1:
        return shares
    active = [at for at, count in enumerate(counts) if count]
    while True:
        excess = (sum(wishes[at] for at in active) - 1) / sum(1 / counts[at] for at in active)
        kept = {at: share for at in active if (share := wishes[at] - excess / counts[at]) > 0}
        if len(kept) in (0, len(active)):
            return [kept.get(at, 0.0) for at in range(len(counts))]
        active = list(kept)
