"""A private broker on loopback, for the length of one run."""

from __future__ import annotations

import asyncio
import contextlib
import shutil
import socket
import sys
import tempfile
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from pathlib import Path

from accord.broker.address import Address
from accord.broker.mosquitto import private_configuration
from accord.core.errors import RunError

_LOOPBACK = "127.0.0.1"
_STARTUP_SECONDS = 30

# The shell kills the broker when its input ends, which also happens if we are killed outright.
# It gives up its own copy of the output, so that the output ends when the broker does.
_WRAPPER = '"$@" 2>&1 & exec >/dev/null 2>&1; read _; kill -9 $!; wait'


@contextlib.asynccontextmanager
async def embedded_broker() -> AsyncIterator[Address]:
    """Run Mosquitto if it is on the PATH and starts, and otherwise amqtt."""
    async with starting_broker() as started:
        yield await started()


@contextlib.asynccontextmanager
async def starting_broker() -> AsyncIterator[Callable[[], Awaitable[Address]]]:
    """Start the embedded broker, and yield a function to call once, which waits until it runs."""
    async with contextlib.AsyncExitStack() as processes:
        files = processes.enter_context(contextlib.ExitStack())

        async def launch(mosquitto: str | None) -> tuple[int, asyncio.StreamReader]:
            command = files.enter_context(_command(mosquitto, port := free_port()))
            return port, await processes.enter_async_context(_running(command))

        async def started() -> Address:
            port, output = first
            with files:
                # There are two tries, since another program may take the port before the broker.
                if await _await_start(output) is not None:
                    port, output = await launch(None)
                    if (failure := await _await_start(output)) is not None:
                        raise RunError(f"the embedded broker did not start: {failure}")
            return Address(_LOOPBACK, port, is_embedded=True)

        first = await launch(shutil.which("mosquitto"))
        yield started


@contextlib.contextmanager
def _command(mosquitto: str | None, port: int) -> Iterator[list[str]]:
    """Yield the broker's command. Mosquitto needs a file, so on a full disk amqtt serves."""
    command = [sys.executable, "-P", "-m", "accord.broker.fallback", _LOOPBACK, str(port)]
    with contextlib.ExitStack() as stack:
        if mosquitto:
            with contextlib.suppress(OSError):
                path = Path(stack.enter_context(tempfile.TemporaryDirectory()), "mosquitto.conf")
                path.write_text(private_configuration(_LOOPBACK, port))
                command = [mosquitto, "-c", str(path)]
        yield command


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind((_LOOPBACK, 0))
        port: int = probe.getsockname()[1]
        return port


@contextlib.asynccontextmanager
async def _running(command: list[str]) -> AsyncIterator[asyncio.StreamReader]:
    """Run a command in its own session, which gets no Ctrl-C, and yield its output."""
    pipe = asyncio.subprocess.PIPE
    wrapper = await asyncio.create_subprocess_exec(
        "/bin/sh", "-c", _WRAPPER, "sh", *command, stdin=pipe, stdout=pipe, start_new_session=True
    )
    assert wrapper.stdin
    assert wrapper.stdout
    try:
        yield wrapper.stdout
    finally:
        wrapper.stdin.write(b"\n")  # a fork of this process may be holding the pipe open
        wrapper.stdin.close()
        await wrapper.communicate()


async def _await_start(output: asyncio.StreamReader) -> str | None:
    """Return None once the broker says that it is running, or else its last line of output."""
    line = "it said nothing"
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(_STARTUP_SECONDS):
            async for raw in output:
                line = raw.decode(errors="replace").strip()
                if line.endswith("running"):
                    return None
    return line
