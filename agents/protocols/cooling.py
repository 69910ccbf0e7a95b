"""The cooling schedule of simulated annealing, and when the swarm is ready for its next step."""

from collections.abc import Iterator
from itertools import count

from accord.agents.protocols.policy import EpochView

_LONGEST_COOLING = 20
_HOTTEST, _COLDEST = 0.5, 0.2
_HOT_SWEEPS, _COLD_SWEEPS = 3, 2


def cooling_schedule() -> Iterator[float]:
    """The temperature of each order, in ever longer coolings that each end in plain descent."""
    yield 0.0
    for cooling in count():
        steps = min(3 * cooling, _LONGEST_COOLING)
        yield from (_HOTTEST * (_COLDEST / _HOTTEST) ** (step / steps) for step in range(steps))
        yield 0.0


def sweeps_at(temperature: float | None) -> int:
    """Those of one order. Between orders the swarm stands still, so that the convener can look."""
    return _HOT_SWEEPS if temperature else _COLD_SWEEPS


def is_settled(epoch: EpochView) -> bool:
    """Whether all agents have carried out the order, and have ended at an answer."""
    return epoch.is_agreed and not (epoch.lagging or epoch.busy or epoch.violations)
