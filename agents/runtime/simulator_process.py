"""Runs a simulated swarm in a process of its own, which can be killed if an agent is stuck.

The convener runs there too, so that a seed replays a run. It sends the best outcome so far
whenever it reports progress. The process is a fork of the caller's, because a predicate that runs
on the simulator need not be picklable. On macOS it is a fresh interpreter, so there it must be.
"""

from __future__ import annotations

import asyncio
import contextlib
import importlib
import logging
import pickle
import pkgutil
import socket
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any, BinaryIO, NamedTuple

import accord.agents
import accord.core
from accord.agents.convener.convener import Progress
from accord.agents.runtime.backends import SimulatorBackend
from accord.agents.runtime.hosts.fork_server import PRELOADS, ForkServer, may_fork
from accord.agents.runtime.hosts.handle import HostHandle, UnpicklableError, new_host
from accord.agents.runtime.hosts.host import framed
from accord.agents.runtime.run_control import RunControl
from accord.agents.runtime.runner import Request, SwarmRunner
from accord.core.errors import AccordError, InputError, RunError
from accord.core.outcome import NO_EFFORT, Outcome, Status
from accord.core.settings import Settings


class _Snapshot(NamedTuple):
    progress: Progress
    best: Outcome


class _Better(NamedTuple):
    outcome: Outcome


class _Solution(NamedTuple):
    """The child waits for a reply: whether to go on, and how long the run has paused so far."""

    outcome: Outcome


class SimulatorProcess:
    """A proxy for the `SwarmRunner` in the child process, which lives until `stack` closes."""

    def __init__(self, settings: Settings, stack: contextlib.AsyncExitStack) -> None:
        self._settings, self._stack = settings, stack
        self._host: HostHandle | None = None

    async def ask(self, request: Request, control: RunControl) -> Outcome:
        """Raises `UnpicklableError` if a request after the first cannot be sent."""
        self._agents = tuple(request.question.revisions)
        effort = NO_EFFORT | {"agents": len(self._agents), "processes": 1}
        self._best = Outcome(Status.UNKNOWN, effort=effort)
        if self._host:
            await self._host.send((request, _limits(control)))
        else:
            self._host = await self._start(request, _limits(control))
        while True:
            match await _next_from(self._host):
                case _Snapshot(progress, best):
                    self._best = best
                    if control.interrupt.is_set():
                        return self.cut_short()
                    if control.on_progress:
                        control.on_progress(progress)
                case _Better(outcome) if control.on_better:
                    control.on_better(outcome)
                case _Solution(outcome) if control.on_solution:
                    self._best = outcome
                    goes_on = await control.on_solution(outcome)
                    self._host.send_plain((goes_on, control.pauses.seconds))
                case logging.LogRecord() as record:
                    if (logger := logging.getLogger(record.name)).isEnabledFor(record.levelno):
                        logger.handle(record)
                case Outcome() as outcome:
                    return outcome
                case AccordError() as error:
                    raise error

    async def _start(self, request: Request, limits: dict[str, Any]) -> HostHandle:
        arguments = (self._settings, request, limits)
        serve = partial(_serve, *arguments) if may_fork() else _receive_and_serve
        modules = {module for each in request.specs for module in each.agent_input.preloads}
        server = self._stack.enter_context(contextlib.closing(ForkServer.forked(serve, modules)))
        host = await self._stack.enter_async_context(new_host(server, ()))
        if not may_fork():
            try:
                await host.send(sys.path)
                await host.send(arguments)
            except UnpicklableError as error:
                raise InputError(
                    "on macOS, a predicate must be picklable even on the simulator "
                    f"({error.__context__}); keep such objects out of the function"
                ) from None
        return host

    def cut_short(self) -> Outcome:
        return replace(self._best, unconfirmed=self._agents)


@cache
def import_agents() -> None:
    """Preload the agents, for a program that simulates many swarms or uses several threads.

    Otherwise each fork would import these modules anew, and hang if a thread was doing so.
    """
    for name in PRELOADS:
        importlib.import_module(name)
    for package in (accord.agents, accord.core):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)


async def _next_from(host: HostHandle) -> object:
    try:
        return await host.receive()
    except EOFError:
        raise RunError("the simulator's process ended unexpectedly") from None


def _limits(control: RunControl) -> dict[str, Any]:
    """The fields of `control` that mean the same in another process."""
    names = "timeout", "patience", "is_patience_default", "began", "search_until", "improve_until"
    return {name: getattr(control, name) for name in names}


def _receive_and_serve(descriptor: int) -> None:
    """The main function of a child that has inherited nothing."""
    with contextlib.suppress(ConnectionError, EOFError):
        # The launcher sends no more until it has an answer, so this reads nothing ahead.
        with open(descriptor, "rb", closefd=False) as stream:
            sys.path[:] = _read(stream)  # where the launcher found the users' predicates
            settings, request, limits = _read(stream)
        _serve(settings, request, limits, descriptor)


def _read(stream: BinaryIO) -> Any:
    return pickle.loads(stream.read(int.from_bytes(stream.read(8))))


def _forward_logs(send: Callable[[logging.LogRecord], None]) -> None:
    """Leave all handling to the caller's process, where a thread may have held a file's lock."""

    def forward(_: logging.Logger, record: logging.LogRecord) -> None:
        plain = {key: each for key, each in vars(record).items() if type(each) in (str, int, float)}
        send(logging.makeLogRecord(plain | {"msg": logging.Formatter().format(record)}))

    # Removing the handlers instead would close their files, which takes those locks too.
    logging.Logger.callHandlers = forward  # type: ignore[assignment, method-assign]


def _serve(settings: Settings, request: Request, limits: dict[str, Any], descriptor: int) -> None:
    """The child's main function. Writes block, so nothing is unsent if the next step gets stuck."""
    launcher = socket.socket(fileno=descriptor)
    requests = launcher.makefile("rb")
    runner = SwarmRunner(partial(SimulatorBackend, settings))

    def send(message: object) -> None:
        launcher.sendall(framed(pickle.dumps(message)))

    def show_progress(progress: Progress) -> None:
        with contextlib.suppress(AccordError):  # `ask` is about to raise it, with its cause
            send(_Snapshot(progress, runner.best_so_far()))

    async def hand_over(solution: Outcome) -> bool:
        send(_Solution(solution))
        goes_on, control.pauses.ended = _read(requests)
        return bool(goes_on)

    _forward_logs(send)
    with contextlib.suppress(ConnectionError, EOFError):
        while True:
            control = RunControl(
                on_progress=show_progress,
                on_better=lambda each: send(_Better(each)),
                on_solution=hand_over if request.question.lists else None,
                **limits,
            )
            try:
                send(asyncio.run(runner.ask(request, control)))
            except AccordError as error:
                send(error)
            request, limits = _read(requests)
