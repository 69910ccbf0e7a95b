"""`accord watch`."""

import asyncio
import contextlib
import json
from argparse import Namespace
from collections.abc import Sequence
from datetime import datetime
from logging import INFO

from accord.agents.protocols.table import message_kinds
from accord.broker.address import Address
from accord.broker.messages import WATCHER
from accord.cli.exit_codes import ExitCode
from accord.cli.login import broker_address
from accord.cli.pages.server import Source, serving
from accord.cli.signals import run_until_signalled
from accord.cli.swarm.folder import own_folder, stored_login
from accord.cli.terminal import show_logs
from accord.cli.watch.listening import Ear, listening
from accord.cli.watch.recording import Heard, Recorder, read_recording
from accord.cli.watch.sources import Live, Replay
from accord.cli.watch.watcher import Watcher
from accord.core.errors import InputError

_EXCLUSIONS = {"replay": ("broker", "folder", "record"), "web": ("json", "agent", "kind")}


def run(arguments: Namespace) -> ExitCode:
    _require_sense(arguments)
    kinds = message_kinds()
    for kind in arguments.kind:
        if kind not in kinds:
            raise InputError(f"--kind must be one of {', '.join(kinds)}, not {kind!r}")
    show_logs(INFO)
    with contextlib.ExitStack() as stack:

        def serve(source: Source) -> None:
            url = stack.enter_context(serving(source, arguments.port or 0))
            print(f"The page is at {url}", flush=True)

        if arguments.replay and arguments.web:
            serve(Replay(arguments.replay).state)
            run_until_signalled(_wait_for_ever())
        elif arguments.replay:
            show = _printer(arguments)
            for heard in read_recording(arguments.replay):
                show(heard)
        else:
            address, ears = _address(arguments), list[Ear]()
            if arguments.record:
                ears.append(stack.enter_context(contextlib.closing(Recorder(arguments.record))).add)
            if arguments.web:
                serve((live := Live()).state)
            ears.append(live.hear if arguments.web else _printer(arguments))
            run_until_signalled(_listen(address, ears, arguments.wait))
    return ExitCode.OK


def _require_sense(arguments: Namespace) -> None:
    if not (arguments.broker or arguments.replay):
        raise InputError("give --broker URL to watch, or --replay FILE")
    if arguments.port is not None and not arguments.web:
        raise InputError("--port goes with --web")
    for option, others in _EXCLUSIONS.items():
        for other in others if getattr(arguments, option) else ():
            if getattr(arguments, other):
                named = "DIR" if other == "folder" else f"--{other}"
                raise InputError(f"--{option} does not go with {named}")


def _address(arguments: Namespace) -> Address:
    stored = None
    if arguments.folder:
        stored = stored_login(own_folder(arguments.folder, "watcher"), WATCHER)
    address = broker_address(arguments, stored)
    if stored and not address.login.has_password:
        raise InputError(f"{arguments.folder}: has no watcher's password")
    return address


def _printer(arguments: Namespace) -> Ear:
    watcher = Watcher(arguments.agent, arguments.kind)

    def show(heard: Heard) -> None:
        if event := watcher.hear(heard.topic, heard.payload):
            clock = f"{datetime.fromtimestamp(heard.time):%H:%M:%S.%f}"[:-3]
            line = f"{clock} {event.run}  {event.sentence}"
            print(json.dumps(event.to_data(heard.time)) if arguments.json else line, flush=True)

    return show


async def _listen(address: Address, ears: Sequence[Ear], patience: float) -> None:
    async with listening(address, ears, patience) as carried:
        await carried


async def _wait_for_ever() -> None:
    await asyncio.Event().wait()
