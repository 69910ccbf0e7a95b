"""How a scenario's own scheduler talks to those of the other agents, without any messaging.

The agents sit in a ring, and a token goes round. Each runs the same *routine*, a generator that
yields to hand the token on. What it posts reaches every other agent once, in order, within a round.
So a distributed algorithm reads like a sequential one, and costs one message per yield.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Generator, Iterable, Sequence
from typing import NamedTuple, Protocol, TypeVar

from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import INTEGER_LIMIT

T = TypeVar("T")
Rounds = Generator[None, None, T]
"""A piece of a routine, which takes some rounds to give its result."""

TOKEN_BYTES = 1_500_000
"""The most that all agents together may post in one round."""

IMPOSSIBLE = INTEGER_LIMIT + 1
"""The lower bound of a growing problem that is proved to have no solution. It is never a cost."""

FINISHED = -1
"""The unrest of a growing problem's heuristic that will find and prove nothing more."""

_CARRY = "billions of cost"


def lower_bound_of(least_cost: float) -> int:
    """The lower bound that reports a proved lower bound, which is infinite if there is no solution."""
    return IMPOSSIBLE if least_cost == math.inf else int(min(least_cost, INTEGER_LIMIT))


def whole_cost(public: Values, cost: int) -> int:
    """That of a share that `Share.costing` may have made."""
    return public.get(_CARRY, 0) * INTEGER_LIMIT + cost


class Post(NamedTuple):
    """What the agent in some `place` tells the others. `subject` names the `data` for watchers."""

    place: int
    phase: int
    subject: str
    data: bytes


class Seat:
    """One agent's place in a ring of `size`. All agents go through the same phases."""

    def __init__(self, place: int, size: int) -> None:
        self.place, self.size = place, size
        self._phase, self._subject = 0, ""
        self._unread: defaultdict[int, list[Post]] = defaultdict(list)
        self._unsent: list[Post] = []

    def begin(self, subject: str) -> None:
        self._unread.pop(self._phase, None)
        self._phase, self._subject = self._phase + 1, subject

    def post(self, data: bytes) -> None:
        self._unsent.append(Post(self.place, self._phase, self._subject, data))

    def read(self) -> list[Post]:
        """What the others have posted in this phase since the last call, oldest first."""
        return self._unread.pop(self._phase, [])

    def gather(self, subject: str, data: bytes) -> Rounds[list[bytes]]:
        """A whole phase, in which everyone posts once. Returns the data by place."""
        self.begin(subject)
        self.post(data)
        gathered = {self.place: data}
        while True:
            gathered |= {post.place: post.data for post in self.read()}
            if len(gathered) == self.size:
                return [gathered[place] for place in range(self.size)]
            yield

    def take_turn(self, routine: Rounds[None], posts: Iterable[Post]) -> tuple[Post, ...]:
        """Run the routine for one turn, from the token's posts as it came to those as it goes."""
        others = [post for post in posts if post.place != self.place]
        for post in others:
            if post.phase >= self._phase:
                self._unread[post.phase].append(post)
        next(routine, None)
        unsent, self._unsent = self._unsent, []
        return (*others, *unsent)


class Share(NamedTuple):
    """One agent's share of a joint candidate for a growing subproblem, under names that the public view knows.

    No engine checks it: the agent vouches that it suits the joint candidate with this `digest`.
    It is an answer once all agents have reported that digest. They report up to four times a
    second, so a candidate that is replaced sooner may be passed over.
    """

    public: Values
    private: Values
    costs: tuple[int, ...]
    digest: bytes

    @classmethod
    def costing(cls, public: Values, private: Values, cost: int, digest: bytes) -> Share:
        """A plan has no longest length, so it may cost more than one value on the wire holds."""
        if cost > INTEGER_LIMIT:
            carry, cost = divmod(cost, INTEGER_LIMIT)
            public = {**public, _CARRY: carry}
        return cls(public, private, (cost,), digest)


class Heuristic(Protocol):
    """One agent's share of a search that knows the structure of its problem."""

    @property
    def routines(self) -> Sequence[Callable[[Seat], Rounds[None]]]:
        """Each gets a token of its own, so that several agents can work at once."""

    @property
    def candidate(self) -> Values | Share | None:
        """Its best so far. Plain values cover the public variables, and are not trusted."""

    @property
    def violations(self) -> int:
        """How far it is from a first candidate, in any unit, or `FINISHED`."""

    @property
    def lower_bound(self) -> int | None:
        """A proved lower bound on the first tier of the whole swarm.

        A heuristic that can settle a growing problem without any stage has one from the start.
        """
