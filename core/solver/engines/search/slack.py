"""Slack-based ordering (Smith and Cheng): decides which of two tasks comes first.

It orders the tasks before any start is fixed.
"""

from collections.abc import Callable
from typing import NamedTuple

from accord.core.primitives.atoms import Difference, Unary
from accord.core.primitives.constraints import Clause, NoOverlap, Primitive
from accord.core.primitives.domain import Domain
from accord.core.solver.facts import Fact, Variable, is_true
from accord.core.solver.network import Network
from accord.core.solver.propagators.scheduling.temporal import Lag

_NEITHER = 2


class _Pair(NamedTuple):
    """The value of `order` is the place of the lag that holds, or `_NEITHER` if one is absent."""

    order: Variable
    lags: list[Lag]
    present: list[Fact]


class Sequencer:
    """Takes the pair whose better order has the least slack, and tries that order first."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._pairs: list[_Pair] = []

    def add(self, constraint: Primitive) -> None:
        """At the root, note each "before or after" that the constraint has."""
        if isinstance(constraint, NoOverlap):
            for clause in constraint.clauses():
                self.add(clause)
        elif isinstance(constraint, Clause):
            match [atom for atom in constraint.atoms if isinstance(atom, Difference)]:
                case [one, other] if one.left == other.right != one.right == other.left:
                    absences = [atom for atom in constraint.atoms if isinstance(atom, Unary)]
                    self._add_pair([one, other], absences)

    def choose(self, is_open: Callable[[Variable], bool]) -> Fact | None:
        """The next order to decide, or None if all present tasks are ordered."""
        best: Lag | None = None
        for order, lags, present in self._pairs:
            if not is_open(order) or any(map(_is_met, lags)) or not all(map(is_true, present)):
                continue
            possible = [lag for place, lag in enumerate(lags) if place in order.domain]
            roomier = max(possible, key=_slack, default=None)
            if roomier and (best is None or _slack(roomier) < _slack(best)):
                best = roomier
        return best.when if best else None

    def _add_pair(self, orders: list[Difference], absences: list[Unary]) -> None:
        network = self._network
        order = Variable(" or ".join(map(str, orders)), Domain.between(0, _NEITHER))
        lags = [network.lag(atom, order.equal_to(place)) for place, atom in enumerate(orders)]
        present = [network.fact(absence.negated()) for absence in absences]
        network.nogoods.add([order.equal_to(_NEITHER), *present])
        for lag in lags:
            network.store.attach(lag)
        self._pairs.append(_Pair(order, lags, present))


def _slack(lag: Lag) -> int:
    return lag.later.max - lag.earlier.min - lag.least


def _is_met(lag: Lag) -> bool:
    return lag.earlier.max + lag.least <= lag.later.min
