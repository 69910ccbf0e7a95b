"""Runs the convener under the time limit and Ctrl-C, and reports its progress."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace

from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.agents.runtime.nodes.status_publisher import StatusPublisher, news_seconds
from accord.agents.runtime.run_control import GracePeriod, RunControl
from accord.broker.messages import CONVENER, Envelope, Message, Notice
from accord.core.outcome import Mark

_CHECK_SECONDS = 0.1
_BOUND_SECONDS, _MOST_MARKS = 0.5, 400

CONFIRMATION_GRACE = GracePeriod(1.0, 0.25)
"""The time that agents get to confirm the verdict. A healthy agent ends its step within 0.2 s."""


class Watchdog:
    """A `Node` that wraps the convener and reads the wall clock for it.

    The convener's own clock is that of the transport, and may be virtual. The watchdog calls
    `on_answered` after each step at which the convener has nothing to do until it is told.
    """

    name = CONVENER

    def __init__(self, question: Question, control: RunControl, incarnation: int) -> None:
        self.convener = Convener(question, incarnation)
        self.on_answered: Callable[[], None] = lambda: None
        self._last_best: object = None
        self._was_decided, self._level = False, self.convener.level
        self._next_progress_at, self._wait_until = 0.0, math.inf
        self._next_bound_at, self._phase = 0.0, self.convener.phase
        self._set_control(control)
        self.announce(None)

    @property
    def finished(self) -> bool:
        return self.convener.finished

    def ask(self, question: Question, control: RunControl) -> None:
        self.convener.ask(question)
        self._set_control(control)

    def dismiss(self) -> None:
        """Order the agents to exit, and start a new grace period for them to confirm that."""
        self.convener.dismiss()
        self._set_control(replace(self._control, began=time.monotonic()))

    def announce(self, notice: Notice | None) -> None:
        """Publish this notice and the standing to watchers. With None, publish nothing."""
        self._status_publisher = notice and StatusPublisher(notice)

    def receive(self, sender: str, message: Message) -> None:
        self.convener.receive(sender, message)

    def step(self, now: float) -> list[Envelope]:
        convener, control, wall = self.convener, self._control, time.monotonic()
        may_stop_improving = wall >= min(self._patience_ends_at, control.improve_until)
        if (
            not control.seconds_left
            or wall >= control.search_until
            or (may_stop_improving and convener.is_decided)
        ):
            convener.give_up()
        outbox = convener.step(now)
        if convener.phase == "stopping":
            self._wait_until = min(self._wait_until, control.end_of(CONFIRMATION_GRACE))
            if wall >= self._wait_until:
                convener.stop_waiting()
        if self._status_publisher:
            outbox[:0] = self._status_publisher.due_messages(convener, now)
        self._report_progress(wall)
        self.wake_at = min(convener.wake_at, now + _CHECK_SECONDS)
        return outbox

    def _report_progress(self, wall: float) -> None:
        """Report at intervals, and at once after a result that killing the swarm would lose."""
        convener, control = self.convener, self._control
        is_better, self._last_best = convener.best is not self._last_best, convener.best
        has_changed = is_better or convener.is_decided != self._was_decided
        self._was_decided = convener.is_decided
        is_due = wall >= self._next_progress_at and not convener.has_answered
        is_risen = wall >= self._next_bound_at and not convener.has_answered
        if is_better or is_risen or convener.phase != self._phase:
            is_risen &= self._mark(wall)
        self._phase = convener.phase
        if control.on_progress and (has_changed or is_due):
            self._next_progress_at = wall + news_seconds(convener)
            control.on_progress(convener.progress)
        if is_better:
            self._patience_ends_at = math.inf
        if convener.level != self._level and self._patience_ends_at < math.inf:
            # What the agents have now disclosed should have its chance to pay.
            self._patience_ends_at = wall + (control.patience or math.inf)
        self._level = convener.level
        if convener.has_answered or convener.found:
            self.on_answered()
        elif (is_better or is_risen) and convener.best is not None:
            if is_better:
                self._patience_ends_at = wall + control.patience_for(convener.has_goal)
            if control.on_better and (outcome := convener.outcome()).costs:
                control.on_better(outcome)

    def _mark(self, wall: float) -> bool:
        """Add to the history, and return whether there was news."""
        history, (costs, bounds) = self.convener.history, self.convener.scores
        self._next_bound_at = wall + max(_BOUND_SECONDS, news_seconds(self.convener))
        if not costs or (history and history[-1][1:] == (costs, bounds)):
            return False
        if len(history) >= _MOST_MARKS:
            del history[1::2]
        history.append(Mark(wall, costs, bounds))
        return True

    def _set_control(self, control: RunControl) -> None:
        self._control = control
        self._patience_ends_at = self._wait_until = math.inf
        self.wake_at = 0.0
