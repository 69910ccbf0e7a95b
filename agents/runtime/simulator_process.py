"""Runs a simulated swarm in a process of its own, which can be killed if an agent is stuck.

The convener is in there too, so that a seed replays a run. It sends out the best outcome so far
whenever it shows progress. The process is a fork of the caller's, because a predicate that runs
on the simulator need not be picklable.
"""

from __future__ import annotations

import asyncio
import contextlib
import importlib
import pickle
import pkgutil
import socket
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

import accord.agents
import accord.core
from accord.agents.convener.convener import Progress
from accord.agents.runtime.driver import Driver, Request
from accord.agents.runtime.fork_server import ForkServer
from accord.agents.runtime.host import framed
from accord.agents.runtime.networks import Simulation
from accord.agents.runtime.processes import Host, new_host
from accord.agents.runtime.supervision import Supervision
from accord.core.errors import AccordError, RunError
from accord.core.outcome import NO_EFFORT, Outcome, Status
from accord.core.settings import Settings


class _Snapshot(NamedTuple):
    progress: Progress
    best: Outcome


class _Better(NamedTuple):
    outcome: Outcome


class SimulatorProcess:
    """Stands in for the `Driver` in that process, for as long as `stack` is open."""

    def __init__(self, settings: Settings, stack: contextlib.AsyncExitStack) -> None:
        self._settings, self._stack = settings, stack
        self._host: Host | None = None

    async def ask(self, request: Request, supervision: Supervision) -> Outcome:
        """Raises `UnpicklableError` if a request after the first cannot be sent."""
        self._agents = tuple(request.question.revisions)
        effort = NO_EFFORT | {"agents": len(self._agents), "processes": 1}
        self._best = Outcome(Status.UNKNOWN, effort=effort)
        if self._host:
            await self._host.send((request, _limits(supervision)))
        else:
            serve = partial(_serve, self._settings, request, _limits(supervision))
            modules = {module for each in request.postings for module in each.agent_input.preloads}
            fork_server = self._stack.enter_context(
                contextlib.closing(ForkServer.forked(serve, modules))
            )
            self._host = await self._stack.enter_async_context(new_host(fork_server, ()))
        while True:
            match await _next_from(self._host):
                case _Snapshot(progress, best):
                    self._best = best
                    if supervision.interrupt.is_set():
                        return self.cut_short()
                    if supervision.on_progress:
                        supervision.on_progress(progress)
                case _Better(outcome) if supervision.on_better:
                    supervision.on_better(outcome)
                case Outcome() as outcome:
                    return outcome
                case AccordError() as error:
                    raise error

    def cut_short(self) -> Outcome:
        return replace(self._best, unconfirmed=self._agents)


@cache
def import_agents() -> None:
    """For a program that may simulate many swarms, or do so on several threads.

    Each fork would import these modules anew, and wait for ever if a thread was just doing so.
    """
    for package in (accord.agents, accord.core):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)


async def _next_from(host: Host) -> object:
    try:
        return await host.receive()
    except EOFError:
        raise RunError("the simulator's process ended unexpectedly") from None


def _limits(supervision: Supervision) -> dict[str, Any]:
    """The fields that mean the same in another process."""
    names = "timeout", "patience", "began", "search_until", "improve_until"
    return {name: getattr(supervision, name) for name in names}


def _serve(settings: Settings, request: Request, limits: dict[str, Any], descriptor: int) -> None:
    """Writes block, so that nothing is left unsent when the next step gets stuck."""
    launcher = socket.socket(fileno=descriptor)
    orders = launcher.makefile("rb")
    driver = Driver(partial(Simulation, settings))

    def send(news: object) -> None:
        launcher.sendall(framed(pickle.dumps(news)))

    def show_progress(progress: Progress) -> None:
        with contextlib.suppress(AccordError):  # `ask` is about to raise it, with its cause
            send(_Snapshot(progress, driver.best_so_far()))

    with contextlib.suppress(ConnectionError, EOFError):
        while True:
            supervision = Supervision(
                on_progress=show_progress, on_better=lambda each: send(_Better(each)), **limits
            )
            try:
                send(asyncio.run(driver.ask(request, supervision)))
            except AccordError as error:
                send(error)
            request, limits = pickle.loads(orders.read(int.from_bytes(orders.read(8))))
