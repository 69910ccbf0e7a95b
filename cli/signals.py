"""Ctrl-C and SIGTERM, which must end a command within a second whatever it is doing."""

from __future__ import annotations

import asyncio
import contextlib
import os
import signal
import subprocess
from collections.abc import Callable, Coroutine, Iterator
from typing import Any, TypeVar

T = TypeVar("T")

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_CLEAN_UP_SECONDS = 0.6

# This script waits for a byte, which is the number of a signal. If the pipe just closes, it ends.
_KILLER = '[ -n "$(head -c 1)" ] && sleep 0.9 && kill -9 "$1"'


def run_until_signalled(work: Coroutine[Any, Any, None]) -> None:
    """A signal cancels the work, and raises `KeyboardInterrupt`."""
    run_interruptibly(work, None, lambda: True)


def run_interruptibly(
    work: Coroutine[Any, Any, T],
    ask_to_end: Callable[[], None] | None,
    may_break: Callable[[], bool],
) -> T:
    """A first signal calls `ask_to_end`, and a second one cancels the work.

    Work that has not ended soon after may be in a long computation. That is broken off if
    `may_break` says so, or after a second signal. Either way raises `KeyboardInterrupt`.
    """

    async def with_handlers() -> T:
        loop, task = asyncio.get_running_loop(), asyncio.ensure_future(work)
        signals = 0

        def cancel_once() -> None:
            if not task.cancelling():  # a second cancellation would break off the clean-up
                task.cancel()

        def on_signal(*_: object) -> None:
            nonlocal signals
            signals += 1
            signal.signal(signal.SIGALRM, on_overdue)
            signal.setitimer(signal.ITIMER_REAL, _CLEAN_UP_SECONDS)
            if ask_to_end and signals == 1:
                ask_to_end()
            else:
                loop.call_soon_threadsafe(cancel_once)

        def on_overdue(*_: object) -> None:
            if signals > 1 or may_break():
                raise KeyboardInterrupt

        earlier = {number: signal.signal(number, on_signal) for number in _SIGNALS}
        try:
            return await task
        finally:
            for number, handler in earlier.items():
                signal.signal(number, handler)
            if signals:
                signal.setitimer(signal.ITIMER_REAL, 0)

    try:
        return asyncio.run(with_handlers())
    except asyncio.CancelledError:
        raise KeyboardInterrupt from None


@contextlib.contextmanager
def killed_if_stuck() -> Iterator[None]:
    """Make a signal end this process even in a call into an engine, where no Python handler runs.

    The interpreter's own handler still writes to the wake-up descriptor. A shell reads that, and
    kills this process if it is still running a moment later.
    """
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    command = ["/bin/sh", "-c", _KILLER, "sh", str(os.getpid())]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        command, stdin=reading, stdout=quiet, stderr=quiet, start_new_session=True
    ) as killer:
        earlier = signal.set_wakeup_fd(writing)
        try:
            yield
        finally:
            signal.set_wakeup_fd(earlier)
            os.killpg(killer.pid, signal.SIGKILL)
            os.close(reading)
            os.close(writing)
