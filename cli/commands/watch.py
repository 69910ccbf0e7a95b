"""`accord watch` follows a broker or a recording, as text or on the live page."""

import asyncio
import contextlib
import json
from argparse import Namespace
from collections.abc import Sequence
from datetime import datetime
from logging import INFO

from accord.agents.protocols.table import from_plugins
from accord.agents.runtime.folders.folder import own_folder, stored_login
from accord.broker.address import Address
from accord.broker.messages import WATCHER
from accord.cli.exit_codes import ExitCode
from accord.cli.login import broker_address
from accord.cli.logs import show_logs
from accord.cli.pages.server import Source, serving
from accord.cli.signals import run_until_signalled
from accord.cli.watch.opening import NoticeOpener
from accord.cli.watch.recording import Publication, Recorder, read_recording
from accord.cli.watch.sources import Live, Replay
from accord.cli.watch.subscription import Handler, subscribed
from accord.cli.watch.watcher import Watcher
from accord.core.errors import InputError

_EXCLUSIONS = {"replay": ("broker", "folder", "record"), "web": ("json", "agent", "kind")}


def run(arguments: Namespace) -> ExitCode:
    _require_compatible_options(arguments)
    from_plugins()  # or their messages could not be decoded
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
            for publication in read_recording(arguments.replay):
                show(publication)
        else:
            address, handlers = _address(arguments), list[Handler]()
            if arguments.record:
                handlers.append(
                    stack.enter_context(contextlib.closing(Recorder(arguments.record))).add
                )
            if arguments.web:
                serve((live := Live()).state)
            handlers.append(live.receive if arguments.web else _printer(arguments))
            run_until_signalled(_listen(address, handlers, arguments))
    return ExitCode.OK


def _require_compatible_options(arguments: Namespace) -> None:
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


def _printer(arguments: Namespace) -> Handler:
    watcher = Watcher(arguments.agent, arguments.kind)

    def show(publication: Publication) -> None:
        if event := watcher.receive(publication.topic, publication.payload):
            clock = f"{datetime.fromtimestamp(publication.time):%H:%M:%S.%f}"[:-3]
            line = f"{clock} {event.run}  {event.sentence}"
            print(
                json.dumps(event.to_data(publication.time)) if arguments.json else line, flush=True
            )

    return show


async def _listen(address: Address, handlers: Sequence[Handler], arguments: Namespace) -> None:
    opener = arguments.folder and NoticeOpener.of(own_folder(arguments.folder, "watcher"))
    async with subscribed(address, handlers, arguments.wait, opener) as connection:
        await connection


async def _wait_for_ever() -> None:
    await asyncio.Event().wait()
