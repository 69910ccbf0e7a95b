"""The weights of an agent's conditions, which breakout raises.

Where variables have few values, as in a colouring, the search soon fills every minimum near it, and
the weights hide the problem. So there they sink again, by one for every few moves that the agent
sees. Each period is a little longer than the last, in case the search needs a longer memory. With
larger domains, or in an agent with few variables, to forget only slows the search down.
"""

import math
from collections.abc import Collection

from accord.core.algorithms.local_search.conditions import Condition
from accord.core.primitives.domain import Domain

_FEWEST_VARIABLES, _MOST_VALUES = 24, 10
_MOVES_PER_VARIABLE, _GROWTH = 0.15, 1.001


class Weights:
    def __init__(self, domains: Collection[Domain]) -> None:
        forgets = len(domains) >= _FEWEST_VARIABLES and max(map(len, domains)) <= _MOST_VALUES
        self._period = self._left = _MOVES_PER_VARIABLE * len(domains) if forgets else math.inf
        self._raised: dict[Condition, None] = {}

    def raise_by(self, condition: Condition, amount: int) -> None:
        condition.weight += amount
        self._raised[condition] = None

    def on_move(self) -> None:
        self._left -= 1
        if self._left > 0 or not self._raised:
            return
        self._period = self._left = _GROWTH * self._period
        for condition in self._raised:
            condition.weight -= 1
        self._raised = {condition: None for condition in self._raised if condition.weight > 1}
