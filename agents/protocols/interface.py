"""The agent's side of a protocol.

A protocol is a state machine without I/O. The agent hands it the convener's orders and its peers'
messages, and calls `step` while it has the turn. Any message may be lost, repeated or overtaken.

A protocol offers local solutions, and the convener declares an answer when those of all agents have
the same public values. So a protocol that only finds answers cannot cause a wrong verdict, as long
as each solution that it offers really satisfies the agent's constraints.
"""

from __future__ import annotations

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar, Self

from accord.agents.ledger import Ledger
from accord.agents.local_solver import LocalSolution, LocalSolver
from accord.agents.priced_solver import PricedSolver
from accord.agents.process import Process
from accord.agents.protocols.policy import Policy
from accord.broker.messages import Assume, Contention, CostGaps, PeerMessage, Poll, Start
from accord.broker.sealing.keyring import Keyring
from accord.core.choices import Disclosure
from accord.core.frozen import Frozen
from accord.core.primitives.atoms import Unary, Values
from accord.core.settings import Settings
from accord.core.solver.ring import LocalCandidate
from accord.core.solver.subproblem import Subproblem

Outgoing = Iterator[tuple[str, PeerMessage]]
"""What a protocol sends: each message with the name of its recipient."""

NO_COST_GAPS = CostGaps()


class Context(Frozen):
    """What an agent gives its protocols for one epoch."""

    start: Start
    """The agent's rank, its neighbours and the variables that it shares with them."""
    solver: LocalSolver
    """The subproblem of this epoch, with the nogoods that the agent has learned."""
    priced: PricedSolver
    """The party's subproblem under prices, with what is left of earlier epochs."""
    root: Subproblem
    """The subproblem as the party stated it, before a stage was chosen or anything was left out."""
    previous: Values
    """The values of the agent's last answer, private ones too."""
    settings: Settings
    check: Callable[[Values], LocalSolution | None]
    """Returns the local solution that has these values, if an engine finds one."""
    keyring: Keyring
    """The agent's own keys, and those of the peers in `start.keys`."""
    ledger: Ledger
    """What the party has given away. A protocol that seals values must note them here."""
    recent: Values
    """The values at which the agent left the last level of disclosure, if it has just left one."""
    avoided: Values
    """Values from the convener that the agent must not keep, lest that show whether they fit."""
    process: Process | None = None

    @property
    def given(self) -> Values:
        """The convener's values to start from, less those that are `avoided`."""
        return {name: v for name, v in self.start.values.items() if name not in self.avoided}

    @property
    def seed(self) -> int:
        return self.settings.seed

    def secret_random(self) -> random.Random:
        """For draws that peers must not be able to repeat, as they could from the seed."""
        return self.random() if self.settings.is_repeatable else random.SystemRandom()

    def random(self) -> random.Random:
        """A generator that differs from agent to agent and from epoch to epoch."""
        return random.Random(f"{self.seed} {self.root.agent} {self.start.epoch.number}")


class Protocol(ABC):
    """An agent makes an instance at the protocol's first turn in each epoch.

    Messages that arrive before then wait. Later ones are handed over even out of turn.
    """

    turn: ClassVar[str]
    """The name by which the convener's orders call it."""
    disclosure: ClassVar[Disclosure]
    """The least level that permits what it sends. It never runs below that."""
    messages: ClassVar[tuple[type[PeerMessage], ...]]
    policy: ClassVar[type[Policy]]
    finds_solutions: ClassVar[bool] = True
    """If not, the agent goes on reporting the last solution of the table's last protocol."""
    command: ClassVar[str] = "search"
    activity: ClassVar[str] = "searching"
    """Watchers read that the convener "says to search", and that the swarm is "searching"."""

    def __init__(self, context: Context) -> None:
        self.context = context

    @classmethod
    def at_start(cls, context: Context, earlier: Self | None) -> Self | None:
        """An instance for a protocol that listens from an epoch's start, or that outlives epochs.

        `earlier` is that of the last epoch, unless the agent has changed since.
        """
        return None

    @classmethod
    def applies(cls, context: Context) -> bool:
        """Of several protocols with one `turn`, the first that applies takes it."""
        return True

    @classmethod
    def needs(cls, is_sealed: bool) -> Disclosure:
        """Its `disclosure`, unless that depends on whether the agents' heuristic `is_sealed`."""
        return cls.disclosure

    def on_order(self, order: Poll, hint: Values) -> None:  # noqa: B027
        """Take a new order for this protocol's turn. `hint` has good values to start from."""

    def on_assume(self, assume: Assume) -> None:  # noqa: B027
        """Take the convener's assumptions. A protocol that ignores them only answers in vain."""

    @abstractmethod
    def on_message(self, sender: str, message: Any) -> None:
        """Take note quickly of a message that is one of `messages`.

        Raise `MalformedMessageError` if it makes no sense, and the agent will log and drop it.
        """

    @abstractmethod
    def step(self, now: float) -> Outgoing:
        """Work for a short while."""

    @abstractmethod
    def resend(self) -> Outgoing:
        """The swarm has stalled. Send again all that peers must have heard for it to go on."""

    # The state below counts while the protocol has the turn.

    def solution(self) -> LocalSolution | LocalCandidate | None:
        return None

    @property
    def wake_at(self) -> float:
        """When it wants a step even if no message comes."""
        return math.inf

    @property
    def busy(self) -> bool:
        """Whether the agent has work of its own left."""
        return False

    @property
    def violations(self) -> int:
        """A count of what is unsettled here. The protocol's policy sees the swarm's sum."""
        return 0

    @property
    def contention(self) -> Contention:
        """Where the search keeps failing, from which the convener tells who must climb."""
        return Contention()

    @property
    def dead_end(self) -> tuple[Unary, ...] | None:
        """A nogood that only the convener can resolve, by changing its assumptions."""
        return None

    def shown(self, values: Values) -> Values:
        """What a report shows in place of these public values in a blind epoch."""
        return dict.fromkeys(values, 0)

    @property
    def tally_seconds(self) -> float:
        """How long to hold back a report in which only the counts of traffic have changed."""
        return 0.0

    @property
    def has_news(self) -> bool:
        """False if the state above is surely as it was after its first step under this order."""
        return True

    # The state below counts for the rest of the epoch.

    @property
    def checks(self) -> int | None:
        """A count of its work, to report in place of the agent's constraint checks."""
        return None

    @property
    def effort(self) -> Mapping[str, int]:
        """Further counts of its work. They go to a launcher, and never over the broker."""
        return {}

    @property
    def hint(self) -> Values:
        """Values from which other protocols should start."""
        return {}

    @property
    def refutation(self) -> frozenset[int] | None:
        """The tags of a proof that the epoch's problem has no solution."""
        return None

    @property
    def refused(self) -> int | None:
        """The highest cost bound that is proved too low."""
        return None

    @property
    def lower_bound(self) -> int | None:
        """A proved lower bound on the whole swarm's cost in the first tier."""
        return None

    @property
    def cost_gaps(self) -> CostGaps:
        """How much the costs of values differ, from which the convener scales a temperature."""
        return NO_COST_GAPS
