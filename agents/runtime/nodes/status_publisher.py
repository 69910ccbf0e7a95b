"""Sends watchers the public view at intervals, and the run's standing whenever it changes."""

from __future__ import annotations

from collections.abc import Iterator

from accord.agents.convener.convener import Convener
from accord.broker.messages import CONVENER, MAX_SEALABLE_BYTES, WATCHER, Envelope, Notice, Standing
from accord.core.errors import RunError
from accord.core.outcome import Status

_REPEAT_SECONDS = 5.0
_NEWS_SECONDS, _NEWS_SECONDS_PER_AGENT = 0.1, 1e-4


def news_seconds(convener: Convener) -> float:
    """How often to look for news. That takes a look at each agent, so a large swarm gets longer."""
    return max(_NEWS_SECONDS, _NEWS_SECONDS_PER_AGENT * convener.agents)


class StatusPublisher:
    """It repeats both messages, because a watcher may connect late."""

    def __init__(self, notice: Notice) -> None:
        self._notice = notice
        self._last_sent: Standing | None = None
        self._next_repeat = self._next_check = 0.0

    def due_messages(self, convener: Convener, now: float) -> Iterator[Envelope]:
        if now >= self._next_repeat:
            self._next_repeat, self._last_sent = now + _REPEAT_SECONDS, None
            yield Envelope(CONVENER, WATCHER, self._notice)
        is_over = convener.phase in ("stopping", "resting")
        if self._last_sent and self._last_sent.is_verdict == is_over and now < self._next_check:
            return
        self._next_check = now + news_seconds(convener)
        standing = _standing(convener, is_over)
        if standing != self._last_sent:
            self._last_sent = standing
            yield Envelope(CONVENER, WATCHER, _fitting(standing))


def _standing(convener: Convener, is_verdict: bool) -> Standing:
    try:
        best = convener.outcome()
    except RunError as error:
        return Standing(status=Status.UNKNOWN, is_verdict=True, failure=str(error))
    return Standing(
        status=best.status,
        is_verdict=is_verdict,
        values=dict(best.values),
        costs=best.costs,
        bounds=best.bounds,
        conflict=best.conflict,
        minimal=best.minimal,
    )


def _fitting(standing: Standing) -> Standing:
    """Leave out the values and the conflict if the message would be too large."""
    if len(standing.payload) <= MAX_SEALABLE_BYTES:
        return standing
    return standing.amended(values={}, conflict=())
