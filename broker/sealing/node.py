"""Seals all that a node sends, and hands it only what opens.

To write to a peer, a party needs that peer's session key. If it has none, it holds the message and
sends a greeting. Whoever gets a greeting, or a message for one of its earlier sessions, answers
under seal, and so makes its session known. Any of this may be lost. The held message is then lost
too, the protocols resend it as they would any other, and that sends another greeting.
"""

from __future__ import annotations

import logging
import math
from collections import defaultdict
from collections.abc import Callable, Iterator

from accord.broker.messages import (
    CONVENER,
    GREETING,
    WATCHER,
    Envelope,
    MalformedMessageError,
    Message,
    Sealed,
    party_in_words,
)
from accord.broker.node import Node, Reconnected
from accord.broker.sealing.identity import Identity, KnownKeys, UnknownKeyError
from accord.broker.sealing.keyring import Keyring
from accord.broker.sealing.links import Link, Links

log = logging.getLogger(__name__)

_GREETING_SECONDS = 0.2  # less than the convener's shortest polling interval
_HOLDING_SECONDS = 10.0
_LINGERING_SECONDS = 2.0
_ANSWERS_TO_WARNING = 20


class SealedNode:
    """A `Node` that wraps another. An agent must give its own `keyring`, whose key its hello names.

    Messages for watchers are sent only if there is a `watcher_key`. `on_opened` gets those, and
    each message that this node opens. A message needs no seal if `hand_over` takes it, which gives
    it to a node of this very process.
    """

    def __init__(
        self,
        node: Node,
        identity: Identity,
        known: KnownKeys,
        keyring: Keyring,
        watcher_key: bytes | None = None,
        on_opened: Callable[[Envelope], None] | None = None,
        hand_over: Callable[[Envelope], bool] | None = None,
    ) -> None:
        self.name = node.name
        self._node, self._known, self._on_opened = node, known, on_opened
        self._hand_over = hand_over
        self._links = Links(identity, known, keyring)
        if watcher_key:
            self._links.current[WATCHER] = self._links.to(WATCHER, watcher_key)
        self._held: defaultdict[str, dict[bytes, tuple[float, Message]]] = defaultdict(dict)
        self._greeted_at: dict[str, float] = {}
        self._owed_answers: dict[Link, None] = {}
        self._refusals: set[str] = set()
        self._now = 0.0

    @property
    def wake_at(self) -> float:
        return self._lingers_until() if self._node.finished else self._node.wake_at

    @property
    def finished(self) -> bool:
        return self._node.finished and self._now >= self._lingers_until()

    def receive(self, sender: str, message: Message) -> None:
        if isinstance(message, Reconnected):
            self._node.receive(sender, message)
            return
        if not isinstance(message, Sealed):
            raise MalformedMessageError("it is not sealed")
        try:
            opened = self._open(sender, message)
        except UnknownKeyError as error:
            if str(error) not in self._refusals:  # it will come again several times a second
                self._refusals.add(str(error))
                raise
            return
        if opened is not None and not self._node.finished:
            if self.name == CONVENER:  # the agent has spoken, so a held poll would only cost time
                self._held.pop(sender, None)
            if self._on_opened:
                self._on_opened(Envelope(sender, self.name, opened))
            self._node.receive(sender, opened)

    def step(self, now: float) -> list[Envelope]:
        self._now = now
        for peer in self._known.take_replaced():
            self._links.distrust(peer)
        outbox = [*self._answers(), *self._released()] if self._owed_answers or self._held else []
        for envelope in () if self._node.finished else self._node.step(now):
            if self._hand_over and self._hand_over(envelope):
                continue
            _, peer, message = envelope
            if peer == WATCHER and self._on_opened:
                self._on_opened(envelope)
            if link := self._links.current.get(peer):
                outbox.append(self._sealed(link, message))
            elif peer != WATCHER:
                outbox += self._hold(peer, message)
        self._known.save()
        return outbox

    def _open(self, sender: str, sealed: Sealed) -> Message | None:
        link = self._links.of(sender, sealed.certificate)
        if self._links.is_for_this_session(sealed):
            is_first_answer = sealed.kind == GREETING and not link.highest
            # Its sender learns this session from a held message, or else from an answer in turn.
            if is_first_answer and sender not in self._held:
                self._owed_answers[link] = None
            return self._links.open(link, sealed)
        self._owed_answers[link] = None
        if sealed.kind != GREETING:
            raise MalformedMessageError("it is replayed, or was sent before this party restarted")
        return None

    def _answers(self) -> Iterator[Envelope]:
        links, self._owed_answers = self._owed_answers, {}
        for link in links:
            if self._now >= link.answered_at + _GREETING_SECONDS:
                link.answered_at = self._now
                yield self._sealed(link, None)
                if link.sent == _ANSWERS_TO_WARNING and not link.highest:
                    peer = party_in_words(link.peer)
                    log.warning("%s seems to have pinned another key for this party", peer)

    def _hold(self, peer: str, message: Message) -> Iterator[Envelope]:
        self._held[peer][message.payload] = self._now, message  # one poll stands for its repeats
        if self._now >= self._greeted_at.get(peer, -math.inf) + _GREETING_SECONDS:
            self._greeted_at[peer], self._held[peer] = self._now, self._recent(peer)
            yield Envelope(self.name, peer, self._links.greeting())

    def _released(self) -> Iterator[Envelope]:
        for peer in [peer for peer in self._held if peer in self._links.current]:
            for _, message in self._recent(peer).values():
                yield self._sealed(self._links.current[peer], message)
            del self._held[peer]

    def _recent(self, peer: str) -> dict[bytes, tuple[float, Message]]:
        since = self._now - _HOLDING_SECONDS
        return {key: held for key, held in self._held[peer].items() if held[0] >= since}

    def _sealed(self, link: Link, message: Message | None) -> Envelope:
        return Envelope(self.name, link.peer, self._links.seal(link, message))

    def _lingers_until(self) -> float:
        """An agent that fails at its start says so only once, so it awaits the convener's key."""
        return self._greeted_at[CONVENER] + _LINGERING_SECONDS if CONVENER in self._held else 0.0
