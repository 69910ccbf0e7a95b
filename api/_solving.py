"""Solving problems, once or as they change, and checking results."""

from __future__ import annotations

import contextlib
import json
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypedDict, Unpack

from accord._arguments import by_name, names_of
from accord._expressions import Expression, Variable
from accord._numbers import plain
from accord._problem import Problem
from accord._worker import Worker
from accord.agents.runtime.launcher import SwarmConfig
from accord.agents.runtime.run_control import RunControl
from accord.agents.runtime.session import Pins, SwarmSession
from accord.agents.runtime.simulator_process import import_agents
from accord.broker.address import Address, Login
from accord.core.choices import (
    DEFAULT_EXPLAIN,
    DEFAULT_TIMEOUT,
    AlgorithmChoice,
    Disclosure,
    EngineName,
    Transport,
    gap_in,
)
from accord.core.errors import InputError
from accord.core.settings import Settings
from accord.core.wording import quoted
from accord.scenarios.results.previous import PreviousAnswer
from accord.scenarios.results.result import Result
from accord.scenarios.results.verifying import violations
from accord.scenarios.scenario import Scenario

Pin = Variable | Iterable[Variable | str] | Mapping[Any, object] | None


class _Options(TypedDict, total=False):
    timeout: float
    patience: float | None
    gap: str | None
    explain: float
    seed: int
    broker: str | Sequence[str] | None
    transport: Transport
    processes: int | None
    disclose: Disclosure
    algorithm: AlgorithmChoice
    engine: EngineName
    search: str | None
    partial: bool
    seal: bool
    previous: Result | str | PathLike[str] | None
    on_better: Callable[[Result], None] | None


def solve(problem: Problem, *, pin: Pin = (), **options: Unpack[_Options]) -> Result:
    """Run a swarm and return what it found. Works with or without a running event loop.

    The options are those of `accord solve`: `timeout`, `patience`, `gap`, `explain`, `seed`,
    `broker`, `transport`, `processes`, `disclose`, `algorithm`, `engine`, `search`, `partial`,
    `seal` and `previous`, which is a result or its file. `on_better` is called with each better
    answer of an optimisation. `pin` fixes variables. Raises `InputError` or `RunError`.
    """
    with Worker() as worker:
        return worker.wait_for(
            lambda interrupt: _solve_with_events(problem, pin, options, interrupt)
        )


async def solve_async(problem: Problem, *, pin: Pin = (), **options: Unpack[_Options]) -> Result:
    """`solve` for a caller's event loop. Cancelling it stops the swarm."""
    return await _solve_with_events(problem, pin, options, threading.Event())


def check(problem: Problem, result: Result) -> list[str]:
    """What is wrong with a result's answer, found without any solver. Empty if it is valid."""
    if not isinstance(result, Result):
        raise InputError(f"check takes the result that solve returned, not {result!r}")
    if not result.status.has_answer:
        raise InputError(f"the result has status '{result.status}', so it holds no answer to check")
    return violations(_scenario_of(problem), json.loads(result.to_json()))


class Session:
    """A swarm that stays up while its problem changes. Use it in a `with` block.

    It takes the options of `solve`. Each answer is a repair of the one before.
    """

    def __init__(self, problem: Problem, **options: Unpack[_Options]) -> None:
        self._problem, self._options = problem, plain(options)
        self._config = _config(self._options)
        self._worker: Worker | None = Worker()
        self._stack = contextlib.AsyncExitStack()
        self._session: SwarmSession | None = None
        self._previous = _previous(options)
        self._last: PreviousAnswer | None = None

    def solve(self, problem: Problem | None = None, *, pin: Pin = ()) -> Result:
        """Solve the problem as it now stands, or another that takes its place.

        `pin` names variables that must keep their last value, or maps them to values.
        """
        if self._worker is None:
            raise InputError("the session is closed")
        self._problem = problem or self._problem
        return self._worker.wait_for(lambda interrupt: self._solve(_pins(pin), interrupt))

    def close(self) -> None:
        """Stop the swarm."""
        worker, self._worker = self._worker, None
        if worker:
            with worker:
                worker.wait_for(lambda _: self._stack.aclose())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    async def _solve(self, pins: Pins, interrupt: threading.Event) -> Result:
        options = self._options
        control = _control(options, interrupt)
        partial = options.get("partial", False)
        session = self._session or SwarmSession(self._config, self._stack, partial, self._previous)
        self._session, session.last = session, self._last or session.last
        try:
            scenario, on_better = _scenario_of(self._problem), options.get("on_better")
            result = await session.solve(scenario, pins, control, on_better, final=False)
        except BaseException:
            self._session = None  # an agent may be gone, so the next call starts a new swarm
            await self._stack.aclose()
            raise
        self._last = session.last
        return result


async def _solve_with_events(
    problem: Problem, pin: Pin, options: _Options, interrupt: threading.Event
) -> Result:
    options = plain(options)
    config = _config(options)
    control = _control(options, interrupt)
    async with contextlib.AsyncExitStack() as stack:
        session = SwarmSession(config, stack, options.get("partial", False), _previous(options))
        return await session.solve_with_events(
            _scenario_of(problem), _pins(pin), control, options.get("on_better")
        )


def _scenario_of(problem: Problem) -> Scenario:
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, not {quoted(problem)}; accord.load reads a file")
    return problem._scenario


def _config(options: _Options) -> SwarmConfig:
    for unknown in options.keys() - _Options.__annotations__.keys():
        raise TypeError(f"unexpected option {unknown!r}")
    if options.get("transport") == "sim":
        import_agents()
    broker = options.get("broker")
    settings = Settings.chosen(
        options.get("disclose", "domains"),
        options.get("engine"),
        options.get("seed", 0),
        options.get("search"),
    )
    return SwarmConfig(
        replace(settings, is_sealed=bool(options.get("seal"))),
        options.get("algorithm", "abt"),
        options.get("transport", "mqtt"),
        None if broker is None else Address.parse(broker, Login.from_environment()),
        options.get("processes"),
        options.get("explain", DEFAULT_EXPLAIN),
        gap=gap_in(options.get("gap")),
    )


def _previous(options: _Options) -> PreviousAnswer | None:
    previous = options.get("previous")
    if not isinstance(previous, Result):
        return None if previous is None else PreviousAnswer.read(Path(previous))
    if not previous.status.has_answer:
        raise InputError(f"the previous result has status '{previous.status}', so it has no answer")
    return PreviousAnswer.of(previous)


def _control(options: _Options, interrupt: threading.Event) -> RunControl:
    timeout = options.get("timeout", DEFAULT_TIMEOUT)
    return RunControl(timeout, interrupt=interrupt, patience=options.get("patience"))


def _pins(pin: Pin) -> Pins:
    if pin is None:
        return {}
    if isinstance(pin, Mapping):
        return {name: plain(value) for name, value in by_name(pin).items()}
    if not isinstance(pin, Iterable | Expression):
        raise InputError(f"pin takes names, or a mapping of names to values, not {quoted(pin)}")
    return dict.fromkeys(names_of([pin]))
