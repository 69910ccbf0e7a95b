"""Ties the convener to the world: the time limit, interruption, progress and watchers."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace

from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.agents.runtime.status_publisher import StatusPublisher
from accord.agents.runtime.supervision import Grace, Supervision
from accord.broker.messages import CONVENER, Envelope, Message, Notice

_GLANCE_SECONDS = 0.1

CONFIRMING = Grace(1.0, 0.25)
"""For agents to confirm the verdict. One that is in good health ends its step within 0.2 s."""


class Watchdog:
    """A `Node` around the convener, whose own clock is the network's and may be virtual.

    `on_answered` is called after each step at which the convener has nothing left to do.
    """

    name = CONVENER

    def __init__(self, question: Question, supervision: Supervision, incarnation: int) -> None:
        self.convener = Convener(question, incarnation)
        self.on_answered: Callable[[], None] = lambda: None
        self._shown: object = None
        self._was_decided = False
        self._next_glance, self._wait_until = 0.0, math.inf
        self._supervise(supervision)
        self.announce(None)

    @property
    def finished(self) -> bool:
        return self.convener.finished

    def ask(self, question: Question, supervision: Supervision) -> None:
        self.convener.ask(question)
        self._supervise(supervision)

    def dismiss(self) -> None:
        """Send the agents home, with a grace of its own for them to confirm that."""
        self.convener.dismiss()
        self._supervise(replace(self._supervision, began=time.monotonic()))

    def announce(self, notice: Notice | None) -> None:
        """Without a notice, watchers are told nothing."""
        self._status_publisher = notice and StatusPublisher(notice)

    def receive(self, sender: str, message: Message) -> None:
        self.convener.receive(sender, message)

    def step(self, now: float) -> list[Envelope]:
        convener, supervision, wall = self.convener, self._supervision, time.monotonic()
        is_content = wall >= min(self._content_at, supervision.improve_until)
        if (
            not supervision.seconds_left
            or wall >= supervision.search_until
            or (is_content and convener.is_decided)
        ):
            convener.give_up()
        outbox = convener.step(now)
        if convener.phase == "stopping":
            self._wait_until = min(self._wait_until, supervision.end_of(CONFIRMING))
            if wall >= self._wait_until:
                convener.stop_waiting()
        if self._status_publisher:
            outbox[:0] = self._status_publisher.news(convener, now)
        self._show(wall)
        self.wake_at = min(convener.wake_at, now + _GLANCE_SECONDS)
        return outbox

    def _show(self, wall: float) -> None:
        """Progress is shown at intervals, and at once if there is more to lose than before."""
        convener, supervision = self.convener, self._supervision
        is_better, self._shown = convener.best is not self._shown, convener.best
        is_news = is_better or convener.is_decided != self._was_decided
        self._was_decided = convener.is_decided
        is_due = wall >= self._next_glance and not convener.has_answered
        if supervision.on_progress and (is_news or is_due):
            self._next_glance = wall + _GLANCE_SECONDS
            supervision.on_progress(convener.progress)
        if is_better:
            self._content_at = math.inf
        if convener.has_answered:
            self.on_answered()
        elif is_better and convener.best is not None:
            self._content_at = wall + (supervision.patience or math.inf)
            if supervision.on_better and (outcome := convener.outcome()).costs:
                supervision.on_better(outcome)

    def _supervise(self, supervision: Supervision) -> None:
        self._supervision = supervision
        self._content_at = self._wait_until = math.inf
        self.wake_at = 0.0
