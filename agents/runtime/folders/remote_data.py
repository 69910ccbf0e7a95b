"""A running agent's exchanges with its party's calendar servers. They never hold up a search."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

from accord.core.errors import AccordError

log = logging.getLogger(__name__)

REFRESH_SECONDS = 300.0


class Refresher:
    """Calls `fetch` with a new `as_of` now and then, in a thread."""

    def __init__(self, fetch: Callable[[float], object]) -> None:
        self._fetch = fetch
        self._due: float | None = None
        self._pending: Future[float] | None = None

    def poll(self, now: float) -> float | None:
        """The `as_of` of a fetch that has just ended. Raises the error of one that has failed."""
        if self._due is None:
            self._due = now + REFRESH_SECONDS
        if self._pending and self._pending.done():
            ended, self._pending, self._due = self._pending, None, None
            return ended.result()
        if not self._pending and now >= self._due:
            self._pending = Future()
            threading.Thread(target=self._run, args=(self._pending, now), daemon=True).start()
        return None

    def _run(self, outcome: Future[float], as_of: float) -> None:
        try:
            self._fetch(as_of)
        except Exception as error:
            outcome.set_exception(error)
        else:
            outcome.set_result(as_of)


class WriteQueue:
    """Makes writes to a calendar in turn. Each makes good any failure of those before."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1)
        self._last: Future[None] | None = None

    def add(self, write: Callable[[], Iterator[str]]) -> None:
        if self._last:
            self._last.cancel()
        self._last = self._thread.submit(self._run, write)

    def finish(self) -> None:
        """Raises the error of the last write."""
        self._thread.shutdown()
        if self._last:
            self._last.result()

    def _run(self, write: Callable[[], Iterator[str]]) -> None:
        try:
            for line in write():
                log.info("%s", line)
        except AccordError as error:
            log.warning("%s", error)
            raise
