"""The fork server: the process from which hosts are forked, so that imports are paid for once.

The launcher sends it sockets, and it forks one host for each. It kills all hosts when it is
terminated or when its own socket closes, which happens however the launcher ends.

`multiprocessing`'s fork server would not do: it imports the user's script again, which then needs
a main guard, and it cannot start as a fork of the caller.

The fork server has read no input, so no host inherits the data of others.

On macOS a fork without exec is unsafe, so there is no server, and each host is a fresh interpreter.
"""

from __future__ import annotations

import contextlib
import functools
import gc
import importlib
import logging
import os
import signal
import socket
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import NoReturn

from accord.agents.runtime.hosts import host, spawning
from accord.broker.messages import prepare_decoders
from accord.core import plugins

# Requests have one size, since a stream has no message boundaries.
_REQUEST_BYTES = 1024

# Nearly every host would import these later, and the launcher does not need them. The server loads
# them while the launcher reads its input. The last one encodes the broker's host name.
PRELOADS = (
    "accord.agents.protocols.blind.pricing",
    "accord.core.solver.engines.pumpkin",
    "nacl.bindings",
    "encodings.idna",
)

_ENDING_SIGNALS = {signal.SIGINT, signal.SIGTERM}

Serve = Callable[[int], None]
"""The main function of a host. It takes the descriptor of the socket to the launcher."""


def may_fork() -> bool:
    return sys.platform != "darwin"


class ForkServer:
    """The launcher's handle on the server, which has its own session and so gets no Ctrl-C."""

    def __init__(self, control: socket.socket, pid: int, wait: Callable[[], object]) -> None:
        self._control, self._pid, self._wait = control, pid, wait

    @classmethod
    def spawned(cls) -> ForkServer:
        """Start a fresh interpreter, which is safe whatever threads and data the caller has."""
        if not may_fork():
            return _Spawner(host.serve)
        ours, theirs = socket.socketpair()
        with theirs:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=theirs.fileno(),
                stdout=2,  # what a user's predicate prints must not spoil our own output
                start_new_session=True,
            )
        return cls(ours, process.pid, process.wait)

    @classmethod
    def forked(cls, serve: Serve = host.serve, modules: Iterable[str] = ()) -> ForkServer:
        """Load `modules`, and fork this process. Hosts inherit all that it has read.

        Unless `may_fork()`, they inherit nothing, and `serve` must be a function of a module.
        """
        if not may_fork():
            return _Spawner(serve)
        for module in modules:
            importlib.import_module(module)
        ours, theirs = socket.socketpair()
        with theirs, _signals_blocked(), warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # of a fork beside other threads
            if not (pid := os.fork()):
                ours.close()
                _detach_from_parent()
                with _own_output():
                    _serve_requests(theirs, serve)
        return cls(ours, pid, lambda: os.waitpid(pid, 0))

    def new_host(self, modules: Iterable[str]) -> socket.socket:
        """Return a socket to a new host, in which these modules are already loaded."""
        ours, theirs = socket.socketpair()
        with theirs:
            request = " ".join(modules).encode().ljust(_REQUEST_BYTES)
            socket.send_fds(self._control, [request], [theirs.fileno()])
        return ours

    def close(self) -> None:
        """Terminate the server, since in a long import it would not notice the socket close."""
        if self._control.fileno() >= 0:
            with self._control, contextlib.suppress(ProcessLookupError, ChildProcessError):
                os.kill(self._pid, signal.SIGTERM)
                self._wait()


class _Spawner(ForkServer):
    """Stands in for the server, and starts each host by exec."""

    def __init__(self, serve: Serve) -> None:
        self._serve = serve
        self._hosts: list[subprocess.Popen[bytes]] = []

    def new_host(self, modules: Iterable[str]) -> socket.socket:
        ours, theirs = socket.socketpair()
        with theirs:
            self._hosts.append(spawning.spawn(self._serve, theirs))
        return ours

    def close(self) -> None:
        while self._hosts:
            self._hosts.pop().communicate(b"\n")  # a fork of the caller may hold the pipe open


@contextlib.contextmanager
def _signals_blocked() -> Iterator[None]:
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, _ENDING_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)


def _detach_from_parent() -> None:
    """Detach from the parent's terminal, event loop, garbage and other threads."""
    gc.freeze()
    os.setsid()
    signal.set_wakeup_fd(-1)
    # Before Python 3.12, each cached property has a lock, which a parent's thread may hold.
    no_lock = property(lambda _: contextlib.nullcontext(), lambda *_: None)
    functools.cached_property.lock = no_lock  # type: ignore[attr-defined]


@contextlib.contextmanager
def _own_output() -> Iterator[None]:
    """Print to standard error by a new stream, since a parent's thread may hold the old's lock."""
    os.dup2(2, 1)
    with (
        open(2, "w", buffering=1, errors="backslashreplace", closefd=False) as stream,
        contextlib.redirect_stdout(stream),
        contextlib.redirect_stderr(stream),
    ):
        yield


def _serve_requests(control: socket.socket, serve: Serve) -> NoReturn:
    hosts: list[int] = []

    def end(*_: object) -> NoReturn:
        signal.pthread_sigmask(signal.SIG_BLOCK, _ENDING_SIGNALS)
        try:
            for pid in hosts:
                os.kill(pid, signal.SIGKILL)
            for pid in hosts:
                os.waitpid(pid, 0)
        finally:
            os._exit(0)

    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        for number in _ENDING_SIGNALS:
            signal.signal(number, end)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _ENDING_SIGNALS)
        logging.basicConfig(format="accord: %(message)s")
        for module in PRELOADS:
            importlib.import_module(module)
        plugins.modules()
        prepare_decoders()
        while True:
            request, descriptors, _, _ = socket.recv_fds(control, _REQUEST_BYTES, 1)
            if not descriptors:
                break
            for module in request.decode().split():
                importlib.import_module(module)
            gc.freeze()  # or each host's collector would touch, and so copy, the shared pages
            with _signals_blocked():
                hosts.append(_fork_host(control, descriptors[0], serve))
    finally:
        end()


def _fork_host(control: socket.socket, descriptor: int, serve: Serve) -> int:
    def main() -> None:
        control.close()
        for number in _ENDING_SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _ENDING_SIGNALS)
        serve(descriptor)

    if not (pid := os.fork()):
        spawning.run_host(main)
    os.close(descriptor)
    return pid


if __name__ == "__main__":
    _serve_requests(socket.socket(fileno=0), host.serve)
