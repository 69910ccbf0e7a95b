"""The time limit and the interrupt of a run, and ways to wait that respect both.

The time limit is enforced in three ways. The convener reads the clock between its steps. Work in
the user's own process, such as reading, runs on a thread that can be abandoned. Agents run in other
processes, which are killed, since a call into an engine may notice neither clock nor signal.
"""

from __future__ import annotations

import asyncio
import concurrent.futures
import math
import threading
import time
from collections.abc import Awaitable, Callable
from dataclasses import field, replace
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from accord.core.errors import InputError
from accord.core.frozen import Frozen

if TYPE_CHECKING:
    from accord.agents.convener.convener import Progress
    from accord.core.outcome import Outcome

T = TypeVar("T")

_POLL_SECONDS = 0.05

_PATIENCE_WITHOUT_OBJECTIVE = 1.0


class GracePeriod(NamedTuple):
    """For how many seconds something may go on past the time limit, and past an interrupt."""

    after_limit: float
    after_interrupt: float


NO_GRACE = GracePeriod(0.0, 0.0)


class OutOfTimeError(Exception):
    """The time limit or an interrupt has ended some work before it had a result."""


class Pauses:
    """The time that a run has spent waiting for its caller. Each `with` block is one pause."""

    def __init__(self) -> None:
        self.ended = 0.0
        self._since: float | None = None

    @property
    def seconds(self) -> float:
        return self.ended + (0.0 if self._since is None else time.monotonic() - self._since)

    def __enter__(self) -> None:
        self._since = time.monotonic()

    def __exit__(self, *exception: object) -> None:
        self.ended, self._since = self.seconds, None


class RunControl(Frozen):
    """The limits and the callbacks of one run.

    `timeout` counts from when the run `began`, except for its `pauses`. Setting `interrupt` ends it
    as a time-out does.

    `on_better` gets each better answer or bound of an optimisation, with the public values alone.
    The search for a better answer ends after `patience` seconds without success.

    With `on_solution`, the run lists solutions. It awaits that with each, private values included,
    and goes on if the answer is True.

    Two deadlines leave time for later questions of the same run. The search ends at `search_until`
    in any case, and at `improve_until` if it has an answer or a refutation. All times are those
    of `time.monotonic`.
    """

    timeout: float
    on_progress: Callable[[Progress], None] | None = None
    on_better: Callable[[Outcome], None] | None = None
    interrupt: threading.Event = field(default_factory=threading.Event)
    patience: float | None = None
    began: float = field(default_factory=time.monotonic)
    search_until: float = math.inf
    improve_until: float = math.inf
    is_patience_default: bool = False
    on_solution: Callable[[Outcome], Awaitable[bool]] | None = None
    pauses: Pauses = field(default_factory=Pauses)

    def __post_init__(self) -> None:
        limits = {
            "timeout": self.timeout,
            "patience": 1 if self.patience is None else self.patience,
        }
        for name, seconds in limits.items():
            if not (isinstance(seconds, int | float) and seconds > 0):
                raise InputError(f"{name} must be a positive number of seconds, not {seconds!r}")

    def with_default_patience(self, default: float | None) -> RunControl:
        return self if self.patience else replace(self, patience=default, is_patience_default=True)

    def patience_for(self, has_objective: bool) -> float:
        """Without an objective any answer will do, so by default a better one gets little time."""
        if self.is_patience_default and not has_objective:
            return _PATIENCE_WITHOUT_OBJECTIVE
        return self.patience or math.inf

    @property
    def deadline(self) -> float:
        return self.began + self.timeout + self.pauses.seconds

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.interrupt.is_set() else max(self.deadline - time.monotonic(), 0.0)

    def end_of(self, grace: GracePeriod) -> float:
        """When the grace period ends. After an interrupt, it counts from this call."""
        interrupted_at = time.monotonic() if self.interrupt.is_set() else math.inf
        return min(self.deadline + grace.after_limit, interrupted_at + grace.after_interrupt)

    async def wait_for(self, work: Awaitable[T], grace: GracePeriod = NO_GRACE) -> T:
        """Await the work. After the grace period, cancel it and raise `OutOfTimeError`."""
        task, end = asyncio.ensure_future(work), math.inf
        try:
            while not task.done():
                end = min(end if self.interrupt.is_set() else math.inf, self.end_of(grace))
                if (left := end - time.monotonic()) <= 0:
                    raise OutOfTimeError
                await asyncio.wait([task], timeout=min(left, _POLL_SECONDS))
            return task.result()
        finally:
            if task.cancel():
                await asyncio.gather(task, return_exceptions=True)

    async def call(self, function: Callable[[], T], grace: GracePeriod = NO_GRACE) -> T:
        """Like `wait_for`, for a function that reads no clock and may be stopped at any point."""
        return await self.wait_for(on_thread(function), grace)


async def on_thread(function: Callable[[], T]) -> T:
    """Unlike with `asyncio.to_thread`, cancelling this stops the function and does not wait."""
    result: concurrent.futures.Future[T] = concurrent.futures.Future()
    result.set_running_or_notify_cancel()

    def work() -> None:
        try:
            result.set_result(function())
        except BaseException as error:
            result.set_exception(error)

    thread = threading.Thread(target=work, name="accord", daemon=True)
    thread.start()
    try:
        return await asyncio.wrap_future(result)
    finally:
        if not result.done():
            _stop(thread)


def _stop(thread: threading.Thread) -> None:
    """Raise `SystemExit` in the thread, which ends it at its next line of Python."""
    import ctypes

    if thread.is_alive() and thread.ident:
        raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
        raise_in(ctypes.c_ulong(thread.ident), ctypes.py_object(SystemExit))
