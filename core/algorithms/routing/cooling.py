"""The temperature of the neighbourhood search, which cools again and again.

Heat only slows a search that still gains quickly, so a period starts hotter only after one that has
gained little. Every worker works this out for itself, and they need not agree.
"""

from __future__ import annotations

_FIRST_TEMPERATURE, _LAST_TEMPERATURE = 0.5, 4.0
_LITTLE_GAIN = 0.01
_WARM_SHARE = 0.75

# The gains come at the end of a period, so it must be shorter than a user's patience.
_SECONDS_PER_ROBOT, _PERIOD_SECONDS = 0.03, (0.5, 4.0)


class Cooling:
    def __init__(self, robots: int, total: int) -> None:
        self._period = min(max(_SECONDS_PER_ROBOT * robots, _PERIOD_SECONDS[0]), _PERIOD_SECONDS[1])
        self._periods, self._total, self._hottest = 0.0, total, _FIRST_TEMPERATURE

    def temperature(self, age: float, total: int) -> float:
        """`age` is in seconds, and `total` is the length of all paths."""
        periods, phase = divmod(age / self._period, 1)
        if periods > self._periods:
            if total > (1 - _LITTLE_GAIN) * self._total:
                self._hottest = min(2 * self._hottest, _LAST_TEMPERATURE)
            self._periods, self._total = periods, total
        return self._hottest * max(1 - phase / _WARM_SHARE, 0)
