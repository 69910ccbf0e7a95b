"""Listing the solutions of a problem, one at a time."""

from __future__ import annotations

import asyncio
import contextlib
import os
import threading
import time
import weakref
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, InvalidStateError
from dataclasses import replace
from os import PathLike
from pathlib import Path
from queue import SimpleQueue
from typing import Any, Self, Unpack

from accord._numbers import plain
from accord._problem import Problem
from accord._solving import Pin, _config, _control, _Options, _pins, _scenario_of
from accord.agents.runtime.launcher import SwarmConfig
from accord.agents.runtime.lister import Lister, require_fit_options
from accord.agents.runtime.run_control import RunControl
from accord.core.outcome import Status
from accord.scenarios.results.listing import Listing
from accord.scenarios.results.result import Result


def solutions(
    problem: Problem, limit: int | None = None, *, pin: Pin = (), **options: Unpack[_Options]
) -> Solutions:
    """Each solution of the hard constraints once, or the first `limit` of them.

    One swarm finds them as the loop asks for them, and stops when the loop ends in any way. The
    options are those of `solve`. `timeout` counts only the time that the loop waits for the swarm.
    """
    options, limit = plain(options), plain(limit)
    config, control = _config(options), _control(options, threading.Event())
    given = [name for name, value in options.items() if value not in (None, False)]
    require_fit_options(given, config, limit)
    lister = Lister(_scenario_of(problem), _pins(pin), config)
    return Solutions(_Run(lister, Listing(limit), config, control))


class Solutions:
    """What `solutions` returns: an iterator of results, which also tells how the list ended."""

    def __init__(self, run: _Run) -> None:
        self._run, self._listing = run, run.listing
        weakref.finalize(self, run.stop)

    @property
    def found(self) -> Sequence[Result]:
        """All solutions so far. They stay here after an interrupt, a time-out or an error."""
        return tuple(self._listing.found)

    @property
    def complete(self) -> bool:
        """Whether it is proved that there are no others."""
        return self._listing.is_complete

    @property
    def reason(self) -> str | None:
        """Why there may be others."""
        return self._listing.reason

    @property
    def status(self) -> Status:
        """`solved` if any solution was found, and otherwise `infeasible` or `unknown`."""
        return self._listing.status

    @property
    def conflict(self) -> tuple[str, ...]:
        """If infeasible: meetings or constraints that cannot hold together."""
        return self._listing.summary.conflict

    @property
    def disclosed(self) -> str:
        """The highest level of disclosure that the run used."""
        return self._listing.summary.disclosed

    @property
    def audit(self) -> Mapping[str, Any]:
        """What each party has given away, once the swarm has stopped."""
        return self._listing.summary.audit

    @property
    def stats(self) -> Mapping[str, float]:
        return self._listing.summary.stats

    def to_json(self) -> str:
        """The object that `accord solve --all --json` prints and `accord check` reads."""
        return self._listing.to_json()

    def write(self, path: str | PathLike[str]) -> None:
        """Save the solutions so far, as .json or .txt."""
        self._listing.write(Path(path))

    def close(self) -> None:
        """Stop the swarm. A `for` loop and a `with` block do so themselves."""
        self._run.stop()

    def __iter__(self) -> Iterator[Result]:
        # Python closes this generator as soon as a loop lets go of it, by `break` or an exception.
        with self:
            while result := self._run.next_result():
                yield result

    def __next__(self) -> Result:
        if result := self._run.next_result():
            return result
        raise StopIteration

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __str__(self) -> str:
        return str(self._listing)

    def __repr__(self) -> str:
        return f"<Solutions: {len(self._listing.found)} found, complete={self.complete}>"


class _Run:
    """The swarm's event loop, on a thread of its own, which waits after each solution."""

    def __init__(
        self, lister: Lister, listing: Listing, config: SwarmConfig, control: RunControl
    ) -> None:
        self.listing = listing
        self._lister, self._config, self._control = lister, config, control
        self._thread: threading.Thread | None = None
        self._arrivals: SimpleQueue[tuple[Result, Future[bool]] | None] = SimpleQueue()
        self._goes_on: Future[bool] | None = None
        self._error: BaseException | None = None
        self._is_stopped = False
        self._process = os.getpid()

    def next_result(self) -> Result | None:
        if self._is_stopped:
            return None
        try:
            if not self._thread:
                self._thread = threading.Thread(target=self._work, name="accord", daemon=True)
                self._thread.start()
            self._reply(goes_on=True)
            if arrival := self._arrivals.get():
                result, self._goes_on = arrival
                return result
        except BaseException:
            self.stop()
            raise
        self.stop()
        if self._error:
            raise self._error
        return None

    def stop(self) -> None:
        """A finaliser may call this on any thread, and in a fork that has none of them."""
        self._is_stopped = True
        if not self._thread or os.getpid() != self._process:
            return
        if not self._reply(goes_on=False):
            self._control.interrupt.set()
        if self._thread is not threading.current_thread():
            self._thread.join()

    def _reply(self, goes_on: bool) -> bool:
        """Return whether the swarm was waiting for that."""
        waiting, self._goes_on = self._goes_on, None
        with contextlib.suppress(InvalidStateError):  # its wait was cancelled
            if waiting:
                waiting.set_result(goes_on)
        return waiting is not None

    def _work(self) -> None:
        control = replace(self._control, began=time.monotonic())
        try:
            asyncio.run(self._lister.fill(self.listing, self._config, control, self._hand_over))
        except BaseException as error:
            self._error = error
        finally:
            self._arrivals.put(None)

    async def _hand_over(self, result: Result) -> bool:
        goes_on: Future[bool] = Future()
        with self._control.pauses:
            self._arrivals.put((result, goes_on))
            if self.listing.is_full or self._is_stopped:
                return False
            return await asyncio.wrap_future(goes_on)
