"""`accord solve`."""

import contextlib
import time
from argparse import Namespace
from dataclasses import replace

from accord.agents.runtime.fork_server import ForkServer
from accord.agents.runtime.launcher import Plan
from accord.agents.runtime.session import Earlier, SwarmSession
from accord.agents.runtime.supervision import OutOfTimeError, Supervision
from accord.broker.embedded import embedded_broker
from accord.cli.exit_codes import ExitCode
from accord.cli.inputs import load_scenario
from accord.cli.login import broker_address
from accord.cli.output import Output
from accord.cli.terminal import Ticker, show_logs, supervise
from accord.cli.watch.listening import listening
from accord.cli.watch.recording import Recorder
from accord.core.errors import InputError
from accord.core.outcome import Outcome, Status
from accord.core.settings import Settings
from accord.scenarios.results.concluding import unanswered
from accord.scenarios.results.result import Result
from accord.scenarios.scenario import Scenario


def run(arguments: Namespace) -> ExitCode:
    plan = Plan(
        Settings.chosen(arguments.disclose, arguments.engine, arguments.seed, arguments.search),
        arguments.algorithm,
        arguments.transport,
        None if arguments.broker is None else broker_address(arguments),
        arguments.processes,
        arguments.explain,
    )
    if arguments.record and plan.transport == "sim":
        raise InputError("--record takes a broker, and the simulator uses none")
    show_logs()
    if plan.transport == "sim":
        return _solve(arguments, plan, None)
    # Forked before any input is read, so that no host inherits another party's data.
    with contextlib.closing(ForkServer.forked()) as fork_server:
        return _solve(arguments, plan, fork_server)


def _solve(arguments: Namespace, plan: Plan, fork_server: ForkServer | None) -> ExitCode:
    output: Output | None = None
    recorder = Recorder(arguments.record) if arguments.record else None

    def read() -> tuple[Scenario, Output, Earlier | None]:
        scenario = load_scenario(arguments)
        last = scenario.events[-1].scenario if scenario.events else scenario
        output = Output(arguments, last.public_view(), scenario.files)
        return scenario, output, Earlier.read(arguments.previous) if arguments.previous else None

    async def solve(supervision: Supervision) -> Result:
        nonlocal output
        async with contextlib.AsyncExitStack() as stack:
            reason = "The run ended before the input had been read."
            try:
                scenario, output, previous = await supervision.call(read)
                reason = "The run ended before the broker had answered."
                heard = await supervision.wait_for(_recorded(plan, recorder, stack))
            except OutOfTimeError:
                seconds = time.monotonic() - supervision.began
                return unanswered(Outcome(Status.UNKNOWN, reason=reason), seconds)
            series = SwarmSession(heard, stack, arguments.partial, previous, fork_server)
            return await series.play(scenario, {}, supervision, Ticker())

    result, interrupted = supervise(solve, arguments)
    output = output or Output(arguments, None, arguments.inputs)
    return output.deliver(result, interrupted, recorder.failure if recorder else None)


async def _recorded(
    plan: Plan, recorder: Recorder | None, stack: contextlib.AsyncExitStack
) -> Plan:
    """For a recording: the plan with a broker of its own, through which all messages then go."""
    if recorder is None:
        return plan
    stack.callback(recorder.close)
    address = plan.broker or await stack.enter_async_context(embedded_broker())
    await stack.enter_async_context(listening(address, [recorder.add]))
    return replace(plan, broker=address)
