"""`accord change` updates a swarm folder, and may wait for the running swarm's new result."""

import asyncio
import contextlib
import json
import sys
from argparse import Namespace
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from accord.agents.runtime.folders.folder import (
    COMPOSE_FILE,
    MANIFEST_FILE,
    read_convener,
    stored_login,
)
from accord.agents.runtime.session import Pins, resolved_pins, with_pins
from accord.broker.messages import WATCHER, Notice
from accord.cli.exit_codes import ExitCode
from accord.cli.inputs import load_scenario
from accord.cli.login import broker_address
from accord.cli.logs import show_logs
from accord.cli.signals import run_until_signalled
from accord.cli.swarm.changing import Change
from accord.cli.terminal import shell_word
from accord.cli.watch.notices import NoticeSubscriber, object_in
from accord.cli.watch.opening import NoticeOpener
from accord.core.errors import InputError, RunError
from accord.core.wording import printable, quoted, suggestion
from accord.scenarios.scenario import AgentInput, Scenario


def run(arguments: Namespace) -> ExitCode:
    if not arguments.timeout > 0:
        raise InputError(f"timeout must be a positive number of seconds, not {arguments.timeout}")
    scenario, pins = _state(load_scenario(arguments), arguments.event)
    pins = {**pins, **dict(_pin(given, scenario.agent_inputs()) for given in arguments.pin)}
    if arguments.broker is not None:
        return _change_and_wait(arguments, scenario, pins)
    for name in [name for name, value in pins.items() if value is None]:
        raise InputError(f"cannot pin {quoted(name)} at its last value without --broker")
    if scenario.is_under_way:
        raise InputError(
            "what has happened until 'now' is the swarm's answer, which takes --broker"
        )
    if arguments.json:
        raise InputError("--json prints the swarm's result, which takes --broker")
    _apply(arguments, scenario, pins)
    return ExitCode.OK


def _change_and_wait(arguments: Namespace, scenario: Scenario, pins: Pins) -> ExitCode:
    run_name = read_convener(arguments.folder / "convener").run
    address = broker_address(arguments, stored_login(arguments.folder / "watcher", WATCHER))
    notices = NoticeSubscriber(address, run_name, NoticeOpener.of(arguments.folder / "watcher"))
    code, revision = ExitCode.NO_ANSWER, None
    show_logs()

    async def change_and_await_result() -> None:
        nonlocal code, revision
        await notices.client.ready.wait()
        last: Mapping[str, object] = {}
        if None in pins.values():
            notice = await notices.until(lambda notice: bool(notice.status or notice.assignment))
            last = object_in(notice.assignment) if notice.assignment else {}
        state = scenario
        if scenario.is_under_way:
            state = scenario.near(
                _solution(await notices.until(lambda notice: bool(notice.status)))
            )
        revision = own = _apply(arguments, state, resolved_pins(pins, last))
        _print_note("Waiting for the convener's result.")
        notice = await notices.until(lambda n: (n.revision, bool(n.status)) >= (own, True))
        if notice.revision != own:
            raise RunError(f"the convener has gone on to revision {notice.revision}")
        code = _show(notice, arguments.json)

    try:
        run_until_signalled(
            notices.client.run_during(
                asyncio.wait_for(change_and_await_result(), arguments.timeout)
            )
        )
    except TimeoutError:
        effect = "Nothing was changed" if revision is None else "The change stands"
        _print_note(f"No result came in time: is `accord convene --stay` running? {effect}.")
    return code


def _solution(notice: Notice) -> object:
    if (solution := object_in(notice.result).get("solution")) is None:
        raise InputError(
            "the swarm's last result does not say what has happened until 'now';"
            " leave 'now' out, and describe the present state as the start"
        )
    return solution


def _state(scenario: Scenario, name: str | None) -> tuple[Scenario, Pins]:
    if name is None:
        return scenario, {}
    events = [event for event in scenario.events if event.name == name]
    if len(events) > 1:
        raise InputError(f"--event: {len(events)} events are called {quoted(name)}")
    if not events:
        hint = suggestion(name, [event.name for event in scenario.events])
        raise InputError(f"--event: the problem has no event {quoted(name)}{hint}")
    return events[0].scenario, events[0].pins


def _pin(given: str, agent_inputs: Sequence[AgentInput]) -> tuple[str, object]:
    """Only the variable can say whether its value is text or a number."""
    name, equals, text = given.rpartition("=")
    if not equals:
        return given, None
    if not any(agent_input.encode({name: text}) for agent_input in agent_inputs):
        with contextlib.suppress(ValueError, RecursionError):
            if isinstance(number := json.loads(text), int | float):
                return name, number
    return name, text


def _apply(arguments: Namespace, scenario: Scenario, pins: Mapping[str, object]) -> int:
    for agent_input in with_pins(scenario.agent_inputs(), pins):
        agent_input.build()  # an agent would refuse a bad input, and hold up the swarm
    change = Change(arguments.folder, scenario, pins, arguments.force)
    change.write()
    for line in _instructions(change, arguments.folder):
        _print_note(line)
    return change.revision


def _instructions(change: Change, swarm: Path) -> Iterator[str]:
    if not change.files:
        yield f"Nothing has changed since revision {change.revision}."
        return
    yield f"Wrote revision {change.revision}. Copy these to any party on another machine:"
    yield from (
        f"  {shell_word(swarm / name)}"
        for name in change.files
        if name not in (MANIFEST_FILE, COMPOSE_FILE)
    )
    for agent, folder in change.leavers.items():
        yield f"{quoted(agent)} leaves. Its files stay in {shell_word(swarm / 'agents' / folder)}."
    if change.joiners or change.leavers:
        yield "Reload the broker: send SIGHUP to Mosquitto."
    for agent, folder in change.joiners.items():
        own = shell_word(swarm / "agents" / folder)
        yield f"{quoted(agent)} joins. Run: accord agent {own} --broker URL"
    if change.is_compose_file_stale:
        path = shell_word(swarm / COMPOSE_FILE)
        yield f"{path} was edited, so it is left as it is: update its services."


def _show(notice: Notice, as_json: bool) -> ExitCode:
    if as_json or not notice.text:
        print(json.dumps(object_in(notice.result), indent=2))
    else:
        print("\n".join(map(printable, notice.text.split("\n"))))
    return ExitCode.of(str(notice.status))


def _print_note(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)
