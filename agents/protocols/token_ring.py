"""The token ring, which runs a scenario's own heuristic in place of breakout.

Tokens go round a ring of all agents, one in each lane, and carry the heuristics' messages. An agent
takes each token once, from the agent before it and in order of hops. It keeps what it last sent, so
a lost token is sent again and a repeated one is ignored. The ring outlives epochs for as long as no
agent changes.

On a sealed ring, a token also carries posts, each sealed to one agent, which takes it off. A token
with a post that does not open is dropped whole, because a routine must not go on without it.

Nothing that a heuristic finds is trusted: a candidate counts only when every agent confirms it.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Mapping

from accord.agents.local_solver import LocalSolution
from accord.agents.protocols.heuristic import HeuristicPolicy, HeuristicProtocol
from accord.agents.protocols.interface import Context, Outgoing
from accord.agents.protocols.policy import EpochView, Objective, has_mesh
from accord.agents.protocols.sealed_posts import PostSeals
from accord.broker.messages import Epoch, MalformedMessageError, Poll, Ring, Start, Token
from accord.core.choices import Disclosure
from accord.core.errors import BAD_DATA_ERRORS
from accord.core.primitives.atoms import Values
from accord.core.solver.ring import Broadcast, LocalCandidate, Post, RingEndpoint, Rounds

log = logging.getLogger(__name__)


# The convener asks for resending only when all is still. So when other tokens have passed this
# often and one has not, it is taken for lost.
_PASSES_TO_LOSS = 50

# Every agent's counts of traffic change all the time, so together they report them only so often.
_TALLIES_PER_SECOND = 100

_VARIABLES_PER_PATIENCE = 15
_ROUNDS_TO_STALL, _BEATS_FOR_THOSE_ROUNDS = 150, 120


class _Lane:
    def __init__(
        self, routine: Callable[[RingEndpoint], Rounds[None]], ring: Ring, seals: PostSeals | None
    ) -> None:
        self._seals = seals
        self.endpoint = RingEndpoint(ring.place, ring.size, seals)
        self.routine = routine(self.endpoint)
        self.due_hop = ring.place
        self.held: tuple[Broadcast, ...] | None = () if ring.place == 0 else None
        self.sent: tuple[Broadcast, ...] | None = None
        self.overtaken = 0
        self._passing: list[Post] = []
        self.sent_posts: tuple[Post, ...] = ()

    def take(self, token: Token) -> None:
        if self._seals:
            place = self.endpoint.place
            opened = self._seals.open(each for each in token.sealed if each.recipient == place)
            # A post that is back at its sender has no recipient.
            self._passing = [each for each in token.sealed if place not in each[:2]]
            self.endpoint.deliver(opened, self._passing)
        self.held = token.broadcasts

    def take_turn(self, broadcasts: tuple[Broadcast, ...]) -> None:
        self.sent = self.endpoint.take_turn(self.routine, broadcasts)
        if self._seals:
            self.sent_posts = (*self._passing, *map(self._seals.seal, self.endpoint.take_posts()))


class TokenRingPolicy(HeuristicPolicy):
    _costs: tuple[int, ...] | None = None
    _messages_before = 0

    @property
    def applies(self) -> bool:
        return self.situation.has_ring and not has_mesh(self.situation.hellos)

    def seconds(self) -> float:
        """At `answer` a stall means more disclosure, and a large problem improves only seldom."""
        if self.situation.permitted != "answer":
            return self.pace.patience
        return self.pace.patience * max(self.situation.size / _VARIABLES_PER_PATIENCE, 1)

    def is_over(self, epoch: EpochView, objective: Objective | None, overtime: float) -> bool:
        """Nor should a slow network cause that, so the tokens must also have gone round enough."""
        agents = len(self.situation.hellos)
        if self.situation.permitted != "answer" or agents == 1 or not objective:
            return overtime >= 0
        messages = sum(report.tally.messages for report in epoch.reports.values())
        if objective.costs != self._costs:
            self._costs, self._messages_before = objective.costs, messages
        has_tried = messages - self._messages_before >= _ROUNDS_TO_STALL * agents
        return overtime >= (0 if has_tried else _BEATS_FOR_THOSE_ROUNDS * self.situation.beat)


class TokenRing(HeuristicProtocol):
    messages = (Token,)
    policy = TokenRingPolicy

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        root, start = context.root, context.start
        assert root.heuristic_factory
        assert start.ring
        previous = context.previous if root.stages else start.values
        heuristic = root.heuristic_factory.heuristic(root, previous, context.seed)
        self.heuristic, self.ring = heuristic, start.ring
        self._lanes = [
            _Lane(routine, start.ring, PostSeals(context, number) if start.ring_members else None)
            for number, routine in enumerate(heuristic.routines)
        ]
        self._must_resend = False

    @classmethod
    def applies(cls, context: Context) -> bool:
        start = context.start
        return bool(start.ring and context.root.heuristic_factory and not start.without)

    @classmethod
    def needs(cls, is_sealed: bool) -> Disclosure:
        return "answer" if is_sealed else cls.disclosure

    @staticmethod
    def place_in(start: Start) -> Ring | None:
        return start.ring

    @property
    def wake_at(self) -> float:
        return 0.0 if self._due_lanes() else math.inf

    @property
    def violations(self) -> int:
        return self.heuristic.distance

    @property
    def lower_bound(self) -> int | None:
        return self.heuristic.lower_bound

    @property
    def effort(self) -> Mapping[str, int]:
        return getattr(self.heuristic, "effort", {})

    @property
    def tally_seconds(self) -> float:
        return self.ring.size / _TALLIES_PER_SECOND

    def solution(self) -> LocalSolution | LocalCandidate | None:
        candidate = self.heuristic.candidate
        if candidate is None or isinstance(candidate, LocalCandidate):
            return candidate
        return self.context.check(candidate)

    def on_order(self, order: Poll, hint: Values) -> None:
        self._must_resend = True  # a token may have been lost with the last epoch

    def on_message(self, sender: str, token: Token) -> None:
        if sender != self.ring.before or token.lane >= len(self._lanes):
            raise MalformedMessageError("it is not a token of this agent's ring")
        if any(not 0 <= broadcast.place < self.ring.size for broadcast in token.broadcasts):
            raise MalformedMessageError("it has a broadcast from outside the ring")
        lane = self._lanes[token.lane]
        if token.hop == lane.due_hop and lane.held is None:
            lane.take(token)

    def step(self, now: float) -> Outgoing:
        epoch = self.context.start.epoch
        if self._must_resend:
            yield from self.resend()
        for number, lane in self._due_lanes():
            broadcasts, lane.held = lane.held or (), None
            lane.due_hop += self.ring.size
            try:
                lane.take_turn(broadcasts)
            except (*BAD_DATA_ERRORS, MalformedMessageError) as error:
                log.warning("dropped a token, whose broadcasts make no sense: %s", error)
                lane.sent, lane.due_hop = None, -1
            if self.ring.size == 1:
                lane.held = lane.sent
            yield from self._hand_on(number, epoch)
            for other, waiting in enumerate(self._lanes):
                waiting.overtaken += 1
                if waiting.overtaken > _PASSES_TO_LOSS:
                    yield from self._hand_on(other, epoch)

    def resend(self) -> Outgoing:
        epoch, self._must_resend = self.context.start.epoch, False
        for number in range(len(self._lanes)):
            yield from self._hand_on(number, epoch)

    def _due_lanes(self) -> list[tuple[int, _Lane]]:
        return [(number, lane) for number, lane in enumerate(self._lanes) if lane.held is not None]

    def _hand_on(self, number: int, epoch: Epoch) -> Outgoing:
        lane, ring = self._lanes[number], self.ring
        lane.overtaken = 0
        if lane.sent is not None and ring.size > 1:
            hop = lane.due_hop - ring.size + 1
            token = Token(
                epoch=epoch, lane=number, hop=hop, broadcasts=lane.sent, sealed=lane.sent_posts
            )
            yield ring.after, token
