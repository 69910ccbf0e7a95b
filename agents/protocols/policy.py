"""The convener's side of a protocol: when it applies, what it orders, and when its turn is over.

Protocols take turns in rounds, in the order of their table. The swarm waits for some `patience`
while local search makes no progress. Each complete protocol then gets a multiple of that time. The
patience doubles with each round, so no protocol slows another by more than a constant factor.
"""

from __future__ import annotations

import math
import typing
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import ClassVar

from accord.broker.messages import Epoch, Hello, Poll, Report
from accord.core.choices import Algorithm, Disclosure, permits
from accord.core.frozen import Frozen

SMALL_PROBLEM = 40
"""ABT is likely to settle a problem of so many variables."""

_SHORTEST_BEAT = 0.25
_POLLS_PER_SECOND = 200

_FIRST_PATIENCE_BEATS = 0.6
_RING_VARIABLES_PER_BEAT = 15

# The more variables there are, the less likely a complete search is to finish in a turn. With
# this many, it gets as long as local search. Proving a bound is harder than finding any answer.
_EVEN_WHEN_SATISFYING = 75
_EVEN_WHEN_OPTIMISING = 27
_SEARCH_SHARES = (0.1, 5.0)

# An agent may hold most variables and few of their constraints, as in a graph with few parts. So
# where many are shared, the complete search gets at most this, whatever the largest agent holds.
_SHARE_IF_MANY_SHARED = 0.5

# So that the agents' shares of the dual bound add up within 64 bits.
_MOST_PRICED_COPIES = 2**15

_FEW_SHARED = 10

Order = Mapping[str, object]
"""The fields of a `Poll`, other than its epoch, serial and turn."""


def beat_of(agents: int) -> float:
    """How long an agent may be silent before it is polled. It grows so that polls stay few."""
    return max(_SHORTEST_BEAT, agents / _POLLS_PER_SECOND)


def has_sealed_ring(hellos: Mapping[str, Hello]) -> bool:
    return all(hello.seals_heuristic for hello in hellos.values())


def has_mesh(hellos: Mapping[str, Hello]) -> bool:
    return all(hello.has_worker for hello in hellos.values())


def has_heuristics(hellos: Mapping[str, Hello]) -> bool:
    return has_mesh(hellos) or all(hello.has_heuristic for hello in hellos.values())


def count_shared(hellos: Mapping[str, Hello]) -> int:
    held = Counter(name for hello in hellos.values() for name in hello.variables)
    return sum(holders > 1 for holders in held.values())


def differently_declared(hellos: Mapping[str, Hello]) -> str | None:
    """A variable whose holders declare different domains, as an edited folder may.

    Prices and DPOP name values by their positions, and could then prove what is false.
    """
    first: dict[str, bytes] = {}
    for hello in hellos.values():
        for at, name in enumerate(hello.variables):
            checksum = hello.checksum_at(at)
            if first.setdefault(name, checksum) != checksum:
                return name
    return None


def may_price(hellos: Mapping[str, Hello], algorithm: Algorithm) -> bool:
    """Whether the objective is one sum, and all agents permit prices and DPOP to lower it."""
    return (
        algorithm != "abt-classic"
        and sum(len(hello.variables) for hello in hellos.values()) <= _MOST_PRICED_COPIES
        and all(
            hello.takes_prices and hello.key and permits(hello.ceiling, "domains")
            for hello in hellos.values()
        )
        and not differently_declared(hellos)
    )


class Situation(Frozen):
    """What the convener knows of the problem when it chooses the protocols."""

    hellos: Mapping[str, Hello]
    beat: float
    """The convener's heartbeat in seconds, which grows with the swarm."""
    permitted: Disclosure
    has_ring: bool = False
    """Whether the agents bring a heuristic of their own, for a token ring or a mesh."""
    grows: bool = False
    """Whether the problem has a growing horizon."""
    is_resumed: bool = False
    """Whether the problem had an answer before it changed."""
    has_pooled: bool = False
    """Whether agents have had to disclose constraints already, which shows a hard problem."""
    has_climbed: bool = False
    """Whether the swarm has stalled at a lower level."""
    is_group: bool = False
    """Whether these are just the agents in a conflict, which try to refute their part."""
    attempt: int = 0
    """Turns are twice as long for each."""
    algorithm: Algorithm = "abt"
    has_answer: bool = False
    may_price: bool = False
    """Whether prices could serve, at this level or a higher one."""
    has_pseudo_tree: bool = False

    @property
    def has_prices(self) -> bool:
        return self.may_price and permits(self.permitted, "domains")

    @cached_property
    def shared(self) -> int:
        return count_shared(self.hellos)

    @property
    def breadth(self) -> float:
        """It is 1, unless so few variables are shared that prices have soon done all they can."""
        return min(max(self.shared, 1) / _FEW_SHARED, 1)

    @cached_property
    def is_sealed(self) -> bool:
        return has_sealed_ring(self.hellos)

    @cached_property
    def size(self) -> int:
        """The number of variables on which the work of the swarm depends."""
        if self.grows:
            return 0  # one stage says little of the whole search
        if self.has_ring:
            return self.shared
        held = {name for hello in self.hellos.values() for name in hello.variables}
        if self.has_pooled or self.permitted == "nogoods":
            return len(held)
        # What one agent holds, it can settle without a message.
        return len(held) - max(len(hello.variables) for hello in self.hellos.values())


class Pace:
    """How long turns are in the current round."""

    def __init__(self, situation: Situation) -> None:
        self._size = max(situation.size, 1)
        has_many_shared = not situation.grows and situation.shared > _EVEN_WHEN_SATISFYING
        self._most_share = _SHARE_IF_MANY_SHARED if has_many_shared else _SEARCH_SHARES[1]
        ring_beats = situation.size / _RING_VARIABLES_PER_BEAT if situation.has_ring else 0
        self.patience = (
            (_FIRST_PATIENCE_BEATS + ring_beats) * situation.beat * (1 << situation.attempt)
        )
        self.rounds = 0
        self.is_optimising = False

    @property
    def search_share(self) -> float:
        """The length of a complete search's turn, as a multiple of the patience."""
        even = _EVEN_WHEN_OPTIMISING if self.is_optimising else _EVEN_WHEN_SATISFYING
        return min(max((even / self._size) ** 3, _SEARCH_SHARES[0]), self._most_share)

    def next_round(self) -> None:
        self.patience, self.rounds = 2 * self.patience, self.rounds + 1


class EpochView(typing.Protocol):
    """What a policy may read of the current epoch. `convener/epoch_state.py` has the details."""

    epoch: Epoch
    order: Poll
    reports: dict[str, Report]
    lagging: set[str]
    violations: int
    busy: int
    repeats: Counter[str]
    stuck: dict[str, tuple[str, ...]]

    @property
    def holdings(self) -> Mapping[str, Sequence[str]]: ...

    @property
    def is_agreed(self) -> bool: ...

    @property
    def disputed(self) -> int: ...


class Objective(typing.Protocol):
    """What a policy may ask of the optimiser. `convener/optimiser.py` has the details."""

    @property
    def cost_bound(self) -> int | None: ...

    @property
    def costs(self) -> tuple[int, ...]: ...

    @property
    def gap(self) -> int: ...

    @property
    def open_tiers(self) -> int: ...

    def lenient_targets(self) -> tuple[int | None, ...]: ...

    def targets(self, hopeful: bool) -> tuple[int | None, ...]: ...

    def wants_annealing(self, targets: Sequence[int | None]) -> bool: ...

    def reformulate(self, exactly: bool) -> None: ...

    def on_fruitless_search(self) -> None: ...


class Policy(ABC):
    """A method's `objective` is None while the swarm shrinks a conflict."""

    is_complete: ClassVar[bool] = False
    """Whether the protocol searches under a cost bound, and can prove that nothing meets it."""
    works_while_busy: ClassVar[bool] = False
    """Whether a busy agent is always computing. If not, it may be waiting for a lost message."""

    def __init__(self, situation: Situation, pace: Pace) -> None:
        self.situation, self.pace = situation, pace

    @property
    def applies(self) -> bool:
        return not self.situation.grows

    @property
    def opens(self) -> bool:
        """Whether it takes a turn in the opening, which comes before the regular rounds."""
        return True

    @property
    def recurs(self) -> bool:
        """Whether it takes a turn in each regular round."""
        return True

    @abstractmethod
    def seconds(self) -> float:
        """How long its turn lasts after it began, or after it last made progress."""

    def longest_seconds(self) -> float:
        """How long its turn lasts at most, however much progress it makes."""
        return math.inf

    def prepare(self, objective: Objective) -> None:  # noqa: B027
        """Before each order, it may have the optimiser reformulate the problem for a new epoch."""

    def order(self, epoch: EpochView, objective: Objective | None, is_due: bool) -> Order | None:
        """A new order for the agents, or None. It `is_due` if they have none for this turn yet."""
        return {} if is_due else None

    def is_progress(self, violations: int, least_before: float) -> bool:
        return False

    def is_over(self, epoch: EpochView, objective: Objective | None, overtime: float) -> bool:
        """`overtime` is the time since the turn's `seconds` ran out, and negative before that."""
        return overtime >= 0

    def involved(self, epoch: EpochView) -> set[str] | None:
        """After a turn that has stalled: the agents in the conflict, if it can tell."""
        return None

    def on_turn_over(self, objective: Objective) -> None:  # noqa: B027
        """Learn from a turn that has left the problem open."""


class LocalSearchPolicy(Policy):
    """It keeps the turn for as long as the swarm's violations fall, or its answers get better."""

    def seconds(self) -> float:
        return self.pace.patience

    def is_progress(self, violations: int, least_before: float) -> bool:
        return violations < least_before


class CompletePolicy(Policy):
    """It passes on the optimiser's cost bound, in an epoch whose agents have budgets for that."""

    is_complete = True

    def prepare(self, objective: Objective) -> None:
        objective.reformulate(exactly=False)

    def order(self, epoch: EpochView, objective: Objective | None, is_due: bool) -> Order | None:
        bound = objective.cost_bound if objective else None
        return {"cost_bound": bound} if is_due or bound != epoch.order.cost_bound else None
