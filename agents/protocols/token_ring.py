"""The token ring: tokens go round a ring of all agents, and carry their heuristics' posts.

An agent takes each token once, from the agent before it and in order of hops. It keeps what it last
handed on, so a lost token is sent again and a repeated one is ignored. The ring outlives epochs
for as long as no agent changes.

Heuristics may also pass a token from any agent to any other (`core/algorithms/token_passing.py`).
It travels as a token in the lane after the last. Its hops rise, so an agent takes each handover
once.

Nothing that it finds is trusted: a candidate counts only when every agent confirms it.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Callable

from accord.broker.messages import Epoch, MalformedMessageError, Ring, Token
from accord.broker.node import Outgoing
from accord.core.algorithms.token_passing import TokenPasser
from accord.core.errors import MISFITS
from accord.core.solver.ring import Heuristic, Post, Rounds, Seat

log = logging.getLogger(__name__)


# The convener asks for resending only when all is still. So when other tokens have passed this
# often and one has not, it is taken for lost.
_PASSES_TO_LOSS = 50


class _Lane:
    def __init__(self, routine: Callable[[Seat], Rounds[None]], ring: Ring) -> None:
        self.seat = Seat(ring.place, ring.size)
        self.routine = routine(self.seat)
        self.due_hop = ring.place
        self.held: tuple[Post, ...] | None = () if ring.place == 0 else None
        self.sent: tuple[Post, ...] | None = None
        self.overtaken = 0


class TokenRing:
    def __init__(self, heuristic: Heuristic, ring: Ring) -> None:
        self.heuristic, self.ring = heuristic, ring
        self._lanes = [_Lane(routine, ring) for routine in heuristic.routines]
        self._passer = heuristic if isinstance(heuristic, TokenPasser) else None
        self._token_hop = 0
        self._token_sent: tuple[str, Token] | None = None

    @property
    def wake_at(self) -> float:
        has_token = self._passer and self._passer.holds_token
        return 0.0 if has_token or self._due_lanes() else math.inf

    def on_token(self, sender: str, token: Token) -> None:
        if self._passer and token.lane == len(self._lanes):
            self._on_token(self._passer, token)
            return
        if sender != self.ring.before or token.lane >= len(self._lanes):
            raise MalformedMessageError("it is not a baton of this agent's ring")
        if any(not 0 <= post.place < self.ring.size for post in token.posts):
            raise MalformedMessageError("it has a post from outside the ring")
        lane = self._lanes[token.lane]
        if token.hop == lane.due_hop:
            lane.held = token.posts

    def step(self, epoch: Epoch) -> Outgoing:
        for number, lane in self._due_lanes():
            posts, lane.held = lane.held or (), None
            lane.due_hop += self.ring.size
            try:
                lane.sent = lane.seat.take_turn(lane.routine, posts)
            except MISFITS as error:
                log.warning("dropped a baton, whose posts make no sense: %s", error)
                lane.sent, lane.due_hop = None, -1
            if self.ring.size == 1:
                lane.held = lane.sent
            yield from self._hand_on(number, epoch)
            for other, waiting in enumerate(self._lanes):
                waiting.overtaken += 1
                if waiting.overtaken > _PASSES_TO_LOSS:
                    yield from self._hand_on(other, epoch)
        if self._passer and self._passer.holds_token:
            yield from self._pass_token(self._passer, epoch)

    def resend(self, epoch: Epoch) -> Outgoing:
        for number in range(len(self._lanes)):
            yield from self._hand_on(number, epoch)
        if self._token_sent:
            recipient, token = self._token_sent
            yield recipient, Token(epoch=epoch, lane=token.lane, hop=token.hop, posts=token.posts)

    def _due_lanes(self) -> list[tuple[int, _Lane]]:
        if self._passer and self._passer.awaits_token:
            return []
        return [(number, lane) for number, lane in enumerate(self._lanes) if lane.held is not None]

    def _on_token(self, passer: TokenPasser, token: Token) -> None:
        if token.hop > self._token_hop:
            try:
                passer.take_token(token.posts[0].data)
            except MISFITS as error:
                raise MalformedMessageError("its token makes no sense") from error
            self._token_hop, self._token_sent = token.hop, None

    def _pass_token(self, passer: TokenPasser, epoch: Epoch) -> Outgoing:
        try:
            if not (handover := passer.pass_token()):
                return
            post = Post(self.ring.place, 0, handover.subject, handover.data)
            token = Token(
                epoch=epoch, lane=len(self._lanes), hop=self._token_hop + 1, posts=(post,)
            )
        except MISFITS as error:
            log.warning("dropped a token, which makes no sense: %s", error)
            return
        self._token_sent = handover.recipient, token
        yield self._token_sent

    def _hand_on(self, number: int, epoch: Epoch) -> Outgoing:
        lane, ring = self._lanes[number], self.ring
        lane.overtaken = 0
        if lane.sent is not None and ring.size > 1:
            hop = lane.due_hop - ring.size + 1
            yield ring.after, Token(epoch=epoch, lane=number, hop=hop, posts=lane.sent)
