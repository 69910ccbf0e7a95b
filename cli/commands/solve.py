"""`accord solve` runs a whole swarm on this machine."""

import contextlib
import time
from argparse import Namespace
from dataclasses import replace

from accord.agents.runtime.hosts.fork_server import ForkServer
from accord.agents.runtime.launcher import SwarmConfig
from accord.agents.runtime.run_control import OutOfTimeError, RunControl
from accord.agents.runtime.session import SwarmSession
from accord.broker.embedded import embedded_broker, starting_broker
from accord.cli.exit_codes import ExitCode
from accord.cli.inputs import load_scenario
from accord.cli.login import broker_address
from accord.cli.logs import show_logs
from accord.cli.output import Output
from accord.cli.terminal import ImprovementPrinter, run_in_terminal
from accord.cli.watch.recording import Recorder, in_order
from accord.core.choices import gap_in
from accord.core.errors import InputError, RunError
from accord.core.outcome import Outcome, Status
from accord.core.settings import Settings
from accord.scenarios.results.outcomes import unanswered
from accord.scenarios.results.previous import PreviousAnswer
from accord.scenarios.results.result import Result
from accord.scenarios.scenario import Scenario


def run(arguments: Namespace) -> ExitCode:
    chosen = Settings.chosen(arguments.disclose, arguments.engine, arguments.seed, arguments.search)
    config = SwarmConfig(
        replace(chosen, is_sealed=arguments.seal),
        arguments.algorithm,
        arguments.transport,
        None if arguments.broker is None else broker_address(arguments),
        arguments.processes,
        arguments.explain,
        gap=gap_in(arguments.gap),
    )
    if arguments.record and config.transport == "sim":
        raise InputError("--record takes a broker, and the simulator uses none")
    if arguments.limit is not None and not arguments.all:
        raise InputError("--limit shortens a list of solutions, so it needs --all")
    show_logs()
    work = _list if arguments.all else _solve
    if config.transport == "sim":
        return work(arguments, config, None)
    # Forked before any input is read, so that no host inherits another party's data.
    with contextlib.closing(ForkServer.forked()) as fork_server:
        return work(arguments, config, fork_server)


def _solve(arguments: Namespace, config: SwarmConfig, fork_server: ForkServer | None) -> ExitCode:
    output: Output | None = None
    recorder = Recorder(arguments.record) if arguments.record else None

    def read() -> tuple[Scenario, Output, PreviousAnswer | None]:
        scenario = load_scenario(arguments)
        last = scenario.events[-1].scenario if scenario.events else scenario
        output = Output(arguments, last.public_view(), scenario.files)
        previous = PreviousAnswer.read(arguments.previous) if arguments.previous else None
        if arguments.write_calendar:
            written = last.written_answer()
            if written.assignment and not previous:
                previous = PreviousAnswer(*written)
        return scenario, output, previous

    async def solve(control: RunControl) -> Result:
        nonlocal output
        async with contextlib.AsyncExitStack() as stack:
            reason = "The run ended before the input had been read."
            is_private = fork_server and not (config.broker or recorder)
            started = await stack.enter_async_context(starting_broker()) if is_private else None
            try:
                scenario, output, previous = await control.call(read)
                reason = "The run ended before the broker had answered."
                if started:
                    actual = replace(config, running_broker=await control.wait_for(started()))
                else:
                    actual = await control.wait_for(_start_recording(config, recorder, stack))
            except OutOfTimeError:
                seconds = time.monotonic() - control.began
                return unanswered(Outcome(Status.UNKNOWN, reason=reason), seconds)
            session = SwarmSession(
                actual, stack, arguments.partial, previous, fork_server, shows_bounds=True
            )
            return await session.solve_with_events(scenario, {}, control, ImprovementPrinter())

    result, interrupted = run_in_terminal(solve, arguments)
    output = output or Output(arguments, None, arguments.inputs)
    return output.deliver(result, interrupted, recorder.failure if recorder else None)


def _list(arguments: Namespace, config: SwarmConfig, fork_server: ForkServer | None) -> ExitCode:
    from accord.agents.runtime.lister import Lister, require_fit_options
    from accord.cli.list_output import ListOutput
    from accord.scenarios.results.listing import Listing

    require_fit_options(filter(vars(arguments).get, vars(arguments)), config, arguments.limit)
    listing = Listing(arguments.limit)
    output = ListOutput(arguments, listing)
    recorder = Recorder(arguments.record) if arguments.record else None

    def read() -> Lister:
        scenario = load_scenario(arguments)
        output.protect(scenario.files)
        return Lister(scenario, {}, config)

    async def fill(control: RunControl) -> None:
        async with contextlib.AsyncExitStack() as stack:
            with contextlib.suppress(OutOfTimeError):
                lister = await control.call(read)
                actual = await control.wait_for(_start_recording(config, recorder, stack))
                await lister.fill(listing, actual, control, output.show, fork_server)

    try:
        _, interrupted = run_in_terminal(fill, arguments)
    except KeyboardInterrupt:
        interrupted = True
    except OSError:  # standard output has failed, as when `head` has read enough
        if listing.found:
            output.write_files()
        raise
    except RunError as error:
        if not listing.found:
            raise
        return output.deliver(interrupted=False, failure=error)
    return output.deliver(interrupted, recorder.failure if recorder else None)


async def _start_recording(
    config: SwarmConfig, recorder: Recorder | None, stack: contextlib.AsyncExitStack
) -> SwarmConfig:
    """Return a config that names a broker, so that no message takes a shortcut past it."""
    if recorder is None:
        return config
    stack.callback(recorder.close)
    address = config.broker or await stack.enter_async_context(embedded_broker())
    if config.settings.is_sealed:
        return replace(config, broker=address, on_opened=stack.enter_context(in_order(recorder)))
    from accord.cli.watch.subscription import subscribed  # A slow import.

    await stack.enter_async_context(subscribed(address, [recorder.add]))
    return replace(config, broker=address)
