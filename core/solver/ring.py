"""The interface for a scenario's own heuristic, such as a scheduler or a planner.

A `Heuristic` runs in place of local search, and sends no messages itself. The agents form a token
ring, and each runs the same *routine*: a generator that yields to pass the token on. What a routine
broadcasts rides on the token, and reaches every other agent once, in order, within a round. So a
distributed algorithm reads like a sequential one, and costs one message for each yield.

In this routine, the agent with the lowest bid takes a job:

    def auction(self, ring: RingEndpoint) -> Rounds[None]:
        bids = yield from ring.all_gather("bids", self.price.to_bytes(4))
        if bids.index(min(bids)) == ring.place:
            self.take_job()

On a *sealed* ring, a routine may also post data to one agent. That rides on the token too, but
nobody else can read it. A ring is sealed if the `heuristic_factory` of every agent `is_sealed`.

The agent does nothing else while a routine runs, so a routine must yield often. To give a
subproblem a heuristic, set its `heuristic_factory`. The token ring protocol in `accord.agents` runs
the routines, and deals with lost and repeated messages.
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
"""A routine, or a piece of one, which takes some rounds of the token to return its result."""

TOKEN_BYTES = 1_500_000
"""The most that all agents together may broadcast in one round."""

IMPOSSIBLE = INTEGER_LIMIT + 1
"""The `lower_bound` that says a problem with `stages` has no solution. It is never a cost."""

FINISHED = -1
"""The `distance` that says a heuristic of a problem with `stages` will find and prove no more."""

SEED_BYTES = 32

_POST_OVERHEAD = 80
_CARRY = "billions of cost"


class Heuristic(Protocol):
    """One agent's side of a search that knows the structure of its problem.

    The routines do the work. Between their turns, the agent reads the other three attributes and
    reports them to the convener. A heuristic may also have an `effort`, as a protocol does.
    """

    @property
    def routines(self) -> Sequence[Callable[[RingEndpoint], Rounds[None]]]:
        """The routines to run. Each has its own token, so that several agents can work at once."""

    @property
    def candidate(self) -> Values | LocalCandidate | None:
        """The best answer so far.

        For a problem with `stages` it is a `LocalCandidate`. Otherwise it is a value for each
        public variable, and the agent checks those against its rules.
        """

    @property
    def distance(self) -> int:
        """How far the search is from its first candidate, in any unit, or `FINISHED`."""

    @property
    def lower_bound(self) -> int | None:
        """A proved lower bound on the first tier of the whole swarm's cost, or `IMPOSSIBLE`.

        A heuristic that can settle a problem with `stages` by itself must have one from the start.
        """


class Broadcast(NamedTuple):
    """What the agent in some `place` tells all others. `subject` names the `data` for watchers."""

    place: int
    phase: int
    subject: str
    data: bytes


class Post(NamedTuple):
    """What the agent in one place tells that in another. On the wire, only `data` is sealed."""

    sender: int
    recipient: int
    phase: int
    subject: str
    data: bytes


class Masks(Protocol):
    """The randomness of a sealed ring. No result may depend on it, so that runs can be repeated."""

    def seed(self) -> bytes:
        """A new secret of `SEED_BYTES`, from the system."""

    def expand(self, seed: bytes, size: int) -> bytes:
        """Random bytes that follow from the seed."""


class RingEndpoint:
    """A routine's connection to a ring of `size` agents, in which its own is at `place`, from 0.

    A routine runs in *phases*, and all agents must begin the same ones in the same order. A
    broadcast is received only in the phase in which it was sent, so an agent may run ahead. The
    same holds for a post. Only a sealed ring has posts and `masks`.
    """

    def __init__(self, place: int, size: int, masks: Masks | None = None) -> None:
        self.place, self.size, self.masks = place, size, masks
        self.room = TOKEN_BYTES
        """The bytes that are left on the token for this turn's posts."""
        self._posts: list[Post] = []
        self._phase, self._subject = 0, ""
        self._unread: defaultdict[int, list[Broadcast]] = defaultdict(list)
        self._unsent: list[Broadcast] = []

    def begin(self, subject: str) -> None:
        """Begin the next phase, and drop what is unread of this one. Watchers see the `subject`."""
        self._unread.pop(self._phase, None)
        self._phase, self._subject = self._phase + 1, subject

    def broadcast(self, data: bytes) -> None:
        """Send the data to all other agents. It leaves with the token, at the next yield."""
        self._unsent.append(Broadcast(self.place, self._phase, self._subject, data))

    def post(self, place: int, data: bytes) -> None:
        """Send the data to one agent, which may be this one. The caller minds the `room`."""
        if place == self.place:
            self._unread[self._phase].append(Broadcast(place, self._phase, self._subject, data))
        else:
            self._posts.append(Post(self.place, place, self._phase, self._subject, data))
            self.room -= len(data) + _POST_OVERHEAD

    def send(self, place: int, data: bytes) -> Rounds[None]:
        """Post data of any size, in as many parts as it takes. Its recipient must `collect` it."""
        while len(data) > self.room and place != self.place:
            if (room := self.room) > 0:
                self.post(place, b"\1" + data[:room])
                data = data[room:]
            yield
        self.post(place, b"\0" + data)

    def collect(self, places: Sequence[int]) -> Rounds[list[bytes]]:
        """Wait for what each of these agents will `send` once in this phase."""
        parts: dict[int, list[bytes]] = {place: [] for place in places}
        awaited = set(places)
        while True:
            for each in self.receive():
                if each.place not in awaited:
                    self._unread[self._phase].append(each)
                    continue
                parts[each.place].append(each.data[1:])
                if not each.data[0]:
                    awaited.remove(each.place)
            if not awaited:
                return [b"".join(parts[place]) for place in places]
            yield

    def receive(self) -> list[Broadcast]:
        """What has come for this agent in this phase since the last call, oldest first."""
        return self._unread.pop(self._phase, [])

    def all_gather(self, subject: str, data: bytes) -> Rounds[list[bytes]]:
        """Run a phase in which every agent tells all others once. Returns the data by place."""
        self.begin(subject)
        if self.masks:
            for place in range(self.size):
                yield from self.send(place, data)
            return (yield from self.collect(range(self.size)))
        self.broadcast(data)
        gathered = {self.place: data}
        while True:
            gathered |= {each.place: each.data for each in self.receive()}
            if len(gathered) == self.size:
                return [gathered[place] for place in range(self.size)]
            yield

    def deliver(self, posts: Iterable[Post], passing: Iterable[Post]) -> None:
        """Before a turn, take this agent's opened posts, and make room for those `passing` by."""
        self.room = TOKEN_BYTES - sum(len(each.data) + _POST_OVERHEAD for each in passing)
        for sender, _, phase, subject, data in posts:
            if phase >= self._phase:
                self._unread[phase].append(Broadcast(sender, phase, subject, data))

    def take_posts(self) -> list[Post]:
        """After a turn, the posts to seal and put on the token."""
        posts, self._posts = self._posts, []
        return posts

    def take_turn(
        self, routine: Rounds[None], arrived: Iterable[Broadcast]
    ) -> tuple[Broadcast, ...]:
        """Run the routine up to its next yield. The protocol calls this when the token comes.

        It takes the broadcasts that arrived on the token, and returns those that leave on it. This
        agent's earlier ones have been all the way round, and are dropped.
        """
        others = [each for each in arrived if each.place != self.place]
        for each in others:
            if each.phase >= self._phase:
                self._unread[each.phase].append(each)
        next(routine, None)
        unsent, self._unsent = self._unsent, []
        return (*others, *unsent)


class LocalCandidate(NamedTuple):
    """One agent's values and costs in a joint candidate for a problem with `stages`.

    The values have names that the public view knows. No engine checks them: the agent vouches that
    they suit the joint candidate with this `digest`. That candidate is an answer once all agents
    have reported its digest. They report up to four times a second, so a candidate that is replaced
    sooner may be missed.
    """

    public: Values
    private: Values
    costs: tuple[int, ...]
    digest: bytes

    @classmethod
    def with_cost(cls, public: Values, private: Values, cost: int, digest: bytes) -> LocalCandidate:
        """A candidate with one cost, which may be too large for one integer on the wire.

        A plan can be of any length, and so of any cost. The excess travels as a public value.
        """
        if cost > INTEGER_LIMIT:
            carry, cost = divmod(cost, INTEGER_LIMIT)
            public = {**public, _CARRY: carry}
        return cls(public, private, (cost,), digest)


def whole_cost(public: Values, cost: int) -> int:
    """The cost of a candidate, with any excess that `LocalCandidate.with_cost` has split off."""
    return public.get(_CARRY, 0) * INTEGER_LIMIT + cost


def lower_bound_of(least_cost: float) -> int:
    """The `lower_bound` to report for a proved least cost, which is infinite without a solution."""
    return IMPOSSIBLE if least_cost == math.inf else int(min(least_cost, INTEGER_LIMIT))
