"""Runs coroutines for callers that may or may not have an event loop."""

import asyncio
import threading
from collections.abc import Callable, Coroutine
from typing import Any, Self, TypeVar

T = TypeVar("T")


class Worker:
    """An event loop on a thread of its own, because the caller's may have one, as in a notebook."""

    def __init__(self) -> None:
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="accord", daemon=True)
        self._thread.start()

    def wait_for(self, work: Callable[[threading.Event], Coroutine[Any, Any, T]]) -> T:
        """Ctrl-C is passed to the work as an event, and raised once the work has stopped."""
        interrupt = threading.Event()
        future = asyncio.run_coroutine_threadsafe(work(interrupt), self._loop)
        try:
            return future.result()
        except KeyboardInterrupt:
            interrupt.set()
            future.exception()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()
