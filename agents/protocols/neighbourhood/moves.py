"""What one agent does in a trial: it optimises again, at prices that vary from trial to trial."""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence
from statistics import fmean

from accord.agents.priced_solver import PricedSolver
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import Domain
from accord.core.solver.linear.prices import SCALE, Cheapest, Prices, Pull, width_of

# These are shares of the usual price.
_NOISE, _MOST_PENALTY, _HARDEST_PUSH = 0.05, 1.0, 3.0

# How often the quantities that are at their least must stay there. Such a quantity often stands for
# a fixed cost that is saved, such as a set-up, and no price per unit shows that.
_SPARING = 0.4


class Mover:
    """`prices` stand for what the other agents would make of each value."""

    def __init__(
        self,
        priced: PricedSolver,
        prices: Prices,
        declared: Mapping[str, Domain],
        rng: random.Random,
    ) -> None:
        self._priced, self._prices, self._declared, self._rng = priced, prices, declared, rng
        widths = {name: width_of(declared[name], own) for name, own in prices.items()}
        paid = [max(map(abs, own)) * widths[name] for name, own in prices.items()]
        usual = max(fmean(filter(None, paid)) if any(paid) else 0, SCALE)
        self._units = {name: usual / width for name, width in widths.items()}

    def follow(self, values: Values, allowed: Mapping[str, Domain]) -> Cheapest | None:
        """Adapt to what others have done, and stay more or less near the `values`."""
        prices, pulls = self._varied(values)
        spared = self._priced.minimise(prices, pulls, {**self._spared(values), **allowed})
        return spared or self._priced.minimise(prices, pulls, allowed)

    def lead(self, values: Values, free: Sequence[str]) -> Cheapest | None:
        """Push one or two of the `free` variables off their values. The other free ones follow."""
        rng, (prices, pulls) = self._rng, self._varied(values)
        allowed = self._spared(values)
        for name in self._prices.keys() - free:
            allowed[name] = self._priced.alike(name, values[name])
        for name in rng.sample(free, min(len(free), rng.choice([1, 1, 2]))):
            declared, is_least = self._declared[name], values[name] == self._declared[name].min
            del pulls[name]
            allowed.pop(name, None)
            if len(prices[name]) > 1:
                allowed[name] = declared - Domain.of([values[name]])
            elif not is_least and rng.random() < 0.5:
                allowed[name] = Domain.of([declared.min])
            else:
                push = rng.uniform(-_HARDEST_PUSH, 0 if is_least else _HARDEST_PUSH)
                prices[name] = [prices[name][0] + round(push * self._units[name])]
        return self._priced.minimise(prices, pulls, allowed)

    def _varied(self, values: Values) -> tuple[dict[str, list[int]], dict[str, Pull]]:
        rng, units = self._rng, self._units
        penalty = _MOST_PENALTY * rng.random() ** 3
        prices = {
            name: [price and price + round(rng.gauss(0, _NOISE * units[name])) for price in own]
            for name, own in self._prices.items()
        }
        return prices, {
            name: Pull(values[name], 1 + round(penalty * units[name])) for name in prices
        }

    def _spared(self, values: Values) -> dict[str, Domain]:
        if self._rng.random() > _SPARING:
            return {}
        quantities = (name for name, own in self._prices.items() if len(own) == 1)
        return {n: Domain.of([values[n]]) for n in quantities if values[n] == self._declared[n].min}
